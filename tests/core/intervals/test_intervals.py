import numpy as np
import pytest

import gmfts_lite as gm
from gmfts_lite.core.intervals.limits import central_interval
from gmfts_lite.recommended.sampling_noise import dispersion
from tests import toy


@pytest.mark.parametrize("count", [1, 2, 9, 100])
def test_quantiles_agree_with_numpy(count):
    draws = np.random.default_rng(0).normal(size=(4, count))
    np.testing.assert_allclose(central_interval(draws, 0.8), np.quantile(draws, [0.1, 0.9], axis=1))


def test_empirical_ols_interval_from_separate_forecasts():
    data, h = toy.simulate(n_years=14), 2

    def base(origin):
        known = data.select(years=(1990, origin))
        fc = gm.forecast(known, h, model="multivariate", method="base", intervals=None)
        return fc.rate.sel(year=origin + h, age=85).values

    ratios = [data.rate.sel(year=t + h, age=85).values / base(t) for t in range(1994, 2002)]
    fc = gm.forecast(data, h, model="multivariate", method="ols", coverage=0.9)
    s = fc.summing_matrix(2005, 85).to_numpy()
    draws = s @ np.linalg.lstsq(s, (base(2003) * ratios).T)[0]
    ends = [end.sel(year=2005, age=85) for end in (fc.lower, fc.upper)]
    np.testing.assert_allclose(ends, np.quantile(draws, [0.05, 0.95], axis=1), rtol=1e-5)
    errors = fc.past_errors(h).sel(age=85)
    assert list(errors.origin) == list(range(1994, 2002))
    np.testing.assert_allclose(errors.T, np.log(ratios), atol=1e-5)


def test_horizons_with_too_few_errors_say_so():
    data = toy.simulate(n_years=12)
    with pytest.warns(gm.MortalityWarning, match="beyond a horizon of 3"):
        fc = gm.forecast(data, 5, model="univariate")
    assert np.isfinite(fc.lower[:, :3]).all() and np.isnan(fc.lower[:, 3:]).all()
    with pytest.warns(gm.MortalityWarning, match="too few past errors"):
        assert np.isnan(gm.annuity(fc.series(), 80, 4).lower)
    with pytest.raises(ValueError, match="reach a horizon of 3"):
        gm.forecast(data, 5, model="univariate", method="envelope")


@pytest.mark.parametrize("method", ["bottom_up", "ols", "mint", "average"])
def test_every_simulated_path_is_coherent(method):
    fc = gm.forecast(toy.simulate(), 30, method=method, draws=50, positive=True)
    paths = fc.paths(85).sel(year=2040).values
    implied = fc.summing_matrix(2040, 85).to_numpy() @ paths[fc.data.structure.bottom]
    np.testing.assert_allclose(implied, paths, atol=1e-12)


def test_paths_hang_together_and_the_trend_is_uncertain():
    fc = gm.forecast(toy.simulate(), 40)
    ordinary = np.arange(1000) % 20 != 5  # the rest have a setback, which all ages share
    young, old = (np.log(fc.paths(age).values[..., ordinary]) for age in (80, 90))
    # The league's errors had correlations of about 0.65 between the sexes and 0.8 ten ages apart.
    for other, correlation in ((young[-2, 20], 0.65), (old[-1, 20], 0.8), (young[-1, 30], 0.92)):
        assert np.corrcoef(young[-1, 20], other)[0, 1] == pytest.approx(correlation, abs=0.07)
    # With a known trend the spread would only double from 5 years to 20.
    assert young[0, 19].std() > 2.5 * young[0, 4].std()


def spread(pace, age=65, **options):
    data = toy.from_rates(lambda t, x: np.exp(-10.5 + 0.095 * x - pace * t))
    return np.log(gm.forecast(data, 30, draws=4000, **options).paths(age)[0].values).std(axis=1)


def test_the_spread_is_that_of_the_closed_form_whatever_the_past_pace():
    steps = np.arange(30)
    covariance = 0.0115**2 * (0.9 + 0.1 * 2**2) * 0.9 ** np.abs(steps[:, None] - steps)
    of_pace = np.diag(covariance.cumsum(axis=0).cumsum(axis=1))
    built_up = 0.04 * (1 - 0.9 ** (steps + 1)) / 0.1
    of_pace = of_pace + built_up**2 * (0.05 - 0.05**2 * 2 / np.pi)
    for pace, scale in ((0, 1), (0.03, 1), (0.03, 0.5), (0.03, 0)):
        expected = np.sqrt(scale**2 * of_pace + 0.012**2)
        np.testing.assert_allclose(spread(pace, pace_uncertainty=scale), expected, rtol=0.06)


def test_the_tail_towards_shorter_life_is_the_thicker():
    data = toy.from_rates(lambda t, x: np.exp(-10.5 + 0.095 * x - 0.0175 * t))
    fc = gm.forecast(data, 10, draws=10_000)
    errors = np.log(fc.paths(65)[0, -1] / fc.rate[0, -1, 5])
    low, middle, high = np.quantile(errors, [0.005, 0.5, 0.995])
    assert high > 1.3 * -low and abs(middle) < 0.01


def test_paths_stay_plausible_at_the_top_ages():
    fc = gm.forecast(toy.simulate(ages=range(60, 101)), 35, draws=4000)
    assert fc.paths(100)[0, -1].quantile(0.005) > 0.7 * fc.rate[0, -1, -1]


def test_years_left_out_at_the_end_widen_the_first_intervals():
    assert spread(0.02, year_weights={2008: 0, 2009: 0})[0] == pytest.approx(
        spread(0.02)[2], rel=0.05
    )


def test_capital_does_not_depend_on_where_the_table_ends(real_data):
    data = gm.read_mortality(real_data / "jmd/00")
    capital = []
    for last in (100, 110):
        fc = gm.forecast(data.select((1980, 2019), (60, last)), 56, draws=5000)
        price = gm.annuity(fc.series(sex="female"), 65, coverage=0.99)
        capital.append(price.upper - price.price)
    assert capital[0] == pytest.approx(capital[1], rel=0.1)


def test_ungrouped_ages_get_the_intervals_and_scores_of_single_ones():
    single = toy.simulate(ages=range(60, 86), size=1500, n_years=50)
    deaths, exposure = toy.bottom_counts(single)
    shape = exposure * np.exp(0.095 * single.ages)
    for band in (slice(first, first + 5) for first in range(0, 25, 5)):
        shares = shape[..., band] / shape[..., band].sum(axis=-1, keepdims=True)
        deaths[..., band] = shares * deaths[..., band].sum(axis=-1, keepdims=True)
    counts = single.structure, single.years, single.ages, deaths, exposure
    ungrouped = gm.MortalityData(*counts, bands=range(60, 86, 5))
    options = {"models": "converging", "methods": "bottom_up", "draws": 200, "first_origin": 1999}
    with pytest.warns(gm.MortalityWarning, match="ungrouped from bands"):
        ours = gm.backtest(ungrouped, 2, **options).summary().iloc[-1]
    theirs = gm.backtest(single, 2, **options).summary().iloc[-1]
    for measure in ("mafe", "interval_score", "coverage"):
        assert ours[measure] == pytest.approx(theirs[measure], rel=0.06)


def test_the_seed_decides_the_paths_and_the_horizon_does_not():
    data = toy.simulate()
    short, long, other = (gm.forecast(data, h, seed=s) for h, s in ((3, 1), (9, 1), (3, 2)))
    np.testing.assert_array_equal(short.upper, long.upper[:, :3])
    assert not np.array_equal(short.upper, other.upper)


def test_dispersion_tells_poisson_deaths_from_graduated_ones():
    noisy = toy.simulate(n_years=40, size=2000)
    exposure = toy.bottom_counts(noisy)[1]
    deaths = exposure * np.exp(-10 + 0.09 * noisy.ages)
    graduated = toy.from_counts(noisy.structure, deaths, exposure, noisy.ages)
    assert 0.8 < dispersion(noisy)[noisy.structure.bottom].mean() < 1.2
    assert dispersion(graduated).max() < 0.01


@pytest.mark.filterwarnings("ignore:This is a small table")
def test_rate_intervals_hold_sampling_noise_and_paths_do_not():
    fc = gm.forecast(toy.simulate(size=300, ages=range(60, 91)), 1)
    lower, upper = np.quantile(fc.paths(75)[-1, 0], [0.1, 0.9])
    assert (fc.upper - fc.lower).sel(age=75)[-1, 0] > 2 * (upper - lower)


def test_next_years_intervals_cover_about_as_often_as_they_claim():
    data = toy.simulate(n_years=50, size=2000, ages=range(60, 91))
    study = gm.backtest(data, 1, models="trend_gap", methods="bottom_up", first_origin=2015)
    assert study.summary().coverage.between(0.72, 0.9).all()
