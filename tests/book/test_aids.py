"""Self-checks, sliders, the glossary and the index, as a reader uses them."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from urllib.parse import urlsplit

import nbformat
import pytest
from gmfts_book.execution import run_notebook
from gmfts_book.subjects import index_of
from nbclient.exceptions import CellExecutionError
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image
from playwright.sync_api import expect

from gmfts_lite.teaching import self_check
from tests.book.contents import NOTEBOOKS, ROOT, parsed
from tests.book.rules import is_numbered

CHAPTERS = [name for name in NOTEBOOKS if is_numbered(name)]
SAVED = {name: nbformat.read(ROOT / f"book/{name}.ipynb", 4) for name in CHAPTERS}
SLIDERS = {
    name: count
    for name, notebook in SAVED.items()
    if (count := sum("slider" in cell.metadata for cell in notebook.cells))
}


def answer_in_every_way(check):
    """Each choice shows its own feedback alone, and just one is right."""
    shown, verdicts = check.locator(".feedback:visible"), []
    expect(shown).to_have_count(0)
    for choice in check.locator(".choice").all():
        choice.get_by_role("radio").check()
        expect(shown).to_have_count(1)
        expect(choice.locator(".feedback")).to_be_visible()
        verdicts.append(shown.locator("> strong").inner_text())
    assert sorted(verdicts) == ["Not so."] * (len(verdicts) - 1) + ["Right."]
    assert len(verdicts) >= 3


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_self_check_explains_every_choice(visit, name):
    page = visit(f"book/{name}.html", width=390)
    checks = page.locator(".self-check").all()
    assert 3 <= len(checks) <= 5
    for check in checks:
        answer_in_every_way(check)
    assert page.locator(".feedback:visible").count() == len(checks)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_self_check_works_from_the_keyboard(visit):
    check = visit(f"book/{CHAPTERS[0]}.html").locator(".self-check").first
    first, feedback = check.get_by_role("radio").first, check.locator(".feedback")
    first.press("Space")
    expect(feedback.nth(0)).to_be_visible()
    first.press("ArrowDown")
    expect(feedback.nth(1)).to_be_visible()
    expect(feedback.nth(0)).to_be_hidden()


@pytest.fixture
def lab(tmp_path):
    """The address of a JupyterLab that serves tmp_path."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    options += ["--IdentityProvider.token=test", "--LabApp.news_url=", "--port-retries=0"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--LabApp.extension_manager=readonly"]
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR", "JUPYTER_RUNTIME_DIR")
    private = os.environ | dict.fromkeys(folders, str(tmp_path / "settings"))
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=private) as server:
        try:
            for _ in range(240):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.5)
            yield f"http://127.0.0.1:{port}/"
        finally:
            server.terminate()


def test_a_self_check_works_in_jupyterlab(browser, lab, tmp_path):
    notebook = SAVED["02-mfpca"]
    check = next(c for c in notebook.cells if "self_check(" in c.source and "$" in c.source)
    imports = new_code_cell("from gmfts_lite.teaching import self_check")
    page = new_notebook(cells=[imports, check], metadata=notebook.metadata)
    nbformat.write(page, tmp_path / "page.ipynb")
    page = browser.new_page()
    page.route(lambda url: not url.startswith(lab), lambda route: route.abort())
    page.goto(f"{lab}lab/tree/page.ipynb?token=test")
    expect(page.locator(".jp-StatusBar-Widget, #jp-main-statusbar")).to_contain_text(
        "Idle", timeout=120_000
    )
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()
    shown = page.locator(".self-check")
    expect(shown.locator("mjx-container").first).to_be_attached(timeout=120_000)
    answer_in_every_way(shown)
    page.close()


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ({}, {"a": "No."}),
        ({"a": "Yes."}, {}),
        ({"a": "Yes."}, {"a": "No."}),
        ({"a": ""}, {"b": "x"}),
    ],
)
def test_a_self_check_that_could_not_teach_is_refused(right, wrong):
    with pytest.raises(ValueError, match="self-check"):
        self_check("Which?", right, wrong)


def test_at_least_six_figures_move():
    assert sum(SLIDERS.values()) >= 6


@pytest.mark.parametrize("name", SLIDERS)
def test_every_slider_moves_its_figure_from_the_keyboard(visit, site, name):
    page = visit(f"book/{name}.html", width=390)
    figures = page.locator("figure:has(.slider)").all()
    assert len(figures) == SLIDERS[name]
    for figure in figures:
        slider, image = figure.get_by_role("slider"), figure.locator("img")
        expect(slider).to_have_accessible_name(re.compile(r"\w"))
        slider.press("Home")
        pictures, readings, heights = set(), set(), set()
        for _ in range(count := int(slider.get_attribute("max")) + 1):
            heights.add(image.evaluate("i => i.decode().then(() => i.height)"))
            pictures.add((site / "book" / image.get_attribute("src")).read_bytes())
            reading = figure.locator(".reading").inner_text()
            assert slider.get_attribute("aria-valuetext") == reading
            readings.add(reading)
            slider.press("ArrowRight")
        assert len(pictures) == len(readings) == count >= 5
        assert len(heights) == 1
    # Without the script there is still a picture.
    stills = parsed(site / f"book/{name}.html").select("[data-slider] img")
    assert sum((site / "book" / still["src"]).is_file() for still in stills) == len(figures)


@pytest.mark.parametrize("name", SLIDERS)
def test_a_colour_stays_the_same_as_the_slider_moves(site, name):
    folders = list((site / "_images/sliders" / name).iterdir())
    assert len(folders) == SLIDERS[name]
    for folder in folders:
        frames = [Image.open(file).convert("RGB") for file in folder.iterdir()]
        assert {frame.getpixel((0, 0)) for frame in frames} == {(255, 255, 255)}
        assert len({colour for frame in frames for _, colour in frame.getcolors()}) <= 64


def test_frames_follow_the_values_and_need_a_title(tmp_path):
    source = (
        "import matplotlib.pyplot as plt\n"
        "def draw(k):\n    fig = plt.figure()\n"
        "    fig.suptitle('Twice is\\n%d' % (2 * k) if k else '')\n"
        "    return fig"
    )

    def frames(values):
        slider = {"draw": "draw", "values": values, "start": "3"}
        cell = new_code_cell(source, metadata={"slider": slider})
        nbformat.write(new_notebook(cells=[cell]), tmp_path / "page.ipynb")
        return json.loads(json.dumps(run_notebook(tmp_path / "page.ipynb").cells[0].metadata.drawn))

    drawn = frames("[1, 3]")
    assert [frame["reading"] for frame in drawn["frames"]] == ["Twice is 2", "Twice is 6"]
    assert drawn["start"] == 1
    with pytest.raises(CellExecutionError, match="needs a suptitle"):
        frames("[0, 3]")


def test_the_index_sorts_subjects_and_names_their_sections(tmp_path):
    texts = {
        "# Title": ["Zero"],
        "## First": [],
        "## Second (optional)": ["age: exact", "age: exact"],
        "### Within it": ["age", "Annuity"],
    }
    cells = [new_markdown_cell(text, metadata={"index": index}) for text, index in texts.items()]
    nbformat.write(new_notebook(cells=cells), tmp_path / "03-x.ipynb")
    assert [line for line in index_of([tmp_path / "03-x.ipynb"]).splitlines() if line] == [
        "## A",
        "- age, [3.2](03-x.ipynb#within-it)",
        "  - exact, [3.2](03-x.ipynb#second-optional)",
        "- Annuity, [3.2](03-x.ipynb#within-it)",
        "## Z",
        "- Zero, [Chapter 3](03-x.ipynb#title)",
    ]


def test_the_index_gives_the_numbers_that_the_sections_have(site):
    links = parsed(site / "book/subjects.html").article.select("li a")
    numbered = [link for link in links if re.fullmatch(r"\d+\.\d+", link.text)]
    assert len(numbered) > 200
    for link in numbered:
        url = urlsplit(link["href"])
        place = parsed(site / "book" / url.path).find(id=url.fragment)
        section = next(s for s in [place, *place.parents] if s.find("h2", recursive=False))
        assert section.h2.text.startswith(f"{link.text}. "), link


def test_a_term_leads_to_its_entry_in_the_glossary(visit):
    page = visit("book/05-evaluation.html")
    page.locator("article a[href^='glossary.html#']").first.click()
    expect(page.locator("#glossary :target > p")).to_be_in_viewport()
