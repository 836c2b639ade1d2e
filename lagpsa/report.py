"""Set staffing plans side by side, each with the exact delay that it gives."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lagpsa._steps import equal_edges
from lagpsa._values import Array
from lagpsa.exact import Solution
from lagpsa.style import legend, line, panels

_POINTS = 240  # in each shift


def _through_shifts(solution: Solution) -> Array:
    """Times from the start of each shift to just before its end, one shift to a row."""
    edges = equal_edges(len(solution.queue.shifts), solution.queue.arrivals.period)
    times: Array = edges[:-1, None] + edges[1] * np.linspace(0, 1 - 1e-7, _POINTS + 1)
    return times


def shift_table(plans: dict[str, Solution]) -> pd.DataFrame:
    """For each shift: its mean arrival rate, and each plan's servers and highest delay probability.

    The plans share their arrivals and their number of shifts.
    """
    queue = next(iter(plans.values())).queue
    edges = equal_edges(len(queue.shifts), queue.arrivals.period)
    rates = np.maximum(np.diff(queue.arrivals.cumulative(edges)) / edges[1], 0)
    table = pd.DataFrame({"start_hour": edges[:-1], "arrival_rate": rates})
    for method, solution in plans.items():
        table[f"servers_{method}"] = np.array(solution.queue.shifts)
        table[f"delay_{method}"] = solution.delay_probability(_through_shifts(solution)).max(axis=1)
    return table


def plan_figure(plans: dict[str, Solution], target: float) -> Figure:
    """Each plan's servers, and under them its exact delay probability against the target."""
    period = next(iter(plans.values())).queue.arrivals.period
    start = "Monday 00:00" if period == 168 else "midnight"
    figure, (top, bottom) = panels(
        f"Time (hours from {start})", "Servers", "Probability of delay", period=period
    )
    for method, solution in plans.items():
        t = _through_shifts(solution).ravel()
        top.plot(t, solution.queue.servers_at(t), **line(method))
        bottom.plot(t, solution.delay_probability(t), **line(method, linewidth=1.3))
    top.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    bottom.axhline(target, color="#999999", linewidth=3, alpha=0.5, label="Target", zorder=0)
    return legend(figure)
