"""python book/_ext/gmfts_print slides, or pdf. It builds the book first, if that is out of date."""

import argparse
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# Run as a folder, this is not yet a package.
sys.path[0] = str(Path(__file__).resolve().parents[1])

import yaml  # noqa: E402
from gmfts_book import freshness  # noqa: E402

from gmfts_print.downloads import offer  # noqa: E402
from gmfts_print.pdf import write_pdf  # noqa: E402
from gmfts_print.slides import write_deck  # noqa: E402

ROOT = Path(__file__).resolve().parents[3]
CONFIG, CONTENTS = (
    yaml.safe_load((ROOT / name).read_text("utf-8"))
    for name in ("_config.yml", "_toc.yml")
)


def slides(build: Path) -> None:
    def write(source: Path) -> str:
        notebook = build / f"jupyter_execute/book/{source.stem}.ipynb"
        target = build / f"slides/{source.stem}.pptx"
        try:
            count = write_deck(source, notebook, CONFIG["title"], target)
        except ValueError as error:
            raise SystemExit(f"{source.relative_to(ROOT)}: {error}") from None
        return f"Wrote {os.path.relpath(target)}: {count} slides"

    shutil.rmtree(build / "slides", ignore_errors=True)
    pages = {
        page["file"] for part in CONTENTS["parts"] for page in part["chapters"]
    }
    decks = sorted(ROOT.glob("book/slides/*.md"))
    # Most of the time is pandoc's, so threads help.
    with ThreadPoolExecutor(2) as pool:
        for done in pool.map(
            write, [d for d in decks if f"book/{d.stem}" in pages]
        ):
            print(done, flush=True)


def pdf(build: Path) -> None:
    try:
        write_pdf(build / "html", CONTENTS, CONFIG, build / "book.pdf")
    except ValueError as error:
        raise SystemExit(f"Cannot write the PDF: {error}") from None
    print("Wrote", os.path.relpath(build / "book.pdf"))


def fresh_build() -> Path:
    build = ROOT / "_build"
    if not freshness.is_fresh(ROOT, build):
        shutil.rmtree(build, ignore_errors=True)
        run = [
            sys.executable,
            "-c",
            "from jupyter_book.cli.main import main; main()",
        ]
        options = ["build", ".", "--warningiserror", "--keep-going"]
        if subprocess.run([*run, *options], cwd=ROOT).returncode:
            raise SystemExit("The book did not build.")
    return build


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["slides", "pdf"])
    parser.add_argument(
        "--build", type=Path, help="use this _build folder as it is"
    )
    arguments = parser.parse_args()
    folder = arguments.build or fresh_build()
    {"slides": slides, "pdf": pdf}[arguments.what](folder)
    offer(folder)
