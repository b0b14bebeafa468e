import numpy as np
import pytest
from scipy.optimize import minimize

import gmfts_lite as gm
from gmfts_lite.core.smoothing.splines import spline_basis

AGES = np.arange(60, 101)
GOMPERTZ = -10.5 + 0.1 * AGES


def test_a_gompertz_curve_comes_back_unchanged():
    exposure = np.full(41, 1e8)
    fitted = gm.smooth(exposure * np.exp(GOMPERTZ), exposure, AGES)
    np.testing.assert_allclose(fitted, GOMPERTZ, atol=1e-6)


def test_maximises_the_penalised_poisson_likelihood():
    exposure = np.full(41, 50_000.0)
    deaths = np.random.default_rng(0).poisson(exposure * np.exp(GOMPERTZ + 0.1 * np.sin(AGES / 4)))
    basis = spline_basis(AGES)

    def loss(coefficients):
        log_rate = basis @ coefficients
        roughness = 100 / 2 * (np.diff(coefficients, 2) ** 2).sum()
        return (exposure * np.exp(log_rate) - deaths * log_rate).sum() + roughness

    best = minimize(loss, np.linalg.lstsq(basis, GOMPERTZ)[0], jac="3-point").x
    np.testing.assert_allclose(
        gm.smooth(deaths, exposure, AGES, penalty=100), basis @ best, atol=2e-3
    )


def test_noisy_curves_get_nearer_the_truth_and_rise_from_65():
    exposure = np.tile(3000 * np.exp(-np.exp(GOMPERTZ).cumsum()), (200, 1))
    deaths = np.random.default_rng(1).poisson(exposure * np.exp(GOMPERTZ))
    fitted, truth = gm.smooth(deaths, exposure, AGES), np.exp(GOMPERTZ)
    assert np.abs(np.exp(fitted) - truth).mean() < 0.5 * np.abs(deaths / exposure - truth).mean()
    assert (np.diff(fitted[:, 5:]) >= 0).all()
    np.testing.assert_allclose(gm.smooth(deaths[7], exposure[7], AGES), fitted[7], atol=1e-9)


def test_a_curve_owes_nothing_to_the_others_in_its_batch():
    exposure = np.geomspace(10, 1e6, 60)[:, None] * np.exp(-np.exp(GOMPERTZ).cumsum())
    deaths = np.random.default_rng(2).poisson(exposure * np.exp(GOMPERTZ)).astype(float)
    deaths[::7, 10:20] = np.nan
    alone = [gm.smooth(*counts, AGES) for counts in zip(deaths, exposure, strict=True)]
    np.testing.assert_allclose(gm.smooth(deaths, exposure, AGES), alone, rtol=1e-9)


def test_infant_mortality_is_kept():
    ages = np.arange(101)
    rate = np.where(ages == 0, 0.01, 2e-4 + np.exp(-10.5 + 0.1 * ages))
    fitted = gm.smooth(1e8 * rate, np.full(101, 1e8), ages)
    np.testing.assert_allclose(np.exp(fitted), rate, rtol=0.03)


@pytest.mark.parametrize("deaths", [np.zeros(41), np.eye(41)[40], np.full(41, np.nan)])
def test_curves_with_almost_no_information_are_finite(deaths):
    assert np.isfinite(gm.smooth(deaths, np.where(AGES % 7, 2.0, 0), AGES)).all()


@pytest.mark.parametrize(
    ("deaths", "ages", "message"),
    [
        ([1, 2], [60, 61, 62], "shape"),
        ([1, -2], [60, 61], "negative"),
        ([1, 2], [60, 65], "single"),
    ],
)
def test_bad_counts(deaths, ages, message):
    with pytest.raises(ValueError, match=message):
        gm.smooth(deaths, [10, 10], ages)
