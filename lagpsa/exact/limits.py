"""How many levels a queue needs, and whether solving it is within the solver's limits."""

import math
from typing import NamedTuple, NoReturn

import numpy as np
from scipy.special import pdtrc

from lagpsa._values import Array
from lagpsa.arrivals import Sinusoid, StepRates, turning_loads
from lagpsa.exact.pieces import Piece
from lagpsa.model import Queue

MOST_SERVERS = 100_000
MOST_UTILISATION = 0.999
MOST_STEPS = 10_080  # of arrivals, and of servers: a week by the minute
SERVICES_PER_PERIOD = (1e-4, 1e6)  # service rate x period
MOST_STATES = 500_000
MOST_WORK = 5e7  # levels followed x time steps, in one sweep of the period

MOST_TICKS = 80  # in a uniformized step: few enough for its Chebyshev series to be exact
MOST_EVENTS = 800  # in a piece, past which collocation is cheaper than uniformization
TRUNCATION = 1e-10  # bound on the probability outside the levels kept
_SMOOTH_GRID = 12  # points in each piece of a sinusoid
_SHARES = np.geomspace(0.002, 1, 16)[:, None]


class Extent(NamedTuple):
    """The tails below ``low`` are 1, and those above ``high`` are 0, at all times."""

    low: int
    high: int
    sweep: float  # how far the mean travels in a period, in standard deviations
    backlog: float  # the most by which arrivals outrun capacity over any stretch of time


def check_size(queue: Queue) -> None:
    """Refuse a queue that is past a limit on any one quantity."""
    steps = len(queue.arrivals.rates) if isinstance(queue.arrivals, StepRates) else 1
    services = queue.service_rate * queue.arrivals.period
    if max(queue.shifts) > MOST_SERVERS:
        _refuse(f"{max(queue.shifts):,} servers", f"{MOST_SERVERS:,}", "Use fewer")
    if (steps := max(steps, len(queue.shifts))) > MOST_STEPS:
        _refuse(f"{steps:,} steps", f"{MOST_STEPS:,}", "Use longer steps")
    if queue.utilisation > MOST_UTILISATION + 1e-12:
        _refuse(f"utilisation {queue.utilisation:.12g}", f"{MOST_UTILISATION}", "Add servers")
    if not SERVICES_PER_PERIOD[0] <= services <= SERVICES_PER_PERIOD[1]:
        _refuse(
            f"service_rate x period = {services:g}",
            "{:g} to {:g}".format(*SERVICES_PER_PERIOD),
            "Check that both use the same unit of time",
        )


def measure_extent(queue: Queue, pieces: list[Piece]) -> Extent:
    """Bound the levels that ever hold probability."""
    loads = turning_loads(queue.arrivals, queue.service_rate)
    lowest, highest = float(loads.min()), float(loads.max())
    sweep = 2 * float(np.abs(np.sqrt(loads) - np.sqrt(np.roll(loads, 1))).sum())
    # A queue never holds fewer than an infinite-server system, whose law is Poisson.
    low = max(int(lowest - 7.5 * math.sqrt(lowest)), 1)
    high = int(highest + 8.5 * math.sqrt(highest) + 15)
    if high < min(queue.shifts) and pdtrc(high, highest) < TRUNCATION**1.5:
        return Extent(low, high, sweep, 0.0)

    # Above the most servers, the queue is at most a random walk held at zero. Doob's inequality
    # bounds its chance of reaching k by exp(surge - theta k), for any theta up to -log(rho).
    arrivals, capacity = _flows(queue, pieces)
    rho = max(queue.utilisation, 1e-6)
    theta = -math.log(rho) * _SHARES
    surge = _largest_rise(np.expm1(theta) * arrivals + np.expm1(-theta) * capacity)
    if isinstance(queue.arrivals, Sinusoid):  # its worst stretch may end between grid points
        bend = 2 * np.pi * queue.arrivals.amplitude * queue.arrivals.period / arrivals.size**2
        surge += np.expm1(theta[:, 0]) * bend / 4
    # The factor (1 - rho)^2 keeps the means as accurate as the probabilities.
    waiting = ((surge - math.log(TRUNCATION * (1 - rho) ** 2)) / theta[:, 0]).min()
    high = max(max(queue.shifts) + math.ceil(waiting), 3)
    if high > MOST_STATES:
        _refuse(f"up to {high:,} customers at once", f"{MOST_STATES:,}", "Add servers at the peak")
    return Extent(low, high, sweep, float(_largest_rise((arrivals - capacity)[None])[0]))


def estimate_work(queue: Queue, pieces: list[Piece], extent: Extent) -> float:
    """Levels followed x time steps in one sweep. A fit to trials, which errs on the high side."""
    busiest = min(queue.arrivals.peak_rate / queue.service_rate, max(queue.shifts))
    waiting = max(extent.high - max(queue.shifts) - extent.backlog, 0)
    levels = min(20 * math.sqrt(busiest) + 1.5 * waiting + 200, extent.high + 200)
    events = np.array([piece.events(extent.high) for piece in pieces])
    per_piece = np.where(
        events > MOST_EVENTS, np.log2(events + 1) - 5, np.floor(events / MOST_TICKS) + 1
    )
    arrivals, capacity = _flows(queue, pieces)
    travel = 2 * np.maximum(arrivals - capacity, 0).sum()
    return float(levels * (per_piece.sum() + extent.sweep / 2) + 12 * travel)


def check_work(queue: Queue, pieces: list[Piece], extent: Extent) -> None:
    """Refuse a combination of sizes that would take too long or too much memory."""
    if (work := estimate_work(queue, pieces, extent)) > MOST_WORK:
        _refuse(
            f"an estimated work of {work:.1e} (levels x time steps)",
            f"{MOST_WORK:.0e}",
            "Use fewer steps, a shorter period or more servers at the peak",
        )


def _flows(queue: Queue, pieces: list[Piece]) -> tuple[Array, Array]:
    """Expected arrivals, and services on offer, in successive short stretches of the period."""
    parts = _SMOOTH_GRID if pieces[0].varying else 1
    durations = np.repeat([(piece.end - piece.start) / parts for piece in pieces], parts)
    servers = np.repeat([piece.servers for piece in pieces], parts)
    arrived = queue.arrivals.cumulative(np.concatenate([[0], durations.cumsum()]))
    return arrived[1:] - arrived[:-1], servers * queue.service_rate * durations


def _largest_rise(increments: Array) -> Array:
    """For each row, the largest sum over consecutive entries, wrapping round the period."""
    path = np.concatenate([increments, increments], axis=1).cumsum(axis=1)
    rise: Array = (path - np.minimum.accumulate(path, axis=1)).max(axis=1)
    return rise


def _refuse(value: str, limit: str, advice: str) -> NoReturn:
    raise ValueError(
        f"This queue has {value}, and the exact solver's limit is {limit}. "
        f"{advice}, or use lagged_psa or mol, which have no such limit."
    )
