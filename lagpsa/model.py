"""The queue: periodic Poisson arrivals, exponential service and one line for all servers."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lagpsa._steps import equal_edges, locate
from lagpsa._values import finite, listed, positive, whole
from lagpsa.arrivals import Arrivals, check_arrivals

MEASURES = ("delay_probability", "mean_in_system", "mean_wait")


def is_stable(load: float, servers: float) -> bool:
    """Whether the servers can keep up with the load. Equal up to rounding is not enough."""
    return load < servers * (1 - 1e-14)


def fewest_stable(load: float) -> int:
    """The fewest servers that can keep up with a load."""
    servers = math.floor(float(finite("The load, arrival rate / service_rate,", load))) + 1
    return servers if is_stable(load, servers) else servers + 1


@dataclass(frozen=True, init=False)
class Queue:
    """An M(t)/M/s queue: first come, first served, and nobody gives up waiting.

    Arrivals may outrun the servers for part of the period, but not on average.

    Parameters
    ----------
    arrivals
        A `Sinusoid` or `StepRates`.
    service_rate
        Customers that one busy server finishes an hour: 1 / mean service time.
    servers
        A whole number, or a list with one for each of several equal shifts over the period.
        Shifts may have no servers, and need not line up with the steps of the arrivals.
        When a busy server leaves, its customer returns to the head of the queue.

    Examples
    --------
    >>> from lagpsa import Sinusoid
    >>> Queue(Sinusoid(1, 1), service_rate=0.25, servers=8).utilisation
    0.5
    >>> Queue(Sinusoid(1, 1), service_rate=0.25, servers=[9, 12, 6]).servers_at(10)
    12
    """

    arrivals: Arrivals
    service_rate: float
    servers: int | tuple[int, ...]

    def __init__(
        self, arrivals: Arrivals, service_rate: float, servers: float | Iterable[float]
    ) -> None:
        object.__setattr__(self, "arrivals", check_arrivals(arrivals))
        object.__setattr__(self, "service_rate", positive("service_rate", service_rate))
        one = isinstance(servers, Number) or getattr(servers, "ndim", None) == 0
        counts = whole("servers", servers if one else listed("servers", servers)).astype(int)
        object.__setattr__(self, "servers", int(counts) if one else tuple(counts.tolist()))
        load, mean = self.arrivals.mean / self.service_rate, float(counts.mean())
        if not is_stable(load, mean):
            advice = f"at least {fewest_stable(load)}" if one else f"more than {load:g} on average"
            raise ValueError(
                f"{mean:g} servers{'' if one else ' on average'} can finish "
                f"{mean * self.service_rate:g} an hour and {self.arrivals.mean:g} arrive, so the "
                f"queue is unstable: it grows without bound. Use {advice}."
            )

    @property
    def shifts(self) -> tuple[int, ...]:
        """The servers in each shift; a constant number is one shift."""
        return self.servers if isinstance(self.servers, tuple) else (self.servers,)

    @property
    def utilisation(self) -> float:
        """The share of the servers' time that they are busy, over the whole period."""
        return self.arrivals.mean / (self.service_rate * sum(self.shifts) / len(self.shifts))

    def servers_at(self, t: ArrayLike) -> Any:
        """Servers on duty at time ``t``, a number or an array. A shift includes its start."""
        shift, _ = locate(finite("t", t), equal_edges(len(self.shifts), self.arrivals.period))
        servers = np.array(self.shifts)[shift]
        return servers if shift.ndim else int(servers)


def check_queue(queue: object) -> Queue:
    """Refuse anything but a Queue."""
    if not isinstance(queue, Queue):
        raise ValueError(
            f"queue is a {type(queue).__name__}. Give Queue(arrivals, service_rate, servers)."
        )
    return queue


def constant_servers(queue: Queue, needed_by: str) -> int:
    """The number of servers, for a formula that is wrong when it changes by shift."""
    if len(set(check_queue(queue).shifts)) > 1:
        raise ValueError(
            f"{needed_by} assumes a constant number of servers, but this queue has a schedule. "
            "Use the delay_probability or mean_in_system of solve(queue), which follow the shifts."
        )
    return queue.shifts[0]
