"""The build's own behaviour, on a book of one page."""

import shutil

import nbformat
import pytest
from gmfts_book.freshness import is_fresh
from gmfts_book.repository import web_address
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from gmfts_lite.io.shipped import SIMULATED, shipped_path
from tests.book.contents import PRIVATE, ROOT, build, parsed

FIGURE = """
import matplotlib.pyplot as plt
from gmfts_lite.teaching import show, table
show(plt.figure(), "Empty, like Table 1.1.", "Nothing", number="1.1")
table([], "Also empty.", number="1.1")
"""


@pytest.fixture
def small_book(tmp_path, monkeypatch):
    monkeypatch.delenv("GMFTS_REPOSITORY", raising=False)
    for folder in ("book/_ext", "book/_static"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "_config.yml", tmp_path)
    for folder in PRIVATE:
        (tmp_path / "book" / folder).mkdir()
        (tmp_path / "book" / folder / f"{folder[:-1]}.md").write_text("The answer is xyzzy.")
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/page\n")

    def write(code, prose=""):
        cells = [new_markdown_cell(f"# Page\n\n{prose}"), new_code_cell(code)]
        nbformat.write(new_notebook(cells=cells), tmp_path / "book/page.ipynb")
        return tmp_path

    return write


def built_page(root):
    return (root / "_build/html/book/page.html").read_text(encoding="utf-8")


@pytest.mark.full
def test_a_second_build_follows_the_data_and_the_repository(small_book):
    root = small_book("from gmfts_lite.teaching import chapter_data\ndata = chapter_data()")
    done = build(root, root)
    assert done.returncode == 0, done.stdout
    assert "SIMULATED" in built_page(root)
    assert "mybinder.org" not in built_page(root)

    # Only the data changes, by a path that is relative to the root and not to the notebook.
    shutil.copy(shipped_path(SIMULATED), root / "other.csv.gz")
    settings = {"GMFTS_REPOSITORY": "git@github.com:owner/name.git", "GMFTS_BRANCH": "term"}
    done = build(root, root, GMFTS_DATA="other.csv.gz", **settings)
    assert done.returncode == 0, done.stdout
    assert "other.csv.gz" in built_page(root)
    assert "mybinder.org/v2/gh/owner/name/term?urlpath=lab/tree/book/page.ipynb" in built_page(root)
    assert "google.com/github/owner/name/blob/term/book/page.ipynb" in built_page(root)
    assert "fa-code-branch" in built_page(root) and '"fab ' not in built_page(root)


@pytest.mark.full
def test_numbers_become_links_and_notes_stay_private(small_book):
    prose = "Figure\n1.1 & Table 1.1, not `Figure 1.1` or Table 9.1. [More](other.md#more)."
    root = small_book(FIGURE, prose)
    other = "# Other\n\n## More (optional)\n\nTables 9.1 and 1.1 <b>agree</b>."
    (root / "book/other.md").write_text(other)
    with (root / "_toc.yml").open("a") as contents:
        contents.write("chapters:\n  - file: book/other\n")
    done = build(root, root)
    assert done.returncode == 0, done.stdout
    site = root / "_build/html"
    page, other = (parsed(site / f"book/{name}.html").article for name in ("page", "other"))
    assert [(link.text, link["href"]) for link in page.select("p > a, figcaption a")] == [
        ("Figure\n1.1", "#figure-1-1"),
        ("Table 1.1", "#table-1-1"),
        ("More", "other.html#more-optional"),
        ("Table 1.1", "#table-1-1"),
    ]
    assert other.select_one("p > a")["href"] == "page.html#table-1-1"
    assert other.p.text == "Tables 9.1 and 1.1 agree."
    assert other.select("#more") and other.select("#more-optional")
    assert is_fresh(root, root / "_build")
    (root / "book/other.md").write_text("# Changed")
    assert not is_fresh(root, root / "_build")
    assert not any(b"xyzzy" in file.read_bytes() for file in site.rglob("*.*") if file.is_file())


@pytest.mark.parametrize(
    ("code", "prose", "messages"),
    [
        ("1 / 0", "", ["ZeroDivisionError"]),
        ("import warnings\nwarnings.warn('Careful')", "", ["stderr was found"]),
        (
            FIGURE,
            "[A link](nowhere.ipynb), Figure 1.2.\n\n```{example}\ngm.no_such_name\n```",
            ["nowhere.ipynb", "There is no Figure 1.2", "The example fails"],
        ),
        (
            "pass",
            "{download}`coursework/coursework.md`\n\n```{include} marking/marking.md\n```",
            ["would publish ['coursework.md', 'marking.md']"],
        ),
    ],
    ids=["error", "warning", "references", "private files"],
)
@pytest.mark.full
def test_a_fault_fails_the_build(small_book, code, prose, messages):
    root = small_book(code, prose)
    done = build(root, root)
    assert done.returncode != 0
    assert not is_fresh(root, root / "_build")
    assert [message for message in messages if message not in done.stdout] == []


@pytest.mark.full
def test_missing_data_stops_the_build_before_any_notebook(small_book):
    root = small_book("open('ran', 'w').close()")
    done = build(root, root, GMFTS_DATA="missing.csv")
    assert done.returncode != 0
    assert "Cannot build the book on missing.csv" in done.stdout
    assert "Traceback" not in done.stdout
    assert not (root / "book/ran").exists()


@pytest.mark.parametrize(
    ("remote", "address"),
    [
        ("https://github.com/owner/name", "https://github.com/owner/name"),
        ("https://user:secret@github.com/owner/a.b.git", "https://github.com/owner/a.b"),
        ("ssh://git@gitlab.com/owner/name.git", "https://gitlab.com/owner/name"),
        ("../a/local/clone", None),
        ("", None),
    ],
)
def test_web_address(remote, address):
    assert web_address(remote) == address
