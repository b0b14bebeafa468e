"""Figures that the reader can move: the build draws the frames, and slider.js swaps them.

A cell defines a function from one value to a figure, and shows one such figure. That still is all
that JupyterLab, the PDF and the slides have. The cell's metadata asks the site for the rest:

    "slider": {"draw": "fit_with", "values": "penalties", "start": "shown", "label": "Penalty"}

The figure's suptitle says what that frame shows. On the site it is text, under the slider.
"""

import base64
import io
import json
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup
from nbclient import NotebookClient
from nbformat import NotebookNode
from PIL import Image
from sphinx.util.osutil import relative_uri

from .live_text import evaluate
from .weight import in_shared_colours

_IN_THE_KERNEL = """
import base64, json
from gmfts_lite.core.plots.drawing import mark_simulated
from gmfts_lite.teaching.figures import as_png

frames, values = [], list(values)
for value in values:
    figure = draw(value)
    if is_toy:
        mark_simulated(figure, False)
    reading = figure.get_suptitle()
    if not reading or "$" in reading:
        raise ValueError("A slider's figure needs a suptitle, without maths.")
    title = next(text for text in figure.texts if text.get_text() == reading)
    title.set(visible=False, in_layout=False)
    picture = base64.b64encode(as_png(figure, tight=False)).decode()
    frames.append({"picture": picture, "reading": " ".join(reading.split())})
result = json.dumps({"frames": frames, "start": values.index(start)})
"""


async def draw_frames(
    client: NotebookClient, cell: NotebookNode, reply: dict[str, Any]
) -> None:
    """Draw every frame of a cell that has just run, and keep them in its metadata."""
    slider = cell.metadata.get("slider")
    if not slider or reply["content"]["status"] != "ok":
        return
    given = "dict(draw={draw}, values={values}, start={start}, is_toy={is_toy})".format(
        **slider, is_toy="simulated=False" in cell.source
    )
    # In a namespace of its own, so that the notebook's names stay as they are.
    run = f"(lambda names: exec({_IN_THE_KERNEL!r}, names) or names['result'])({given})"
    drawn = await evaluate(client, {slider["draw"]: run})
    cell.metadata["drawn"] = json.loads(drawn[slider["draw"]])


def publish_frames(notebook: NotebookNode, site: Path, page: str) -> None:
    """Move the frames into files, which a page fetches only when they are wanted."""
    for cell in notebook.cells:
        if not (drawn := cell.metadata.pop("drawn", None)):
            continue
        slider = cell.metadata["slider"]
        folder = f"_images/sliders/{Path(page).name}/{slider['draw']}"
        (site / folder).mkdir(parents=True, exist_ok=True)
        pictures = [
            Image.open(io.BytesIO(base64.b64decode(frame["picture"])))
            for frame in drawn["frames"]
        ]
        for at, picture in enumerate(in_shared_colours(pictures)):
            file = f"{folder}/{at}.webp"
            picture.save(site / file, lossless=True)
            drawn["frames"][at]["picture"] = relative_uri(f"{page}.html", file)
        (shown,) = (
            output.data
            for output in cell.outputs
            if "book-figure" in output.get("data", {}).get("text/html", "")
        )
        markup = BeautifulSoup(shown["text/html"], "html.parser")
        markup.select("figure")[0]["data-slider"] = json.dumps(
            {**drawn, "label": slider["label"]}
        )
        # The script puts a frame in the still's place before it is fetched.
        markup.select("img")[0]["loading"] = "lazy"
        shown["text/html"] = str(markup)
