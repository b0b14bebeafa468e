"""The things that a slide holds. Each knows the height that it needs, and draws itself in a box."""

import base64
import copy
import io
from collections.abc import Callable
from itertools import groupby
from typing import Any, NamedTuple

from bs4 import Tag
from lxml import etree
from PIL import Image
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from . import maths, text
from .template import BODY, Box, place, without_margins

_MC = "http://schemas.openxmlformats.org/markup-compatibility/2006"
_P14 = "http://schemas.microsoft.com/office/powerpoint/2010/main"
_ROOM = BODY[2]
_LEAST_FIGURE_WIDTH = 470  # at which its labels have 9 points
_CAPTION_SIZE = 13
_CELL_MARGIN = 7
# Where there is room, a cell leaves enough for the font of a machine with no Arial.
_WIDER_FONT = 1.15
_LIGHT_TABLE_STYLE = "{3B4B98B0-60AC-42C2-AFA5-B58CD77FA1E5}"


class Block(NamedTuple):
    height: float
    draw: Callable[[Any, Box], None]
    grows: bool = False


def measured(elements: list[Tag], size: int) -> list[Block]:
    """The blocks of a slide whose text has this size."""
    blocks = []
    for is_text, group in groupby(
        elements, lambda e: e.name in ("p", "ul", "ol")
    ):
        if is_text:
            blocks.append(prose(list(group), size))
            continue
        for element in group:
            if element.table or element.name == "table":
                captions = list(element.select("figcaption"))
                blocks.append(_table(element, size - 4))
                blocks += [prose(captions, _CAPTION_SIZE)] if captions else []
            elif element.name in _KINDS:
                blocks.append(_KINDS[element.name](element, size))
            else:
                raise ValueError(f"A slide cannot hold a {element.name}.")
    return blocks


def prose(elements: list[Tag], size: int) -> Block:
    def draw(slide: Any, box: Box) -> None:
        empty = [s for s in slide.placeholders if not s.text_frame.text]
        shape = empty[0] if empty else _text_box(slide, box)
        place(shape, box)
        text.write(shape.text_frame, elements, size)
        if any(element.select(".math") for element in elements):
            plain = copy.deepcopy(shape.element)
            text.write(shape.text_frame, elements, size, native=True)
            _fall_back(shape.element, plain)

    return Block(text.height(elements, size, _ROOM), draw)


def _equation(element: Tag, size: int) -> Block:
    tex = str(element["tex"])
    png = maths.picture(tex, size + 4)
    width, height = (
        72 * n / maths.PICTURE_PPI for n in Image.open(io.BytesIO(png)).size
    )

    def draw(slide: Any, box: Box) -> None:
        box = (box[0] + (_ROOM - width) / 2, box[1] + 6, width, height)
        shape = _text_box(slide, box)
        shape.text_frame.word_wrap = False
        shape.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
        paragraph = shape.text_frame.paragraphs[0]
        paragraph.alignment = PP_ALIGN.CENTER
        paragraph._p.append(text.office_maths(tex, size + 4, display=True))
        still = slide.shapes.add_picture(io.BytesIO(png), *map(Pt, box))
        _describe(still, "".join(shape.element.itertext()))
        _fall_back(shape.element, still.element)

    return Block(height + 12 if width <= _ROOM else float("inf"), draw)


def _figure(element: Tag, size: int) -> Block:
    image = element.select("img")[0]
    png = base64.b64decode(str(image["src"]).partition(",")[2])
    across, whole = Image.open(io.BytesIO(png)).size
    cut_below, cut_above = (
        1 - int(str(image.get(f"data-{side}", "100"))) / 100
        for side in ("top", "bottom")
    )
    down = whole * (1 - cut_above - cut_below)

    def draw(slide: Any, box: Box) -> None:
        scale = min(box[2] / across, box[3] / down)
        width, height = scale * across, scale * down
        box = (
            box[0] + (box[2] - width) / 2,
            box[1] + (box[3] - height) / 2,
            width,
            height,
        )
        picture = slide.shapes.add_picture(io.BytesIO(png), *map(Pt, box))
        picture.crop_top, picture.crop_bottom = cut_above, cut_below
        _describe(picture, str(image["alt"]))

    return Block(_LEAST_FIGURE_WIDTH * down / across, draw, grows=True)


def _code(element: Tag, size: int) -> Block:
    lines, size = element.get_text().rstrip().splitlines(), size - 4

    def draw(slide: Any, box: Box) -> None:
        shape = _text_box(slide, box)
        shape.fill.solid()
        shape.fill.fore_color.theme_color = MSO_THEME_COLOR.BACKGROUND_1
        shape.fill.fore_color.brightness = -0.05
        frame = shape.text_frame
        frame.margin_left = frame.margin_top = Pt(8)
        for count, line in enumerate(lines):
            paragraph = frame.add_paragraph() if count else frame.paragraphs[0]
            text.add_run(paragraph, maths.Run(line or " ", code=True), size)

    fits = 0.6 * size * max(map(len, lines)) <= _ROOM - 16
    return Block(
        text.LINE * size * len(lines) + 16 if fits else float("inf"), draw
    )


def _table(element: Tag, size: int) -> Block:
    rows = element.select("tr")
    cells = []  # row, column, span, content
    for row, line in enumerate(rows):
        column = 0
        for cell in line.select("th, td"):
            cells.append((row, column, int(str(cell.get("colspan", "1"))), cell))
            column += cells[-1][2]
    n_head = len(element.select("thead tr"))
    least, most = [0.0] * column, [0.0] * column
    for _, column, span, cell in cells:
        # Symbols come from whichever font has them, and may be wider.
        words = text.word_widths(cell, size + 3 * bool(cell.select(".math")))
        if span == 1:
            least[column] = max(least[column], max(words) + 2 * _CELL_MARGIN + 1)
        unwrapped = _WIDER_FONT * sum(words) + 2 * _CELL_MARGIN + 1
        for each in range(column, column + span):
            most[each] = max(most[each], unwrapped / span)
    # As in a browser: each column gets its longest word, and a share of what is left.
    share = min(1, (_ROOM - sum(least)) / max(sum(most) - sum(least), 1))
    widths = [a + share * (b - a) for a, b in zip(least, most, strict=True)]
    heights = [0.0] * len(rows)
    for row, column, span, cell in cells:
        room = sum(widths[column : column + span]) - 2 * _CELL_MARGIN
        heights[row] = max(heights[row], text.height([cell], size, room) + 6)

    def draw(slide: Any, box: Box) -> None:
        box = (
            box[0] + (_ROOM - sum(widths)) / 2,
            box[1],
            sum(widths),
            sum(heights),
        )
        table = slide.shapes.add_table(
            len(rows), len(widths), *map(Pt, box)
        ).table
        table._tbl.tblPr.find("{*}tableStyleId").text = _LIGHT_TABLE_STYLE
        for each, width in zip(table.columns, widths, strict=True):
            each.width = Pt(width)
        for each, height in zip(table.rows, heights, strict=True):
            each.height = Pt(height)
        for each in table.iter_cells():
            each.margin_top = each.margin_bottom = Pt(3)
            each.margin_left = each.margin_right = Pt(_CELL_MARGIN)
            text.add_run(each.text_frame.paragraphs[0], maths.Run(" "), size)
        for row, column, span, content in cells:
            target = table.cell(row, column)
            if span > 1:
                target.merge(table.cell(row, column + span - 1))
            if content.get_text():
                text.write(target.text_frame, [content], size)
            side = str(content.get("style", "left")).removeprefix("text-align:")
            alignment = getattr(PP_ALIGN, side.partition(";")[0].upper())
            target.text_frame.paragraphs[0].alignment = alignment
            target.vertical_anchor = (
                MSO_ANCHOR.BOTTOM if row < n_head else MSO_ANCHOR.TOP
            )

    return Block(sum(heights) if share >= 0 else float("inf"), draw)


_KINDS = {"equation": _equation, "figure": _figure, "pre": _code}


def _text_box(slide: Any, box: Box) -> Any:
    shape = slide.shapes.add_textbox(*map(Pt, box))
    without_margins(shape.text_frame)
    return shape


def _describe(picture: Any, words: str) -> None:
    picture.element.nvPicPr.cNvPr.set("descr", words)


def _fall_back(native: Any, plain: Any) -> None:
    """PowerPoint shows the first. Without the second, other programs would show nothing."""
    either = etree.Element(f"{{{_MC}}}AlternateContent", nsmap={"mc": _MC})
    native.addprevious(either)
    # LibreOffice accepts a14 alone, and then drops each formula from its sentence.
    needed = {"a14": maths.A14, "p14": _P14}
    choice = etree.SubElement(either, f"{{{_MC}}}Choice", nsmap=needed)
    choice.set("Requires", " ".join(needed))
    choice.append(native)
    etree.SubElement(either, f"{{{_MC}}}Fallback").append(plain)
