"""Figures with a caption and alt text."""

import base64
import html
import io
from collections.abc import Callable, Sequence

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from PIL import Image

from ..core.plots.drawing import mark_simulated
from ..io.shipped import shipped_path
from .markup import CAPTION_STYLE, display_html, from_markdown
from .numbering import numbered

_DPI = 160
_SCREEN_DPI = 100
# The real tables that the book has pictures of. "HMD: Norway" is credited as "HMD" is.
_CREDITS = {
    "Japan": "Japanese Mortality Database (IPSS)",
    "Japan's prefectures": "Japanese Mortality Database (IPSS), as graduated by Jiménez-Varón, "
    "Sun and Shang (2024), with estimated exposures",
    "Australia's states": "Australian Human Mortality Database",
    "HMD": "Human Mortality Database (CC BY 4.0)",
    "UK nations": "Human Mortality Database",
    "Portugal's areas": "Statistics Portugal (CC BY 4.0)",
    "US causes": "Human Cause-of-Death Database; the causes' names are model-labelled",
}


def show(
    figure: Figure,
    caption: str,
    alt: str,
    *,
    number: str | None = None,
    simulated: bool | None = None,
) -> None:
    """Show a figure with its caption, and close it.

    Args:
        figure: The figure.
        caption: What is drawn, in Markdown with maths between dollars.
        alt: What a reader who cannot see the figure would miss, in plain words.
        number: Such as "2.1", which the text then calls Figure 2.1.
        simulated: Whether to mark the figure as simulated. By default it follows the chapter's
            data; pass False for a diagram, a toy case or results from real data.
    """
    if simulated is not None:
        mark_simulated(figure, simulated)
    _display(as_png(figure), caption, alt, number)


def show_real(
    draw: Callable[..., object],
    tables: str | Sequence[str],
    caption: str,
    alt: str,
    *,
    number: str | None = None,
) -> None:
    """Show the picture that `make results` drew with this function, from these real tables.

    The tables do not come with the book. If you have them, ``draw(gm.read_mortality(...))`` draws
    the picture again. It returns the figure, and the phrases that the text quotes from it.
    """
    names = [tables] if isinstance(tables, str) else tables
    credits = dict.fromkeys(_CREDITS[name.partition(":")[0]] for name in names)
    picture = shipped_path(f"pictures/{draw.__name__}.png").read_bytes()
    _display(picture, f"Real data. {caption} Source: {'; '.join(credits)}.", alt, number)


def as_png(figure: Figure, *, tight: bool = True) -> bytes:
    """Close a figure and give its picture, in 256 colours, which takes a third of the bytes."""
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(
        full, format="png", dpi=_DPI, bbox_inches="tight" if tight else figure.bbox_inches
    )
    plt.close(figure)
    picture = Image.open(full).convert("RGB")
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(small, "png")
    return small.getvalue()


def _display(picture: bytes, caption: str, alt: str, number: str | None) -> None:
    if not (caption.strip() and alt.strip()):
        raise ValueError("A figure needs both a caption and alt text.")
    identity, caption = numbered("Figure", number, caption)
    source = "data:image/png;base64," + base64.b64encode(picture).decode()
    width = round(Image.open(io.BytesIO(picture)).width * _SCREEN_DPI / _DPI)
    display_html(
        f'<figure class="book-figure"{identity} style="margin:0.5em 0">'
        # The class stops the book's dark theme from shifting the colours.
        f'<img class="dark-light" src="{source}" alt="{html.escape(" ".join(alt.split()))}" '
        f'width="{width}" style="max-width:100%;height:auto">'
        f'<figcaption style="{CAPTION_STYLE}">{from_markdown(caption)}</figcaption></figure>',
        f"Figure: {caption}",
    )
