"""Make each "Figure 2.1" or "Table 2.1" in the text a link to it.

The notebooks hold plain words, since JupyterLab renders none of Sphinx's references.
"""

import re
from typing import Any

from bs4 import BeautifulSoup
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from gmfts_lite.teaching.numbering import anchor, mentions

_NUMBERED = re.compile(r'<figure class="book-\w+"[^>]* id="([\w-]+)"')
_NEVER_LINKED = ["a", "code", "pre", "script", "summary", "h1", "h2", "h3", "h4"]
_logger = logging.getLogger(__name__)
_page_of: dict[str, str] = {}


def collect_anchors(app: Sphinx, doctree: nodes.document) -> None:
    for markup in doctree.findall(nodes.raw):
        for found in _NUMBERED.findall(markup.astext()):
            _page_of[found] = app.env.docname


def link_mentions(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    if tree is None or not any(mentions(context["body"])):
        return
    body = BeautifulSoup(context["body"], "html.parser")
    for text in body.find_all(string=True):
        if text.find_parent(_NEVER_LINKED):
            continue
        pieces: list[Any] = []
        done = 0
        for kind, number, place in mentions(text):
            target = anchor(kind, number)
            if target not in _page_of:
                _warn_if_ours(page, target, f"{kind} {number}")
            elif not text.find_parent(id=target):
                address = context["pathto"](_page_of[target]).rstrip("#")
                link = body.new_tag("a", href=f"{address}#{target}")
                link["class"], link.string = "reference internal", text[place]
                pieces += [text[done : place.start], link]
                done = place.stop
        if pieces:
            text.replace_with(*pieces, text[done:])
    context["body"] = str(body)


def _warn_if_ours(page: str, target: str, name: str) -> None:
    """A number from a chapter that is not in this build is left as it is."""
    if target.split("-")[1] in {known.split("-")[1] for known in _page_of}:
        _logger.warning("There is no %s.", name, location=page)
