"""Finding one's way about a notebook."""

import re

from bs4 import BeautifulSoup

HEADING = re.compile(r"^#{1,4} .*", re.MULTILINE)
MATHS = re.compile(r"\$\$.*?\$\$(?: \([\w-]+\))?|\$.*?\$", re.DOTALL)
SOLUTION = "#### Solution"


def is_numbered(name):
    return name[:2].isdigit()


def tagged(cell, *tags):
    return bool(set(tags) & set(cell.metadata.get("tags", [])))


def code_cells(cells):
    """The page's own, without the one that sets Colab up."""
    return [cell for cell in cells if cell.cell_type == "code" and not tagged(cell, "colab")]


def open_cells(notebook):
    """The code that a reader of the book sees without asking."""
    hidden = ("hide-input", "remove-input", "remove-cell")
    return [cell for cell in code_cells(notebook.cells) if not tagged(cell, *hidden)]


def prose(cell):
    is_prose = cell.cell_type == "markdown"
    return re.sub(r"```.*?```", "", cell.source, flags=re.DOTALL) if is_prose else ""


def heading(cell):
    match = HEADING.match(prose(cell))
    return match[0] if match else ""


def under_headings(notebook):
    """Each cell, with the headings that it stands under, outermost first."""
    above = []
    for cell in notebook.cells:
        if title := heading(cell):
            above = [outer for outer in above if outer.index(" ") < title.index(" ")] + [title]
        yield cell, above


def before_summary(notebook):
    for cell, above in under_headings(notebook):
        if "## Summary" in above:
            return
        yield cell, above


def shown_html(cell):
    markup = (output.get("data", {}).get("text/html", "") for output in cell.get("outputs", []))
    return BeautifulSoup("".join(markup), "html.parser")


def where(cell):
    return f"the cell {cell.source[:40]!r}"
