"""Whether a build is of today's sources and data, so that the slides and the PDF may use it."""

import hashlib
from pathlib import Path

from sphinx.application import Sphinx

from .execution import book_data

_SOURCES = (
    "_*.yml",
    "requirements.txt",
    "book/*.*",
    "book/api/*",
    "book/_static/*",
    "book/_ext/gmfts_book/*.py",
    "data/**/*.csv*",
    "data/pictures/*",
    "gmfts_lite/**/*.py",
)
_RECORD = "fingerprint"
_at_the_start: list[str] = []


def fingerprint(root: Path) -> str:
    data = book_data()
    digest = hashlib.sha256(data.source.encode())
    digest.update(data.deaths.values.tobytes() + data.exposure.values.tobytes())
    for file in sorted(
        file for pattern in _SOURCES for file in root.glob(pattern)
    ):
        if file.is_file():
            digest.update(file.read_bytes())
    return digest.hexdigest()


def note_sources(app: Sphinx) -> None:
    """At the start, since a file may be edited while the book builds."""
    (Path(app.outdir).parent / _RECORD).unlink(missing_ok=True)
    _at_the_start[:] = [fingerprint(Path(app.srcdir))]


def record(app: Sphinx, failure: Exception | None) -> None:
    if not (
        failure or app._warncount
    ):  # a warning fails the build, but only later
        (Path(app.outdir).parent / _RECORD).write_text(_at_the_start[0])


def is_fresh(root: Path, build: Path) -> bool:
    recorded = build / _RECORD
    return recorded.exists() and recorded.read_text() == fingerprint(root)
