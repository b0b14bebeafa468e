"""Keep a chapter under 3 MB."""

import base64
import hashlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from sphinx.application import Sphinx
from sphinx.config import Config

_EMBEDDED = re.compile(r'src="data:image/png;base64,([^"]+)"')
_FRAME_COLOURS = 24


def load_mathjax_in_parts(app: Sphinx, config: Config) -> None:
    """Its usual bundle also holds a menu, of 0.4 MB."""
    config.mathjax_path = "mathjax/startup.js"
    config.mathjax3_config = (config.mathjax3_config or {}) | {
        "loader": {"load": ["input/tex", "output/chtml", "a11y/assistive-mml"]}
    }


def unpack_pictures(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """A picture is a quarter smaller in a file than inside the page."""

    def to_file(embedded: re.Match[str]) -> str:
        picture = base64.b64decode(embedded[1])
        name = f"_images/{hashlib.sha256(picture).hexdigest()[:16]}.png"
        (Path(app.outdir) / "_images").mkdir(exist_ok=True)
        (Path(app.outdir) / name).write_bytes(picture)
        return f'src="{context["pathto"](name, 1)}"'

    if tree is not None:
        context["body"] = _EMBEDDED.sub(to_file, context["body"])


def in_shared_colours(frames: Sequence[Image.Image]) -> list[Image.Image]:
    """A slider's frames in a few colours, which halves their bytes.

    Pillow would choose them for each frame alone, so that a grey could turn cream as it moved.
    """
    palettes = [np.reshape(frame.getpalette() or [], (-1, 3)) for frame in frames]
    colours = np.concatenate(palettes)
    pixels = np.concatenate(
        [f.histogram()[: len(p)] for f, p in zip(frames, palettes, strict=True)]
    )
    chosen, miss = [], np.full(len(colours), 3 * 255**2)
    for _ in range(_FRAME_COLOURS):
        # The colour that is most missed. The root keeps large areas from taking them all.
        chosen.append(colours[np.argmax(np.sqrt(pixels) * miss)])
        miss = np.minimum(miss, ((colours - chosen[-1]) ** 2).sum(axis=1))
    shared, recoloured = np.array(chosen, dtype=np.uint8), []
    for frame, palette in zip(frames, palettes, strict=True):
        nearest = ((palette[:, None] - shared) ** 2).sum(axis=2).argmin(axis=1)
        recoloured.append(Image.fromarray(shared[nearest][np.asarray(frame)]))
    return recoloured


def drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Jupyter Book adds Thebe's scripts twice even when it is off, and the second copy throws."""
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            asset
            for asset in context[kind]
            if "thebe" not in f"{asset.filename} {asset.attributes}".lower()
        ]


def drop_idle_scripts(app: Sphinx, failure: Exception | None) -> None:
    """The theme's template loads 1.5 MB of script to draw icons that its fonts also hold, and the
    search's index on pages that never search."""
    if failure or app.builder.format != "html":
        return
    for page in Path(app.outdir).rglob("*.html"):
        idle = "fontawesome"
        if page.name != "search.html":
            idle += "|searchindex|searchtools|language_data"
        script = rf"<script [^>]*\b(?:{idle})\.js[^>]*></script>"
        markup = re.sub(script, "", page.read_text("utf-8"))
        # The repository's button would fetch a font of 0.1 MB for its one logo.
        markup = re.sub('"fab fa-git(hub|lab)"', '"fas fa-code-branch"', markup)
        page.write_text(markup, encoding="utf-8")
