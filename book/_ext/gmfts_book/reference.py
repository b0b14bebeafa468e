"""The API reference: signatures that a student can read, and examples that have been run."""

import contextlib
import inspect
import io
import os
import re
import tempfile
import warnings
from functools import cache
from typing import Any
from unittest import mock

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import stringify_annotation

import gmfts_lite as gm

# Paths and type arguments say nothing to a user: numpy.ndarray[Any, ...] is an ndarray.
_ARRAY = re.compile(r"(?:ndarray|NDArray)\[(?:[^][]|\[[^][]*\])*\]|\bArray\b")
_PATH = re.compile(r"~?(?:\w+\.)+(?=\w)")


@cache
def example_data() -> gm.MortalityData:
    """What every example calls `data`. book/api.md shows the same selection."""
    whole = gm.load_data("simulated")
    return whole.select(years=(1995, 2016), ages=(60, 100))


class Example(SphinxDirective):
    """Code with what it printed in this build, so that neither can go out of date."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        code, printed = "\n".join(self.content), io.StringIO()
        try:
            with (
                tempfile.TemporaryDirectory() as folder,
                contextlib.chdir(folder),
                # On a slow machine a progress bar would be printed with the result.
                mock.patch.dict(os.environ, GMFTS_PROGRESS="0"),
                contextlib.redirect_stdout(printed),
                warnings.catch_warnings(
                    action="error", category=gm.MortalityWarning
                ),
            ):
                exec(code, {"gm": gm, "data": example_data()})
        except Exception as error:
            raise self.error(f"The example fails: {error!r}") from error
        result = printed.getvalue().rstrip()
        example = nodes.container(
            "",
            nodes.rubric("", "Example, on simulated data"),
            nodes.literal_block(code, code, language="python"),
            nodes.literal_block(
                result, result, language="text", classes=["printed"]
            ),
            classes=["example"],
        )
        return [example]


def tidy_signature(
    app: Sphinx,
    what: str,
    name: str,
    documented: Any,
    options: Any,
    signature: str | None,
    returned: str | None,
) -> tuple[str | None, str | None] | None:
    if what == "class" and "Args:" not in documented.__doc__:
        # Users receive results and never build them.
        return "", None
    if what in ("function", "method"):
        return signature, return_type(documented)
    return None


def return_type(function: Any) -> str | None:
    annotation = inspect.signature(function).return_annotation
    if annotation is inspect.Signature.empty:
        return None
    return _ARRAY.sub("ndarray", _PATH.sub("", stringify_annotation(annotation)))
