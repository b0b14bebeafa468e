"""Paragraphs of HTML as PowerPoint's text, and the room that they need."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from bs4 import Tag
from lxml import etree
from PIL import ImageFont
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from .maths import Run, as_runs, editable

LINE, INDENT, GAP = (
    1.2,
    32,
    0.5,
)  # of the type's size; in points; of the type's size
# Slides are set in Arial, and measured in Matplotlib's DejaVu Sans, which is wider.
_ARIAL_TO_DEJAVU = 0.91
_MARKS = {
    "ul": '<a:buChar {} char="•"/>',
    "ol": '<a:buAutoNum {} type="arabicPeriod"/>',
    "A": '<a:buAutoNum {} type="alphaUcPeriod"/>',
    "": "<a:buNone {}/>",
}

Piece = Run | str  # a string is TeX


def pieces(element: Tag) -> Iterator[Piece]:
    for text in element.find_all(string=True):
        if text.find_parent(class_="math"):
            yield str(text)
        else:
            yield Run(
                re.sub(r"[ \n]+", " ", text),
                italic=bool(text.find_parent("em")),
                bold=bool(text.find_parent(["strong", "th"])),
                code=bool(text.find_parent("code")),
            )


def runs(element: Tag) -> Iterator[Run]:
    for piece in pieces(element):
        yield from as_runs(piece) if isinstance(piece, str) else [piece]


def paragraphs(blocks: list[Tag]) -> Iterator[tuple[Tag, str]]:
    """Each paragraph or item, with the kind of list that it is in."""
    for block in blocks:
        if block.name in ("ul", "ol"):
            for item in block.select("li"):
                yield item.p or item, str(block.get("type", block.name))
        else:
            yield block, ""


def write(frame: Any, blocks: list[Tag], size: int, native: bool = False) -> None:
    """Fill a text frame. Formulas are Office's own if `native`, and otherwise styled text."""
    frame.clear()
    for count, (element, mark) in enumerate(paragraphs(blocks)):
        paragraph = frame.add_paragraph() if count else frame.paragraphs[0]
        paragraph.space_before = Pt(GAP * size * bool(count))
        indent = Pt(INDENT * bool(mark))
        properties = paragraph._p.get_or_add_pPr()
        properties.attrib.update({"marL": str(indent), "indent": str(-indent)})
        for old in properties.xpath("a:buNone | a:buChar | a:buAutoNum"):
            properties.remove(old)
        properties.append(parse_xml(_MARKS[mark].format(nsdecls("a"))))
        for piece in pieces(element) if native else runs(element):
            if isinstance(piece, str):
                paragraph._p.append(office_maths(piece, size))
            else:
                add_run(paragraph, piece, size)


def office_maths(tex: str, size: int, display: bool = False) -> Any:
    formula = etree.fromstring(editable(tex, display))
    style = f'<a:rPr {nsdecls("a")} sz="{100 * size}"><a:latin typeface="Cambria Math"/></a:rPr>'
    for text in list(formula.iterfind(".//{*}r/{*}t")):
        text.addprevious(etree.fromstring(style))
    return formula


def add_run(paragraph: Any, run: Run, size: int) -> None:
    added = paragraph.add_run()
    added.text, added.font.size = run.text, Pt(size)
    added.font.italic, added.font.bold = run.italic or None, run.bold or None
    if run.code:
        added.font.name = "Courier New"
    if run.raised:
        added.font._element.set("baseline", str(28000 * run.raised))


def height(
    blocks: list[Tag], size: int, room: float, bold: bool = False
) -> float:
    """In points, when wrapped to a width of `room` points."""
    total = -GAP * size
    for element, mark in paragraphs(blocks):
        lines, used = 1, 0.0
        for word in word_widths(element, size, bold):
            if used and used + word > room - INDENT * bool(mark):
                lines, used = lines + 1, 0
            used += word
        # PowerPoint opens up a line that holds a formula.
        leading = LINE + 0.15 * bool(element.select(".math"))
        total += size * (lines * leading + GAP)
    return total


def word_widths(element: Tag, size: int, bold: bool = False) -> list[float]:
    widths = [0.0]
    for run in runs(element):
        for word in re.findall("[^ ]+ ?| ", run.text):
            ems = _font(bold or run.bold).getlength(word) / 100 * _ARIAL_TO_DEJAVU
            ems = 0.6 * len(word) if run.code else ems
            widths[-1] += size * ems * (0.7 if run.raised else 1)
            if word.endswith(" "):
                widths.append(0)
    return widths


@cache
def _font(bold: bool) -> ImageFont.FreeTypeFont:
    name = f"fonts/ttf/DejaVuSans{'-Bold' * bold}.ttf"
    return ImageFont.truetype(str(Path(matplotlib.get_data_path()) / name), 100)
