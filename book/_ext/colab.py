"""The cell that sets a notebook up on Google Colab, and a command that names the repository in it.

python book/_ext/colab.py https://github.com/owner/name main

Colab opens one notebook with none of the files beside it, and does not tell it where it came from.
So the cell asks, unless this command has written the address into it.
"""

import argparse
import re
from pathlib import Path

import nbformat

BOOK = Path(__file__).resolve().parents[1]
_CELL = """\
# @title On Google Colab this installs the package. Elsewhere it does nothing.
import re
import subprocess
import sys

if "google.colab" in sys.modules:
{find}
    pip = [sys.executable, "-m", "pip", "install", package]
    done = subprocess.run(pip, capture_output=True, text=True)
    print(done.stderr if done.returncode else "Installed.")"""
_IN_A_REPOSITORY = """\
    page = {page}
    found = re.search(r"github(?:\\.com)?/([^/]+/[^/]+)/blob/(.+)/book/", page)
    if not found:
        raise ValueError("Expected .../github/OWNER/NAME/blob/BRANCH/book/...")
    repository, branch = found.groups()
    package = f"gmfts-lite[chapters]@git+https://github.com/{{repository}}@{{branch}}\""""
_IN_A_WHEEL = """\
    from google.colab import files

    print("Choose the .whl file that came with this notebook.")
    (wheel,) = files.upload()
    # A second upload is renamed, and pip reads the version from the name.
    wheel = shutil.move(wheel, re.sub(r" \\(\\d+\\)", "", wheel))
    package = f"./{wheel}[chapters]\""""
_ASK = 'input("Paste the address of this page, from the top of the browser: ")'
# Students have a wheel, and no repository.
FOR_STUDENTS = _CELL.format(find=_IN_A_WHEEL).replace(
    "import re\n", "import re\nimport shutil\n"
)


def set_up_cell(page: str | None = None) -> str:
    page = f'"{page}"  # fmt: skip' if page else _ASK
    return _CELL.format(find=_IN_A_REPOSITORY.format(page=page))


def name_repository(book: Path, repository: str, branch: str) -> None:
    repository = repository.removesuffix("/").removesuffix(".git")
    if not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", repository):
        raise SystemExit(
            "The repository must look like https://github.com/owner/name."
        )
    if not re.fullmatch(r"[\w./-]+", branch):
        raise SystemExit(f"{branch!r} is not the name of a branch.")
    for path in sorted(book.glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        for cell in notebook.cells:
            if "colab" in cell.metadata.get("tags", []):
                cell.source = set_up_cell(f"{repository}/blob/{branch}/book/")
        nbformat.write(notebook, path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("repository")
    parser.add_argument("branch", nargs="?", default="main")
    name_repository(BOOK, **vars(parser.parse_args()))
    print("Each notebook now installs from there on Colab. Commit them and push.")
