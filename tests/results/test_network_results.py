"""Chapter 13's network: that its shipped scores are fresh, and that it cannot see the future."""

import numpy as np
import pandas as pd
import pytest

import gmfts_lite as gm
from benchmarks import network_results
from benchmarks.real_results import read_tables
from tests import toy

# Training all five seeds is slow, and rounding may differ between processors. So one seed is
# retrained, and must come this close: near enough to tell it from every other seed.
TOLERANCE = 0.002


@pytest.fixture(scope="module")
def shipped():
    table = pd.read_csv(network_results.OUTPUT)
    return table.set_index(["country", "model", "method", "level"])["mafe"].sort_index()


@pytest.mark.parametrize(("country", "seed"), [("Japan", 0), ("Australia", 4)])
def test_a_retrained_seed_matches_its_own_shipped_scores_alone(real_data, shipped, country, seed):
    model, _ = network_results.entrants([seed])
    fresh = network_results.scores(read_tables(real_data)[country], [model])
    fresh = fresh.set_index(["method", "level"])["mafe"].sort_index()
    matches = [
        each
        for each in network_results.SEEDS
        if np.allclose(fresh, shipped[country, f"network_{each}"], rtol=TOLERANCE, atol=0)
    ]
    assert matches == [seed], "data/network-results.csv is stale: run `make results`"


def test_the_average_scores_no_worse_than_its_seeds_do_on_average(shipped):
    """The absolute error is convex, so this holds for any five forecasts and their true mean."""
    base = shipped.xs("base", level="method").unstack("model")
    seeds = base[[f"network_{seed}" for seed in network_results.SEEDS]]
    assert (base["network_average"] <= seeds.mean(axis=1)).all()


def test_the_chapters_verdict_is_that_of_the_shipped_scores(shipped):
    others = pd.read_csv(network_results.OUTPUT.with_name("real-results.csv")).query(
        "result == 'accuracy' and method == 'bottom_up' and exposures == 'survival'"
    )
    for country in ("Japan", "Australia"):
        rivals = others[others["country"] == country].groupby("model")["mafe"].mean()
        rivals = rivals[["random_walk", "lee_carter", "multivariate", "trend_gap", "converging"]]
        seeds = shipped[country].xs("bottom_up", level="method").groupby("model").mean()
        average = seeds.pop("network_average")
        assert seeds.min() > rivals["trend_gap"] and average > rivals["random_walk"]
        assert seeds.min() < rivals.drop(["trend_gap", "converging"]).min()
        assert rivals.idxmin() == "converging"
        assert np.ptp(seeds) > np.ptp(rivals)


def test_a_forecast_depends_on_its_seed_and_not_on_later_years():
    data = toy.simulate(n_years=12)
    deaths, exposure = toy.bottom_counts(data)
    deaths[:, -1] *= 2
    changed = toy.from_counts(data.structure, deaths, exposure, data.ages)

    def forecasts(table):
        models = network_results.entrants([0, 1])[:2]
        study = gm.backtest(table, 1, models=models, methods="base", intervals=None)
        return [study.forecast(name, "base", data.years[-2]).rate for name in study.models]

    first, second = forecasts(data)
    np.testing.assert_allclose(forecasts(changed), [first, second], rtol=1e-6)
    assert not np.allclose(first, second, rtol=1e-3)
