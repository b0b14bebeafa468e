"""What the code may import, how plain it must be, and how much may be hidden."""

import ast
from statistics import median

from gmfts_lite import teaching
from tests.book.rules import cells

OUR_PACKAGES = ("gmfts_lite", "gmfts_book", "benchmarks", "tests", "data")
ALLOWED = {"gmfts_lite", "gmfts_lite.teaching"} | {
    f"gmfts_lite.teaching.{name}" for name in teaching.__all__
}
HIDDEN_PROSE_LINES_UNDER = 30
MEDIAN_STATEMENTS = 6
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def faults(name, notebook):
    if notebook.metadata.get("kernelspec", {}).get("name") != "python3":
        yield "the kernel must be python3"
    for cell in cells.code_cells(notebook.cells):
        yield from (f"{cells.where(cell)} {fault}" for fault in _faults_of_any_cell(cell))
    collapsed = False
    for cell in notebook.cells:
        if cells.heading(cell):
            collapsed = cell.metadata.get("jp-MarkdownHeadingCollapsed", False)
        if cells.tagged(cell, "hide-output") and not collapsed:
            yield f"{cells.where(cell)} folds in JupyterLab only under a collapsed heading"
    lengths = []
    for cell in cells.open_cells(notebook):
        nodes = list(ast.walk(ast.parse(cell.source)))
        lengths.append(sum(isinstance(node, ast.stmt) for node in nodes))
        for idiom in sorted(set(filter(None, map(_hard_idiom, nodes)))):
            yield f"{cells.where(cell)} is open, so it may not use {idiom}"
    if not cells.is_numbered(name):
        return
    if median(lengths) > MEDIAN_STATEMENTS:
        yield f"the median open cell has {median(lengths)} statements, over {MEDIAN_STATEMENTS}"
    if (lines := hidden_prose_lines(notebook)) >= HIDDEN_PROSE_LINES_UNDER:
        yield f"{lines} lines of remove-input code must be under {HIDDEN_PROSE_LINES_UNDER}"


def hidden_prose_lines(notebook):
    hidden = [
        cell.source
        for cell in notebook.cells
        if cells.tagged(cell, "remove-input") and not cells.tagged(cell, "self-check")
    ]
    return sum(bool(line.strip()) for source in hidden for line in source.splitlines())


def _faults_of_any_cell(cell):
    if cell.get("outputs") or cell.get("execution_count"):
        yield "was saved with its output"
    hidden_in_lab = cell.metadata.get("jupyter", {}).get("source_hidden", False)
    if cells.tagged(cell, "hide-input", "remove-input") != hidden_in_lab:
        yield "must be hidden in both the book and JupyterLab, or in neither"
    for node in ast.walk(ast.parse(cell.source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            module = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for path in (module + alias.name for alias in node.names):
                if path.partition(".")[0] in OUR_PACKAGES and path not in ALLOWED:
                    yield f"imports {path}: use gmfts_lite as gm, and gmfts_lite.teaching"


def _hard_idiom(node):
    match node:
        case ast.Attribute(attr="einsum") | ast.Name(id="einsum"):
            return "einsum"
        case ast.AugAssign(op=ast.BitOr()):
            return "|="
        case ast.keyword(arg="where"):
            return "where="
        case ast.NamedExpr():
            return ":="
        case _ if isinstance(node, COMPREHENSIONS):
            loops = sum(isinstance(part, ast.comprehension) for part in ast.walk(node))
            return "a nested comprehension" if loops > 1 else None
