"""Write a chapter's deck as a PowerPoint file. A slide that would overflow stops it."""

import copy
from datetime import datetime
from pathlib import Path
from typing import Any

import nbformat
from pptx.dml.color import RGBColor

from . import blocks, maths, template, text
from .chapter import Chapter
from .deck import Slide, read_deck

_SIZES = (template.BODY_SIZE, 24, 22, 20)
_GAP = 14
_PAPER = {
    "ask": "FFF6E0",
    "answer": "EAF6F0",
    "title": "E8F0F7",
    "section": "E8F0F7",
}
_LABELS = {
    "ask": "Question for the room",
    "answer": "Answer",
    "worked": "Worked example",
}


def write_deck(source: Path, notebook: Path, book: str, target: Path) -> int:
    """Returns the number of slides."""
    chapter = Chapter(nbformat.read(notebook, as_version=4))
    written = source.read_text(encoding="utf-8")
    slides = read_deck(written, chapter, int(source.name[:2]), book)
    deck, faults = template.empty_deck(), []
    for number, slide in enumerate(slides, 1):
        try:
            _add(deck, slide)
        except ValueError as error:
            faults.append(f"slide {number}, {slide.title.get_text()!r}: {error}")
    if faults:
        raise ValueError("\n".join(faults))
    about = deck.core_properties
    about.title, about.subject = chapter.title, book
    about.last_modified_by = about.comments = ""
    about.created = about.modified = datetime.now()
    target.parent.mkdir(parents=True, exist_ok=True)
    deck.save(target)
    return len(slides)


def _add(deck: Any, slide: Slide) -> None:
    name = {"title": "Title Slide", "section": "Section Header"}.get(slide.kind)
    layout = deck.slide_layouts.get_by_name(name or "Title and Content")
    page = deck.slides.add_slide(layout)
    title_box, body_box = template.LAYOUTS[layout.name]
    size = template.BIG_TITLE_SIZE if name else template.TITLE_SIZE
    if text.height([slide.title], size, title_box[2], bold=True) > title_box[3]:
        raise ValueError("The title runs to more than two lines.")
    text.write(page.shapes.title.text_frame, [slide.title], size)
    _stack(page, slide, body_box)
    for shape in list(page.placeholders):
        if not shape.text_frame.text:
            shape.element.getparent().remove(shape.element)
    if slide.kind in _PAPER:
        page.background.fill.solid()
        page.background.fill.fore_color.rgb = RGBColor.from_string(
            _PAPER[slide.kind]
        )
    if not name:
        label = [_LABELS[slide.kind]] if slide.kind in _LABELS else []
        _add_footer(page, layout, "  ·  ".join(label + slide.footer))
    text.write(page.notes_slide.notes_text_frame, slide.notes, 12)
    # python-pptx cannot see the shapes that hold maths when it numbers a new one.
    for number, shape in enumerate(page.element.xpath(".//p:cNvPr"), 1):
        shape.set("id", str(number))


def _stack(page: Any, slide: Slide, box: template.Box) -> None:
    """From the top down, in the largest type that fits. A figure takes what room is left."""
    left, top, width, room = box
    has_figure = any(block.img for block in slide.blocks)
    has_table = any(block.table for block in slide.blocks)
    for size in _SIZES[3 * has_figure :] + (18, 16) * has_table:
        stack = blocks.measured(slide.blocks, size)
        spare = room + _GAP - sum(block.height + _GAP for block in stack)
        # The largest type is only for a slide that leaves plenty of air.
        if spare >= (50 if size == template.BODY_SIZE else 0):
            break
    else:
        excess = (
            "wide" if spare == -float("inf") else f"tall by {-spare:.0f} points"
        )
        raise ValueError(f"It is too {excess}. Cut it, or split it in two.")
    growing = sum(block.grows for block in stack)
    top += 0 if growing else min(spare / 3, 48)
    for block in stack:
        height = block.height + (spare / growing if block.grows else 0)
        block.draw(page, (left, top, width, height))
        top += height + _GAP


def _add_footer(page: Any, layout: Any, words: str) -> None:
    for shape in layout.placeholders:
        kind = shape.placeholder_format.type.name
        if kind == "SLIDE_NUMBER" or (kind == "FOOTER" and words):
            page.shapes._spTree.append(copy.deepcopy(shape.element))
            if kind == "FOOTER":
                paragraph = page.shapes[-1].text_frame.paragraphs[0]
                text.add_run(paragraph, maths.Run(words), template.FOOTER_SIZE)
