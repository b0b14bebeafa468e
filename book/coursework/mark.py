"""Mark each submission on its own, so that one broken notebook costs only its student.

python book/coursework/mark.py course [--student ab123]
"""

import argparse
import csv
import os
import shutil
import sysconfig
from collections import Counter
from contextlib import suppress
from functools import partial
from multiprocessing import Process
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import psutil
from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde
from nbgrader.converters.base import NbGraderException
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config, PyFileConfigLoader

NOTEBOOK_SECONDS_AT_MOST = 600
_MISPLACED = (
    "Not marked: work belongs in submitted/STUDENT/COURSEWORK/COURSEWORK.ipynb."
)


class Marked(NamedTuple):
    coursework: str
    student: str
    marks: float | None
    remark: str


def mark(course: Path, student: str | None = None) -> list[Marked]:
    """Mark what is not yet marked, or one student's work again, and write marking.csv."""
    if not (course / "nbgrader_config.py").is_file():
        raise SystemExit(
            f"{course} is no course folder. Run make coursework first."
        )
    config = PyFileConfigLoader(str(course / "nbgrader_config.py")).load_config()
    # nbgrader runs alembic by name, and make does not activate the environment.
    os.environ["PATH"] += os.pathsep + sysconfig.get_path("scripts")
    report = [
        _mark_one(course.resolve(), folder, config, folder.parent.name == student)
        for folder in sorted(course.glob("submitted/*/[!.]*"))
        if folder.is_dir()
    ]
    report += [
        Marked("", path.stem if path.is_file() else path.name, None, _MISPLACED)
        for path in sorted(course.glob("submitted/[!.]*"))
        if not _holds_only_folders(path)
    ]
    with (course / "marking.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([Marked._fields, *report])
    return report


def _holds_only_folders(path: Path) -> bool:
    inside = list(path.glob("[!.]*"))
    return bool(inside) and all(each.is_dir() for each in inside)


def _mark_one(course: Path, folder: Path, config: Config, again: bool) -> Marked:
    name, student = folder.name, folder.parent.name
    try:
        given = _cell_names(course / "release" / name / f"{name}.ipynb")
        found = _cell_names(folder / f"{name}.ipynb")
    except Exception:  # nbformat raises all kinds on a damaged file
        remark = (
            f"Not marked: found no readable {name}.ipynb of a coursework {name}."
        )
        return Marked(name, student, None, remark)
    if not found:
        remark = "Not marked: no cell has nbgrader's labels. Paste the answers into a new handout."
        return Marked(name, student, None, remark)
    # nbgrader stops at either of these.
    if odd := [
        cell for cell, n in Counter(found).items() if n > given.count(cell)
    ]:
        remark = f"Not marked: the cells {odd} were copied or renamed. Undo that."
        return Marked(name, student, None, remark)
    folders = CourseDirectory(
        config=config, root=str(course), assignment_id=name, student_id=student
    )
    if failure := _autograde_in_time(config, folders, again):
        # Or the next run would take it for marked.
        shutil.rmtree(course / "autograded" / student / name, ignore_errors=True)
        return Marked(name, student, None, f"Not marked: {failure}.")
    remarks = []
    if lost := [cell for cell in given if cell not in found]:
        remarks.append(f"The cells {lost} were deleted. Checks were put back.")
    if len(list(folder.glob("*.ipynb"))) > 1:
        remarks.append(f"Of several notebooks, only {name}.ipynb was marked.")
    marked = course / "autograded" / student / name / f"{name}.ipynb"
    results = marked.read_text(encoding="utf-8")
    if "CellTimeoutError" in results:
        remarks.append("A cell ran for too long, and was stopped.")
    if "but handed in by '" in results:  # from country.py
        remarks.append("It was worked for another id.")
    with Gradebook(folders.db_url, folders.course_id) as gradebook:
        marks = gradebook.find_submission(name, student).score
    return Marked(name, student, marks, " ".join(remarks))


def _autograde_in_time(
    config: Config, folders: CourseDirectory, again: bool
) -> str:
    """What went wrong, if anything. nbgrader limits each cell's time, but not their sum."""
    marking = Process(target=_autograde, args=(config, folders, again))
    marking.start()
    marking.join(NOTEBOOK_SECONDS_AT_MOST)
    if not marking.is_alive():
        failed = (
            "nbgrader failed, as when a cell cannot be interrupted or ends Python"
        )
        return failed if marking.exitcode else ""
    for kernel in psutil.Process(marking.pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            kernel.kill()
    marking.kill()
    marking.join()
    return "the whole notebook ran for too long"


def _autograde(config: Config, folders: CourseDirectory, again: bool) -> None:
    name = folders.assignment_id
    handout = Path(folders.root) / "release" / name / f"{name}.ipynb"
    marker = Autograde(config=config, coursedir=folders, force=again)
    marker.sanitize_preprocessors.insert(0, partial(_put_back, handout))
    try:
        marker.start()
    except NbGraderException:
        raise SystemExit(1) from None  # nbgrader has logged the cause


def _put_back(
    handout: Path, notebook: NotebookNode, resources: Any
) -> tuple[NotebookNode, Any]:
    """Restore deleted cells. nbgrader can restore a check, but not one whose answer went too."""
    at = len(notebook.cells)
    for cell in reversed(nbformat.read(handout, as_version=4).cells):
        names = [_name(each) for each in notebook.cells]
        label = cell.metadata.get("nbgrader", {})
        if _name(cell) and _name(cell) in names:
            at = names.index(_name(cell))
        # An empty answer could undo one that the student wrote in a cell of their own.
        elif label.get("grade") or label.get("locked"):
            notebook.cells.insert(at, cell)
    return notebook, resources


def _name(cell: NotebookNode) -> str:
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def _cell_names(path: Path) -> list[str]:
    return list(filter(None, map(_name, nbformat.read(path, as_version=4).cells)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("course", type=Path, help="the course's folder")
    parser.add_argument("--student", help="mark this student's work again")
    arguments = parser.parse_args()
    for row in mark(arguments.course, arguments.student):
        print(*("-" if part is None else part for part in row), sep="\t")
