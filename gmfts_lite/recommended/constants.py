"""Every constant of the default basis, in one record. See :doc:`/book/09-recommended-basis`.

A memory is the weight of each year relative to the next. A spread is a standard deviation in log
rates. Ages and bandwidths are in years.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Constants:
    # The trend.
    # About the pace of rich countries at 60-75 since 1970, and so chosen with hindsight. The
    # oldest have gained least: it falls to nothing between these ages.
    long_term_rate: float = 0.0175
    taper_ages: tuple[int, int] = (75, 110)
    # Each year the pace keeps this much of its distance from the long-term rate.
    persistence: float = 0.9
    pace_memory: float = 0.75
    # The level's memory is the first for a large population, the second for a tiny one, and
    # halfway at so many deaths a year.
    level_memory: float = 0.5
    longest_level_memory: float = 0.9
    halfway_deaths: float = 1000
    # Neighbouring ages pool their evidence of the pace.
    pace_bandwidth: float = 10
    # How far true paces lie from the long-term rate. It sets the credibility of a measured one.
    pace_spread: float = 0.015
    # Nothing measured at younger ages is carried beyond these.
    fading_ages: tuple[int, int] = (100, 110)
    # The last age may be an open group, so it has its own rate once it has more deaths than this.
    last_age_deaths: float = 5
    # From this age on, no all-cause rate is below that of the age before.
    rising_from: int = 35
    # Rates level off below this at the highest ages. Only thin counts ever say otherwise.
    highest_rate: float = 1.0
    # With fewer years than this, the pace is mostly the long-term rate.
    short_history: int = 10

    # Cohort effects.
    # Every pension table has these ages, so the effects do not depend on where a table starts.
    # Older counts are thin and often misreported.
    cohort_ages: tuple[int, int] = (60, 95)
    # How far neighbouring cohorts truly differ. It sets the credibility of a measured difference.
    cohort_spread: float = 0.02
    # However many died, one cell's change holds this much that is neither age, year nor cohort.
    cell_spread: float = 0.01
    # A cohort's effect wears off as it ages. So old evidence fades, and with it the first year.
    cohort_memory: float = 0.9
    # At the oldest ages the effects are smoothed over neighbouring cohorts.
    cohort_bandwidth: float = 1.5

    # The oldest ages. They set in between these, and a law replaces the curve as deaths run out.
    law_ages: tuple[int, int] = (80, 90)
    # It has half the say at the age above which a sex has so many deaths. They give a rate to
    # about 3%, which is about how far true curves lie from the law.
    law_deaths: float = 1000

    # Gaps. They move slowly and are measured with noise.
    gap_memory: float = 0.8
    # The deaths at which a series' own ratio, for all ages together, gets half credibility.
    gap_prior_deaths: float = 25
    # It is then refined for broad and narrow bands of ages: a bandwidth, and such deaths.
    gap_bands: tuple[tuple[int, int], ...] = ((10, 25), (3, 100))
    # The gaps' shocks are measured over this many years, so that sampling noise mostly cancels.
    gap_span: int = 10

    # Shock years.
    # An ordinary winter misses by less than this, and counts in full.
    least_shock: float = 0.03
    # From there the weight falls in a straight line, over so many times that miss again. It ends
    # at 9%, which a pandemic year passes. A steeper fall would make a price jump.
    shock_range: float = 2
    # A year with less weight than this is called outlying, and is warned of if it is the last.
    outlying_weight: float = 0.5
    # The deviation is measured over this many years. Even a calm country has bad winters, so it
    # is never taken to be less than the least.
    deviation_years: int = 30
    least_deviation: float = 0.012
    # One more outlying year than this in a row, on the same side, is a lasting step.
    longest_run: int = 3
    # From age 60 a death's weight halves in so many years. Otherwise the very old, who are few
    # after a bad year, would hide its second year at the ages that pensions depend on.
    halving_years: float = 15
    # Until this many years count, a low year may only mean that they were high.
    years_to_trust: int = 5
    # An unsettled nation's year counts in full up to this many of its own deviations.
    shock_threshold: float = 1
    # So does any year up to this many of chance's, and an area's up to as many of its own.
    noise_threshold: float = 2
    # The yearly fall that is expected before there is any data.
    usual_pace: float = 0.015

    # Simulated errors. Their sizes come from this model's errors in the league.
    # The spread of the error in the pace. It does not depend on the pace of the past.
    pace_error: float = 0.0115
    # On one path in so many it is this many times as large, as in the league's earlier era.
    wild_share: float = 0.1
    wild_scale: float = 2
    # On some of the other paths progress goes into reverse, as it did in the former Soviet Union.
    # This is the spread of that setback in the first pace. It fades as any pace does.
    setback_share: float = 0.05
    setback_pace: float = 0.04
    # Both fall in a straight line between these ages, from full size to nothing.
    error_taper_ages: tuple[int, int] = (70, 120)
    # The shares of its variance that the sexes have in common, and that all ages have in common.
    sexes_share: float = 0.65
    ages_share: float = 0.5
    # The rest belongs to overlapping bands of this width, one about every tenth age.
    error_bandwidth: float = 7
    # However few died in a band, its neighbours tell about as much as this many deaths would.
    least_band_deaths: float = 25

    # Closing the table.
    top_age: int = 120
    # The law starts from the mean of so many single ages, which evens out cohorts.
    anchor_ages: int = 5
    # The rate at 120 is fitted to so many of the latest years.
    closing_years: int = 10
    # Where counts are thin, the rate at 120 leans on this. Supercentenarians die at a rate of
    # about 0.7 at 110, and ten more years on a usual slope lead to 0.9.
    usual_top_rate: float = 0.9
    # How far the logit of that rate differs between populations: two of these span 0.67 to 0.98.
    top_spread: float = 0.75
    # The law's rates stay below 1. A table's noisy top ages need not.
    highest_anchor: float = 0.95


DEFAULT = Constants()
