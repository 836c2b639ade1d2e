"""Grids of sinusoidal cases, each solved exactly and by every peak method."""

from collections.abc import Iterable
from itertools import product

import pandas as pd

import lagpsa as lp
from lagpsa.model import fewest_stable

LOADS = (0.25, 0.5, 1, 2, 4, 8)  # those of the paper's Table 1
_LAST_DELAY = 0.01


def sinusoid_queue(hours: float, load: float, amplitude: float, servers: int) -> lp.Queue:
    """A queue from its mean service time, mean load and relative amplitude."""
    return lp.Queue(lp.Sinusoid(load / hours, amplitude * load / hours), 1 / hours, servers)


def case(hours: float, load: float, amplitude: float, servers: int) -> dict[str, float]:
    """One row of a study. Each error is relative to the exact peak."""
    queue = sinusoid_queue(hours, load, amplitude, servers)
    exact = lp.solve(queue)
    peak = exact.peak()
    estimates = {
        name: getattr(lp, name)(queue) for name in ("lagged_psa", "spea", "spha", "infinite_normal")
    }
    return {
        "hours": hours,
        "load": load,
        "amplitude": amplitude,
        "servers": servers,
        "rho_max": load * (1 + amplitude) / servers,
        "exact": peak.value,
        "peak_hour": exact.peak_hour(),
        "psa_at_peak": lp.psa(queue, peak.time),
        "lag": peak.lag,
        "lag_in_system": exact.peak("mean_in_system").lag,
        "lag_wait": exact.peak("mean_wait").lag,
        **estimates,
        **{f"error_{name}": value / peak.value - 1 for name, value in estimates.items()},
    }


def grid(
    hours: Iterable[float],
    loads: Iterable[float] = LOADS,
    amplitudes: Iterable[float] = (1,),
    *,
    overload: bool = False,
) -> pd.DataFrame:
    """For each day, every number of servers up to the first whose peak delay is at most 0.01.

    By the rule of the paper's section 2, servers start from the fewest that constraint (5) allows.
    With ``overload`` they start from the fewest whose lagged PSA is at most 0.99, whatever the
    peak arrival rate, and go on until the lagged PSA too is at most 0.01.
    """
    rows = []
    for service, load, amplitude in product(hours, loads, amplitudes):
        servers = fewest_stable(load * (1 + amplitude))
        if overload:
            day = sinusoid_queue(service, load, amplitude, servers).arrivals
            servers = lp.staff(day, 1 / service, 0.99, "lagged_psa")
        while True:
            rows.append(row := case(service, load, amplitude, servers))
            servers += 1
            if max(row["exact"], overload * row["lagged_psa"]) <= _LAST_DELAY:
                break
    return pd.DataFrame(rows)
