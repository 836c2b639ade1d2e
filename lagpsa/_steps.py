"""Find where a time falls in a period that is cut into steps."""

import numpy as np
from numpy.typing import NDArray

from lagpsa._values import Array

# A time this close below an edge, as a share of the period, is on the edge. Without it,
# 7 * (1 / 12) and 7 / 12 could land in different five-minute steps.
ROUNDING = 1e-13


def equal_edges(steps: int, period: float) -> Array:
    """The edges of equal steps, from 0 to the period."""
    return np.arange(steps + 1) / steps * period


def locate(times: Array, edges: Array) -> tuple[NDArray[np.intp], Array]:
    """The step that holds each time, and the time since that step began.

    The edges run from 0 to the period. A step includes its start but not its end.
    """
    period = edges[-1]
    slack = ROUNDING * period
    phase = (times % period + slack) % period
    step = np.asarray(edges.searchsorted(phase, side="right") - 1)
    return step, np.maximum(phase - slack - edges[step], 0.0)
