"""The paper's two figures. Our copy gives no parameters for them, so the cases are our choice."""

import numpy as np
from matplotlib.figure import Figure

from lagpsa.approximations import psa
from lagpsa.arrivals import Sinusoid
from lagpsa.exact import solve
from lagpsa.model import Queue
from lagpsa.paper.tables import TABLE1_SERVICE_RATE, table1
from lagpsa.style import legend, line, panels


def figure1() -> Figure:
    """The paper's Figure 1: the exact and PSA delay probability through a day.

    Drawn for Table 1's case of one arrival an hour and 12 servers.
    """
    queue = Queue(Sinusoid(1, 1), TABLE1_SERVICE_RATE, 12)
    exact, t = solve(queue), np.linspace(0, 24, 481)
    peak = exact.peak()
    figure, ax = panels("Time (hours)", "Probability of delay", period=24)
    ax.plot(t, exact.delay_probability(t), **line("exact"))
    ax.plot(t, psa(queue, t), **line("psa"))
    ax.plot(peak.time, peak.value, **line("exact", marked=True, label=None))
    ax.annotate(
        f"True peak: {peak.value:.3f},\n{peak.lag:.1f} hours after arrivals peak",
        (peak.time, peak.value),
        xytext=(30, 24),
        textcoords="offset points",
        arrowprops={"arrowstyle": "-", "color": "#777777"},
    )
    return legend(figure)


def figure2() -> Figure:
    """The paper's Figure 2: the exact, lagged PSA and SPEA peaks against the number of servers.

    Drawn for Table 1's cases of one arrival an hour.
    """
    cases = table1().query("mean_rate == 1").rename(columns={"actual": "exact"})
    figure, ax = panels("Number of servers", "Peak probability of delay")
    for method in ("exact", "lagged_psa", "spea"):
        ax.plot(cases["servers"], cases[method], **line(method, marked=True))
    return legend(figure)
