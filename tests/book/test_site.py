"""The built book, as a reader meets it."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

from tests.book.contents import MOVED_CHAPTERS, PAGES, PRIVATE, ROOT, parsed
from tests.book.rules import is_numbered

CHAPTERS = [name for name in PAGES if is_numbered(name)]
PROSE = """() => {
    const article = document.querySelector("article.bd-article").cloneNode(true);
    article.querySelectorAll("pre, code, script, mjx-container").forEach(e => e.remove());
    return article.textContent;
}"""


@pytest.mark.parametrize("name", PAGES)
def test_page_renders_and_fits_a_phone_and_a_laptop(visit, name):
    page = visit(f"book/{name}.html", width=390)
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert page.locator("article .math:not(:has(mjx-container))").count() == 0
    # MathJax shows an unknown command in red, without an error.
    assert page.locator("mjx-merror, mjx-mtext[style*=red]").all_text_contents() == []
    assert re.findall(r"\$\$|\\[A-Za-z(]+|\{eq\}|\{eval\}|:::|\]\(", page.evaluate(PROSE)) == []
    assert page.evaluate("[...document.images].filter(i => !i.naturalWidth).length") == 0
    assert page.locator("article img:not([alt]), article img[alt='']").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.set_viewport_size({"width": 1280, "height": 900})
    too_wide = "boxes => boxes.filter(b => b.scrollWidth > b.clientWidth + 1).map(b => b.innerText)"
    assert page.locator(".book-table > div").evaluate_all(too_wide) == []


def test_no_internal_link_is_broken(site):
    @cache
    def anchors(file):
        return {tag["id"] for tag in parsed(file).select("[id]")}

    files = [*site.glob("book/**/*.html"), *site.glob("_modules/**/*.html")]
    assert len(files) >= len(PAGES)
    broken = []
    for file in files:
        for tag in parsed(file).select("a[href], link[href], [src]"):
            url = urlsplit(tag.get("href") or tag.get("src", ""))
            if url.scheme or url.netloc:
                continue
            target = (file.parent / unquote(url.path)).resolve() if url.path else file
            # Source pages link back to the members of a class whether or not they are listed.
            anchor = "" if "viewcode-back" in tag.get("class", []) else unquote(url.fragment)
            if not target.is_file() or (anchor and anchor not in anchors(target)):
                broken.append(f"{file.name}: {url.geturl()}")
    assert broken == []


def test_only_the_book_is_published(site):
    sources = site / "_sources/book"
    names = [file.relative_to(sources).with_suffix("") for file in site.glob("_sources/**/*.*")]
    assert sorted(name.as_posix() for name in names) == sorted([*PAGES, *MOVED_CHAPTERS])


def test_marking_notes_and_coursework_are_not_published(site):
    private = [file for folder in PRIVATE for file in (ROOT / "book" / folder).rglob("*.*")]
    assert len(private) >= len(CHAPTERS)
    published = {file.read_bytes() for file in site.rglob("*.*") if file.is_file()}
    assert [file.name for file in private if file.read_bytes() in published] == []
    paths = (file.relative_to(site).as_posix() for file in site.rglob("*"))
    assert [path for path in paths if any(folder in path for folder in PRIVATE)] == []
    index = (site / "searchindex.js").read_text(encoding="utf-8")
    assert not any(f"book/{folder}" in index for folder in PRIVATE)


def test_the_menu_numbers_chapters_as_their_files_do(visit):
    page = visit("book/index.html")
    titles = page.locator(".bd-sidebar-primary .toctree-l1 > a").all_text_contents()
    numbers = [int(match[1]) for title in titles if (match := re.match(r"(\d+)\. ", title))]
    assert numbers == [int(name[:2]) for name in CHAPTERS]


def test_search_finds_annuity(visit):
    page = visit("search.html?q=annuity")
    expect(page.locator("#search-results a[href*='06-annuities']").first).to_be_visible()


def test_search_snippets_are_prose(visit):
    page = visit("search.html?q=forecast")
    expect(page.locator(".search-summary")).to_contain_text("found")
    page.wait_for_load_state("networkidle")
    snippets = page.locator("#search-results .context").all_text_contents()
    assert len(snippets) >= len(CHAPTERS)
    clutter = re.compile(r"\\[A-Za-z(\[]|\bContents\b|\.ipynb\s+\.pdf|Hide the code")
    assert list(filter(clutter.search, snippets)) == []


def test_the_front_page_has_a_picture_and_every_chapter(site):
    article = parsed(site / "book/index.html").article
    assert "Real data" in article.select_one("figure:has(img.cover) figcaption").text
    links = [link["href"] for link in article.select("table a")]
    assert links == [f"{name}.html" for name in CHAPTERS]


def test_the_menu_opens_on_a_phone(visit):
    page = visit("book/index.html", width=400)
    chapter = page.locator(f".bd-sidebar-primary a[href='{CHAPTERS[0]}.html']")
    expect(chapter).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").click()
    chapter.click()
    expect(page.locator(".data-banner")).to_be_visible()


def test_a_solution_unfolds(visit):
    page = visit(f"book/{CHAPTERS[0]}.html", scheme="dark")
    solution = page.locator("details.solution:has(> div.cell > .cell_input)").first
    code = solution.locator("> div.cell > .cell_input").first
    expect(code).to_be_hidden()
    solution.locator("> summary").press("Enter")
    expect(code).to_be_visible()


def test_a_tap_enlarges_a_figure_which_is_dimmed_in_the_dark(visit):
    page = visit(f"book/{CHAPTERS[0]}.html", width=390, scheme="dark")
    figure, enlarged = page.locator(".book-figure img").first, page.locator("dialog.enlarged img")
    expect(figure).to_have_css("filter", re.compile(r"brightness\(0\.[5-7]"))
    for open_it in figure.click, lambda: figure.press("Enter"):
        open_it()
        assert enlarged.bounding_box()["width"] >= 720
        page.get_by_role("button", name="Close", exact=True).click()
        expect(enlarged).to_be_hidden()


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_loads_under_three_megabytes(visit, name):
    page = visit(f"book/{name}.html", width=390)
    # All that a reader who moves every slider would fetch, with nothing compressed.
    for slider in page.get_by_role("slider").all():
        slider.focus()
    page.wait_for_load_state("networkidle")
    page.evaluate("document.fonts.ready")
    sizes = page.evaluate("performance.getEntries().map(e => [e.name, e.decodedBodySize ?? 0])")
    assert 1e6 < sum(size for _, size in {tuple(pair) for pair in sizes}) <= 3e6


def test_the_icons_need_no_script(visit):
    page = visit(f"book/{CHAPTERS[0]}.html")
    assert page.locator("script[src*=fontawesome]").count() == 0
    fonts = "[...document.fonts].filter(f => f.status == 'loaded').map(f => f.family).join()"
    assert "Font Awesome" in page.evaluate(f"document.fonts.ready.then(() => {fonts})")
