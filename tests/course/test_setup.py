"""The set-up: the Makefile's .venv, the pins for each kind of machine, and Windows' warning."""

import os
import shutil
import subprocess
import sys
import tomllib
import warnings
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[2]
needs_make = pytest.mark.skipif(os.name == "nt" or not shutil.which("make"), reason="needs make")


@pytest.fixture
def checkout(tmp_path):
    """The Makefile, with nothing to install."""
    shutil.copy(ROOT / "Makefile", tmp_path)
    for name in ("requirements.txt", "pyproject.toml"):
        (tmp_path / name).touch()
    return tmp_path


def imitate_python(path, minor):
    """A program that answers `--version` and `-c` as Python 3.minor would."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        "#!/bin/sh\n"
        f'[ "$1" = --version ] && echo Python 3.{minor}.0 && exit\n'
        f'exec "{sys.executable}" -c "import sys; sys.version_info = (3, {minor}, 0); $2"\n'
    )
    path.chmod(0o755)
    return path


def imitate_venv(checkout, minor, *, pip=True):
    imitate_python(checkout / ".venv/bin/python", minor)
    if pip:
        (checkout / ".venv/bin/pip").touch(0o755)
    (checkout / ".venv/installed").touch()


def make(checkout, *arguments):
    # An outer `make test PYTHON=...` hands its variables down through these.
    inherited = {k: v for k, v in os.environ.items() if k not in ("MAKEFLAGS", "PYTHON")}
    command = ["make", ".venv/installed", *arguments]
    return subprocess.run(command, cwd=checkout, env=inherited, capture_output=True, text=True)


@needs_make
def test_an_old_or_absent_python_is_refused_before_anything_is_made(checkout):
    old = imitate_python(checkout / "old", 10)
    for python, found in ((old, "Python 3.10.0"), (checkout / "absent", "not installed")):
        done = make(checkout, f"PYTHON={python}")
        assert done.returncode and not (checkout / ".venv").exists()
        assert "3.11 or later" in done.stderr and found in done.stderr and "PYTHON=" in done.stderr


@needs_make
def test_a_venv_left_by_an_old_python_is_mended_and_then_kept(checkout):
    imitate_venv(checkout, 10)
    done = make(checkout, f"PYTHON={sys.executable}")
    assert done.returncode == 0, done.stderr
    asked = [checkout / ".venv/bin/python", "-c", "import pip, sys; print(sys.version)"]
    assert subprocess.check_output(asked, text=True).strip() == sys.version
    for arguments in ([], [f"PYTHON={sys.executable}"]):
        assert make(checkout, "--question", *arguments).returncode == 0


@needs_make
@pytest.mark.parametrize(
    ("minor", "pip", "asked", "rebuilt"),
    [
        (12, True, None, False),
        (12, True, 12, False),
        (12, True, 13, True),
        (12, False, None, True),
        (10, True, None, True),
    ],
)
def test_when_a_venv_is_made_again(checkout, minor, pip, asked, rebuilt):
    imitate_venv(checkout, minor, pip=pip)
    choice = [f"PYTHON={imitate_python(checkout / 'asked', asked)}"] if asked else []
    assert ("-m venv" in make(checkout, "--dry-run", *choice).stdout) == rebuilt


@needs_make
def test_a_mistyped_python_leaves_a_working_venv_alone(checkout):
    imitate_venv(checkout, 12)
    assert make(checkout, "PYTHON=pyhton3.13").returncode
    assert (checkout / ".venv/installed").exists()


@pytest.mark.parametrize(
    ("system", "processor"),
    [("linux", "x86_64"), ("win32", "AMD64"), ("darwin", "arm64"), ("darwin", "x86_64")],
)
def test_each_machine_has_one_pin_for_each_dependency_within_its_range(system, processor):
    def applying(lines):
        machine = {"sys_platform": system, "platform_machine": processor}
        found = [Requirement(line) for line in lines if line[:1].isalpha()]
        return [each for each in found if not each.marker or each.marker.evaluate(machine)]

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = applying("".join(f.read_text() for f in ROOT.glob("requirements*.txt")).splitlines())
    extras = [line for extra in project["optional-dependencies"].values() for line in extra]
    others = [line for line in extras if not line.startswith(project["name"])]
    for needed in applying(project["dependencies"] + others):
        (pin,) = [pin for pin in pins if pin.name == needed.name]
        assert str(pin.specifier).removeprefix("==") in needed.specifier, needed


def test_only_pyzmq_may_give_a_runtime_warning():
    said_on_windows = "Proactor event loop does not implement add_reader family of methods"
    warnings.warn(said_on_windows, RuntimeWarning, stacklevel=1)
    with pytest.raises(RuntimeWarning):
        warnings.warn("divide by zero encountered in log", RuntimeWarning, stacklevel=1)


def test_binders_warm_up_needs_only_the_package(tmp_path):
    assert "python binder/compile_loops.py" in (ROOT / "binder/postBuild").read_text()
    script = shutil.copy(ROOT / "binder/compile_loops.py", tmp_path)
    subprocess.run([sys.executable, script], cwd=tmp_path, check=True)
