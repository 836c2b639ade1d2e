"""Arrivals and time observed in each slot of the period, and the rates that they give."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from lagpsa._values import Array
from lagpsa.reading.times import DAY, HOUR, spell_clock


class Tally(NamedTuple):
    """The period is cut into slots of ``unit`` seconds, each within one step."""

    unit: int
    arrivals: Array
    observed: Array  # seconds
    span: tuple[float, float]

    def per_second(self) -> Array:
        """Arrivals over time observed; 0 where nothing was observed."""
        return np.divide(
            self.arrivals, self.observed, out=np.zeros(self.observed.size), where=self.observed > 0
        )


def hourly_rates(tally: Tally, step: int, dated: bool, notes: list[str]) -> Array:
    """The rate in each step. A slot that was never observed is closed, or else filled in."""
    rates, unseen = tally.per_second() * HOUR, tally.observed <= 0
    period = rates.size * tally.unit
    if dated and period % DAY == 0 == DAY % tally.unit and np.ptp(tally.span) < 2 * period:
        # A slot of the week that had just one chance to appear may be merely missing.
        by_day = unseen.reshape(period // DAY, -1)
        days_seen = (~by_day).sum(axis=0)
        missing = (by_day & (days_seen > 0) & ~by_day.all(axis=1, keepdims=True)).ravel()
        if missing.any():
            usual = rates.reshape(by_day.shape).sum(axis=0) / np.maximum(days_seen, 1)
            rates[missing], unseen = np.tile(usual, len(by_day))[missing], unseen & ~missing
            notes.append(
                f"Nothing was recorded for {_spell(missing, tally.unit)}: the mean of the same "
                "time on other days is used. If you were closed, add rows with a count of 0."
            )
    if unseen.any():
        notes.append(
            f"The file never covers {_spell(unseen, tally.unit)}: taken as closed, with rate 0."
        )
    steps: Array = rates.reshape(-1, step // tally.unit).mean(axis=1)
    return steps


def check_dispersion(
    slots: NDArray[np.intp], counts: Array, repeats: Array, notes: list[str]
) -> None:
    """Warn if counts vary far more between cycles than Poisson counts would.

    Slot i was observed ``repeats[i]`` times; counts of zero may be left out.
    """
    totals, squares = (np.bincount(slots, values, repeats.size) for values in (counts, counts**2))
    used = (totals > 0) & (repeats > 1)
    statistic = (squares[used] * repeats[used] / totals[used] - totals[used]).sum()
    freedom = (repeats[used] - 1).sum()
    if freedom and statistic > 2 * freedom and chdtrc(freedom, statistic) < 1e-4:
        notes.append(
            f"Counts are far more variable than Poisson: their variance is "
            f"{statistic / freedom:.1f} times their mean, so real delays will be worse than the "
            "model's. Look for a trend, a season, or weekdays that differ (period=168)."
        )


def _spell(flags: NDArray[np.bool_], unit: int) -> str:
    """Runs of flagged slots as clock times."""
    period = flags.size * unit
    runs = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2) * unit
    more = f" and {len(runs) - 3} more" if len(runs) > 3 else ""
    spelt = (" to ".join(spell_clock(edge, period) for edge in run) for run in runs[:3])
    return ", ".join(spelt) + more
