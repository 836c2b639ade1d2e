"""Turn the cells of the chosen columns into a time and a count for each row."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lagpsa._values import Array
from lagpsa.reading.columns import HOUR_RANGE, PARTS, part_of, serial_times
from lagpsa.reading.numbers import is_number, parse_numbers, to_number
from lagpsa.reading.table import name_rows
from lagpsa.reading.times import DAY, HOUR, Times, parse_times

_UNITS = {"hour": (HOUR, 24), "minute": (60, 59.999), "second": (1, 59.999)}


class Records(NamedTuple):
    """The readable rows of a file."""

    rows: Array
    seconds: Array  # clock time since a Monday's midnight; for a profile, since the cycle began
    offsets: Array  # from UTC, NaN where none is written
    counts: Array
    dated: bool

    def only(self, keep: NDArray[np.bool_]) -> "Records":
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
    parts = _parts(rows, time, dayfirst)
    date, weekday, clock = (_merge(parts, name, time) for name in ("date", "weekday", "clock"))
    bad = np.sum([part.unreadable for part in parts], axis=0) > 0
    dated, weekly = (bool((~np.isnan(part) & ~bad).any()) for part in (date, weekday))
    if not bad.all() and not np.nansum(clock[~bad]):
        raise ValueError(
            f"{_spell(time)} has no time of day. Name the columns that make the time with time=..."
        )
    if count is not None and dated:
        clock = np.nan_to_num(clock, posinf=0)  # spreadsheets write midnight as the bare date
    seconds = clock + (date if dated else weekday if weekly else 0)
    bad |= np.isnan(seconds)
    counts = np.ones(rows.size) if count is None else parse_numbers(count, rows, decimal)
    bad_count = ~(np.isfinite(counts) & (counts >= 0))
    records = Records(rows, seconds, _merge(parts, "offset", time), counts, dated)

    keep = ~(bad | bad_count)
    for index in {0, rows.size - 1} if count else ():
        if bad[index] and np.isclose(counts[index], counts[keep].sum(), rtol=1e-9) and keep.any():
            notes.append(f"Left out {name_rows([rows[index]])}: a total.")
            bad[index] = False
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
    if not dated and (clock[keep] == DAY).any() and clock[keep].max() == DAY:
        notes.append(
            "Hour 24 is read as the midnight that starts a day. If the times mark the ends of "
            "their intervals, change them to the starts."
        )
    return records.only(keep)


def _parts(rows: Array, time: dict[str, list[str]], dayfirst: bool | None) -> list[Times]:
    """Each column's share of the time. Bare numbers are placed by name, or else by order."""
    roles: dict[str, list[str]] = {}
    unnamed, parts = [], []
    for name, cells in time.items():
        sample = [cell for cell in cells[:50] if cell.strip()]
        short = [(is_number(c) and len(c.strip()) != 8) or HOUR_RANGE.fullmatch(c) for c in sample]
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
