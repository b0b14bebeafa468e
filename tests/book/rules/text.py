"""The shape of a page, and its Markdown."""

import re

import colab
from gmfts_book.live_text import EVAL

from tests.book.rules import cells

INSTALL = (
    'To run this notebook, install Python 3.11 or later, then run `pip install ".[book]"` in a '
    "copy of the gmfts-lite repository. Choose *Run All*: the results that the text discusses "
    "appear below the cells. On Google Colab the next cell does the installing, but Colab shows "
    "the text's live numbers as code, so read the text on the book's site."
)
CLOSING = ["## Summary", "## Exercises", "## Exam-style questions", "## Further reading"]
# About 3,000.
MOST_WORDS = 3300
RAW_IN_LAB = re.compile(
    r"\{(?:cite[:\w]*|numref|doc|ref)\}`|\\enclose|(?:```|:::)\{(?!note|tip|warning)[\w-]+\}"
)


def faults(name, notebook):
    title, install, set_up = notebook.cells[:3]
    if not cells.heading(title).startswith("# "):
        yield "the first cell needs the title"
    if " ".join(cells.prose(install).split()) != INSTALL or not all(
        cells.tagged(install, tag) for tag in ("install", "remove-cell")
    ):
        yield f"the second cell needs the tags install and remove-cell, and the text {INSTALL!r}"
    named = re.search(r'page = "(.+)"', set_up.source)
    if set_up.source != colab.set_up_cell(named and named[1]) or not all(
        cells.tagged(set_up, tag) for tag in ("colab", "remove-cell")
    ):
        yield "the third cell must be a copy of the other chapters' cell for Colab"
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and (raw := RAW_IN_LAB.search(cell.source)):
            yield f"{cells.where(cell)} uses {raw[0]}, which JupyterLab shows raw"
        for expression in EVAL.findall(cells.prose(cell)):
            if not expression.startswith('f"') or "\n" in expression:
                yield f"{cells.where(cell)} needs an f-string on one line in {{eval}}: {expression}"
        if any(match.start() for match in cells.HEADING.finditer(cells.prose(cell))):
            yield f"{cells.where(cell)} has a heading that does not start it"
    if cells.is_numbered(name):
        sections = [h for h in map(cells.heading, notebook.cells) if h.startswith("## ")]
        if sections[-len(CLOSING) :] != CLOSING:
            yield f"the last sections must be {CLOSING}"
        if (words := lecture_words(notebook)) > MOST_WORDS:
            yield f"the lecture has {words} words, over {MOST_WORDS}: cut, or mark some (optional)"


def lecture_words(notebook):
    """Up to the Summary, without the optional sections. A formula counts as one word."""
    text = " ".join(
        cells.prose(cell)
        for cell, above in cells.before_summary(notebook)
        if not cells.tagged(cell, "remove-cell")
        and not any(title.endswith(" (optional)") for title in above)
    )
    return sum(
        bool(re.search(r"\w", word)) for word in cells.MATHS.sub("x", EVAL.sub("x", text)).split()
    )
