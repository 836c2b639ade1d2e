"""Decide which columns hold the time and the counts. When in doubt, ask."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from lagpsa._values import Array
from lagpsa.reading.names import part_of, plain_name, suggests
from lagpsa.reading.numbers import is_number, to_number
from lagpsa.reading.table import Table
from lagpsa.reading.times import COMPACT, HALF_DAY, HOUR_RANGE, parse_times, serial_times


def locate_column(table: Table, name: object) -> int:
    """The column that the user means, whatever the letter case and spacing."""
    for key in (str, lambda text: plain_name(text).replace(" ", "")):
        found = [index for index, own in enumerate(table.names) if key(own) == key(name)]
        if len(found) == 1:
            return found[0]
    problem = f"{len(found)} columns are" if found else "No column is"
    garbled = not all(own.isascii() for own in table.names)
    raise ValueError(
        f"{problem} named {name!r}. The columns are {_listed(table, range(len(table.names)))}."
        + " If those look garbled, give encoding=..." * garbled
    )


def find_time(table: Table, taken: int | None) -> list[int]:
    """The columns that make the time, where that is obvious."""
    free = [index for index in range(len(table.names)) if index != taken]
    kinds = {index: kind for index in free if (kind := _kind(table, index))}
    doubt = ValueError(
        f"It is not clear which columns give the time of arrival: {_listed(table, kinds or free)}. "
        "Name one, or several such as a date and a clock time, with time=..."
    )

    def named(index: int, meaning: str) -> bool:
        return suggests(table.names[index], meaning)

    def one(kind: str) -> list[int]:
        found = [i for i in kinds if kinds[i] == kind and not named(i, "other time")]
        if len(found) < 2:
            return found
        # Of several, only the one that is named like an arrival and comes first is obvious.
        first = [index for index in found if named(index, "arrival")]
        if len(first) != 1 or not all(_mostly(_gaps(table, first[0], i) >= 0) for i in found):
            raise doubt
        return first

    if chosen := one("stamp"):
        clocks = [i for i in kinds if kinds[i] == "clock" and not named(i, "other time")]
        same = all(_mostly(np.abs(_gaps(table, chosen[0], i)) < 3600) for i in clocks)
        if not same and not named(chosen[0], "arrival"):
            raise doubt
    else:
        calendar = one("year") + one("month") + one("day")
        date = one("date") or (calendar if len(calendar) == 3 else one("weekday"))
        clock = one("clock") or (one("hour") and one("hour") + one("minute") + one("second"))
        if not kinds and len(free) <= 2 and _is_index(hours := table.sampled(0)):
            clock = [0] if len(hours) == 24 and "0" in hours else []
        if not clock and {"stamp", "clock", "hour"}.isdisjoint(kinds.values()):
            raise ValueError(
                "No column holds a time of day in a form like 2024-03-17 14:30. Name the time "
                f"with time=... The columns are {_listed(table, free)}."
            )
        if not clock:
            raise doubt
        chosen = date + clock
    # A column called "arrived", in a form that was not understood, must not be passed over.
    rivals = [i for i in free if named(i, "arrival") and not named(i, "count") and i not in kinds]
    if not any(named(index, "arrival") for index in chosen) and any(
        _mostly([bool(re.search(r"\d{4}", cell)) for cell in table.sampled(i)]) for i in rivals
    ):
        raise doubt
    return chosen + one("half")


def find_count(table: Table, time: Sequence[int]) -> int | None:
    """The column of counts where that is obvious, or None for one row per arrival."""

    def named(columns: Iterable[int], meaning: str, wanted: bool = True) -> list[int]:
        return [index for index in columns if suggests(table.names[index], meaning) == wanted]

    others = [i for i, name in enumerate(table.names) if i not in time and not part_of(name)]
    others = named(others, "not count", False)
    others = [i for i in others if i in named(others, "count") + named(others, "duration", False)]
    numeric = [i for i in others if _mostly([is_number(cell) for cell in table.sampled(i)])]
    # A row number under no name, as pandas and R write it, is not a count.
    numeric = [i for i in numeric if not (i < min(time) and _is_index(table.sampled(i)))]
    likely = [i for i in named(others, "count") if _kind(table, i) is None]
    likely = [i for i in likely if re.search(r"\d", "".join(table.sampled(i)) or "0")]
    candidates = sorted({*numeric, *likely})
    if len(plain := named(named(likely, "plain count"), "share", False)) == 1:
        return plain[0]

    stamps = [tuple(row[i] for i in time) for _, row in table.sample if len(row) > max(time)]
    repeats = len(set(stamps)) < 0.9 * len(stamps)
    grid = 60 if not repeats and len(table.names) == len(time) + 1 else 300
    on_grid = all(_mostly(~(_clocks(table, index) % grid > 0), 0.8) for index in time)
    if not likely and not (numeric and on_grid):
        return None
    if len(candidates) == 1 and (likely or not repeats) and not named(candidates, "share"):
        return candidates[0]
    raise ValueError(
        f"It is not clear which column counts the arrivals in each row's interval: "
        f"{_listed(table, candidates)}. Name it with count=..., or give count=False if each row "
        "is one arrival. A table with a column for each day must first be stacked into one."
    )


def _kind(table: Table, index: int) -> str | None:
    cells, name = table.sampled(index), table.names[index]
    part = part_of(name)
    if not cells or part in ("year", "month"):
        return part if cells else None
    if _mostly([bool(HALF_DAY.fullmatch(cell)) for cell in cells], 0.9):
        return "half"
    if _mostly([is_number(cell) for cell in cells]):
        # Bare numbers are dates only under a name that says so.
        if not (suggests(name, "date") and (COMPACT.fullmatch(cells[0]) or serial_times(cells))):
            return part
    elif part == "hour" and _mostly([bool(HOUR_RANGE.fullmatch(cell)) for cell in cells]):
        return part
    date, clock, weekday = _readings(cells)
    if _mostly(~np.isnan(date)):
        return "stamp" if np.nansum(clock) else "date"
    if _mostly(~np.isnan(clock)):
        return None if suggests(name, "duration") else "clock"
    return "weekday" if _mostly(~np.isnan(weekday)) else None


def _readings(cells: list[str]) -> tuple[Array, Array, Array]:
    """Date, clock and weekday, with day and month in whichever order reads more cells."""
    rows = np.zeros(len(cells))
    tries = (parse_times(cells, rows, dayfirst, careful=False) for dayfirst in (False, True))
    best = serial_times(cells) or min(tries, key=lambda times: times.unreadable.sum())
    date, clock, weekday = (
        np.where(best.unreadable, np.nan, part) for part in (best.date, best.clock, best.weekday)
    )
    return date, clock, weekday


def _clocks(table: Table, index: int) -> Array:
    cells = table.sampled(index) or [""]
    if unit := {"minute": 60, "second": 1}.get(part_of(table.names[index]) or ""):
        return np.array([unit * to_number(cell, ".") for cell in cells])
    return _readings(cells)[1]


def _gaps(table: Table, first: int, second: int) -> Array:
    """Seconds from one column's time to another's, in each sampled row."""
    rows = [row for _, row in table.sample if len(row) > max(first, second)]
    early, late = (_readings([row[index] for row in rows]) for index in (first, second))
    return np.nan_to_num(late[0] - early[0]) + np.nan_to_num(late[1] - early[1])


def _is_index(cells: list[str]) -> bool:
    """Whether cells are distinct whole numbers that run on, in some order, with few gaps."""
    return _mostly(np.diff(np.sort([to_number(cell, ".") for cell in cells])) == 1, 0.9)


def _mostly(flags: Iterable[bool], share: float = 0.5) -> bool:
    flags = list(flags)
    return len(flags) > 0 and sum(flags) >= share * len(flags)


def _listed(table: Table, columns: Iterable[int]) -> str:
    return ", ".join(repr(table.names[index]) for index in columns)
