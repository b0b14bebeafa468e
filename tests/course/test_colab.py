"""The first cell, with a pretended Colab and pip. `.ci/install-check` runs it with the real pip."""

import shutil
import subprocess
import sys
from types import SimpleNamespace

import colab
import nbformat
import pytest

PAGE = "https://colab.research.google.com/github/owner/a.b/blob/term/two/book/01-data.ipynb#scroll"
WANTED = "gmfts-lite[chapters]@git+https://github.com/owner/a.b@term/two"


@pytest.fixture
def installed(monkeypatch):
    packages = []

    def pip(command, **options):
        packages.append(command[-1])
        return SimpleNamespace(returncode=0)

    monkeypatch.setattr(subprocess, "run", pip)
    monkeypatch.setitem(sys.modules, "google.colab", SimpleNamespace())
    return packages


def test_it_does_nothing_elsewhere(installed, monkeypatch):
    monkeypatch.delitem(sys.modules, "google.colab")
    exec(colab.set_up_cell(), {})
    exec(colab.FOR_STUDENTS, {})
    assert installed == []


def test_it_installs_from_the_pages_own_repository_and_never_guesses(installed):
    exec(colab.set_up_cell(), {"input": lambda question: PAGE})
    with pytest.raises(ValueError, match="OWNER/NAME"):
        exec(colab.set_up_cell(), {"input": lambda question: "gmfts-lite"})
    assert installed == [WANTED]


def test_a_named_repository_is_not_asked_for(installed, tmp_path):
    path = shutil.copy(colab.BOOK / "01-data.ipynb", tmp_path)
    colab.name_repository(tmp_path, "https://github.com/owner/a.b.git", "term/two")
    exec(nbformat.read(path, 4).cells[2].source, {"input": None})
    assert installed == [WANTED]
    with pytest.raises(SystemExit, match="must look like"):
        colab.name_repository(tmp_path, "", "main")


def test_a_student_uploads_the_wheel(installed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    again = "gmfts_lite-1-py3-none-any (1).whl"
    (tmp_path / again).touch()
    sys.modules["google.colab"].files = SimpleNamespace(upload=lambda: {again: b""})
    exec(colab.FOR_STUDENTS, {})
    assert installed == ["./gmfts_lite-1-py3-none-any.whl[chapters]"]
    assert (tmp_path / "gmfts_lite-1-py3-none-any.whl").exists()
