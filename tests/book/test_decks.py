"""The decks' sources, and how they are filled in from their chapters."""

import nbformat
import pytest
from gmfts_print.chapter import Chapter
from gmfts_print.deck import read_deck
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tests.book.contents import NOTEBOOKS, ROOT
from tests.book.rules import is_numbered, slides

CHAPTERS = [name for name in NOTEBOOKS if is_numbered(name)]
NOTES = "\n\nNotes: " + "word " * 20


def small_chapter(banner="SIMULATED", rate="1.5%"):
    prose = new_markdown_cell("# Title\n\nIt was 2.5%.\n\n$$\nx^2\n$$ (square)")
    prose.metadata["values"] = {"rate": rate, "twice": "1"}
    again = new_markdown_cell("", metadata={"values": {"twice": "2"}})
    shown = new_output("display_data", {"text/html": f'<div class="data-banner">{banner}</div>'})
    return new_notebook(cells=[prose, again, new_code_cell("x = 1", outputs=[shown])])


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_chapter_has_a_lecture(name):
    source = (ROOT / f"book/slides/{name}.md").read_text(encoding="utf-8")
    assert list(slides.faults(source, nbformat.read(ROOT / f"book/{name}.ipynb", 4))) == []


@pytest.mark.parametrize(
    ("slide", "fault"),
    [
        ("## It was 3.5%" + NOTES, "types 3.5%"),
        ("## Silent", "needs speaker's notes"),
        ("## Long\n" + "word " * 61 + NOTES, "over 60 words"),
        ("## Code\n```python\n# Not a title\nx = 1\n```" + NOTES, "lacks: # Not a title"),
    ],
)
def test_a_slide_that_could_drift_or_is_no_lecture_is_found(slide, fault):
    sound = "Notes: Begin.\n" + f"## It was 2.5%{NOTES}\n## Is it 9.9%? {{ask}}{NOTES}\n" * 10
    assert list(slides.faults(sound, small_chapter())) == []
    (found,) = slides.faults(sound + slide, small_chapter())
    assert fault in found


@pytest.mark.parametrize(
    ("banner", "rate", "credit"),
    [
        ("SIMULATED", "1.5%", "Simulated data"),
        ("The data. Source: my.csv. 168 series", "0.7%", "Source: my.csv"),
    ],
)
def test_a_number_and_its_credit_follow_the_build(banner, rate, credit):
    source = "## It is {eval}`rate`\n\n![](equation-square)"
    _, slide = read_deck(source, Chapter(small_chapter(banner, rate)), 1, "Book")
    assert (slide.title.text, slide.footer) == (f"It is {rate}", [credit])
    assert slide.blocks[0]["tex"].strip() == "x^2"


@pytest.mark.parametrize("lost", ["{eval}`gone`", "{eval}`twice`", "![](figure-1-9)"])
def test_what_the_chapter_lacks_stops_the_deck(lost):
    with pytest.raises(ValueError, match="'Stale': The chapter"):
        read_deck(f"## Stale\n\n{lost}", Chapter(small_chapter()), 1, "Book")
