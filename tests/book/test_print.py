"""The slides and the PDF, read back by other libraries than those that lay them out."""

import base64
import io
import re
import subprocess
import sys
import zipfile

import nbformat
import pytest
from PIL import Image

from tests.book.contents import PAGES, ROOT, parsed
from tests.book.test_decks import CHAPTERS, small_chapter

RAW = re.compile(r"\\[A-Za-z(\[]{2,}|\$\$|[_^]\{|\{eq\}|\{eval\}|:::|\*\*\w+\*\*|\]\(\w+\.")
A4_MARGINS = (25 / 25.4 * 72, 185 / 25.4 * 72)


@pytest.fixture(scope="module")
def printed(site):
    """The build's folder, with both in it. `make slides pdf` may have put them there."""
    pytest.importorskip("typst", reason="needs requirements-print.txt")
    for what, made in ("slides", "slides"), ("pdf", "book.pdf"):
        if not (site.parent / made).exists():
            command = [sys.executable, ROOT / "book/_ext/gmfts_print", what, "--build", site.parent]
            subprocess.run(command, check=True)
    return site.parent


@pytest.fixture(scope="module")
def pdf(printed):
    from pypdf import PdfReader

    return PdfReader(printed / "book.pdf")


@pytest.fixture(scope="module")
def pages(printed):
    """The text of each page of the PDF, and the boxes that it lies in."""
    from pypdfium2 import PdfDocument

    texts = [page.get_textpage() for page in PdfDocument(printed / "book.pdf")]
    return [
        (" ".join(t.get_text_bounded().split()), [t.get_rect(i) for i in range(t.count_rects())])
        for t in texts
    ]


def words(text):
    return re.findall(r"[a-z]{2,}", text.lower())


def phrases(text):
    found = words(text)
    return {tuple(found[at : at + 12]) for at in range(len(found) - 11)}


@pytest.fixture(scope="module")
def marking_notes():
    """Their phrases, except those that they share with the chapters."""
    notes = "".join(file.read_text("utf-8") for file in ROOT.glob("book/marking/*.md"))
    cells = [c for name in CHAPTERS for c in nbformat.read(ROOT / f"book/{name}.ipynb", 4).cells]
    private = phrases(notes) - phrases(" ".join(cell.source for cell in cells))
    assert len(private) > 1000
    return private


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_deck_has_notes_editable_maths_and_nothing_raw(printed, marking_notes, name):
    from pptx import Presentation

    file = printed / f"slides/{name}.pptx"
    deck = Presentation(file)
    assert len(deck.slides) >= 20
    said = []
    for slide in deck.slides:
        assert slide.shapes.title.text and slide.notes_slide.notes_text_frame.text
        said += [*slide.element.xpath(".//a:t/text()"), slide.notes_slide.notes_text_frame.text]
        for box in slide.element.xpath(".//a:xfrm[a:ext] | .//p:xfrm"):
            (x, y), (width, height) = (map(int, part.attrib.values()) for part in box[:2])
            assert 0 <= x <= deck.slide_width - width and 0 <= y <= deck.slide_height - height
        assert all(slide.element.xpath(".//p:pic//p:cNvPr/@descr"))
    assert RAW.findall(" ".join(said)) == []
    assert not marking_notes & phrases(" ".join(said))
    with zipfile.ZipFile(file) as parts:
        assert any(b"<m:oMath" in parts.read(part) for part in parts.namelist())


@pytest.mark.parametrize(
    ("body", "fault"),
    [("- A line\n" * 14, "too tall"), ("$$\n" + "x + " * 40 + "1\n$$", "too wide")]
    + [(r"$\nosuch{x}$", "Pandoc cannot")],
)
@pytest.mark.full
def test_a_slide_that_would_overflow_or_be_raw_stops_the_deck(tmp_path, body, fault):
    pytest.importorskip("typst", reason="needs requirements-print.txt")
    from gmfts_print.slides import write_deck

    (tmp_path / "01.md").write_text(f"## Full\n\n{body}")
    nbformat.write(small_chapter(), tmp_path / "01.ipynb")
    with pytest.raises(ValueError, match=f"slide 2, 'Full': .*{fault}"):
        write_deck(tmp_path / "01.md", tmp_path / "01.ipynb", "Book", tmp_path / "01.pptx")
    assert not (tmp_path / "01.pptx").exists()


@pytest.mark.full
def test_a_figure_too_tall_to_be_read_is_refused_and_can_be_shown_in_parts(tmp_path):
    pytest.importorskip("typst", reason="needs requirements-print.txt")
    from gmfts_print.slides import write_deck
    from pptx import Presentation

    Image.new("RGB", (1000, 1000)).save(square := io.BytesIO(), "png")
    source = "data:image/png;base64," + base64.b64encode(square.getvalue()).decode()
    chapter = small_chapter()
    chapter.cells[-1].outputs[0].data["text/html"] += (
        f'<figure id="figure-1-1"><img src="{source}" alt="A square"></figure>'
    )
    nbformat.write(chapter, tmp_path / "01.ipynb")

    def shown(part):
        (tmp_path / "01.md").write_text(f"## Tall\n\n![](figure-1-1 {part})")
        write_deck(tmp_path / "01.md", tmp_path / "01.ipynb", "Book", tmp_path / "01.pptx")
        return next(
            s for s in Presentation(tmp_path / "01.pptx").slides[1].shapes if hasattr(s, "image")
        )

    for part, fault in ("", "too tall"), ('"left 40%"', "Cannot show"):
        with pytest.raises(ValueError, match=fault):
            shown(part)
    picture = shown('"bottom 40%"')
    found = picture.crop_top, picture.crop_bottom, picture.height / picture.width
    assert found == pytest.approx((0.6, 0, 0.4), abs=1e-4)


@pytest.mark.full
def test_a_matrix_stays_upright_and_a_vector_slanted():
    pytest.importorskip("typst", reason="needs requirements-print.txt")
    from gmfts_print.maths import as_runs, editable

    tex = r"\mathbf S \boldsymbol b"
    assert [(run.bold, run.italic) for run in as_runs(tex)] == [(True, False), (True, True)]
    assert re.findall(rb'm:sty m:val="(\w+)"', editable(tex, False)) == [b"b", b"bi"]


def test_the_pdf_prints_folded_code_unless_it_only_draws(pages):
    text = " ".join(text for text, _ in pages)
    assert "isotonic_regression(" in text and "def japan_years_left_at_65" not in text


def test_the_pdf_is_small_and_has_every_number_of_the_site(printed, site, pages):
    assert (printed / "book.pdf").stat().st_size < 30e6
    text = " ".join(text for text, _ in pages)
    wanted = "h1, .eqno, figure[id] > figcaption > strong:first-child"
    articles = [parsed(site / f"book/{name}.html").article for name in PAGES[1:]]
    labels = [tag.text.rstrip("#") for article in articles for tag in article.select(wanted)]
    assert len(labels) > 250
    assert [label for label in labels if label not in text] == []


def test_nothing_in_the_pdf_leaves_its_margins(pages):
    left, right = A4_MARGINS
    # The space that ends a line lies in the margin.
    outside = [
        number
        for number, (_, boxes) in enumerate(pages, 1)
        if any(box[0] < left - 4 or box[2] > right + 4 or box[1] < 30 for box in boxes)
    ]
    assert outside == []


def test_the_pdf_has_no_raw_maths_no_missing_glyph_and_no_marking_note(printed, marking_notes):
    from pypdf import PdfReader

    prose = []

    def keep(text, matrix, text_matrix, font, size):
        # Code may hold TeX, in its captions.
        if font and "Mono" not in font["/BaseFont"]:
            prose.append(text)

    for page in PdfReader(printed / "book.pdf").pages:
        page.extract_text(visitor_text=keep)
    text = " ".join(prose)
    assert len(words(text)) > 50_000
    assert RAW.findall(text) == [] and not re.search("[\0\ufffd]", text)
    assert not marking_notes & phrases(text)


def test_each_exercise_and_check_points_to_its_answer_at_the_back(site, pages):
    texts = [text for text, _ in pages]
    back = next(n for n, text in enumerate(texts[10:], 10) if text.startswith("Solutions and"))
    front = " ".join(texts[:back])
    pointers = re.findall(
        r"(Exercise [\d.]+:|Check \w+\.\d+)"
        r"(?:(?!Exercise [\d.]+:|Check \w+\.\d+\.).)*?(?:Solution|Answer) on page (\d+)",
        front,
    )
    shown = (parsed(site / f"book/{name}.html") for name in PAGES)
    assert len(pointers) == sum(len(p.select("details.solution, .self-check")) for p in shown)
    for title, number in pointers:
        assert int(number) > back and title in texts[int(number) - 1], title


def test_the_pdfs_contents_and_links_lead_to_its_own_pages(pdf):
    parts = [entry.title for entry in pdf.outline if not isinstance(entry, list)]
    assert "The paper's method" in parts
    named, numbers = pdf.named_destinations, {page.indirect_reference for page in pdf.pages}
    links = [link.get_object() for page in pdf.pages for link in page.get("/Annots", [])]
    assert len(links) > 1500
    for link in links:
        action = link.get("/A", {})
        if "/URI" in action:
            assert action["/URI"].startswith("http")
        else:
            place = (link.get("/Dest") or action["/D"]).get_object()
            assert place in named if isinstance(place, str) else place[0] in numbers


def test_the_site_offers_both(printed, site):
    for name in "index", "lecturers":
        parsed.cache_clear()
        links = parsed(site / f"book/{name}.html").select(".downloads a")
        offered = [(site / "book" / link["href"]).read_bytes() for link in links]
        made = [printed / "book.pdf", *(printed / f"slides/{name}.pptx" for name in CHAPTERS)]
        assert offered == [file.read_bytes() for file in made]
