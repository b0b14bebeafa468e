"""A deck of book/slides, filled in from its chapter. docs/slides-and-pdf.md gives the format."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from threading import Lock

from bs4 import BeautifulSoup, Tag
from gmfts_book.live_text import EVAL
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from .chapter import Chapter

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_MARKDOWN.use(dollarmath_plugin, allow_labels=False)
# Decks are written in threads, and the parser shows its caches before it has filled them.
_ONE_AT_A_TIME = Lock()
_SLIDE = re.compile(
    r"(?P<level>##?) (?P<title>.+?)(?: \{(?P<kind>ask|worked)\})?\n(?P<body>.*)",
    re.S,
)
_PART = re.compile(r"(?P<side>top|bottom) (?P<per_cent>[1-9]\d)%")
_DATA = re.compile(r"^Data: (.+)\n?", re.MULTILINE)


@dataclass
class Slide:
    kind: str  # title, section, idea, worked, ask or answer
    title: Tag
    blocks: list[Tag] = field(default_factory=list)
    notes: list[Tag] = field(default_factory=list)
    footer: list[str] = field(default_factory=list)


def split(source: str) -> tuple[str, list[re.Match[str]]]:
    """The notes of the title slide, and the level, title, kind and body of each other."""
    pieces, in_code = [""], False
    for line in source.splitlines(keepends=True):
        in_code ^= line.startswith("```")
        if not in_code and re.match("##? ", line):
            pieces.append("")
        pieces[-1] += line
    slides = [_SLIDE.fullmatch(piece + "\n") for piece in pieces[1:]]
    return pieces[0].removeprefix("Notes:"), [slide for slide in slides if slide]


def read_deck(
    source: str, chapter: Chapter, number: int, book: str
) -> list[Slide]:
    opening, others = split(source)
    subtitle = (
        f"Chapter {number} of *{book}*\n\n{chapter.data}, unless marked otherwise"
    )
    title = _blocks(chapter.title, chapter)[0]
    slides = [
        Slide(
            "title", title, _blocks(subtitle, chapter), _blocks(opening, chapter)
        )
    ]
    for written in others:
        try:
            slides += _slides(written, chapter)
        except ValueError as error:
            raise ValueError(f"{written['title']!r}: {error}") from None
    return slides


def _slides(written: re.Match[str], chapter: Chapter) -> Iterator[Slide]:
    shown, _, notes = _DATA.sub("", written["body"]).partition("Notes:")
    slide = Slide(
        "section" if written["level"] == "#" else written["kind"] or "idea",
        # As a heading, so that "1. First" is no list.
        _blocks(f"# {written['title']}", chapter)[0],
        _blocks(shown, chapter),
        _blocks(notes, chapter),
        _DATA.findall(written["body"]),
    )
    if not slide.footer and EVAL.search(written["title"] + shown):
        slide.footer.append(chapter.data)
    for block in slide.blocks:
        if "book-figure" in block.get_attribute_list("class"):
            _credit(slide, block.select("figcaption")[0].extract())
    checks = [block for block in slide.blocks if block.name == "fieldset"]
    if checks and len(slide.blocks) > 1:
        raise ValueError("A self-check needs a slide to itself.")
    yield from _asked_and_answered(slide, checks[0]) if checks else [slide]


def _credit(slide: Slide, caption: Tag) -> None:
    """A figure's caption goes in the notes. Its number and source stay on the slide."""
    slide.notes.append(caption)
    words = caption.get_text()
    credit = caption.select("strong")[0].get_text().rstrip(".")
    if "Real data." in words:
        credit += f". Real data: {words.rpartition('Source: ')[2].rstrip('.')}"
    slide.footer.append(credit)


def _asked_and_answered(slide: Slide, check: Tag) -> Iterator[Slide]:
    question = check.select("legend > span")[0].decode_contents()
    choices, reasons, answer = "", "", ""
    for letter, choice in zip("ABCDEF", check.select(".choice"), strict=False):
        words = choice.select("label > span")[0].decode_contents()
        feedback = choice.select(".feedback")[0]
        choices += f"<li>{words}</li>"
        reasons += f"<p>{letter}. {feedback.decode_contents()}</p>"
        if "right" in choice.get_attribute_list("class"):
            why = feedback.select(":scope > span")[0].decode_contents()
            answer = f"<p><strong>{letter}. {words}</strong></p><p>{why}</p>"
    asked = _parsed(f'<p>{question}</p><ol type="A">{choices}</ol>')
    yield Slide("ask", slide.title, asked, slide.notes + _parsed(reasons))
    yield Slide(
        "answer",
        slide.title,
        _parsed(f"<p>{question}</p>{answer}"),
        _parsed(reasons),
    )


def _blocks(markdown: str, chapter: Chapter) -> list[Tag]:
    markdown = EVAL.sub(lambda role: chapter.value(role[1]), markdown)
    with _ONE_AT_A_TIME:
        markup = _MARKDOWN.render(markdown)
    blocks = []
    for block in _parsed(markup):
        if images := block.select("img"):
            if block.get_text().strip():
                raise ValueError(
                    f"{images[0]['src']} needs a paragraph to itself."
                )
            blocks += [_item(image, chapter) for image in images]
        elif "math" in block.get_attribute_list("class"):
            blocks += _parsed(
                f'<equation tex="{html.escape(block.get_text())}"/>'
            )
        elif block.select("div.math, pre, li li"):
            raise ValueError(
                "A list may not hold an equation, code or another list."
            )
        else:
            blocks.append(block)
    return blocks


def _item(image: Tag, chapter: Chapter) -> Tag:
    item = chapter.item(str(image["src"]))
    if title := image.get("title"):
        part = _PART.fullmatch(str(title))
        if not (part and item.img):
            raise ValueError(
                f"Cannot show {title!r} of {image['src']}. "
                'A part is of a figure, such as "top 60%" or "bottom 40%".'
            )
        item.img[f"data-{part['side']}"] = part["per_cent"]
    return item


def _parsed(markup: str) -> list[Tag]:
    return list(BeautifulSoup(markup, "html.parser").find_all(recursive=False))
