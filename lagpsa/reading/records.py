"""Turn the cells of the chosen columns into a time and a count for each row."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lagpsa._values import Array
from lagpsa.reading.names import PARTS, part_of, suggests
from lagpsa.reading.numbers import is_number, parse_numbers, to_number
from lagpsa.reading.table import name_rows
from lagpsa.reading.times import (
    COMPACT,
    DAY,
    HALF_DAY,
    HOUR,
    HOUR_RANGE,
    Times,
    parse_times,
    serial_times,
)

Flags = NDArray[np.bool_]
_UNITS = {"hour": (HOUR, 24), "minute": (60, 59.999), "second": (1, 59.999)}


class Records(NamedTuple):
    """The readable rows of a file."""

    rows: Array
    seconds: Array  # clock time since a Monday's midnight; for a profile, since the cycle began
    offsets: Array  # from UTC, NaN where none is written
    counts: Array
    dated: bool

    def only(self, keep: Flags) -> "Records":
        """Some of the rows."""
        return Records(
            self.rows[keep], self.seconds[keep], self.offsets[keep], self.counts[keep], self.dated
        )


def parse_records(
    rows: Array,
    time: dict[str, list[str]],
    count: list[str] | None,
    *,
    dayfirst: bool | None,
    decimal: str | None,
    skip_unreadable: bool,
    notes: list[str],
) -> Records:
    """Read every row, or say which one cannot be read."""
    parts = _parts(rows, _completed(time, notes), dayfirst)
    date, weekday, clock = (_merge(parts, name, time) for name in ("date", "weekday", "clock"))
    bad = np.sum([part.unreadable for part in parts], axis=0) > 0
    dated, weekly = (bool((~np.isnan(part) & ~bad).any()) for part in (date, weekday))
    if not bad.all() and not np.nansum(clock):
        raise ValueError(
            f"{_spell(time)} has no time of day. Name the columns that make the time with time=..."
        )
    bare = np.isnan(clock) & ~bad
    if count is not None and dated:
        # Spreadsheets write midnight as the bare date. It must be one step before the next time.
        steps = np.diff(np.unique(clock[np.isfinite(clock) & (clock > 0)]), prepend=0)
        clock = np.where(bare & (steps.size < 2 or steps[0] <= steps[1:].max()), 0, clock)
    seconds = clock + (date if dated else weekday if weekly else 0)
    bad |= np.isnan(seconds)
    counts = np.ones(rows.size) if count is None else parse_numbers(count, rows, decimal)
    bad_count = ~(np.isfinite(counts) & (counts >= 0))
    offsets = _merge(parts, "offset", time)
    if any(suggests(name, "utc") for name in time):
        offsets = np.nan_to_num(offsets)
    records = Records(rows, seconds, offsets, counts, dated)

    totals = np.zeros(rows.size, dtype=bool)
    if count is not None:
        totals = _unlabelled_totals(np.nan_to_num(counts), date, bad, bare)
    if totals.any():
        notes.append(f"Left out {name_rows(rows[totals])}: a total or a footer.")
    keep, bad = ~(bad | bad_count | totals), bad & ~totals
    bad_time = bad
    if (bad := bad | bad_count).any():
        first = int(bad.argmax())
        if count is not None and not bad_time[first]:
            problem = f"the count {count[first].strip()!r} is not a number from 0 up"
        else:
            text = " ".join(cells[first].strip() for cells in time.values())
            problem = f"{text[:60]!r} in {_spell(time)} is not a time like 2024-03-17 14:30"
        if not skip_unreadable or not keep.any():
            others = f" ({bad.sum():,} rows are unreadable)" * int(bad.sum() > 1)
            raise ValueError(
                f"Row {rows[first]:.0f}: {problem}{others}. Correct it"
                + (", or leave such rows out with skip_unreadable=True." if keep.any() else ".")
            )
        notes.append(f"Left out {name_rows(rows[bad])}: unreadable. In the first, {problem}.")
    _note_doubtful_clocks(clock[keep], list(time), count is not None, notes)
    return records.only(keep)


def _unlabelled_totals(counts: Array, date: Array, timeless: Flags, bare: Flags) -> Flags:
    """A first or last row with no time that sums the file, or a bare date that sums its day."""
    parts = pd.Series(np.where(timeless | bare, 0, counts))
    day = (parts > 0).groupby(np.nan_to_num(date)).transform("sum").to_numpy() > 2
    day &= bare & np.isclose(counts, parts.groupby(np.nan_to_num(date)).transform("sum"), 1e-9)
    ends = np.isin(np.arange(counts.size), [0, counts.size - 1])
    whole = counts[~(timeless | day | (ends & bare))].sum()
    totals: Flags = day | (ends & (timeless | bare) & (whole > 0) & np.isclose(counts, whole, 1e-9))
    return totals


def _note_doubtful_clocks(clock: Array, names: list[str], counted: bool, notes: list[str]) -> None:
    hours = set(np.unique(clock // HOUR).tolist())
    if {1, 12} <= hours <= set(range(1, 13)):
        notes.append("Every hour is from 1 to 12, and is read as written. Is AM or PM missing?")
    ending = any(suggests(name, "interval end") for name in names) or (clock % 60 == 59).all()
    if counted and (ending or clock.max() == DAY):
        notes.append(
            "The times seem to mark the ends of intervals (hour 24, or the like), but are read as "
            "their starts. If so the rates are one interval late: change the times to the starts."
        )


def _completed(time: dict[str, list[str]], notes: list[str]) -> dict[str, list[str]]:
    """Join a column of AM and PM to the one before it, and fill down a report's merged dates."""
    columns: dict[str, list[str]] = {}
    for name, cells in time.items():
        if columns and HALF_DAY.fullmatch(cells[0]):
            last = list(columns)[-1]
            columns[last] = [" ".join(pair) for pair in zip(columns[last], cells, strict=True)]
        else:
            columns[name] = cells
    name, cells = next(iter(columns.items()))
    if len(columns) > 1 and cells[0].strip() and cells.count("") >= len(cells) / 2:
        columns[name] = pd.Series(cells).mask(lambda column: column == "").ffill().tolist()
        notes.append(f"Most cells of {name!r} are empty: each is taken to repeat the one above.")
    return columns


def _parts(rows: Array, time: dict[str, list[str]], dayfirst: bool | None) -> list[Times]:
    """Each column's share of the time. Bare numbers are placed by name, or else by order."""
    roles: dict[str, list[str]] = {}
    unnamed, parts = [], []
    for name, cells in time.items():
        sample = [cell for cell in cells[:50] if cell.strip()]
        short = [
            (is_number(c) and not COMPACT.fullmatch(c)) or HOUR_RANGE.fullmatch(c) for c in sample
        ]
        role = part_of(name)
        if serial := serial_times(cells):
            parts.append(serial)
        elif role != "month" and 2 * sum(map(bool, short)) <= len(sample):
            parts.append(parse_times(cells, rows, dayfirst))
        elif role and role not in roles:
            roles[role] = cells
        else:
            unnamed.append(cells)
    whole_date = not parts and len(time) >= 3 and (len(unnamed) >= 3 or "year" in roles)
    free = [role for role in (PARTS if whole_date else _UNITS) if role not in roles]
    roles |= dict(zip(free, unnamed, strict=False))
    calendar = [roles.pop(role) for role in ("year", "month", "day") if role in roles]
    if len(calendar) in (1, 2) or len(unnamed) > len(free):
        raise ValueError(
            f"{_spell(time)} do not make a time. With time=..., name a date or a year, month and "
            "day, or a weekday in words, and then a clock time or an hour."
        )
    if calendar:
        dates = [
            " ".join(cell.strip().removesuffix(".0") for cell in cells)
            for cells in zip(*calendar, strict=True)
        ]
        parts.append(parse_times(dates, rows, False))
    if roles:
        clock = sum((_seconds(cells, role, bool(parts)) for role, cells in roles.items()), 0 * rows)
        nothing = np.full(rows.size, np.nan)
        parts.append(Times(nothing, nothing, clock, nothing, 1.0 * np.isnan(clock)))
    return parts


def _seconds(cells: list[str], role: str, within_day: bool) -> Array:
    unit, most = _UNITS[role]
    codes, texts = pd.factorize(np.array(cells, dtype=object))
    starts = [found[1] if (found := HOUR_RANGE.fullmatch(text)) else text for text in texts]
    values = np.array([to_number(text.replace(",", "."), ".") for text in starts])[codes]
    known = values[~np.isnan(values)]
    dotted = {text.strip()[-2:] for text in texts if re.fullmatch(r"\s*\d\d?\.\d\d\s*", text)}
    if role == "hour" and len(dotted) and dotted - {"00", "25", "50"} and max(dotted) < "60":
        values = values // 1 + values % 1 / 0.6  # 09.30 is half past nine
    elif role == "hour" and 100 <= known.max(initial=0) <= 2400 and (known % 100 < 60).all():
        values = values // 100 + values % 100 / 60  # and so is 0930
    elif role == "hour" and known.size > 4 and 0.5 < known.max() < 1:
        values = values * 24  # a spreadsheet's clock times are fractions of a day
    most = most if within_day or role != "hour" else 366 * 24
    return np.where((values >= 0) & (values <= most), np.round(values * unit), np.nan)


def _merge(parts: list[Times], name: str, time: dict[str, list[str]]) -> Array:
    """One part of the time, from the one column that has it."""
    found: list[Array] = [getattr(part, name) for part in parts]
    found = [values for values in found if np.isfinite(values).any()] or found[:1]
    if name == "clock":  # a spreadsheet's dates carry a midnight that means nothing
        found = [values for values in found if np.nansum(values)] or found[:1]
    if len(found) > 1 and name in ("date", "clock"):
        raise ValueError(f"{_spell(time)} hold more than one {name}. Name fewer with time=...")
    return found[0]


def _spell(time: dict[str, list[str]]) -> str:
    return " + ".join(map(repr, time))
