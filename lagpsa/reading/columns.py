"""Decide which columns hold the time and the counts."""

import re
from collections.abc import Sequence

import numpy as np

from lagpsa._values import Array
from lagpsa.reading.numbers import is_number, to_number
from lagpsa.reading.table import Table, plain_name
from lagpsa.reading.times import Times, from_serial, parse_times

# Columns of bare numbers that make up a time, by the names they go under.
PARTS = {
    "year": "year|yr|yyyy|jahr|année|año",
    "month": "month|mm|monat|mois|mes",
    "day": "day|dd|day of month|tag|jour|día",
    "hour": "(.* )?(hour|hr)( of( the)? day| of week| start(ing)?| beginning)?|hh?|time"
    "|stunde|uhrzeit|heure|hora|ora|uur",
    "minute": "minute|min",
    "second": "second|sec",
}
HOUR_RANGE = re.compile(r"\s*(\d+)\s*[-–]\s*\d+\s*")
_ARRIVAL = re.compile(r"\b(arriv|receiv|creat|start|begin|from\b)")
_DATED = re.compile(r"date|time|epoch|^(received|arrived|created|start)( at)?$")
_COUNT = re.compile(
    r"\b(counts?|cnt|arrivals|calls|volume|incidents|patients|visits|visitors|customers|contacts"
    r"|orders|requests|tickets|offered|demand|number of|anzahl|anrufe|appels|llamadas)\b"
    r"|^(n|total)$"
)
_NOT_COUNT = re.compile(
    r"\b(id|index|row|unnamed|no|nr|code|zip\w*|priority|severity|age|duration|length|wait\w*"
    r"|service|handle|aht|talk|min\w*|sec\w*|hours|time|week|weekday|dow|percent|share)\b|number$"
)


def part_of(name: str) -> str | None:
    """The part of a time that a column's name suggests."""
    name = plain_name(name)
    if re.search(r"\bper\b", name) or _COUNT.search(name):
        return None
    return next((part for part, names in PARTS.items() if re.fullmatch(names, name)), None)


def serial_times(cells: list[str]) -> Times | None:
    """The cells as dates kept as numbers, if most of them are."""

    def read(texts: list[str]) -> Times:
        return from_serial(np.array([to_number(text.replace(",", "."), ".") for text in texts]))

    return read(cells) if _mostly(list(read(cells[:50]).unreadable == 0)) else None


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
    kinds: dict[str, list[int]] = {}
    for index in range(len(table.names)):
        if index != taken and (kind := _kind(table, index)):
            kinds.setdefault(kind, []).append(index)

    def one(kind: str) -> list[int]:
        found = kinds.get(kind, [])
        if len(found) > 1:
            # Of several, only the one that is named like an arrival and comes first is obvious.
            named = [index for index in found if _ARRIVAL.search(plain_name(table.names[index]))]
            if len(named) != 1 or not all(_precedes(table, named[0], other) for other in found):
                raise ValueError(
                    f"Several columns could be the time: {_listed(table, found)}. "
                    "Name one with time=..."
                )
            return named
        return found

    if "stamp" in kinds:
        return one("stamp")
    calendar = one("year") + one("month") + one("day")
    date = one("date") or (calendar if len(calendar) == 3 else one("weekday"))
    clock = one("clock") or (one("hour") and one("hour") + one("minute") + one("second"))
    if not clock and not date and len(table.names) == 2 and _is_index(table.sampled(0), 0):
        clock = [0] if len(table.sampled(0)) == 24 else []
    if not clock:
        raise ValueError(
            "No column holds a time of day. Name the time with time=... The columns are "
            f"{_listed(table, range(len(table.names)))}."
        )
    return date + clock


def find_count(table: Table, time: Sequence[int]) -> int | None:
    """The column of counts where that is obvious, or None for one row per arrival."""
    others = [i for i in range(len(table.names)) if i not in time and not part_of(table.names[i])]
    names = {index: plain_name(table.names[index]) for index in others}
    others = [index for index in others if not _NOT_COUNT.search(names[index])]
    named = [i for i in others if _COUNT.search(names[i]) and _kind(table, i) is None]
    named = [i for i in named if re.search(r"\d", "".join(table.sampled(i)) or "0")]
    numeric = [i for i in others if _mostly([is_number(cell) for cell in table.sampled(i)])]
    if len(named) == 1:
        return named[0]
    # A row number under no name, as pandas and R write it, is not a count.
    numeric = [i for i in numeric if not (i < min(time) and _is_index(table.sampled(i)))]
    stamps = [tuple(row[i] for i in time) for _, row in table.sample if len(row) > max(time)]
    repeats = len(set(stamps)) < 0.9 * len(stamps)
    grid = 60 if not repeats and len(table.names) == len(time) + 1 else 300
    on_grid = all(_mostly(list(~(_clocks(table, index) % grid > 0)), 0.8) for index in time)
    if not named and not (numeric and on_grid):
        return None
    if not named and len(numeric) == 1 and not repeats:
        return numeric[0]
    raise ValueError(
        f"The counts could be in {_listed(table, sorted({*named, *numeric}))}. Name them with "
        "count=..., or give count=False if each row is one arrival."
    )


def _kind(table: Table, index: int) -> str | None:
    cells, name = table.sampled(index), table.names[index]
    part = part_of(name)
    if not cells or part in ("year", "month"):
        return part if cells else None
    if _mostly([is_number(cell) for cell in cells]):
        # Bare numbers are dates only under a name that says so.
        if _DATED.search(plain_name(name)) and (serial := serial_times(cells)):
            return "stamp" if np.nansum(serial.clock) else "date"
        compact = "date" in plain_name(name) and re.fullmatch(r"\d{8}", cells[0].strip())
        return "date" if compact else part
    if part == "hour" and _mostly([bool(HOUR_RANGE.fullmatch(cell)) for cell in cells]):
        return part
    readings = _readings(cells)
    dated = _mostly(list(~np.isnan(readings[0])))
    timed = _mostly(list(~np.isnan(readings[1])))
    if dated:
        return "stamp" if np.nansum(readings[1]) else "date"
    if timed:
        return "clock"
    return "weekday" if _mostly(list(~np.isnan(readings[2]))) else None


def _readings(cells: list[str]) -> tuple[Array, Array, Array]:
    """Date, clock and weekday, with day and month in whichever order reads more cells."""
    rows = np.zeros(len(cells))
    tries = [parse_times(cells, rows, dayfirst, careful=False) for dayfirst in (False, True)]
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


def _precedes(table: Table, first: int, second: int) -> bool:
    rows = [row for _, row in table.sample if len(row) > max(first, second)]
    early, late = (_readings([row[index] for row in rows]) for index in (first, second))
    gaps = np.nan_to_num(late[0] - early[0]) + np.nan_to_num(late[1] - early[1])
    return _mostly(list(gaps >= 0))


def _is_index(cells: list[str], start: int | None = None) -> bool:
    """Whether cells are distinct whole numbers that run on, in some order, with few gaps."""
    numbers = np.sort([to_number(cell, ".") for cell in cells])
    return _mostly(list(np.diff(numbers) == 1), 0.9) and start in (None, numbers[0])


def _mostly(flags: Sequence[bool], share: float = 0.5) -> bool:
    return len(flags) > 0 and sum(flags) >= share * len(flags)


def _listed(table: Table, columns: Sequence[int]) -> str:
    return ", ".join(repr(table.names[index]) for index in columns)
