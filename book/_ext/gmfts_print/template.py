"""An empty deck in the book's look, so that a slide which a lecturer adds matches the others."""

import re
from typing import Any

from pptx import Presentation
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.util import Pt

from gmfts_lite.teaching import BLUE, GREEN, ORANGE

# Lengths are in points. A box is its left, top, width and height.
WIDTH, HEIGHT = 960, 540
TITLE, BODY = (48, 22, 864, 72), (48, 102, 864, 394)
FOOTER, NUMBER = (48, 502, 810, 30), (864, 502, 48, 30)
BIG_TITLE, SUBTITLE = (72, 150, 816, 120), (72, 286, 816, 150)
TITLE_SIZE, BIG_TITLE_SIZE, BODY_SIZE, FOOTER_SIZE = 28, 40, 26, 11
LAYOUTS = {
    "Title Slide": (BIG_TITLE, SUBTITLE),
    "Section Header": (BIG_TITLE, SUBTITLE),
    "Title and Content": (TITLE, BODY),
    "Title Only": (TITLE, BODY),
}
_COLOURS = {
    "dk2": "#16324F",
    "accent1": BLUE,
    "accent2": ORANGE,
    "accent3": GREEN,
}

Box = tuple[float, float, float, float]


def place(shape: Any, box: Box) -> None:
    shape.left, shape.top, shape.width, shape.height = map(Pt, box)


def without_margins(frame: Any) -> None:
    frame.margin_left = frame.margin_right = frame.margin_top = (
        frame.margin_bottom
    ) = 0
    frame.word_wrap = True


def empty_deck() -> Any:
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = Pt(WIDTH), Pt(HEIGHT)
    deck.element.sldSz.attrib.pop("type", None)
    _set_theme(deck.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME))
    for layout in list(deck.slide_layouts):
        if layout.name in LAYOUTS:
            _arrange(layout, *LAYOUTS[layout.name])
        else:
            deck.slide_layouts.remove(layout)
    _arrange(deck.slide_master, TITLE, BODY)
    title, body = deck.slide_master.element.xpath(
        "p:txStyles/p:titleStyle/a:lvl1pPr | p:txStyles/p:bodyStyle/a:lvl1pPr"
    )
    title.set("algn", "l")
    title.find("{*}defRPr").attrib.update({"sz": f"{TITLE_SIZE}00", "b": "1"})
    title.find(".//{*}schemeClr").set("val", "tx2")
    body.find("{*}defRPr").set("sz", f"{BODY_SIZE}00")
    return deck


def _set_theme(part: Any) -> None:
    theme = part.blob.decode().replace(
        'latin typeface="Calibri"', 'latin typeface="Arial"'
    )
    for name, colour in _COLOURS.items():
        theme = re.sub(
            rf'(<a:{name}>\s*<a:srgbClr val=")\w+', rf"\g<1>{colour[1:]}", theme
        )
    part._blob = theme.encode()


def _arrange(layout: Any, title: Box, body: Box) -> None:
    boxes = {
        "FOOTER": FOOTER,
        "SLIDE_NUMBER": NUMBER,
        "TITLE": title,
        "CENTER_TITLE": title,
    }
    for shape in list(layout.placeholders):
        kind = shape.placeholder_format.type.name
        if kind == "DATE":
            shape.element.getparent().remove(shape.element)
            continue
        place(shape, boxes.get(kind, body))
        without_margins(shape.text_frame)
        frame = shape.element.txBody.bodyPr
        frame.set(
            "anchor",
            "t" if kind not in boxes else "b" if title == BIG_TITLE else "ctr",
        )
        for style in shape.element.xpath(".//a:lvl1pPr"):
            style.set("algn", "r" if kind == "SLIDE_NUMBER" else "l")
            for font in style.findall("{*}defRPr"):
                font.attrib.pop("cap", None)
                # The stock grey is too faint for a projector.
                for tint in font.findall(".//{*}tint"):
                    tint.getparent().remove(tint)
