"""What a deck may take from its chapter, as the build ran it."""

import re
from collections import defaultdict

from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode

_EQUATION = re.compile(r"\$\$((?:(?!\$\$).)+)\$\$(?: \(([\w-]+)\))?", re.DOTALL)
_INLINE = re.compile(r"\\\((.+?)\\\)", re.DOTALL)


class Chapter:
    def __init__(self, notebook: NotebookNode) -> None:
        prose = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
        self.title = prose[0].source.partition("\n")[0].removeprefix("# ")
        self._values: dict[str, set[str]] = defaultdict(set)
        for cell in prose:
            for expression, value in cell.metadata.get("values", {}).items():
                self._values[expression].add(value)
        self._shown = _outputs(notebook)
        self._equations = {
            f"equation-{label}": tex.strip().rstrip(
                ",.;"
            )  # a slide has no sentence around it
            for cell in prose
            for tex, label in _EQUATION.findall(cell.source)
            if label
        }

    @property
    def data(self) -> str:
        """What the chapter ran on, in its banner's words."""
        banner = self._shown.select(".data-banner")[0].get_text()
        if "SIMULATED" in banner:
            return "Simulated data"
        return re.split(r"\. \d+ series", banner[banner.index("Source: ") :])[0]

    def value(self, expression: str) -> str:
        values = self._values[expression]
        if len(values) != 1:
            raise ValueError(
                f"The chapter's text must give {{eval}}`{expression}` one value, "
                f"but gives {sorted(values)}."
            )
        return next(iter(values))

    def item(self, name: str) -> Tag:
        """A copy of figure-2-1, table-2-1, equation-LABEL or check-1."""
        checks = self._shown.select(".self-check")
        items = {f"check-{n}": str(check) for n, check in enumerate(checks, 1)}
        items |= {
            str(tag["id"]): str(tag) for tag in self._shown.select("figure[id]")
        }
        if name in self._equations:
            return BeautifulSoup().new_tag("equation", tex=self._equations[name])
        if name not in items:
            raise ValueError(f"The chapter has no {name}.")
        return BeautifulSoup(items[name], "html.parser").find_all()[0]


def _outputs(notebook: NotebookNode) -> BeautifulSoup:
    markup = "".join(
        output.get("data", {}).get("text/html", "")
        for cell in notebook.cells
        for output in cell.get("outputs", [])
    )
    return BeautifulSoup(mark_maths(markup), "html.parser")


def mark_maths(markup: str) -> str:
    """Captions and tables hold bare TeX for MathJax to find. Make an element of each formula."""
    return _INLINE.sub(r'<span class="math inline">\1</span>', markup)
