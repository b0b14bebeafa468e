"""Draw the book's pictures of real data, from the code that the chapters show.

    python -m benchmarks.pictures FOLDER [CHAPTER ...]

A cell that calls `show_real` is run with its chapter's imports, and nothing else of the chapter.
"""

import ast
import hashlib
import io
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import nbformat
from PIL import Image
from PIL.PngImagePlugin import PngInfo

import gmfts_lite as gm
from gmfts_lite.teaching import use_style
from gmfts_lite.teaching.figures import as_png

ROOT = Path(__file__).resolve().parents[1]
OUTPUT = ROOT / "data" / "pictures"
COVER = ROOT / "book/_ext/gmfts_book/cover.py"
# The names that `show_real` takes. "HMD: Norway" and the like are countries of countries.csv.gz.
FILES = {
    "Japan": "jmd/00",
    "Japan's prefectures": "japan-graduated.csv",
    "Australia's states": "australia.csv",
    "UK nations": "uk-nations.csv.gz",
    "Portugal's areas": "portugal-banded.csv",
    "US causes": "usa-causes.csv",
}


class Recipe(NamedTuple):
    """A function that draws a picture, and the tables that it is to be given."""

    draw: Callable[..., Any]
    tables: list[str]
    fingerprint: str

    @property
    def path(self) -> Path:
        return OUTPUT / f"{self.draw.__name__}.png"


@cache
def real_table(folder: Path, name: str) -> gm.MortalityData:
    if name.startswith("HMD: "):
        only = {"country": name.removeprefix("HMD: ")}
        return gm.read_mortality(folder / "countries.csv.gz", only=only)
    return gm.read_mortality(folder / FILES[name], causes="cause" if "causes" in name else None)


def pages() -> list[str]:
    return ["index", *sorted(path.stem for path in ROOT.glob("book/*.ipynb"))]


def recipes(page: str) -> Iterator[Recipe]:
    if page == "index":
        yield _recipe(COVER.read_text(encoding="utf-8"), {}, ["Japan"])
        return
    cells = nbformat.read(ROOT / "book" / f"{page}.ipynb", 4).cells
    code = (cell for cell in cells if cell.cell_type == "code")
    first, *others = (c.source for c in code if "colab" not in c.metadata.get("tags", []))
    imports = [x for x in ast.parse(first).body if isinstance(x, ast.Import | ast.ImportFrom)]
    for source in (source for source in others if "show_real(" in source):
        names: dict[str, Any] = {}
        exec("\n".join(map(ast.unparse, imports)), names)
        yield _recipe(source, names)


def _recipe(source: str, names: dict[str, Any], cover_of: list[str] | None = None) -> Recipe:
    calls = []
    names["show_real"] = lambda draw, tables, *_, **__: calls.append((draw, tables))
    exec(source, names)
    ((draw, tables),) = [(names["cover"], cover_of)] if cover_of else calls
    tables = [tables] if isinstance(tables, str) else tables
    functions = [ast.unparse(x) for x in ast.parse(source).body if isinstance(x, ast.FunctionDef)]
    return Recipe(draw, tables, hashlib.sha256(repr([functions, tables]).encode()).hexdigest())


def drawn(recipe: Recipe, folder: Path) -> tuple[Image.Image, list[str]]:
    """The picture, and the phrases that its chapter quotes from it."""
    plt.switch_backend("agg")
    with plt.rc_context(), warnings.catch_warnings(action="ignore", category=gm.MortalityWarning):
        plt.rcdefaults()
        use_style()
        figure, quoted = recipe.draw(*(real_table(folder, name) for name in recipe.tables))
        return Image.open(io.BytesIO(as_png(figure))), quoted


def write(folder: Path, chosen: list[str]) -> None:
    for recipe in (recipe for page in chosen or pages() for recipe in recipes(page)):
        picture, quoted = drawn(recipe, folder)
        about = PngInfo()
        about.add_text("Drawn by", recipe.fingerprint)
        picture.save(recipe.path, pnginfo=about, optimize=True)
        print(f"Drew {recipe.path.name}, which gives {quoted}", flush=True)


if __name__ == "__main__":
    write(Path(sys.argv[1]), sys.argv[2:])
