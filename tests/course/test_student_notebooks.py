"""`make student`: on a small book whose every cell is known, and then on the real one."""

import re
import subprocess
import sys
import zipfile

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from student_notebooks import PLAIN_PAGES, ROOT, write_handouts

from tests.book.contents import NOTEBOOKS

FOLDED = {"jupyter": {"source_hidden": True}}


@pytest.fixture
def small_book(tmp_path):
    cells = [
        new_markdown_cell("# One\n\n[Two](2.ipynb#a), [it](references.md#b), [API](api/x.md#c)"),
        new_markdown_cell("![A map](pictures/map.png)"),
        new_code_cell("age = 65", metadata={"tags": ["settings"], "other_settings": {}}),
        new_code_cell("draw()", metadata={"tags": ["hide-input"], **FOLDED}, execution_count=1),
        new_markdown_cell("### Exercise 1.1"),
        new_code_cell("x = ...", metadata={"tags": ["starter", "remove-cell"]}),
        new_markdown_cell("#### Solution"),
        new_code_cell("# secret\nx = 1"),
        new_markdown_cell("##### A secret aside"),
        new_markdown_cell("### Exercise 1.2"),
        new_markdown_cell("#### Solution"),
        new_markdown_cell("The secret."),
        new_markdown_cell("## Exam-style questions"),
    ]
    (tmp_path / "book/pictures").mkdir(parents=True)
    nbformat.write(new_notebook(cells=cells), tmp_path / "book/1.ipynb")
    for name in ("2", "unlisted"):
        nbformat.write(new_notebook(cells=cells[:1]), tmp_path / f"book/{name}.ipynb")
    for name in (*PLAIN_PAGES, "lecturers.md", "pictures/map.png", "../LICENSE"):
        (tmp_path / "book" / name).touch()
    listed = "[{file: book/1, sections: [{file: book/2}]}, {file: book/lecturers}]"
    (tmp_path / "_toc.yml").write_text(f"parts: [{{chapters: {listed}}}]")
    return tmp_path


def test_solutions_go_and_all_else_stays(small_book):
    folder = small_book / "student"
    cells = nbformat.read(write_handouts(small_book, folder)[0], 4).cells
    assert [cell.source for cell in cells] == [
        "# One\n\n[Two](2.ipynb#a), [it](references.md#b), API",
        "![A map](pictures/map.png)",
        "age = 65",
        "draw()",
        "### Exercise 1.1",
        "x = ...",
        "### Exercise 1.2",
        "*Your answer.*",
        "## Exam-style questions",
    ]
    assert [cell.metadata for cell in cells if cell.metadata] == [FOLDED]
    written = {path.name for path in folder.rglob("*") if path.is_file()}
    others = {"notation.md", "glossary.md", "references.md", "README.md", "LICENSE", "map.png"}
    assert written == {"1.ipynb", "2.ipynb"} | others


def test_a_fresh_copy_is_replaced_but_one_that_was_worked_in_is_not(small_book):
    write_handouts(small_book, small_book / "student")
    path = write_handouts(small_book, small_book / "student")[0]
    nbformat.write(new_notebook(cells=[new_code_cell("mine", execution_count=1)]), path)
    with pytest.raises(SystemExit, match="somebody's work"):
        write_handouts(small_book, small_book / "student")
    assert "mine" in path.read_text()


@pytest.fixture(scope="module")
def handouts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("student")
    subprocess.run([sys.executable, ROOT / "book/_ext/student_notebooks.py", folder], check=True)
    return folder


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_keeps_its_tasks_and_loses_its_solutions(handouts, name):
    original = nbformat.read(ROOT / f"book/{name}.ipynb", 4).cells
    notebook = nbformat.read(handouts / f"{name}.ipynb", 4)
    nbformat.validate(notebook)
    kept = {cell.id for cell in notebook.cells}
    for before, cell in zip(original, original[1:], strict=False):
        if before.source == "#### Solution":
            assert cell.id not in kept
        elif re.match("#{2,3} ", cell.source) and cell.cell_type == "markdown":
            assert cell.id in kept
    assert all(cell.id in kept for cell in original if "starter" in cell.metadata.get("tags", []))
    text = nbformat.writes(notebook)
    assert "pip install -r requirements.txt" in notebook.cells[1].source
    assert not re.search('#### Solution|"tags"|other_settings|mystnb', text)


def test_every_link_leads_to_a_file_that_is_handed_out(handouts):
    pages = [*handouts.glob("*.ipynb"), *handouts.glob("*.md")]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    targets = set(re.findall(r"\]\((?!https?:)([^)#\s]+\.(?:ipynb|md|png|svg|html|py))[)#]", text))
    assert targets and not [target for target in targets if not (handouts / target).exists()]


def test_no_cell_needs_a_name_that_only_a_solution_defines(handouts):
    check = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select", "F821"]
    done = subprocess.run([*check, handouts], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_students_get_a_wheel_that_holds_no_answers(handouts):
    (wheel,) = handouts.glob("*.whl")
    assert (handouts / "requirements.txt").read_text() == f"./{wheel.name}[book]\n"
    names = zipfile.ZipFile(wheel).namelist()
    assert "gmfts_lite/_data/pictures/cover.png" in names
    assert not [name for name in names if re.search(r"ipynb|marking|coursework", name)]
    assert "repository" not in (handouts / "README.md").read_text(encoding="utf-8")
