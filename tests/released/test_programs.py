"""Programs written against a release keep working, and named models keep their forecasts."""

import inspect
import sys
from collections import defaultdict
from functools import reduce, wraps

import numpy as np
import pytest

import gmfts_lite as gm
from tests.released.record import RECORDS, figures, program_of

PROGRAMS = {version: program_of(version) for version in RECORDS}
INTERFACES = {v: (RECORDS[v] / "interface.txt").read_text().splitlines() for v in RECORDS}
INTERFACE = [line for lines in INTERFACES.values() for line in lines]
PARTS = [(version, part) for version, program in PROGRAMS.items() for part in program.PARTS]
MODELS = [(version, model) for version, program in PROGRAMS.items() for model in program.MODELS]
# Room for the ARIMA optimiser to stop at a slightly different point on another processor.
TOLERANCE = 1e-5
# The one correction: the default model has been made steady, and its paths given setbacks. These
# are the largest relative moves allowed in that part's figures. Those measured are 4.3% in rates,
# limits and paths, 9.9% in interval scores, and 0.6% in a price and its limits.
CORRECTED = ("1.1", "recommended")
CORRECTION = {"forecast": 0.05, "backtest": 0.11, "price": 0.007}

# Later releases may warn of more than this one did.
pytestmark = [
    pytest.mark.filterwarnings("ignore::gmfts_lite.MortalityWarning"),
    pytest.mark.xdist_group("released"),
]


def released_signatures(lines):
    for line in lines:
        name, bracket, rest = line.partition("(")
        if bracket:
            yield name, inspect.signature(eval(f"lambda {rest[:-1]}: None"))


# Where two releases differ, the later has all the earlier one's arguments.
SIGNATURES = dict(released_signatures(INTERFACE))


def owner_and_attribute(name):
    *path, attribute = name.split(".")
    owner = reduce(getattr, path, gm)
    found = getattr(owner, attribute)
    return (found, "__init__") if inspect.isclass(found) else (owner, attribute)


def breaches(old, new, free_default=None):
    """The ways in which a call that fitted `old` may not mean the same to `new`."""
    for position, (name, was) in enumerate(old.parameters.items()):
        now = new.parameters.get(name)
        if now is None or now.kind != was.kind:
            yield f"{name} is gone or of another kind"
        elif was.kind < was.KEYWORD_ONLY and list(new.parameters).index(name) != position:
            yield f"{name} has moved"
        elif was.default is not was.empty and now.default != was.default and name != free_default:
            yield f"{name} has another default"
    for name, now in new.parameters.items():
        gathers = now.kind in (now.VAR_POSITIONAL, now.VAR_KEYWORD)
        if name not in old.parameters and now.default is now.empty and not gathers:
            yield f"{name} is new and required"


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda a, b=1, e=0, *, d=0, c=2: None, False),
        (lambda a, e=0, b=1, *, c=2: None, True),
        (lambda a, *, b=1, c=2: None, True),
        (lambda a, b=1, *, c=3: None, True),
        (lambda a, b=1, *, c=2, d: None, True),
        (lambda a, b=1: None, True),
    ],
)
def test_additions_pass_and_changes_do_not(new, broken):
    old = inspect.signature(lambda a, b=1, *, c=2: None)
    assert any(breaches(old, inspect.signature(new))) == broken


@pytest.mark.parametrize("version", RECORDS)
def test_arguments_keep_their_positions_kinds_and_defaults(version):
    for name, was in released_signatures(INTERFACES[version]):
        now = inspect.signature(reduce(getattr, name.split("."), gm))
        free_default = "model" if (name, version) == ("forecast", "1.0") else None
        assert not list(breaches(was, now, free_default)), name


def test_every_name_is_still_exported():
    assert {line.partition("(")[0].partition(".")[0] for line in INTERFACE} <= set(gm.__all__)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The program's figures, the arguments that it passed, and an object of each class."""
    passed, objects = defaultdict(set), {}

    def watched(name, function):
        @wraps(function)
        def call(*args, **kwargs):
            result = function(*args, **kwargs)
            caller = sys._getframe(1).f_globals
            if any(caller is vars(each) for each in PROGRAMS.values()):
                given = args[1:] if function.__name__ == "__init__" else args
                passed[name] |= set(SIGNATURES[name].bind(*given, **kwargs).arguments)
                objects.update({type(each).__name__: each for each in (*args[:1], result)})
            return result

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in SIGNATURES:
            owner, attribute = owner_and_attribute(name)
            patch.setattr(owner, attribute, watched(name, getattr(owner, attribute)))
        PROGRAMS["1.0"].japan.cache_clear()
        PROGRAMS["1.0"].japan()
        folder = tmp_path_factory.mktemp("program")
        results = {(version, part.__name__): figures(part(folder)) for version, part in PARTS}
    return results, passed, objects


def as_recorded(version, group):
    lines = (RECORDS[version] / "figures.tsv").read_text().splitlines()
    rows = [line.split("\t") for line in lines]
    return {name: np.array(values.split(), float) for of, name, values in rows if of == group}


def assert_as_recorded(version, group, found):
    recorded = as_recorded(version, group)
    assert list(found) == list(recorded)
    for name, values in recorded.items():
        np.testing.assert_allclose(found[name], values, TOLERANCE, 1e-9, err_msg=name)


@pytest.mark.parametrize(
    ("version", "part"), [(v, p.__name__) for v, p in PARTS if (v, p.__name__) != CORRECTED]
)
def test_the_program_gives_the_released_figures(run, version, part):
    assert_as_recorded(version, part, run[0][version, part])


def test_the_default_model_has_moved_no_further_than_its_correction_says(run):
    found, recorded = run[0][CORRECTED], as_recorded(*CORRECTED)
    assert list(found) == list(recorded) == list(CORRECTION)
    moves = {name: np.divide(found[name], recorded[name]) - 1 for name in recorded}
    for name, allowed in CORRECTION.items():
        assert np.abs(moves[name]).max() < allowed, name


def test_the_program_passes_every_released_argument(run):
    assert run[1] == {name: set(signature.parameters) for name, signature in SIGNATURES.items()}


def test_every_released_attribute_can_be_read(run):
    attributes = [line.split(".") for line in INTERFACE if "." in line and "(" not in line]
    assert attributes and not [pair for pair in attributes if not hasattr(run[2][pair[0]], pair[1])]


@pytest.mark.parametrize(("version", "model"), MODELS)
def test_a_named_model_keeps_its_point_forecasts(version, model):
    assert_as_recorded(version, model, figures(PROGRAMS[version].point_forecasts(model)))
