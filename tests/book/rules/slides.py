"""A chapter's deck: a lecture, whose numbers and code are the chapter's own."""

import re

from gmfts_book.live_text import EVAL
from gmfts_print.deck import split

from tests.book.rules import cells

LEAST_SLIDES, LEAST_QUESTIONS, MOST_WORDS, LEAST_WORDS_OF_NOTES = 20, 4, 60, 15
CODE = re.compile(r"```\w*\n(.*?)```", re.DOTALL)
NO_RESULT = re.compile(r"^Data: .*|^!\[\]\([^)]*\)", re.MULTILINE)  # a credit; a figure's name
FIGURE = re.compile(r"\d[\d,]*\.\d+%?|\d+%|\d{1,3}(?:,\d{3})+")
NUMBERED = re.compile(r"(?:Figure|Table|Exercise|Section|Question)s? [\d.]+(?: (?:and|to) [\d.]+)?")


def faults(source, notebook):
    """Against the notebook as it is saved."""
    opening, slides = split(source)
    ideas = [slide for slide in slides if slide["level"] == "##"]
    if len(ideas) < LEAST_SLIDES:
        yield f"the deck has {len(ideas)} slides, under {LEAST_SLIDES}"
    if sum(slide["kind"] == "ask" for slide in ideas) < LEAST_QUESTIONS:
        yield f"the deck needs {LEAST_QUESTIONS} questions for the room, marked {{ask}}"
    if not opening.strip():
        yield "the deck must open with the notes of its title slide"
    text = EVAL.sub("", "\n".join(cell.source for cell in notebook.cells))
    typed = set(FIGURE.findall(text))
    lines = {line.strip() for line in text.splitlines()}
    for slide in slides:
        shown, _, notes = slide["body"].partition("Notes:")
        said = []
        if _words(notes) < (LEAST_WORDS_OF_NOTES if slide in ideas else 1):
            said.append("needs speaker's notes")
        if _words(re.sub(r"(?m)^(?:\||Data: ).*", "", shown)) > MOST_WORDS:
            said.append(f"has over {MOST_WORDS} words: keep to one idea")
        for line in "".join(CODE.findall(shown)).splitlines():
            if line.strip() not in lines:
                said.append(f"has code that the chapter lacks: {line}")
        # A question or a worked example may make up its own numbers.
        if not slide["kind"]:
            numbers = FIGURE.findall(NUMBERED.sub("", EVAL.sub("", NO_RESULT.sub("", slide[0]))))
            said += [f"types {n}, which the chapter does not" for n in numbers if n not in typed]
        yield from (f"the slide {slide['title']!r} {fault}" for fault in said)


def _words(markdown):
    return len(cells.MATHS.sub("x", EVAL.sub("x", CODE.sub("", markdown))).split())
