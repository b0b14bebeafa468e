"""Run every notebook afresh, two at a time, before Sphinx reads it.

MyST-NB would run them one by one, and its cache sees no change to the package or the data.
"""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import (
    CellExecutionError,
    CellTimeoutError,
    DeadKernelError,
)
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util import logging

from gmfts_lite import MortalityData
from gmfts_lite.io import load_data
from gmfts_lite.teaching.chapter import paper_window

from .live_text import fill_in
from .sliders import draw_frames, publish_frames

_KERNELS_AT_ONCE = 2
_CELL_SECONDS_AT_MOST = 900
_logger = logging.getLogger(__name__)
_executed: dict[str, str] = {}


@cache
def book_data() -> MortalityData:
    source = os.environ.get("GMFTS_DATA") or None
    try:
        return paper_window(load_data(source), later_years=True)
    except (ValueError, OSError) as error:
        # Jupyter Book would bury any other exception in a traceback.
        raise SystemExit(
            f"Cannot build the book on {source or 'the data'}: {error}"
        ) from None


def settle_data(app: Sphinx) -> None:
    """Load the data once here, so that a download happens once and a fault shows at once."""
    data, source = book_data(), os.environ.get("GMFTS_DATA") or None
    if source not in (None, "simulated", "jmd"):
        # The kernels start in another folder.
        os.environ["GMFTS_DATA"] = str(Path(str(source)).expanduser().resolve())
    _logger.info(
        "Data: %s%s", "SIMULATED, " if data.simulated else "", data.source
    )


def every_page(
    app: Sphinx, env: BuildEnvironment, *changes: set[str]
) -> set[str]:
    return env.found_docs


def run_notebook(path: Path) -> nbformat.NotebookNode:
    """Run a notebook in a fresh kernel, in its own folder."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook,
        timeout=_CELL_SECONDS_AT_MOST,
        record_timing=False,
        # Or MyST-NB would end a line wherever the kernel happened to flush.
        coalesce_streams=True,
        resources={"metadata": {"path": str(path.parent)}},
        extra_arguments=["--HistoryManager.enabled=False", "--log-level=ERROR"],
    )
    client.on_cell_start = lambda cell, **_: fill_in(client, cell)
    client.on_cell_executed = lambda cell, execute_reply, **_: draw_frames(
        client, cell, execute_reply
    )
    return client.execute(env=os.environ | {"GMFTS_PROGRESS": "0"})


def run_notebooks(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    def run(page: str) -> None:
        start = time.perf_counter()
        try:
            notebook = run_notebook(Path(env.doc2path(page)))
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            raise SphinxError(f"{page} failed. {error}") from None
        publish_frames(notebook, Path(app.outdir), page)
        _executed[page] = nbformat.writes(notebook)
        _logger.info("Ran %s in %.0f s", page, time.perf_counter() - start)

    notebooks = [
        page for page in pages if str(env.doc2path(page)).endswith(".ipynb")
    ]
    _logger.info("Running %d notebooks", len(notebooks))
    try:
        with ThreadPoolExecutor(_KERNELS_AT_ONCE) as pool:
            list(pool.map(run, notebooks))
    except SphinxError as error:
        raise SystemExit(str(error)) from None


def use_executed_notebook(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = _executed.pop(page, source[0])
