"""The explorer: curves for a grid of queues, and a page fragment that only draws them."""

import json
import math
from importlib.resources import files
from itertools import product
from typing import Any

import numpy as np

import lagpsa as lp
from lagpsa.book.study import sinusoid_queue
from lagpsa.style import image, legend, line, panels

HOURS = (0.5, 1, 2, 4, 8, 24)
LOADS = (1, 2, 4, 8, 16)
AMPLITUDES = (0.25, 0.5, 0.75, 1)
START = (4, 4, 1, 9)  # service time, load, relative amplitude, servers
_TIMES = np.linspace(0, 24, 73)
_SERVER_CHOICES = 8
_LEVELS = 999  # a curve is stored as whole numbers up to this, times a scale


def server_choices(load: float) -> list[int]:
    """From too few for the peak up to plenty."""
    spread = np.linspace(1.25 * load, 2 * load + 2.2 * math.sqrt(load), _SERVER_CHOICES)
    fewest = math.ceil(spread[0])
    return [max(round(servers), fewest + index) for index, servers in enumerate(spread)]


def _curves(queue: lp.Queue, exact: lp.Solution) -> dict[str, Any]:
    return {
        "exact": exact.delay_probability(_TIMES),
        "psa": lp.psa(queue, _TIMES),
        "mol": lp.mol(queue, _TIMES),
    }


def _case(queue: lp.Queue) -> dict[str, Any]:
    exact = lp.solve(queue)
    peak, curves = exact.peak(), _curves(queue, exact)
    scale = max(curve.max() for curve in curves.values())
    lagged, spea = lp.lagged_psa(queue), lp.spea(queue)
    return {
        **{name: np.rint(c / scale * _LEVELS).astype(int).tolist() for name, c in curves.items()},
        "scale": float(f"{scale / _LEVELS:.4g}"),
        "peak": [round(peak.time, 2), float(f"{peak.value:.4g}")],
        "text": [  # in the order of the outputs in explorer.html
            _probability(peak.value),
            _probability(lagged),
            _probability(spea),
            _error(lagged, peak.value),
            _error(spea, peak.value),
            f"{peak.lag:.2f}",
            f"{lp.infinite_server_lag(queue.service_rate):.2f}",
        ],
    }


def _probability(value: float) -> str:
    return f"{value:.3f}" if value >= 0.001 else f"{value:.1e}"


def _error(estimate: float, exact: float) -> str:
    return f"{estimate / exact - 1:+,.0%}" if exact > 1e-6 else "–"


class Explorer:
    """Sliders in a browser; a still picture of their starting position in print."""

    def __repr__(self) -> str:
        return "The explorer needs a viewer that shows HTML."

    def _repr_html_(self) -> str:
        servers = [server_choices(load) for load in LOADS]
        days = list(product(HOURS, LOADS, AMPLITUDES))
        data = {
            "hours": HOURS,
            "load": LOADS,
            "amplitude": AMPLITUDES,
            "servers": servers,
            "start": START,
            "arrivals": [
                sinusoid_queue(*day, 99).arrivals.rate(_TIMES).round(3).tolist() for day in days
            ],
            "cases": [[_case(sinusoid_queue(*d, s)) for s in server_choices(d[1])] for d in days],
        }
        folder = files("lagpsa.book")
        page, script = ((folder / f"explorer.{kind}").read_text("utf-8") for kind in ("html", "js"))
        call = f"({script})({json.dumps(data, separators=(',', ':'))});"
        return f"{page}<script>{call}</script>"

    def _repr_png_(self) -> bytes:
        queue = sinusoid_queue(*START)
        figure, (top, bottom) = panels(
            "Time (hours)", "Arrivals an hour", "Probability of delay", period=24
        )
        top.plot(_TIMES, queue.arrivals.rate(_TIMES), **line("arrivals"))
        for name, curve in _curves(queue, lp.solve(queue)).items():
            bottom.plot(_TIMES, curve, **line(name))
        return image(legend(figure))
