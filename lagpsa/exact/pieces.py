"""Cut the period wherever the arrival rate jumps or the number of servers changes."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lagpsa._values import Array
from lagpsa.arrivals import Arrivals, StepRates
from lagpsa.model import Queue

_SMOOTH_PIECES = 4  # cuts in a sinusoid, where a sweep can stop early


class Piece(NamedTuple):
    """A stretch of time with a smooth arrival rate and constant servers."""

    start: float
    end: float
    rate: float  # of arrivals: for a sinusoid, the highest
    servers: int
    service_rate: float
    varying: Arrivals | None  # the arrivals, unless their rate is constant here

    def rates(self, times: Array) -> Array:
        """The arrival rate at times within the piece."""
        return self.varying.rate(times) if self.varying else np.full(times.shape, self.rate)

    def events(self, top_level: int) -> float:
        """A bound on the arrivals and departures expected in the piece."""
        busy = min(self.servers, top_level)
        return (self.rate + busy * self.service_rate) * (self.end - self.start)


def cut(queue: Queue) -> list[Piece]:
    """The pieces of one period, in order. Equal neighbouring steps make one piece."""
    arrivals, shifts = queue.arrivals, queue.shifts
    if isinstance(arrivals, StepRates):
        rates, varying, cuts = arrivals.rates, None, _changes(arrivals.rates)
    else:
        rates, varying = (arrivals.peak_rate,) * _SMOOTH_PIECES, arrivals
        cuts = list(range(_SMOOTH_PIECES))
    # Counting in whole ticks keeps edges that coincide from leaving slivers between them.
    ticks = len(rates) * len(shifts)
    edges = {step * len(shifts) for step in cuts} | {step * len(rates) for step in _changes(shifts)}
    return [
        Piece(
            start / ticks * arrivals.period,
            end / ticks * arrivals.period,
            rates[start // len(shifts)],
            shifts[start // len(rates)],
            queue.service_rate,
            varying,
        )
        for start, end in pairwise([*sorted(edges), ticks])
    ]


def _changes(values: Sequence[float]) -> list[int]:
    return [0, *(step for step in range(1, len(values)) if values[step] != values[step - 1])]
