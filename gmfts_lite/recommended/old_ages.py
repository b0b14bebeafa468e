"""The oldest ages, where deaths run out and a law takes over from them."""

import numpy as np
from scipy.special import log_expit, logit

from ..core.checks import Array
from ..core.data.populations import populations_of
from .history import History
from .trend import level_weights, pooled_over_years


def towards_the_law(history: History, log_rates: Array) -> Array:
    """Blend all-cause log rates, (series, year, age), with Kannisto's law.

    The law's logit is a straight line, from the curve's mean at the old ages to a rate at 120 that
    all series share. So two series keep their order on it. With D deaths at an age and above, the
    curve keeps the credibility D / (D + k) there. See :doc:`/book/09-recommended-basis`.
    """
    constants, top_age = history.constants, history.constants.top_age
    ages = np.minimum(history.typical_ages, top_age)
    sexes = populations_of(history.structure).sex_rows
    deaths = pooled_over_years(history.deaths[sexes], level_weights(history, sexes)).min(axis=0)
    old = deaths * (history.ages >= constants.law_ages[0]) * (ages < top_age)
    if not old.any():
        return log_rates
    logits = logit(np.minimum(np.exp(log_rates), constants.highest_anchor))
    anchor, top = np.average(logits, -1, old, keepdims=True), logit(constants.usual_top_rate)
    left = (top_age - ages) / (top_age - np.average(ages, weights=old))
    law = log_expit(top - (top - anchor) * left)
    if history.ends_open:
        # The law is for single ages. How far an open group lies from it depends on who is in the
        # group, and the whole population measures that for all series, so that none cross.
        seen = pooled_over_years(history.deaths[:1], level_weights(history, np.array([0])))[0, -1]
        law[..., -1] += seen / (seen + constants.law_deaths) * (log_rates - law)[0, :, -1]
    share = constants.law_deaths / (constants.law_deaths + deaths[::-1].cumsum()[::-1])
    share *= np.interp(history.ages, constants.law_ages, (0, 1))
    return log_rates + share * (law - log_rates)
