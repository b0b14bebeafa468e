"""The book's own Sphinx extension."""

from typing import Any

from sphinx.application import Sphinx

from . import (
    addresses,
    execution,
    freshness,
    links,
    pages,
    reference,
    repository,
    subjects,
    weight,
)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", repository.add_buttons)
    app.connect("config-inited", weight.load_mathjax_in_parts)
    app.connect("builder-inited", execution.settle_data)
    app.connect("builder-inited", freshness.note_sources)
    app.connect("env-get-outdated", execution.every_page)
    app.connect("env-before-read-docs", execution.run_notebooks)
    app.connect("source-read", execution.use_executed_notebook)
    app.connect("source-read", subjects.list_subjects)
    # Before the table of contents is collected, or it would list every solution.
    app.connect("doctree-read", pages.fold_solutions, priority=400)
    app.connect("doctree-read", links.collect_anchors)
    app.connect("doctree-read", addresses.keep_plain_anchors)
    # After Sphinx has collected the downloads and images.
    app.connect("doctree-read", pages.guard_private_files, priority=900)
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-signature", reference.tidy_signature)
    app.add_directive("example", reference.Example)
    app.connect("html-page-context", links.link_mentions)
    app.connect("html-page-context", weight.unpack_pictures)
    app.connect("html-page-context", addresses.redirect_moved_names)
    app.connect("build-finished", addresses.redirect_moved_pages)
    app.connect("build-finished", weight.drop_idle_scripts)
    app.connect("build-finished", freshness.record, priority=900)
    app.connect("html-page-context", weight.drop_thebe, priority=900)
    # Sphinx cannot see the maths in captions, and would leave MathJax out of such pages.
    app.set_html_assets_policy("always")
    return {"parallel_read_safe": False}
