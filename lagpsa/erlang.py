"""Formulas for the stationary M/M/s queue, whose arrival rate never changes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, pdtr, xlog1py, xlogy

from lagpsa._values import Array, choice, non_negative, plain, whole
from lagpsa.model import MEASURES


def poisson_pmf(count: Array, mean: Array | float) -> Array:
    """Poisson probabilities that keep their digits at any size."""
    direct = xlogy(count, mean) - mean - gammaln(count + 1)
    # For large counts those three terms nearly cancel, so Stirling's series cancels them first.
    n = np.maximum(count, 1)
    stirling = xlog1py(n, mean / n - 1) - n * (mean / n - 1) - np.log(2 * np.pi * n) / 2
    return np.exp(np.where(count < 1000, direct, stirling - 1 / (12 * n) + 1 / (360 * n**3)))


def erlang_c(servers: ArrayLike, load: ArrayLike) -> Any:
    """Probability that an arrival must wait, when the arrival rate never changes.

    With ``B = P(X = s) / P(X <= s)`` for a Poisson ``X`` whose mean is the load ``a``, it is
    ``s B / (s - a + a B)``. It is 1 when the load reaches the number of servers.

    Parameters
    ----------
    servers
        A whole number, or an array of them.
    load
        Arrival rate / service rate, a number or an array.

    Examples
    --------
    >>> round(erlang_c(14, 10), 3), erlang_c(10, 14)
    (0.174, 1.0)
    """
    s, a = np.broadcast_arrays(whole("servers", servers), non_negative("load", load))
    delay = np.ones(s.shape)
    stable = a < s
    s, a = s[stable], a[stable]
    blocking = poisson_pmf(s, a) / pdtr(s, a)
    delay[stable] = np.minimum(s * blocking / (s - a + a * blocking), 1.0)
    return plain(delay)


def stationary(measure: str, servers: ArrayLike, load: ArrayLike, service_rate: float) -> Any:
    """A measure of the stationary queue. The means are infinite when it is overloaded."""
    choice("measure", measure, MEASURES)
    delay = erlang_c(servers, load)
    if measure == "delay_probability":
        return delay
    load = np.asarray(load, dtype=float)
    spare = np.asarray(servers, dtype=float) - load
    wait = np.divide(delay, service_rate * spare, out=np.full(spare.shape, np.inf), where=spare > 0)
    if measure == "mean_wait":
        return plain(wait)
    return plain(load + load * service_rate * np.where(load > 0, wait, 0.0))
