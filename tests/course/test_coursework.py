"""The coursework, released and marked by nbgrader itself; then each question's check alone."""

import importlib
import shutil
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[2]
SOURCE = ROOT / "book/coursework"
# For each coursework and question, a slip that a student might make: the right text, the wrong.
SLIPS = {
    "smoothing": {
        "crude": ("np.sqrt(D[-1]) / E[-1]", "1 / np.sqrt(D[-1])"),
        "deviance": ("total -= 2 * (died - expected)", "pass"),
        "penalty": ("gm.smooth(seen,", "gm.smooth(D[-1],"),
        "lee-carter": ("singular[0] ** 2 / (singular**2).sum()", "singular[0] / singular.sum()"),
        "forecast": ("(len(score) - 1)", "len(score)"),
        "uncertainty": ("ddof=1", "ddof=0"),
    },
    "reconciliation": {
        "summing": ("belongs * exposure / (belongs @ exposure)[:, None]", "belongs"),
        "bottom-up": ("S @ base[6:]", "S @ base[:6]"),
        "least-squares": ("S.T / variance", "S.T"),
        "backtest": ("years=(1980, origin)", "years=(1980, origin + 1)"),
        "interval": ("(len(errors) + 1)", "len(errors)"),
        "score": ("2 / 0.2", "2 / 0.8"),
    },
    "pricing": {
        "cohort": ("year=2020 + k", "year=2020"),
        "price": ("np.exp(-np.cumsum(rates))", "np.cumprod(1 - rates)"),
        "credibility": ("1 / 0.15**2", "1 / 0.15"),
        "capital": ("enough - held.best_estimate", "enough"),
        "stress": ("1 - 0.8 * q", "(1 - q) ** 0.8"),
        "luck": ("np.sqrt(500)", "500"),
    },
}
# These ask for a function, which is right or wrong whoever's data it is given.
FUNCTIONS = {"deviance", "least-squares", "price"}

pytestmark = [
    pytest.mark.xdist_group("coursework"),
    pytest.mark.filterwarnings("ignore:Cell is missing an id"),  # one that nbgrader puts back
    # SQLAlchemy's remark on how nbgrader fills its gradebook.
    pytest.mark.filterwarnings("ignore:Object of type .* not in session"),
]


def cells_of(path):
    return {cell.metadata.nbgrader.grade_id: cell for cell in nbformat.read(path, 4).cells}


def answers(name, student_id, slips=()):
    """The model's answers by cell, for this id and with these slips."""
    cells = cells_of(SOURCE / f"{name}.ipynb")
    found = {key: cell.source for key, cell in cells.items() if cell.metadata.nbgrader.solution}
    found["id"] = f"student_id = {student_id!r}"
    for question in slips:
        key = list(cells)[list(cells).index(question) - 1]
        right, wrong = SLIPS[name][question]
        assert right in found[key]
        found[key] = found[key].replace(right, wrong)
    return found


def submit(course, name, submitter, filled, mishap=lambda cells: None):
    folder = course / "submitted" / submitter / name
    shutil.copytree(course / "release" / name, folder)
    notebook = nbformat.read(folder / f"{name}.ipynb", 4)
    for cell in notebook.cells:
        cell.source = filled.get(cell.metadata.nbgrader.grade_id, cell.source)
    mishap(notebook.cells)
    nbformat.write(notebook, folder / f"{name}.ipynb")


def load(module):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(SOURCE)
        return importlib.import_module(module)


def named(cells, name):
    return next(at for at, cell in enumerate(cells) if cell.metadata.nbgrader.grade_id == name)


def copied(cell):
    return nbformat.from_dict(cell | {"id": "copy"})


def delete(cells, first, last):
    del cells[first : last + 1]


def retype(cells):
    at = named(cells, "crude") - 1
    cells[at : at + 2] = [nbformat.v4.new_code_cell(cells[at].source)]


# What students do to a notebook whose answers are right.
MISHAPS = {
    "a-copy": lambda cells: cells.append(copied(cells[named(cells, "crude") - 1])),
    "deleted": lambda cells: cells.pop(named(cells, "crude")),
    "skipped": lambda cells: delete(cells, named(cells, "crude") - 2, named(cells, "crude")),
    "retyped": retype,
    "unlabelled": lambda cells: [cell.metadata.clear() for cell in cells],
    "renamed": lambda cells: cells[named(cells, "crude")].metadata.nbgrader.update(grade_id="mine"),
}


def report(course):
    return pd.read_csv(course / "marking.csv", keep_default_na=False, index_col=[0, 1])


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    load("start_course").start_course(folder)
    return folder


@pytest.fixture(scope="module")
def gradebook(course):
    # Importing nbgrader takes seconds, which only these tests should pay.
    from nbgrader.api import Gradebook

    for name, slips in SLIPS.items():
        submit(course, name, "right", answers(name, " RIGHT"))
        submit(course, name, "empty", {"id": "student_id = 'empty'"})
        submit(course, name, "wrong", answers(name, "wrong", slips))
    submit(course, "pricing", "copier", answers("pricing", "right"))
    for student, mishap in MISHAPS.items():
        submit(course, "smoothing", student, answers("smoothing", student), mishap)
    submit(course, "smoothing", "a-damaged", {})
    (course / "submitted/a-damaged/smoothing/smoothing.ipynb").write_text("[]")
    (course / "submitted/retyped/smoothing/draft.ipynb").touch()
    (course / "submitted/skipped/pricing.zip").touch()
    (course / "submitted/loose").mkdir()
    (course / "submitted/loose/smoothing.ipynb").touch()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(ROOT))
        load("mark").mark(course)
    with Gradebook(f"sqlite:///{course}/gradebook.db", "mortality") as opened:
        yield opened


def test_every_coursework_is_tested():
    assert {path.stem for path in SOURCE.glob("*.ipynb")} == set(SLIPS)


@pytest.mark.parametrize("name", SLIPS)
@pytest.mark.full
def test_the_release_holds_no_answer_and_no_hidden_check(course, name):
    released = cells_of(course / "release" / name / f"{name}.ipynb")
    text = "\n".join(cell.source for cell in released.values())
    assert "The data is simulated" in text and "repository" not in text
    assert list((course / "release" / name).glob("gmfts_lite-*.whl"))
    secrets = ["check_value(", "Marks:", "Marking notes", *(a for a, _ in SLIPS[name].values())]
    assert not [secret for secret in secrets if secret in text]


@pytest.mark.full
def test_a_course_folder_is_never_overwritten(course):
    with pytest.raises(SystemExit, match="may hold marks"):
        load("start_course").start_course(course)


@pytest.mark.parametrize("name", SLIPS)
def test_a_model_answer_gets_every_automatic_mark(course, gradebook, name):
    submission = gradebook.find_submission(name, "right")
    grades = submission.notebooks[0].grades
    by_hand = sum(grade.max_score for grade in grades if grade.needs_manual_grade)
    assert (submission.score, by_hand, submission.max_score) == (70, 30, 100)
    marked = nbformat.read(course / "autograded/right" / name / f"{name}.ipynb", 4)
    outputs = [output for cell in marked.cells for output in cell.get("outputs", [])]
    assert not [output for output in outputs if output.output_type == "error"]


@pytest.mark.parametrize("name", SLIPS)
@pytest.mark.parametrize("submitter", ["empty", "wrong"])
def test_an_empty_and_a_wrong_answer_get_none(gradebook, name, submitter):
    assert gradebook.find_submission(name, submitter).score == 0


def test_a_notebook_copied_from_another_id_gets_none_and_says_why(course, gradebook):
    assert gradebook.find_submission("pricing", "copier").score == 0
    marked = course / "autograded/copier/pricing/pricing.ipynb"
    assert "worked for 'right', but handed in by 'copier'" in marked.read_text(encoding="utf-8")


def test_a_mishap_costs_only_its_student_who_is_named(course, gradebook):
    smoothing = report(course).loc["smoothing"]
    for student in "a-copy", "renamed":
        marks, remark = smoothing.loc[student]
        assert marks == "" and "copied or renamed" in remark
    assert gradebook.find_submission("smoothing", "deleted").score == 70
    assert "['crude'] were deleted" in smoothing.loc["deleted", "remark"]
    assert list(smoothing.loc["right"]) == ["70.0", ""]


def test_deleting_a_whole_question_costs_only_its_marks(course, gradebook):
    worth = cells_of(SOURCE / "smoothing.ipynb")["crude"].metadata.nbgrader.points
    assert gradebook.find_submission("smoothing", "skipped").score == 70 - worth
    assert gradebook.find_submission("smoothing", "retyped").score == 70


@pytest.mark.parametrize(
    ("row", "marks", "said"),
    [
        (("smoothing", "a-damaged"), "", "no readable smoothing.ipynb"),
        (("smoothing", "unlabelled"), "", "no cell has nbgrader's labels"),
        (("smoothing", "retyped"), "70.0", "Of several notebooks"),
        (("pricing", "copier"), "0.0", "another id"),
        (("", "loose"), "", "work belongs in"),
        (("", "skipped"), "", "work belongs in"),
    ],
)
def test_an_odd_submission_is_named_with_its_cause(course, gradebook, row, marks, said):
    found = report(course).loc[row]
    assert found["marks"] == marks and said in found["remark"]


def test_a_cell_that_never_ends_is_stopped_and_named(course, gradebook, monkeypatch):
    filled = answers("smoothing", "endless")
    last = [key for key in filled if "plt.show()" in filled[key]][-1]
    submit(course, "smoothing", "endless", filled | {last: "while True:\n    pass"})
    with (course / "nbgrader_config.py").open("a") as config:
        config.write("c.Execute.timeout = 20\n")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    load("mark").mark(course)
    marks, remark = report(course).loc["smoothing", "endless"]
    assert marks == "70.0" and "too long" in remark


@pytest.mark.parametrize(
    ("cell_limit", "whole_limit", "said"),
    [(20, 600, "cannot be interrupted"), (600, 45, "whole notebook ran for too long")],
)
def test_a_script_that_will_not_stop_holds_up_nobody(
    course, gradebook, monkeypatch, cell_limit, whole_limit, said
):
    stubborn = "import time\nwhile True:\n    try: time.sleep(9)\n    except: pass"
    patient = f"patient{cell_limit}"
    submit(course, "smoothing", "a-stubborn", {"id": stubborn})
    submit(course, "smoothing", patient, {"id": f"student_id = {patient!r}"})
    with (course / "nbgrader_config.py").open("a") as config:
        config.write(f"c.Execute.timeout = {cell_limit}\n")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setattr(load("mark"), "NOTEBOOK_SECONDS_AT_MOST", whole_limit)
    load("mark").mark(course)
    shutil.rmtree(course / "submitted/a-stubborn")
    smoothing = report(course).loc["smoothing"]
    assert said in smoothing.loc["a-stubborn", "remark"]
    assert not (course / "autograded/a-stubborn/smoothing").exists()
    assert list(smoothing.loc[patient]) == ["0.0", ""]


def passes(check, names):
    try:
        exec(check, dict(names))
    except AssertionError:
        return False
    return True


@pytest.mark.filterwarnings("ignore::gmfts_lite.MortalityWarning")
@pytest.mark.parametrize("name", SLIPS)
@pytest.mark.parametrize(("student_id", "first_slip"), [("ab123", 0), ("20260042", 1)])
def test_a_slip_costs_only_its_question_and_borrowed_figures_fail(name, student_id, first_slip):
    load("country")
    slips = list(SLIPS[name])[first_slip::2]
    filled, names = answers(name, student_id, slips), {}
    for key, cell in cells_of(SOURCE / f"{name}.ipynb").items():
        if key in SLIPS[name]:
            assert "country_to_mark(student_id)" in cell.source
            assert passes(cell.source, names) == (key not in slips), key
            if key not in {*slips, *FUNCTIONS}:
                assert not passes(cell.source, names | {"student_id": "borrower"}), key
        elif cell.cell_type == "code" and not cell.metadata.nbgrader.grade:
            exec(filled.get(key, cell.source), names)


def test_an_id_decides_a_plausible_simulated_country():
    draw = load("country").draw_country
    assert draw("AB123 ").deaths.equals(draw("ab123").deaths)
    countries = [draw(f"s{number}") for number in range(100)]
    assert len({float(country.deaths.sum()) for country in countries}) > 95
    at_65 = np.array([country.rate.sel(year=2019, age=65)[0] for country in countries])
    assert at_65.min() > 0.002 and at_65.max() < 0.02
    assert all(country.simulated for country in countries)
    with pytest.raises(ValueError, match="student_id ="):
        draw(123)
