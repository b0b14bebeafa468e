"""A formula as PowerPoint edits it, and as text or a picture for programs that cannot."""

import io
import unicodedata
import zipfile
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import typst
from lxml import etree

from .pandoc import convert

A14 = "http://schemas.microsoft.com/office/drawing/2010/main"
PICTURE_PPI = 300
_ACCENTS = {
    "^": "\u0302",
    "~": "\u0303",
    "‾": "\u0304",
    "¯": "\u0304",
    "∘": "\u030a",
}
_SPACED = set("=≠≈≤≥<>∼∝→×+−±")
_KEPT = set("ϕℓ")  # or they would differ from the equation beside them


class Run(NamedTuple):
    """Text in one style. `raised` is 1 in a superscript and -1 in a subscript."""

    text: str
    italic: bool = False
    bold: bool = False
    code: bool = False
    raised: int = 0


@cache
def editable(tex: str, display: bool) -> bytes:
    """Office's own markup, taken from a one-slide deck that pandoc writes."""
    deck = convert(_markdown(tex, display), "markdown", "pptx")
    slide = zipfile.ZipFile(io.BytesIO(deck)).read("ppt/slides/slide1.xml")
    return etree.tostring(next(etree.fromstring(slide).iter(f"{{{A14}}}m")))


@cache
def picture(tex: str, points: int) -> bytes:
    formula = convert(_markdown(tex, True), "markdown", "typst")
    page = (
        f"#set page(width: auto, height: auto, margin: 3pt, fill: none)\n"
        f'#set text({points}pt, top-edge: "bounds", bottom-edge: "bounds")\n'
    )
    drawn: Any = typst.compile(
        page.encode() + formula,
        format="png",
        ppi=PICTURE_PPI,
        ignore_system_fonts=True,
    )
    return drawn


@cache
def as_runs(tex: str) -> tuple[Run, ...]:
    markup = convert(_markdown(tex, False), "markdown", "html", "--mathml")
    return tuple(_runs(etree.fromstring(markup).find(".//{*}semantics")[0], 0))


def _markdown(tex: str, display: bool) -> str:
    fence = "$$" if display else "$"
    return f"{fence}{' '.join(tex.split())}{fence}"


def _runs(element: Any, raised: int) -> Iterator[Run]:
    kind, parts = etree.QName(element).localname, list(element)
    # Ordinary fonts lack Unicode's bold and italic mathematical letters.
    text = "".join(
        letter if letter in _KEPT else unicodedata.normalize("NFKC", letter)
        for letter in (element.text or "").strip("\u2061")
    )
    mark = (parts[-1].text or "") if parts else ""
    if kind == "mover" and (
        mark in _ACCENTS or unicodedata.combining(mark[:1] or " ")
    ):
        *before, last = _runs(parts[0], raised)
        yield from [
            *before,
            last._replace(text=last.text + _ACCENTS.get(mark, mark)),
        ]
    elif kind in ("msub", "munder", "msup", "mover", "msubsup", "munderover"):
        yield from _runs(parts[0], raised)
        places = [1] if kind in ("msup", "mover") else [-1, 1]
        for part, place in zip(parts[1:], places, strict=False):
            yield from _runs(part, raised or place)
    elif kind == "mfrac":
        top, bottom = (_grouped(part, raised) for part in parts)
        yield from [*top, Run("/", raised=raised), *bottom]
    elif kind == "msqrt":
        yield from [Run("√", raised=raised), *_grouped(parts[0], raised)]
    elif kind == "mtable":
        raise ValueError(
            "A matrix needs an equation of its own, between $$ lines."
        )
    elif parts:
        for part in parts:
            yield from _runs(part, raised)
    elif kind == "mspace":
        yield Run("" if element.get("width", "").startswith("-") else "\u2009")
    elif text:
        variant = element.get("mathvariant", "")
        name = unicodedata.name((element.text or " ")[0], "")
        bold = "bold" in variant or "BOLD" in name
        letter = kind == "mi" and len(text) == 1 and text.isalpha()
        italic = letter and (not (variant or bold) or "ITALIC" in name)
        if text in _SPACED and not raised and _follows_a_term(element):
            text = f"\u00a0{text} "
        elif kind != "mtext" and len(text) > 1 and text.isalpha():
            text += "\u2009"
        yield Run(text, italic, bold, raised=raised)


def _follows_a_term(operator: Any) -> bool:
    before = operator.getprevious()
    return before is not None and before.text not in {*_SPACED, "(", "[", ","}


def _grouped(element: Any, raised: int) -> list[Run]:
    runs = list(_runs(element, raised))
    if sum(run.raised == raised for run in runs) == 1:
        return runs
    return [Run("(", raised=raised), *runs, Run(")", raised=raised)]
