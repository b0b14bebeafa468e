"""The index of subjects, from the lists under `index` in the metadata of the notebooks' cells.

An entry is "Penalty" or, with a sub-entry, "Penalty: choosing". It leads to the cell's section.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

import nbformat
from myst_parser.mdit_to_docutils.base import default_slugify
from sphinx.application import Sphinx

PAGE = "book/subjects"
_HEADING = re.compile(r"(#{1,3}) (.+)")


def list_subjects(app: Sphinx, page: str, source: list[str]) -> None:
    if page == PAGE:
        contents = (Path(app.srcdir) / "_toc.yml").read_text(encoding="utf-8")
        in_order = re.findall(r"file: (\S+)", contents)
        files = (Path(app.env.doc2path(name)) for name in in_order)
        source[0] += index_of(file for file in files if file.suffix == ".ipynb")


def index_of(notebooks: Iterable[Path]) -> str:
    """In Markdown, under a heading for each letter."""
    links: dict[str, dict[str, list[str]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for path in notebooks:
        for entry, link in _entries(path):
            subject, _, aspect = entry.partition(": ")
            if link not in links[subject][aspect]:
                links[subject][aspect].append(link)
    lines = []
    subjects = sorted(links, key=str.casefold)
    for letter, group in groupby(subjects, lambda subject: subject[0].upper()):
        lines += ["", f"## {letter}", ""]
        for subject in group:
            lines.append(", ".join([f"- {subject}", *links[subject].pop("", [])]))
            for aspect in sorted(links[subject], key=str.casefold):
                lines.append(
                    ", ".join([f"  - {aspect}", *links[subject][aspect]])
                )
    return "\n".join(lines) + "\n"


def _entries(path: Path) -> Iterator[tuple[str, str]]:
    chapter = path.stem[:2].lstrip("0") if path.stem[:2].isdigit() else None
    sections, link = 0, ""
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "markdown" and (
            found := _HEADING.match(cell.source)
        ):
            depth, title = len(found[1]), found[2]
            sections += depth == 2
            number = f"{chapter}.{sections}" if sections else f"Chapter {chapter}"
            label = number if chapter else path.stem.replace("-", " ")
            link = f"[{label}]({path.name}#{default_slugify(title)})"
        for entry in cell.metadata.get("index", []):
            yield entry, link
