"""The fewest servers that hold the probability of delay to a target."""

import math
from bisect import bisect_left
from collections.abc import Callable

import numpy as np
from scipy.special import ndtri, pdtrc

from lagpsa._steps import equal_edges, locate
from lagpsa._values import Array, choice, positive, single, target_probability, whole
from lagpsa.approximations import normal_delay, peak_load
from lagpsa.arrivals import Arrivals, check_arrivals
from lagpsa.erlang import erlang_c
from lagpsa.exact import solve
from lagpsa.exact.limits import MOST_STEPS
from lagpsa.model import Queue, fewest_stable, is_stable

PEAK_METHODS = ("exact", "lagged_psa", "spea", "spha", "infinite_normal")
INTERVAL_METHODS = ("exact", "mol", "sipp")
_FINEST_TARGET = 1e-6  # a hundred times the solver's error

Progress = Callable[[int, int], object]


def staff(arrivals: Arrivals, service_rate: float, target: float, method: str = "exact") -> int:
    """The fewest constant servers whose peak delay probability is at most ``target``.

    This is the true minimum by the chosen method: no rounding, and no floor but stability.

    Parameters
    ----------
    arrivals
        A `Sinusoid` or `StepRates`.
    service_rate
        Customers that one busy server finishes an hour.
    target
        The highest acceptable probability of delay, such as 0.1. For ``"exact"`` it must be at
        least 1e-6 away from 0 and from 1.
    method
        ``"exact"``, ``"lagged_psa"``, ``"spea"``, ``"spha"`` or ``"infinite_normal"``.

    Examples
    --------
    >>> from lagpsa import Sinusoid
    >>> methods = "exact", "lagged_psa", "spea"
    >>> [staff(Sinusoid(1, 1), 0.125, 0.1, method) for method in methods]
    [17, 17, 23]
    """
    choice("method", method, PEAK_METHODS)
    service_rate, target = _check(arrivals, service_rate, target, method)
    load = peak_load(arrivals, service_rate, method)
    if method == "exact":
        return _staff_exactly(arrivals, service_rate, target, load)
    formula = normal_delay if method == "infinite_normal" else erlang_c
    return max(_fewest(load, target, formula), fewest_stable(arrivals.mean / service_rate))


def staff_by_interval(
    arrivals: Arrivals,
    service_rate: float,
    target: float,
    intervals: int = 24,
    method: str = "exact",
    *,
    progress: Progress | None = None,
) -> tuple[int, ...]:
    """Servers for each of several equal intervals of the period, ready for `Queue`.

    Every interval gets at least one server, even if nobody arrives in it: with none, the
    probability of delay is 1. The exact and MOL plans also keep enough there to finish the work
    left over from earlier.

    Parameters
    ----------
    arrivals, service_rate, target
        As for `staff`.
    intervals
        How many equal intervals the period has: 24 for an hourly day, 168 for an hourly week.
    method
        ``"sipp"`` is Erlang C at each interval's mean arrival rate, and ``"mol"`` is Erlang C at
        its highest m(t); neither is sure to meet the target. ``"exact"`` holds the target at
        every instant, and no single interval can lose a server. A plan that moves servers
        between intervals may still use fewer in all.
    progress
        Called as ``progress(done, total)`` while the exact plan is searched for.

    Examples
    --------
    >>> from lagpsa import Sinusoid
    >>> staff_by_interval(Sinusoid(1, 1), 0.25, 0.1, intervals=4, method="sipp")
    (11, 11, 4, 4)
    >>> staff_by_interval(Sinusoid(1, 1), 0.25, 0.1, intervals=4)
    (10, 11, 10, 5)
    """
    choice("method", method, INTERVAL_METHODS)
    service_rate, target = _check(arrivals, service_rate, target, method)
    count = int(single("intervals", whole("intervals", intervals)))
    if not 1 <= count <= MOST_STEPS:
        raise ValueError(f"intervals is {count}. Give a whole number from 1 to {MOST_STEPS:,}.")
    edges = equal_edges(count, arrivals.period)
    if method == "sipp":
        loads = np.maximum(np.diff(arrivals.cumulative(edges)) / edges[1], 0) / service_rate
    else:
        loads = _highest_loads(arrivals, service_rate, edges)
    plan = [_fewest(load, target) for load in loads]
    if method == "exact":
        plan = _plan_exactly(arrivals, service_rate, target, plan, loads, progress)
    return tuple(plan)


def meets(delay: float, target: float, *, exact: bool = False) -> bool:
    """Whether a delay is at most the target. A tie must not be lost to numerical error.

    Ties are real: two servers at load 0.5 delay exactly one customer in ten.
    """
    return delay <= target * (1 + 1e-13) + 1e-9 * exact


def _check(
    arrivals: Arrivals, service_rate: float, target: float, method: str
) -> tuple[float, float]:
    check_arrivals(arrivals)
    target = target_probability(target)
    if method == "exact" and not _FINEST_TARGET <= target <= 1 - _FINEST_TARGET:
        raise ValueError(
            f"target is {target:.15g}, too near 0 or 1 for a solver that is accurate to 1e-8. "
            f"Keep it {_FINEST_TARGET:g} away from both, or use a method other than 'exact'."
        )
    return positive("service_rate", service_rate), target


def _fewest(load: float, target: float, delay: Callable[[int, float], float] = erlang_c) -> int:
    """The fewest servers above a load for which a formula meets the target."""

    def enough(servers: int) -> bool:
        return meets(delay(servers, load), target)

    low, reach = fewest_stable(load), math.ceil(2 * math.sqrt(load)) + 1
    while not enough(low + reach):
        reach *= 2
    return low + bisect_left(range(low, low + reach), True, key=enough)


def _surely_too_few(servers: int, load: float, target: float) -> bool:
    """A queue is at least as crowded as an infinite-server system, whose law is Poisson."""
    return servers < 1 or bool(pdtrc(servers - 1, load) > target)


def _staff_exactly(arrivals: Arrivals, service_rate: float, target: float, load: float) -> int:
    """Close in on the answer from the lagged PSA's, between too ``few`` and ``enough``."""
    guess = first = _fewest(load, target)
    possible = bisect_left(range(first), True, key=lambda s: not _surely_too_few(s, load, target))
    # On average load servers are busy, so all s are busy at least load - s + 1 of the time.
    few = max(possible, math.ceil(arrivals.mean / service_rate + 1 - target - 1e-12)) - 1
    enough = math.inf
    tried: list[tuple[int, float]] = []
    while enough - few > 1:
        servers = int(min(max(guess, few + 1), enough - 1))
        delay = solve(Queue(arrivals, service_rate, servers)).peak().value
        few, enough = (few, servers) if meets(delay, target, exact=True) else (servers, enough)
        delay = min(max(delay, 1e-12), 1 - 1e-12)
        tried.append((servers, float(ndtri(delay))))
        if len(tried) > 5 and enough < math.inf:
            guess = (few + int(enough)) // 2
        elif len(tried) > 1 and tried[-1][1] != tried[-2][1]:
            # On the normal scale, delay falls nearly in a straight line as servers are added.
            (before, was), (_, now) = tried[-2:]
            guess = math.ceil(servers + (ndtri(target) - now) * (servers - before) / (now - was))
            guess = min(guess, 2 * servers - few + first // 10)
        else:  # the formula is out by about as many servers at the answer as it is here
            guess = first + servers - _fewest(load, delay)
    return int(enough)


def _highest_loads(arrivals: Arrivals, service_rate: float, edges: Array) -> Array:
    """The highest m(t) in each interval: at one of its ends, or where m(t) turns."""
    at_edges = arrivals.offered_load(edges, service_rate)
    highest: Array = np.maximum(at_edges[:-1], at_edges[1:])
    turns = arrivals.turning_times(service_rate)
    np.maximum.at(highest, locate(turns, edges)[0], arrivals.offered_load(turns, service_rate))
    return highest


def _plan_exactly(
    arrivals: Arrivals,
    service_rate: float,
    target: float,
    plan: list[int],
    loads: Array,
    progress: Progress | None,
) -> list[int]:
    """Add servers where the plan misses the target, then take away every one it can spare."""
    edges = equal_edges(len(plan), arrivals.period)
    # Large systems move several servers at a time at first, and one at a time in the end.
    strides = [2 ** int(math.log2(max(math.sqrt(load) / 8, 1))) for load in loads]
    report = progress or (lambda done, total: None)

    def worst_miss(trial: list[int]) -> int | None:
        peak = solve(Queue(arrivals, service_rate, trial)).peak()
        missed = not meets(peak.value, target, exact=True)
        return int(locate(np.array(peak.time), edges)[0]) if missed else None

    report(0, len(plan))
    while (worst := worst_miss(plan)) is not None:
        plan[worst] += strides[worst]

    def holds(trial: list[int], index: int) -> bool:
        return (
            not _surely_too_few(trial[index], loads[index], target)
            and is_stable(arrivals.mean / service_rate, sum(trial) / len(trial))
            and worst_miss(trial) is None
        )

    # Taking a server away never lowers delay anywhere, so an interval that cannot spare one
    # now never will, and need not be tried again.
    while any(strides):
        for index in np.flatnonzero(strides).tolist():
            trial = plan.copy()
            trial[index] -= strides[index]
            if holds(trial, index):
                plan = trial
            else:
                strides[index] //= 2
            report(strides.count(0), len(plan))
    return plan
