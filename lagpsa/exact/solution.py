"""The periodic steady state of a queue, and the measures read from it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lagpsa._steps import locate
from lagpsa._values import Array, choice, finite, non_negative, plain, positive, single
from lagpsa.erlang import poisson_pmf
from lagpsa.exact.curve import Curve, basis
from lagpsa.exact.limits import TRUNCATION
from lagpsa.exact.segment import Result
from lagpsa.model import MEASURES, Queue, constant_servers

_MOST_PROBABILITIES = 10**8  # in one answer, at 8 bytes each
_BATCH = 2_000_000  # tails worked out at once
_TIE = 2e-9  # values this close are equal, as far as the solver can tell


class Peak(NamedTuple):
    """The highest point of a measure.

    Attributes
    ----------
    time
        When it comes, from 0 up to the period.
    value
        The measure at that time.
    lag
        The time since arrivals last peaked, so never negative.
    """

    time: float
    value: float
    lag: float


class Solution:
    """The periodic steady state of a queue, as returned by `solve`.

    Each ``t`` is a time in hours or an array of times, with any real values: the solution
    repeats every period. A number gives a float. Probabilities are within 1e-8.

    Attributes
    ----------
    queue
        The queue that was solved.
    method
        ``"harmonic balance"``, ``"uniformization"`` or ``"collocation"``.
    states
        The truncation: the system holds from 0 to ``states - 1`` customers.
    resolution
        The number of harmonics, or for the other methods of time steps in a period.
    error_estimate
        The solver's estimate of the largest error in a probability.
    """

    def __init__(self, queue: Queue, states: int, result: Result) -> None:
        self.queue = queue
        self.method = result.method
        self.states = states
        self.resolution = result.resolution
        self.error_estimate = result.error + TRUNCATION
        self._segments = result.segments
        self._edges = np.array([s.start for s in result.segments] + [queue.arrivals.period])
        self._sums = np.array([segment.sums for segment in result.segments])

    def __repr__(self) -> str:
        return (
            f"<Solution by {self.method}: {self.states} states, resolution {self.resolution}, "
            f"error estimate {self.error_estimate:.0e}>"
        )

    def distribution(self, t: ArrayLike) -> Array:
        """The probability p_n(t) of n customers in the system, with n along the last axis."""
        times = finite("t", t)
        if times.size * self.states > _MOST_PROBABILITIES:
            raise ValueError(
                f"t has {times.size:,} times, each with {self.states:,} probabilities. "
                f"Ask for at most {_MOST_PROBABILITIES // self.states:,} times at once."
            )
        probabilities = np.zeros((times.size, self.states))
        for rows, low, tails in self._tails(times.ravel()):
            levels = slice(low - 1, low + tails.shape[1])
            probabilities[rows, levels] = np.abs(np.diff(tails, prepend=1, append=0))
        return probabilities.reshape(*times.shape, self.states)

    def delay_probability(self, t: ArrayLike) -> Any:
        """The probability that an arrival at ``t`` finds every server busy, equation (3)."""
        return self._measure("delay_probability", t)

    def mean_in_system(self, t: ArrayLike) -> Any:
        """The mean number of customers at ``t``, waiting or in service."""
        return self._measure("mean_in_system", t)

    def mean_wait(self, t: ArrayLike) -> Any:
        """The mean hours until service starts for an arrival at ``t``, counting those not delayed.

        Finding n >= s customers means waiting for n - s + 1 departures, at rate s * service_rate.
        Needs constant servers.
        """
        return self._measure("mean_wait", t)

    def service_level(self, t: ArrayLike, within: float) -> Any:
        """The probability that an arrival at ``t`` waits at most ``within`` hours.

        Needs constant servers.
        """
        servers = constant_servers(self.queue, "service_level")
        within = single("within", non_negative("within", within))
        times = finite("t", t)
        # The wait is longer if j customers leave in that time and s + j or more were present.
        departures = min(servers * self.queue.service_rate * within, 1e18)
        weights = np.zeros(self.states)
        weights[servers:] = poisson_pmf(np.arange(self.states - servers, dtype=float), departures)
        late = np.empty(times.size)
        for rows, low, tails in self._tails(times.ravel()):
            late[rows] = weights[:low].sum() + tails @ weights[low : low + tails.shape[1]]
        return plain(np.clip(1 - late.reshape(times.shape), 0, 1))

    def peak(self, measure: str = "delay_probability") -> Peak:
        """The highest point of a measure in continuous time, equation (4).

        ``measure`` is ``"delay_probability"``, ``"mean_in_system"`` or ``"mean_wait"``.
        Where it is flat to within the solver's accuracy, such as a delay probability stuck at
        0 or 1, the time given is the most crowded one. A queue that never changes has lag 0.
        """
        curve, crowd = self._curve(measure), self._sums[:, :, 1]
        arrivals = self.queue.arrivals
        if arrivals.peak_rate <= arrivals.mean * (1 + 1e-14) and len(set(self.queue.shifts)) == 1:
            time = arrivals.peak_times[0]
        else:
            # Scaled so that the choice of time unit cannot change which of two times wins.
            unit = 1 / self.queue.service_rate if measure == "mean_wait" else 1.0
            nudge = _TIE * unit / (np.abs(crowd).sum(axis=1).max() or 1.0)
            time = Curve(self._edges, curve.series + nudge * crowd).highest_time()
        lag = min((time - peak) % arrivals.period for peak in arrivals.peak_times)
        return Peak(time, _in_range(measure, curve(np.array(time))), lag)

    def peak_hour(self, measure: str = "delay_probability", *, window: float = 1.0) -> float:
        """The highest average of a measure over one hour, or ``window`` hours.

        The hour may start at any moment. It is an average over time, not over arrivals.
        """
        window = positive("window", window)
        if window < 1e-5 * self.queue.arrivals.period:
            raise ValueError(f"window is {window:g}, too short to average over. Use peak().")
        return float(_in_range(measure, np.array(self._curve(measure).highest_average(window))))

    def _curve(self, measure: str) -> Curve:
        series = self._sums[:, :, MEASURES.index(choice("measure", measure, MEASURES))]
        if measure == "mean_wait":
            series = series / (constant_servers(self.queue, measure) * self.queue.service_rate)
        return Curve(self._edges, series)

    def _measure(self, measure: str, t: ArrayLike) -> Any:
        return _in_range(measure, self._curve(measure)(finite("t", t)))

    def _tails(self, times: Array) -> Iterator[tuple[NDArray[np.intp], int, Array]]:
        """For batches of the times: their positions, the lowest level kept, and the tails."""
        indices, elapsed = locate(times, self._edges)
        for index in np.unique(indices):
            segment = self._segments[index]
            matrix, terms = segment.expand()
            rows = np.flatnonzero(indices == index)
            duration = self._edges[index + 1] - segment.start
            for batch in np.array_split(rows, rows.size * sum(terms.shape) // _BATCH + 1):
                tails = np.clip(basis(elapsed[batch] / duration) @ matrix @ terms, 0, 1)
                yield batch, segment.low, np.minimum.accumulate(tails, axis=1)


def _in_range(measure: str, values: Array) -> Any:
    """Trim the rounding errors that would carry a value just outside its range."""
    return plain(np.minimum(np.maximum(values, 0), 1 if measure == MEASURES[0] else np.inf))
