"""Each notebook runs once, and in the full tier again on real data and with other settings."""

import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from gmfts_book.execution import run_notebook

from tests.book import rules
from tests.book.contents import NOTEBOOKS, PAGES, PRIVATE, ROOT
from tests.book.rules import settings

SAVED = {file.stem: nbformat.read(file, as_version=4) for file in sorted(ROOT.glob("book/*.ipynb"))}
WITH_SETTINGS = [name for name, notebook in SAVED.items() if settings.settings_cell(notebook)]
# The others bring their own tables, and would only repeat the build.
WITH_CHOICE_OF_DATA = [
    name
    for name, notebook in SAVED.items()
    if any(re.search(r"chapter_data|load_data|GMFTS_DATA", c.source) for c in notebook.cells)
]

each_notebook = pytest.mark.parametrize("name", NOTEBOOKS)


def test_the_contents_list_exactly_the_pages_that_exist():
    files = [file for file in (ROOT / "book").rglob("*") if file.suffix in (".md", ".ipynb")]
    pages = [file.relative_to(ROOT / "book").with_suffix("").as_posix() for file in files]
    public = [
        page
        for page in pages
        if not page.startswith((*PRIVATE, "slides/")) and ".ipynb_" not in page
    ]
    assert sorted(public) == sorted(PAGES)


@each_notebook
def test_follows_the_conventions(name):
    assert rules.source_faults(name, SAVED[name]) == []


@each_notebook
def test_runs_cleanly_on_simulated_data(name, monkeypatch):
    if site := os.environ.get("GMFTS_SITE"):
        # That build has just run it in a fresh kernel, and kept the result.
        notebook = nbformat.read(Path(site).parent / f"jupyter_execute/book/{name}.ipynb", 4)
    else:
        monkeypatch.setenv("GMFTS_DATA", "simulated")
        notebook = run_notebook(ROOT / "book" / f"{name}.ipynb")
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    assert rules.output_faults(name, notebook) == []
    assert list(settings.faults_of_run(notebook)) == []
    if rules.uses_default_data(notebook):
        assert "SIMULATED" in rules.banner(notebook)


@pytest.mark.full
@pytest.mark.parametrize("name", WITH_SETTINGS)
def test_follows_other_settings(name, tmp_path, monkeypatch):
    monkeypatch.setenv("GMFTS_DATA", "simulated")
    nbformat.write(settings.with_other_settings(SAVED[name]), tmp_path / "copy.ipynb")
    notebook = run_notebook(tmp_path / "copy.ipynb")
    assert rules.output_faults(name, notebook) == []
    assert list(settings.faults_of_run(notebook)) == []


@pytest.mark.parametrize("name", WITH_CHOICE_OF_DATA)
def test_runs_cleanly_on_real_data(name, real_data, monkeypatch):
    monkeypatch.setenv("GMFTS_DATA", str(real_data / "japan-graduated.csv"))
    notebook = run_notebook(ROOT / "book" / f"{name}.ipynb")
    assert rules.output_faults(name, notebook) == []
    if rules.uses_default_data(notebook):
        assert "japan-graduated.csv" in rules.banner(notebook)


@pytest.fixture(scope="module")
def stand_in(real_data, tmp_path_factory):
    """Files in the JMD's form: real national rates and real gaps, with Poisson deaths."""
    folder = tmp_path_factory.mktemp("stand-in")
    subprocess.run([sys.executable, real_data / "noisy_japan.py", folder], check=True)
    return folder


@pytest.mark.parametrize("name", WITH_CHOICE_OF_DATA)
def test_runs_cleanly_on_the_stand_in(name, stand_in, monkeypatch):
    monkeypatch.setenv("GMFTS_DATA", str(stand_in))
    notebook = run_notebook(ROOT / "book" / f"{name}.ipynb")
    assert rules.output_faults(name, notebook) == []
    if rules.uses_default_data(notebook):
        assert stand_in.name in rules.banner(notebook)


def test_prose_takes_its_numbers_and_claims_from_the_cells_above_it(tmp_path):
    prose = nbformat.v4.new_markdown_cell('A third is {eval}`f"{x:.1%}"`.')
    prose.metadata["claims"] = ["x < 1", "x > 1"]
    cells = [nbformat.v4.new_code_cell("x = 1 / 3"), prose, nbformat.v4.new_code_cell("x = 2")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "page.ipynb")
    notebook = run_notebook(tmp_path / "page.ipynb")
    assert notebook.cells[1].source == "A third is 33.3%."
    (fault,) = rules.output_faults("page", notebook)
    assert "claims x > 1" in fault
