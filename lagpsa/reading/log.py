"""Tally a log, which has one row for each arrival and does not say when it was watching."""

import math
from zoneinfo import ZoneInfo

import numpy as np

from lagpsa._values import Array
from lagpsa.reading.records import Records
from lagpsa.reading.table import name_rows
from lagpsa.reading.tally import Tally, check_dispersion
from lagpsa.reading.times import DAY, HOUR, spell
from lagpsa.reading.zones import clock_changes, skipped_and_repeated

_SURPRISING = 10  # arrivals expected in a stretch where none came: a chance of 1 in 22,000


def tally_log(
    records: Records, period: int, step: int, zone: ZoneInfo | None, notes: list[str]
) -> Tally:
    """Observation runs from the hour of the first arrival to the hour of the last, less outages."""
    if not records.dated:
        raise ValueError(
            "The rows have clock times but no dates or counts, so the days observed are unknown. "
            "Name a date column too with time=..., or the counts with count=..."
        )
    if (skipped := skipped_and_repeated(records.seconds, zone)[0]).any():
        raise ValueError(
            f"The time in {name_rows(records.rows[skipped])} never happened in {zone}, where the "
            "clocks went forward. Check timezone=..., or leave it out."
        )
    unit, times = math.gcd(step, HOUR), np.sort(records.seconds)
    closest = np.diff(times).min(initial=DAY)
    if times.size > 20 and closest in (900, 1800, HOUR) and not (times % closest).any():
        notes.append(
            "The times are evenly spaced, like intervals, but each row is read as one arrival. "
            "If the file has counts, name them with count=..."
        )
    copies = np.unique(times, return_counts=True)[1]
    if copies.size > 2 and (copies == 2).mean() > 0.8:
        notes.append(
            "Nearly every time stands twice. If the rows were pasted twice, remove a copy."
        )
    size = period // unit
    arrivals = np.bincount((times % period // unit).astype(int), minlength=size).astype(float)
    span = _span(times, unit)
    observed = _fold(*span, unit, size)
    if period > DAY and span[1] - span[0] <= period - DAY:
        raise ValueError(
            f"The log covers {(span[1] - span[0]) / DAY:.1f} days, less than the period of "
            f"{period / DAY:g}. Export more days, or use period=24."
        )
    outages = _outages(times, Tally(unit, arrivals, observed, span), notes)
    for start, end in outages:
        observed -= _fold(start, end, unit, size)
    for before, after in clock_changes(times, zone):
        if span[0] < before < span[1] and not any(a <= before < b for a, b in outages):
            observed += _fold(after, before, unit, size)

    cells, counts = np.unique(times // unit, return_counts=True)
    check_dispersion((cells % size).astype(int), counts.astype(float), observed / unit, notes)
    return Tally(unit, arrivals, observed, span)


def _span(times: Array, unit: int) -> tuple[float, float]:
    """Whole slots, unless the log plainly starts or stops within one that is usually busy."""
    start, end = times[0] // unit * unit, (times[-1] // unit + 1) * unit
    days = (end - start) / DAY

    def usually_busy(since: float, until: float) -> bool:
        return bool(((times - since) % DAY < until - since).sum() > _SURPRISING * days)

    return (
        float(times[0] if usually_busy(start, times[0]) else start),
        float(times[-1] + 1 if usually_busy(times[-1] + 1, end) else end),
    )


def _fold(start: float, end: float, unit: int, size: int) -> Array:
    """The seconds from ``start`` to ``end`` that fall in each slot; negative if it runs back."""
    cycles, phase = np.divmod([[start], [end]], unit * size)
    passed = cycles * unit + np.clip(phase - np.arange(size) * unit, 0, unit)
    seconds: Array = passed[1] - passed[0]
    return seconds


def _outages(times: Array, tally: Tally, notes: list[str]) -> list[tuple[float, float]]:
    """Warn of gaps too long to be chance. Those of a day or more were not observed."""
    unit, size = tally.unit, tally.arrivals.size
    totals = np.concatenate([[0], np.cumsum(tally.per_second() * unit)])
    cycles, phase = np.divmod(times, unit * size)
    expected = np.diff(cycles * totals[-1] + np.interp(phase / unit, np.arange(size + 1), totals))
    # Among many gaps some are long by chance, so the bar rises with their number.
    gaps, surprising = np.diff(times), expected > _SURPRISING + math.log(times.size)
    long = surprising & (gaps >= DAY)
    for found, meaning in (
        (long, "taken as time not observed"),
        (surprising & ~long & (gaps > HOUR), "counted as quiet time, which lowers the rates"),
    ):
        if found.any():
            worst = int((gaps * found).argmax())
            notes.append(
                f"The log has {found.sum()} long gap{'s' * int(found.sum() > 1)} with no "
                f"arrivals, {meaning}. The longest runs from {spell(times[worst])} to "
                f"{spell(times[worst + 1])}."
            )
    return [
        ((times[index] // unit + 1) * unit, times[index + 1] // unit * unit)
        for index in np.flatnonzero(long)
    ]
