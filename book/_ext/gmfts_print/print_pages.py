"""A page of the site, rewritten for paper.

The result is still HTML. An element's attribute `data-call` names its function in book.typ.
"""

import json
import posixpath
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag

_ONLY_ON_SCREEN = (
    "script, style, .headerlink, .toctree-wrapper, .caption-number, "
    "a:has(.viewcode-link), .downloads"
)
_ONLY_DRAWS = re.compile("Code for (Figure|Table)")
_FULL_WIDTH_PIXELS = 800
_PLAIN_HEADINGS = {
    "book/glossary": "h2",
    "book/subjects": "h2",
    "book/references": "h3",
}


def element(markup: str) -> Tag:
    return BeautifulSoup(markup, "html.parser").find_all()[0]


def call(tag: Tag, function: str, *arguments: str) -> Tag:
    """Make a function of book.typ take these arguments, and then the element's content."""
    tag.name = tag.name if tag.name == "span" else "div"
    tag.attrs = {key: value for key, value in tag.attrs.items() if key == "id"}
    tag["data-call"] = f"{function}({', '.join(arguments)})"
    return tag


def quoted(text: object) -> str:
    return json.dumps(text, ensure_ascii=False)


def label(page: str, anchor: str = "") -> str:
    """A name for a place that is unique in the whole book."""
    return re.sub(r"[^\w-]", "-", f"{page}--{anchor}", flags=re.ASCII)


def read_page(site: Path, page: str, pictures: Path) -> Tag:
    whole = BeautifulSoup(
        (site / f"{page}.html").read_text("utf-8"), "html.parser"
    )
    article = whole.select("article.bd-article")[0]
    for tag in article.select(_ONLY_ON_SCREEN):
        tag.extract()
    for tag in article.select(".explorer"):
        tag.replace_with(
            element("<p><em>The explorer works only on the site.</em></p>")
        )
    _unfold(article)
    _name_places(article, page)
    _maths(article)
    _code(article)
    _exhibits(article, (site / page).parent, pictures)
    _panels(article)
    _reference(article)
    for heading in article.select(_PLAIN_HEADINGS.get(page, "none")):
        _demote(heading)
    return article


def _unfold(article: Tag) -> None:
    """Folded code is printed, unless all that it does is to draw a figure or a table."""
    for fold in article.select("details.above-input"):
        prompt = fold.select("summary")[0].extract().get_text().strip()
        if _ONLY_DRAWS.match(prompt):
            fold.extract()
        else:
            fold.unwrap()


def _name_places(article: Tag, page: str) -> None:
    for tag in article.select("[id]"):
        tag["id"] = label(page, str(tag["id"]))
    article["id"] = label(page)
    for link in article.select("a[href]"):
        url = urlsplit(str(link["href"]))
        if url.scheme:
            link.attrs = {"href": link["href"]}
            continue
        path = posixpath.normpath(
            posixpath.join(posixpath.dirname(page), url.path)
        )
        target = path.removesuffix(".html") if url.path else page
        if target.startswith("book/"):
            link.attrs = {"href": f"#{label(target, unquote(url.fragment))}"}
        else:  # a download, or a listing of the source
            link.unwrap()


def _maths(article: Tag) -> None:
    for formula in article.select("div.math"):
        number = "".join(
            tag.extract().get_text() for tag in formula.select(".eqno")
        )
        tex = formula.get_text().strip()[2:-2]
        # Sphinx wraps several lines in an environment that pandoc would take for one column.
        tex = re.sub(
            r"^\s*\\begin\{split\}(.*)\\end\{split\}\s*$", r"\1", tex, flags=re.S
        )
        formula.string = rf"\[{tex}\]"
        call(formula, "formula", quoted(number))
    for formula in article.select("span.math"):
        formula.attrs = {}


def _code(article: Tag) -> None:
    for listing in article.select("div:has(> .highlight)"):
        classes = " ".join(listing.get_attribute_list("class"))
        text = element("<pre/>")
        text.string = listing.get_text().strip("\n")
        if re.search("python|ipython3|doctest", classes):
            text["class"] = "python"
        listing.clear()
        listing.append(text)
        call(
            listing, "printed" if re.search("output|printed", classes) else "code"
        )
    for code in article.select("code"):
        code.attrs, code.string = {}, code.get_text()


def _exhibits(article: Tag, folder: Path, pictures: Path) -> None:
    for image in article.select("img"):
        file = Path(shutil.copy(folder / str(image["src"]), pictures))
        share = min(
            1,
            int(str(image.get("width") or _FULL_WIDTH_PIXELS))
            / _FULL_WIDTH_PIXELS,
        )
        arguments = quoted(file.name), f"{share:.0%}", quoted(image["alt"])
        image.replace_with(call(element("<div/>"), "picture", *arguments))
    for caption in article.select("figcaption"):
        call(caption, "caption")
    for figure in article.select("figure"):
        is_long = len(figure.select("tr")) > 30
        call(figure, "block" if is_long else "exhibit")
    for cell in article.select("th.text-right, td.text-right"):
        cell["style"] = "text-align:right"
    for cell in article.select("th"):
        cell.insert(0, bold := element("<strong/>"))
        for inner in cell.select("p"):
            inner.unwrap()
        bold.extend(cell.contents[1:])
        # Or pandoc would take a row of labels and blanks for a second header.
        cell.name = "th" if cell.find_parent("thead") else "td"


def _panels(article: Tag) -> None:
    for title in article.select(".admonition-title, .rubric"):
        call(title, "entry")
    for panel in article.select(".admonition, .data-banner"):
        classes = set(panel.get_attribute_list("class"))
        call(panel, "warning" if classes & {"warning", "data-banner"} else "note")


def _reference(article: Tag) -> None:
    for term in article.select("dt.sig"):
        code = element("<code/>")
        code.string = term.get_text().strip()
        term.clear()
        term.append(code)
        call(term, "signature")
    for term in article.select("dt"):
        call(term, "entry")
    for meaning in article.select("dd"):
        call(meaning, "indented")
    for terms in article.select("dl"):
        terms.name = "div"


def _demote(heading: Tag) -> None:
    """To an entry of a list, which the contents leave out."""
    assert heading.parent
    if section := heading.parent.attrs.pop("id", None):
        heading["id"] = section
    call(heading, "entry")


def take_answers(article: Tag, page: str) -> Iterator[Tag]:
    """Take the feedback and the solutions out of a page, and point to where they go."""
    chapter = "".join(
        tag.get_text().strip() for tag in article.select("h1 .section-number")
    )
    for count, check in enumerate(article.select(".self-check"), 1):
        name, place = (
            f"Check {chapter or 'P.'}{count}",
            label(page, f"check-{count}"),
        )
        question = check.select("legend > span")[0].decode_contents()
        choices = "".join(
            f"<li>{c.decode_contents()}</li>"
            for c in check.select("label > span")
        )
        reasons = "".join(
            f"<li>{c.decode_contents()}</li>" for c in check.select(".feedback")
        )
        asked = (
            f'<div id="{place}"><p><strong>{name}.</strong> {question}</p>'
            f'<ol type="A">{choices}</ol>{_pointer(f"{place}-answer", "Answer")}</div>'
        )
        check.replace_with(call(element(asked), "check"))
        yield _answer(name, place, element(f'<ol type="A">{reasons}</ol>'))
    for solution in article.select("details.solution"):
        exercise = solution.find_parent("section")
        assert exercise and exercise.h3 and solution.summary
        place = str(exercise["id"])
        solution.summary.extract()
        solution.replace_with(element(_pointer(f"{place}-answer", "Solution")))
        solution.name = "div"
        yield _answer(exercise.h3.get_text(), place, solution)


def _answer(title: str, place: str, content: Tag) -> Tag:
    heading = element(f'<div id="{place}-answer"><a href="#{place}"></a></div>')
    heading.select("a")[0].string = title
    answer = element("<div/>")
    answer.extend([call(heading, "entry"), content])
    return answer


def _pointer(place: str, what: str) -> str:
    link = f'<a href="#{place}" class="with-page">{what} on page </a>'
    return f'<div data-call="pointer()"><em>{link}</em></div>'
