"""Sweep through the period, again and again, until it ends as it began.

A queue that forgets its past within a period needs only a sweep and a bit. One that forgets
slowly would need thousands, so its starting state is corrected by a model of the slow drift
and extrapolated by Anderson's method.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_banded
from scipy.special import pdtrc

from lagpsa._values import Array
from lagpsa.exact import collocation, uniformization
from lagpsa.exact.limits import MOST_EVENTS, Extent
from lagpsa.exact.pieces import Piece
from lagpsa.exact.segment import Result, Segment
from lagpsa.model import Queue

TOLERANCE = 2e-10  # on the distance from the periodic steady state
_MOST_SWEEPS = 60
_MOST_STORED = 7e7  # tails kept by one sweep, at 8 bytes each; two sweeps are held at once
_CHECKPOINTS = 24
_MEMORY = 10  # earlier sweeps that Anderson's method combines

Distance = Callable[[Array], Array]


class _Sweep(NamedTuple):
    segments: list[Segment]
    checkpoints: dict[int, tuple[int, Array]]  # piece -> segments before it, tails at its start
    mismatch: Array  # between the two ends of the cycle


def solve_marching(queue: Queue, pieces: list[Piece], extent: Extent) -> Result:
    """The periodic steady state of any queue within the limits."""
    first = _quietest(queue, pieces)
    pieces = pieces[first:] + pieces[:first]
    load = queue.arrivals.offered_load(pieces[0].start, queue.service_rate)
    tails = np.concatenate([[1], pdtrc(np.arange(extent.high), load), [0]])
    distance = _distance_model(queue, extent.high)

    history: list[tuple[Array, Array]] = []
    previous, last_error = None, np.inf
    for _ in range(_MOST_SWEEPS):
        sweep = _sweep(pieces, tails, previous, distance)
        correction = distance(sweep.mismatch)
        error = float(np.abs(correction).max())
        if error < TOLERANCE:
            segments = sorted(sweep.segments, key=lambda segment: segment.start)
            smooth = any(_needs_collocation(piece, tails.size) for piece in pieces)
            method = "collocation" if smooth else "uniformization"
            return Result(segments, method, len(segments), error + smooth * collocation.TOLERANCE)
        if history or error > 0.02 * last_error:
            history = [*history[-_MEMORY:], (tails, correction)]
            tails, previous = _extrapolate(history), None
        else:
            tails, previous = tails + sweep.mismatch, sweep
        last_error = error
    raise ValueError(
        f"The queue did not settle to within 1e-8 in {_MOST_SWEEPS} sweeps of the period, at "
        f"{queue.utilisation:.2%} utilisation. Add servers, or use lagged_psa or mol."
    )


def _sweep(
    pieces: list[Piece], tails: Array, previous: _Sweep | None, distance: Distance
) -> _Sweep:
    """Cross one period, or stop on rejoining the ``previous`` sweep, which ended at ``tails``."""
    tails = tails.copy()
    sweep = _Sweep([], {}, np.zeros(tails.size))
    stored = 0
    for index, piece in enumerate(pieces):
        if index and index % (len(pieces) // _CHECKPOINTS + 1) == 0:
            sweep.checkpoints[index] = len(sweep.segments), tails.copy()
            if previous:
                count, before = previous.checkpoints[index]
                gap = tails - before
                if np.abs(gap).max() < TOLERANCE and np.abs(distance(gap)).max() < TOLERANCE:
                    return _Sweep(sweep.segments + previous.segments[count:], {}, gap)
        method = collocation if _needs_collocation(piece, tails.size) else uniformization
        for segment, change in method.cross(piece, tails):
            levels = slice(segment.low, segment.low + change.size)
            tails[levels] += change
            sweep.mismatch[levels] += change
            sweep.segments.append(segment)
            stored += change.size + segment.sums.size
            if stored > _MOST_STORED:
                raise ValueError(
                    "This queue needs more than the solver's 2 GB. Use fewer steps, a shorter "
                    "period or more servers at the peak, or use lagged_psa or mol."
                )
    return sweep


def _needs_collocation(piece: Piece, levels: int) -> bool:
    return piece.varying is not None or piece.events(levels) > MOST_EVENTS


def _quietest(queue: Queue, pieces: list[Piece]) -> int:
    """The piece at whose start any backlog has had the longest to clear."""
    edges = np.array([0.0] + [piece.end for piece in pieces])
    capacity = np.array([piece.servers for piece in pieces]) * np.diff(edges) * queue.service_rate
    surplus = np.diff(queue.arrivals.cumulative(edges)) - capacity
    detrended = np.cumsum(surplus - surplus.sum() * np.diff(edges) / edges[-1])
    return (int(detrended.argmin()) + 1) % len(pieces)


def _distance_model(queue: Queue, high: int) -> Distance:
    """Turn a sweep's mismatch into an estimate of the way left to the steady state.

    A disturbance that shrinks by exp(-z) a period has mismatch * (1 + 1 / (exp(z) - 1)) still
    to go. Slow disturbances feel only the period's average rates, so z is taken as the
    tridiagonal generator of those, and exp(z) - 1 as z (1 + z / 4)^2.
    """
    shifts = np.bincount(np.minimum(queue.shifts, high), minlength=high + 1)
    busy = np.cumsum(len(queue.shifts) - np.cumsum(shifts)[:-1]) / len(queue.shifts)
    down = busy * queue.service_rate * queue.arrivals.period
    up = np.full(high, queue.arrivals.mean * queue.arrivals.period)
    z = np.array([-np.roll(down, 1), up + down, -up])
    damping = z / 4 + [[0], [1], [0]]

    def distance(mismatch: Array) -> Array:
        slow = mismatch[1:-1]
        for matrix in (z, damping, damping):
            slow = solve_banded((1, 1), matrix, slow, check_finite=False)
        return mismatch + np.pad(slow, 1)

    return distance


def _extrapolate(history: list[tuple[Array, Array]]) -> Array:
    """Anderson's method: the blend of recent starts whose corrections most nearly cancel."""
    starts, corrections = (np.array(column) for column in zip(*history, strict=True))
    differences = np.diff(corrections, axis=0)
    scales = np.linalg.norm(differences, axis=1) + np.finfo(float).tiny
    weights = np.linalg.lstsq(differences.T / scales, corrections[-1], rcond=1e-10)[0] / scales
    guess = starts[-1] + corrections[-1] - weights @ (np.diff(starts, axis=0) + differences)
    clipped: Array = np.clip(guess, 0, 1)
    return clipped
