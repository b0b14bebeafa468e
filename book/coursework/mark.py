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
from multiprocessing import Process
from pathlib import Path
from typing import NamedTuple

import nbformat
import psutil
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde
from nbgrader.converters.base import NbGraderException
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config, PyFileConfigLoader

NOTEBOOK_SECONDS_AT_MOST = 600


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
    with (course / "marking.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([Marked._fields, *report])
    return report


def _mark_one(course: Path, folder: Path, config: Config, again: bool) -> Marked:
    name, student = folder.name, folder.parent.name
    try:
        given = _cell_names(course / "release" / name / f"{name}.ipynb")
        found = _cell_names(folder / f"{name}.ipynb")
    except (OSError, ValueError, nbformat.ValidationError):
        remark = (
            f"Not marked: found no readable {name}.ipynb of a coursework {name}."
        )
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
    marked = course / "autograded" / student / name / f"{name}.ipynb"
    if "CellTimeoutError" in marked.read_text(encoding="utf-8"):
        remarks.append("A cell ran for too long, and was stopped.")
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
        failed = "nbgrader failed, as it does if a cell cannot be interrupted"
        return failed if marking.exitcode else ""
    for kernel in psutil.Process(marking.pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            kernel.kill()
    marking.kill()
    marking.join()
    return "the whole notebook ran for too long"


def _autograde(config: Config, folders: CourseDirectory, again: bool) -> None:
    try:
        Autograde(config=config, coursedir=folders, force=again).start()
    except NbGraderException:
        raise SystemExit(1) from None  # nbgrader has logged the cause


def _cell_names(path: Path) -> list[str]:
    cells = nbformat.read(path, as_version=4).cells
    names = (cell.metadata.get("nbgrader", {}).get("grade_id") for cell in cells)
    return [name for name in names if name]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("course", type=Path, help="the course's folder")
    parser.add_argument("--student", help="mark this student's work again")
    arguments = parser.parse_args()
    for row in mark(arguments.course, arguments.student):
        print(*("-" if part is None else part for part in row), sep="\t")
