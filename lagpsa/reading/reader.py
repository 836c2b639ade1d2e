"""From a file to rates, with an account of what was read."""

import os
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lagpsa._values import choice, positive
from lagpsa.arrivals import StepRates
from lagpsa.reading.columns import find_count, find_time, locate_column
from lagpsa.reading.counts import tally_counts
from lagpsa.reading.log import tally_log
from lagpsa.reading.names import suggests
from lagpsa.reading.records import parse_records
from lagpsa.reading.rows import open_rows
from lagpsa.reading.table import find_table
from lagpsa.reading.tally import hourly_rates
from lagpsa.reading.times import HOUR, spell
from lagpsa.reading.zones import find_zone, local

_LONGEST_PERIOD = 366 * 24
_MOST_STEPS = 10**6


class Reading(NamedTuple):
    """The rates in a file, and what a user needs to see that it was understood."""

    arrivals: StepRates
    shape: str
    time_columns: list[str]
    count_column: str | None
    span: str
    total: float
    notes: list[str]


def read(
    path: str | os.PathLike[str],
    time: str | Sequence[str] | None,
    count: str | bool | None,
    period: float,
    step: float,
    timezone: str | None,
    *,
    dayfirst: bool | None,
    decimal: str | None,
    encoding: str | None,
    sheet: str | None,
    add_repeats: bool,
    skip_unreadable: bool,
) -> Reading:
    """See `lagpsa.read_arrivals`, which turns the notes into warnings."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path is a {type(path).__name__}. Give the path of a file.")
    period_seconds, step_seconds = _check_steps(period, step)
    zone = None if timezone is None else find_zone(timezone)
    if decimal is not None:
        choice("decimal", decimal, (".", ","))
    if dayfirst not in (None, True, False):
        raise ValueError(f"dayfirst is {dayfirst!r}. Give True or False.")

    notes: list[str] = []
    with closing(open_rows(Path(path).expanduser(), encoding, sheet)) as rows:
        table = find_table(rows, notes)
        counted = None if count is None or count is False else locate_column(table, count)
        names = [time] if isinstance(time, str | int) else [] if time is None else list(time)
        timed = [locate_column(table, name) for name in names] or find_time(table, counted)
        if count is None:
            counted = find_count(table, timed)
        if len({*timed, counted}) <= len(timed):
            raise ValueError("One column is named twice. Check time=... and count=...")
        numbers, cells = table.gather(timed, counted, add_repeats and counted is not None, notes)
    names = [table.names[index] for index in timed]
    records = parse_records(
        numbers,
        dict(zip(names, cells, strict=False)),
        None if counted is None else cells[-1],
        dayfirst=dayfirst,
        decimal=decimal,
        skip_unreadable=skip_unreadable,
        notes=notes,
    )
    if zone and (stamped := ~np.isnan(records.offsets)).any():
        utc = (records.seconds - records.offsets)[stamped]
        records.seconds[stamped] = local(utc, zone)
        records.offsets[stamped] = records.seconds[stamped] - utc

    if counted is None:
        shape = "one row per arrival"
        tally = tally_log(records, period_seconds, step_seconds, zone, notes)
    else:
        shape = "counts per interval" if records.dated else "one cycle's profile"
        tally = tally_counts(records, period_seconds, step_seconds, zone, add_repeats, notes)
        if suggests(table.names[counted], "rate") and (
            np.diff(np.unique(records.seconds)).min() != HOUR
        ):
            notes.append(
                f"{table.names[counted]!r} is read as the arrivals in each row's interval, which "
                "is not an hour. If it is a rate per hour, convert it to counts."
            )
    start, end = tally.span
    clock = zone or ("UTC" if (records.offsets == 0).all() else "clock times as written")
    return Reading(
        StepRates(hourly_rates(tally, step_seconds, records.dated, notes), period),
        shape,
        names,
        None if counted is None else table.names[counted],
        f"{spell(start)} to {spell(end)} ({clock})"
        if records.dated
        else f"hour {start / HOUR:g} to hour {end / HOUR:g}",
        float(tally.arrivals.sum()),
        notes,
    )


def _check_steps(period: float, step: float) -> tuple[int, int]:
    """The period and the step in whole seconds."""
    period, step = positive("period", period), positive("step", step)
    if period > _LONGEST_PERIOD or period / step > _MOST_STEPS:
        raise ValueError(
            f"period is {period:g} hours and step is {step:g}. Use a period of at most "
            f"{_LONGEST_PERIOD} hours, in at most {_MOST_STEPS:,} steps."
        )
    whole = round(period * HOUR), round(step * HOUR)
    if not np.allclose(whole, [period * HOUR, step * HOUR], 1e-9, 0) or whole[0] % whole[1]:
        raise ValueError(
            f"step is {step:g} hours, which does not divide the period of {period:g} into steps "
            "of whole seconds. Use a step such as 1, 0.5 or 0.25."
        )
    return whole
