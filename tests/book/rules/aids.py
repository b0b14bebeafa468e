"""Self-checks, links to the glossary and entries in the index."""

import ast
import re

from tests.book.rules import cells

LEAST_GLOSSARY_LINKS, LEAST_SUBJECTS = 4, 10


def faults(name, notebook):
    checks = [cell for cell in notebook.cells if "self_check(" in cell.source]
    taught = [cell for cell, _ in cells.before_summary(notebook)]
    for cell in checks:
        if not all(cells.tagged(cell, tag) for tag in ("self-check", "remove-input")):
            yield f"{cells.where(cell)} needs the tags self-check and remove-input"
        # A folded cell still shows its first line.
        if not cell.source.startswith("# Check yourself") or len(ast.parse(cell.source).body) > 1:
            yield f"{cells.where(cell)} must be '# Check yourself' and one call of self_check"
        if cell not in taught:
            yield f"{cells.where(cell)} belongs where its idea is taught, before the Summary"
    if not cells.is_numbered(name):
        return
    if not 3 <= len(checks) <= 5:
        yield f"there must be three to five self-checks, not {len(checks)}"
    terms = re.findall(r"\]\(glossary\.md#", " ".join(map(cells.prose, taught)))
    if len(terms) < LEAST_GLOSSARY_LINKS:
        yield f"the text needs {LEAST_GLOSSARY_LINKS} links to the glossary, not {len(terms)}"
    subjects = {entry for cell in taught for entry in cell.metadata.get("index", [])}
    if len(subjects) < LEAST_SUBJECTS:
        yield f"the index needs {LEAST_SUBJECTS} entries from this chapter, not {len(subjects)}"
