"""Write the book's notebooks without their solutions, ready to hand out.

python book/_ext/student_notebooks.py student
"""

import argparse
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
import yaml
from colab import FOR_STUDENTS
from nbformat import NotebookNode
from wheel_for_students import INSTALL, add_wheel

ROOT = Path(__file__).resolve().parents[2]
# The other Markdown pages are for lecturers, or mean nothing until they are built.
PLAIN_PAGES = ("notation.md", "glossary.md", "references.md")
_SOLUTION = "#### Solution"
_END_OF_SOLUTION = re.compile(r"#{1,4} ")
_LINK = re.compile(r"\[([^\[\]]+)\]\(([\w./-]+\.(?:md|ipynb))(?:#[^)\s]*)?\)")
_IMAGE = re.compile(r"!\[[^\]]*\]\((\w[\w./-]*)\)")
_README = """# Forecasting Mortality for a Country and Its Parts

These are the book's notebooks, without the solutions to the exercises. To run them,
install Python 3.11 or later, and run `pip install -r requirements.txt` in this
folder. Then run `jupyter lab`. Keep the files together,
since they link to each other.

"""


def write_handouts(root: Path, folder: Path) -> list[Path]:
    """Write the notebooks of the book at `root`, and the files that they need."""
    _refuse_to_overwrite_work(folder)
    book = root / "book"
    contents = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    listed = [root / f"{name}.ipynb" for name in _files_in(contents)]
    notebooks = [path for path in listed if path.exists()]
    handed_out = {*PLAIN_PAGES, *(path.name for path in notebooks)}

    def mend_links(text: str) -> str:
        for image in _IMAGE.findall(text):
            (folder / image).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(book / image, folder / image)
        return _LINK.sub(lambda to: to[0] if to[2] in handed_out else to[1], text)

    folder.mkdir(parents=True, exist_ok=True)
    readme = _README
    for path in notebooks:
        notebook = nbformat.read(path, as_version=4)
        notebook.cells = list(_student_cells(notebook.cells))
        for cell in notebook.cells:
            cell.source = mend_links(cell.source)
        nbformat.write(notebook, folder / path.name)
        title = notebook.cells[0].source.splitlines()[0].removeprefix("# ")
        readme += f"- [{path.name}]({path.name}): {title}\n"
    for name in PLAIN_PAGES:
        text = mend_links((book / name).read_text(encoding="utf-8"))
        (folder / name).write_text(text, encoding="utf-8")
    (folder / "README.md").write_text(readme, encoding="utf-8")
    shutil.copy(root / "LICENSE", folder)
    return [folder / path.name for path in notebooks]


def _student_cells(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    """Each solution gives way to room for an answer, unless a starter cell is that."""
    in_solution = has_starter = False
    for cell in cells:
        if cell.source.strip() == _SOLUTION:
            if not has_starter:
                yield nbformat.v4.new_markdown_cell("*Your answer.*", id=cell.id)
            in_solution = True
        elif cell.cell_type == "markdown" and _END_OF_SOLUTION.match(cell.source):
            in_solution = has_starter = False
        if not in_solution:
            if "install" in cell.metadata.get("tags", []):
                cell.source = f"{INSTALL} Then choose *Run All*."
            if "colab" in cell.metadata.get("tags", []):
                cell.source = FOR_STUDENTS
            has_starter |= "starter" in cell.metadata.get("tags", [])
            # The rest is for the build and the tests. These fold cells in JupyterLab and Colab.
            for key in set(cell.metadata) - {
                "cellView",
                "jupyter",
                "jp-MarkdownHeadingCollapsed",
            }:
                del cell.metadata[key]
            if cell.cell_type == "code":
                cell.update(outputs=[], execution_count=None)
            yield cell


def _files_in(contents: Any) -> Iterator[str]:
    """The pages of a table of contents, at any depth."""
    if "file" in contents:
        yield contents["file"]
    for key in ("parts", "chapters", "sections"):
        for entry in contents.get(key, []):
            yield from _files_in(entry)


def _refuse_to_overwrite_work(folder: Path) -> None:
    for path in sorted(folder.glob("*.ipynb")):
        cells = nbformat.read(path, as_version=4).cells
        if any(cell.get("execution_count") for cell in cells):
            raise SystemExit(
                f"{path} has been run, so it may hold somebody's work. "
                f"Move or delete {folder} first."
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write them")
    chosen = parser.parse_args().folder
    written = write_handouts(ROOT, chosen)
    add_wheel(chosen)
    print(f"Wrote {len(written)} notebooks, and the package, to {chosen}.")
