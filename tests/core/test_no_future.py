"""Nothing forecast from an origin depends on the years after it."""

import gc
import types

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gmfts_lite as gm
from gmfts_lite.core.forecasting.options import METHODS
from gmfts_lite.core.models.registry import MODELS
from gmfts_lite.core.smoothing import splines
from tests import toy

pytestmark = pytest.mark.filterwarnings("ignore::gmfts_lite.MortalityWarning")
ORIGIN, N_KNOWN, N_YEARS = 2003, 14, 18


@pytest.fixture(scope="module", autouse=True)
def each_curve_smoothed_alone():
    """Some processors round a row of a product by its place in the batch, which later years share.

    That moves past errors by about 1e-12. test_smoothing.py shows that a batch does no more.
    """
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(splines, "_CURVES_AT_ONCE", 1)
        yield


def table(missing=(), later=1.0, bands=None):
    data = toy.simulate(n_years=N_YEARS)
    deaths, exposure = toy.bottom_counts(data)
    noise = np.random.default_rng(2).uniform(0.5, 1.5, deaths[:, N_KNOWN:].shape)
    deaths[:, N_KNOWN:] *= later**noise
    exposure[:, N_KNOWN:] /= later ** (noise / 2)
    for year in missing:
        deaths[:, year - 1990] = exposure[:, year - 1990] = np.nan
    return gm.MortalityData(data.structure, data.years, data.ages, deaths, exposure, bands=bands)


def figures(data, model, method, **options):
    study = gm.backtest(data, 4, models=model, methods=method, positive=True, draws=20, **options)
    fc = study.forecast(model, method, ORIGIN)
    arrays = [fc.rate, fc.share, fc.year_weights, fc.past_errors(1), list(fc.weights.values())]
    if options.get("intervals", "auto"):
        price = gm.annuity(fc.series(), 80, 3)
        arrays += [fc.lower, fc.upper, fc.paths(85), [price.lower, price.upper]]
    return np.concatenate([np.ravel(array) for array in arrays])


near_the_origin = st.integers(ORIGIN - 3, ORIGIN + 2)


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=5)
@given(data=st.data())
def test_changing_the_later_years_changes_nothing(model, data):
    method = data.draw(st.sampled_from(METHODS))
    kinds = ["empirical", "simulated"] + [None] * (method != "envelope")
    weights = st.dictionaries(near_the_origin, st.sampled_from([0, 0.3, 1]), max_size=3)
    options = {
        "intervals": data.draw(st.sampled_from(kinds)),
        "exposures": data.draw(st.sampled_from(["cohort", "survival"])),
        "year_weights": data.draw(st.none() | weights),
    }
    missing = data.draw(st.sets(near_the_origin, max_size=2))
    bands = data.draw(st.sampled_from([None, (80, 85, 90)]))
    one, two = (figures(table(missing, by, bands), model, method, **options) for by in (1, 2))
    np.testing.assert_allclose(one, two, rtol=1e-9, atol=1e-14)


@pytest.mark.parametrize("method", ["mint", "weighted"])
@pytest.mark.parametrize(("missing", "weights"), [([ORIGIN], None), ([], {ORIGIN: 0})])
def test_an_origin_that_does_not_count_is_not_filled_from_later_years(method, missing, weights):
    one, two = (
        figures(table(missing, later), "multivariate", method, year_weights=weights)
        for later in (1, 2)
    )
    np.testing.assert_allclose(one, two, rtol=1e-9, atol=1e-14)


def test_observed_exposures_do_look_ahead():
    one, two = (
        figures(table(later=later), "random_walk", "bottom_up", exposures="observed")
        for later in (1, 2)
    )
    assert not np.allclose(one, two)


def test_a_model_can_reach_no_later_year_from_its_data():
    reached = []

    def prying(data, horizon):
        queue, seen = [data], set()
        while queue:
            item = queue.pop()
            if id(item) in seen or isinstance(item, type | types.ModuleType) or callable(item):
                continue
            seen.add(id(item))
            if isinstance(item, np.ndarray):
                queue.append(item.base)
                if item.ndim == 3:
                    reached.append(item.shape[1] - len(data.years))
            queue += gc.get_referents(item)
        return data.smoothed_log_rate.values[:, -1:].repeat(horizon, axis=1)

    gm.backtest(table(), 4, models=prying, methods="wls")
    assert set(reached) == {0}
