"""The whole site as one PDF, with the solutions at the back."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typst
from bs4 import Tag

from .pandoc import convert
from .print_pages import call, element, quoted, read_page, take_answers

_HERE = Path(__file__).parent
_INDEX, _GLOSSARY = "book/subjects", "book/glossary"
_HEADINGS = "h1, h2, h3, h4, h5"


def write_pdf(
    site: Path, contents: dict[str, Any], config: dict[str, Any], target: Path
) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        book = element("<div/>")
        book.extend(list(_in_order(site, contents, folder)))
        cover = book.select("[data-call^=exhibit]")[0].extract()
        opening = [quoted(config["title"]), quoted(config["author"])]
        opening += [f"[{_typst(tag)}]" for tag in (_edition(book), cover)]
        _link(book)
        (folder / "main.typ").write_text(
            f'#import "book.typ": *\n#show: book.with({", ".join(opening)})\n{_typst(book)}',
            encoding="utf-8",
        )
        shutil.copy(_HERE / "book.typ", folder)
        made, warnings = typst.compile_with_warnings(
            str(folder / "main.typ"), ignore_system_fonts=True
        )
    if warnings:
        raise ValueError("\n".join(warning.diagnostic for warning in warnings))
    assert isinstance(made, bytes)
    target.write_bytes(made)


def _typst(markup: Tag) -> str:
    reader = "html+tex_math_single_backslash-auto_identifiers"
    return convert(
        str(markup), reader, "typst-smart", "-L", str(_HERE / "calls.lua")
    ).decode()


def _in_order(
    site: Path, contents: dict[str, Any], pictures: Path
) -> Iterator[Tag]:
    """Parts are headings of the first level, and chapters of the second."""
    answers = element("<div><h2>Solutions and answers</h2></div>")

    def page(name: str, depth: int = 1) -> Tag:
        article = read_page(site, name, pictures)
        if taken := list(take_answers(article, name)):
            title = element("<h3/>")
            title.string = article.select("h1")[0].get_text()
            answers.extend([title, *taken])
        if name in (_INDEX, _GLOSSARY):
            _in_columns(article)
        for heading in article.select(_HEADINGS):
            heading.name = f"h{int(heading.name[1]) + depth}"
        return article

    front = page(contents["root"])
    front.select("h2")[0].string = "About this book"
    yield from [_new_page(), front]
    for part in contents["parts"]:
        for count, chapter in enumerate(part["chapters"]):
            if chapter["file"] == _INDEX:
                continue
            yield _new_page()
            if not count:
                yield element(f"<h1>{part['caption']}</h1>")
            yield page(chapter["file"])
            yield from (
                page(section["file"], 2)
                for section in chapter.get("sections", [])
            )
    yield from [
        _new_page(),
        answers,
        _new_page(),
        _with_page_numbers(page(_INDEX)),
    ]


def _new_page() -> Tag:
    return call(element("<div/>"), "new-page")


def _with_page_numbers(index: Tag) -> Tag:
    for link in index.select("li a"):
        link["class"] = "with-page"
        link.clear()
    return index


def _in_columns(article: Tag) -> None:
    columns = call(element("<div/>"), "two-columns")
    columns.extend(article.select("section section"))
    article.append(columns)


def _edition(book: Tag) -> Tag:
    """Which data this copy ran on, in the words of its first banner."""
    warnings = (tag.get_text() for tag in book.select("[data-call^=warning]"))
    data = next(text for text in warnings if "Source: " in text).partition(
        "Source: "
    )[2]
    words = element("<p/>")
    words.string = (
        f"Unless they say otherwise, the chapters of this copy ran on: {data} "
        "The code that draws the figures is in the notebooks and on the book's site, "
        "where some figures also move."
    )
    return words


def _link(book: Tag) -> None:
    """Give each place that is linked to a label. A section's belongs to its heading."""
    places = {str(tag.attrs.pop("id")): tag for tag in book.select("[id]")}
    for link in book.select("a[href^='#']"):
        name = str(link["href"])[1:]
        if name not in places:
            raise ValueError(
                f"The link {link.get_text()!r} leads to {name}, which is missing."
            )
        place = places[name]
        if (
            place.name == "span"
            and place.parent
            and place.parent.name == "section"
        ):
            place = place.parent  # a section's second name
        if place.name in ("section", "article"):
            place = place.select(f"{_HEADINGS}, h6, [data-call^=entry]")[0]
        name = str(place.attrs.setdefault("data-label", name))
        link["href"] = f"#{name}"
        if "with-page" in link.get_attribute_list("class"):
            link.name = "span"
            call(link, "page-of", quoted(name))
    for place in book.select("[data-label]"):
        name = str(place.attrs.pop("data-label"))
        if place.name.startswith("h"):
            place["id"] = name
        else:
            place.insert(0, call(element("<span/>"), "anchor", quoted(name)))
    for wrapper in book.select("section, article"):
        wrapper.unwrap()
