"""Changes to each page on its way to HTML."""

from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

PRIVATE = ("book/marking", "book/coursework")


def fold_solutions(app: Sphinx, doctree: nodes.document) -> None:
    """Turn each section headed "Solution" into a dropdown, and set its exercise apart.

    In the notebook it is a collapsed heading. A directive could not hold cells that run.
    """
    for section in list(doctree.findall(nodes.section)):
        title, *content = section.children
        if title.astext() != "Solution":
            continue
        opening = '<details class="solution"><summary>Solution</summary>'
        dropdown = nodes.container(
            "",
            nodes.raw("", opening, format="html"),
            *content,
            nodes.raw("", "</details>", format="html"),
        )
        section.parent["classes"].append("exercise")
        section.replace_self(dropdown)


def guard_private_files(app: Sphinx, doctree: nodes.document) -> None:
    """A link to a file that is not a page would publish it as a download."""
    root = Path(app.srcdir).resolve()
    used = (
        (root / path).resolve() for path in app.env.dependencies[app.env.docname]
    )
    private = [
        f for f in used if any(f.is_relative_to(root / p) for p in PRIVATE)
    ]
    if private:
        raise SystemExit(
            f"{app.env.docname} would publish {sorted(f.name for f in private)}, which "
            f"only lecturers may see. Name such a file, but do not link to it or include it."
        )
