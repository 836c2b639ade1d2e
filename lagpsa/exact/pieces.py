"""Cut the period wherever the arrival rate jumps or the number of servers changes."""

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
    arrivals, shifts = queue.arrivals, np.array(queue.shifts)
    if isinstance(arrivals, StepRates):
        rates, varying = np.array(arrivals.rates), None
        changes = np.flatnonzero(np.diff(rates, prepend=-1))
    else:
        rates, varying = np.full(_SMOOTH_PIECES, arrivals.peak_rate), arrivals
        changes = np.arange(_SMOOTH_PIECES)
    # Counting in whole ticks keeps edges that coincide from leaving slivers between them.
    ticks = rates.size * shifts.size
    starts = np.union1d(
        changes * shifts.size, np.flatnonzero(np.diff(shifts, prepend=-1)) * rates.size
    )
    edges = np.append(starts, ticks) / ticks * arrivals.period
    return [
        Piece(start, end, rate, servers, queue.service_rate, varying)
        for (start, end), rate, servers in zip(
            pairwise(edges.tolist()),
            rates[starts // shifts.size].tolist(),
            shifts[starts // rates.size].tolist(),
            strict=True,
        )
    ]
