"""Exact and approximate delays and staffing for queues whose arrivals follow a cycle.

Times are in hours and rates are per hour, though any one unit used throughout will do.
The names in ``__all__``, here and in `lagpsa.paper`, are the public interface.
"""

from lagpsa.approximations import infinite_normal, lagged_psa, mol, psa, spea, spha
from lagpsa.arrivals import Sinusoid, StepRates, infinite_server_lag
from lagpsa.erlang import erlang_c
from lagpsa.exact import Peak, Solution, solve
from lagpsa.model import Queue
from lagpsa.reading import read_arrivals
from lagpsa.staffing import staff, staff_by_interval

__all__ = [
    "Peak",
    "Queue",
    "Sinusoid",
    "Solution",
    "StepRates",
    "erlang_c",
    "infinite_normal",
    "infinite_server_lag",
    "lagged_psa",
    "mol",
    "psa",
    "read_arrivals",
    "solve",
    "spea",
    "spha",
    "staff",
    "staff_by_interval",
]
