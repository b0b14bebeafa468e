"""Offer the PDF and the slides, once they are made, on the pages that have a place for them.

`make book` cannot make them, so its pages only say how to.
"""

import html
import re
import shutil
from pathlib import Path

_PLACE = re.compile(r'(<p class="downloads">).*?(</p>)', re.DOTALL)


def offer(build: Path) -> None:
    folder = build / "html/downloads"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()

    def link(file: Path, words: str) -> str:
        shutil.copy(file, folder)
        name = html.escape(file.name)
        return (
            f'<a href="../downloads/{name}" title="{name}" download>{words}</a>'
        )

    sentences = []
    if (pdf := build / "book.pdf").exists():
        size = f"{pdf.stat().st_size / 1e6:.0f} MB"
        sentences.append(
            f"Download {link(pdf, 'the whole book as a PDF')} ({size})."
        )
    if decks := sorted(build.glob("slides/*.pptx")):
        links = ", ".join(link(deck, str(int(deck.name[:2]))) for deck in decks)
        sentences.append(
            f"Download the lecture slides, for PowerPoint, of Chapter {links}."
        )
    for page in build.glob("html/book/*.html"):
        markup, places = _PLACE.subn(
            lambda place: place[1] + " ".join(sentences) + place[2],
            page.read_text("utf-8"),
        )
        if places:
            page.write_text(markup, encoding="utf-8")
