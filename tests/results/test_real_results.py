"""The results on the real tables: that the shipped file is fresh, and what they must show."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import gmfts_lite as gm
from benchmarks import real_results
from gmfts_lite.io.shipped import shipped_path
from tests.results.freshness import assert_fresh

pytestmark = pytest.mark.xdist_group("real_results")

BOTTOM = {"Japan": "prefecture/sex", "Australia": "state/sex"}
LEVELS = ["total", "sex", "region", "region/sex", "prefecture", "prefecture/sex"]
# MAFE × 100 on Japan from a separate implementation of the method, with another smoother.
REFERENCE_MAFE = {
    ("univariate", "base"): [0.929, 0.952, 0.979, 1.010, 1.018, 1.069],
    ("multivariate", "base"): [0.929, 0.934, 0.965, 1.001, 1.020, 1.053],
    ("multivariate", "bottom_up"): [0.711, 0.992, 0.743, 1.034, 0.757, 1.053],
    ("multivariate", "ols"): [0.789, 1.064, 0.823, 1.108, 0.839, 1.130],
    ("multivariate", "average"): [0.749, 1.028, 0.782, 1.070, 0.797, 1.091],
}


@pytest.fixture(scope="module")
def fresh(real_data):
    return real_results.results(real_data)


def by_level(results, country, model, method):
    """One forecast's accuracy, from the study that has intervals."""
    rows = results.query("result == 'accuracy' and country == @country and intervals.notna()")
    return rows.query("model == @model and method == @method").set_index("level")


def default_and_base(results, country):
    default = by_level(results, country, "converging", "bottom_up")
    return default, by_level(results, country, "multivariate", "base")


def test_the_shipped_file_is_fresh(fresh):
    assert_fresh(pd.read_csv(real_results.OUTPUT), fresh)


@pytest.mark.parametrize(("model", "method"), REFERENCE_MAFE)
def test_mafe_agrees_with_a_separate_implementation(fresh, model, method):
    mafe = by_level(fresh, "Japan", model, method).loc[LEVELS, "mafe"]
    np.testing.assert_allclose(100 * mafe, REFERENCE_MAFE[model, method], rtol=0.05)


def test_base_prices_lie_inside_the_published_intervals(fresh):
    published = pd.read_csv(shipped_path("paper-annuity-intervals.csv")).query("method == 'base'")
    ours = fresh.query("result == 'annuity' and model == 'multivariate' and method == 'base'")
    both = ours[["age", "term", "price"]].astype({"age": int, "term": int}).merge(published)
    assert len(both) == 6
    assert both["price"].between(both["lower"], both["upper"]).all()


@pytest.mark.filterwarnings("ignore:Reconciliation gave rates:gmfts_lite.MortalityWarning")
def test_the_whole_australian_study_is_finite(real_data):
    australia = gm.read_mortality(real_data / "australia.csv")
    assert (australia.exposure == 0).any() and (australia.deaths > australia.exposure).any()
    # pyproject.toml makes each of NumPy's warnings an error.
    studies = (
        gm.backtest(australia),
        gm.backtest(australia, models="converging", methods="bottom_up"),
    )
    assert [len(study.models) * len(study.methods) for study in studies] == [10, 1]
    for study in studies:
        assert np.isfinite(study.accuracy().select_dtypes("number")).all(axis=None)
        for key in product(study.models, study.methods, study.origins):
            fc = study.forecast(*key)
            assert np.isfinite([fc.rate, fc.lower, fc.upper]).all(), key
            assert (fc.rate > 0).all(), key


@pytest.mark.parametrize(("country", "gain"), [("Japan", 0.25), ("Australia", 0.07)])
def test_the_default_beats_the_papers_best_at_the_bottom(fresh, country, gain):
    bottom = fresh[(fresh["country"] == country) & (fresh["level"] == BOTTOM[country])]
    paper = bottom.loc[bottom["intervals"] == "empirical", "mafe"]
    assert paper.count() == 10
    default, _ = default_and_base(fresh, country)
    assert default.loc[BOTTOM[country], "mafe"] <= (1 - gain) * paper.min()


@pytest.mark.parametrize("country", BOTTOM)
def test_the_default_beats_base_over_all_levels(fresh, country):
    default, base = default_and_base(fresh, country)
    assert default["mafe"].mean() < base["mafe"].mean()


@pytest.mark.parametrize(
    ("country", "levels", "low", "high"), [("Japan", 6, 0.72, 0.88), ("Australia", 4, 0.70, 0.90)]
)
def test_the_defaults_intervals_cover_at_every_level(fresh, country, levels, low, high):
    default, _ = default_and_base(fresh, country)
    assert len(default) == levels
    assert default["coverage"].between(low, high).all()


@pytest.mark.parametrize(("country", "gain"), [("Japan", 0.25), ("Australia", 0.0)])
def test_the_defaults_intervals_score_better(fresh, country, gain):
    default, base = default_and_base(fresh, country)
    assert default["interval_score"].mean() <= (1 - gain) * base["interval_score"].mean()
