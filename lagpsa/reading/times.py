"""Read a column of dates, clock times, weekdays, or any mix of them."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from lagpsa._values import Array
from lagpsa.reading.numbers import tidy, to_number

HOUR, DAY, WEEK = 3600, 86_400, 604_800
MONDAY = pd.Timestamp("1970-01-05")  # times are counted in seconds from here

_DAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
_WEEKDAYS = {day[:n]: index for index, day in enumerate(_DAYS) for n in (2, 3, 4, 5, 9)}
_HALF = r"\s?[ap]\.?\s?m\b\.?"
HALF_DAY = re.compile(rf"\s*{_HALF}\s*", re.IGNORECASE)
HOUR_RANGE = re.compile(r"\s*(\d+)\s*[-–]\s*\d+\s*")
COMPACT = re.compile(r"\s*((?:19|20)\d\d(?:0\d|1[0-2])[0-3]\d)([0-2]\d(?:[0-5]\d){0,2})?\s*")
_FIND_CLOCK = re.compile(
    rf"(?<![\d:])(\d\d?[:h]\d\d(?::\d\d)?|\d\d?(?={_HALF})|(?<=\d{{4}} )\d\d?\.\d\d(?:\.\d\d)?"
    r"|(?<=\d{8}t)\d{4,6}|(?<=-\d\d[ t])\d\d?$)(?:(?<=[:.]\d\d[:.]\d\d)[.,]\d+)?"
    rf"({_HALF})?"
)
_ZONE = re.compile(r"\s?(?:(?:utc|gmt)?\s?([+-])(\d\d?):?(\d\d)?|(z|utc|gmt))\b")
_RANGE = re.compile(rf"\s?(?:-|to)\s?\d\d?(?:[:h]\d\d){{0,2}}({_HALF})?$")
_NAMED_ZONE = re.compile(r"\b(?:[ecmpa][sd]t|ces?t|ees?t|wes?t|bst|ae[sd]t|uhr|hrs?)\b")
_NAMED_CLOCKS = {"midnight": "0:00", "noon": "12:00"}
_PLAIN_FORMATS = ["%Y %m %d", "%Y%m%d"] + [
    form.replace("M", month)
    for form in ("%d M %Y", "M %d %Y", "%Y M %d", "%d M %y", "M %d %y")
    for month in ("%b", "%B")
]
# Lowest and highest value, seconds in one unit, and the value at MONDAY.
_SERIALS = [(3e4, 6e4, DAY, 25_573), (6e8, 3e9, 1, 4 * DAY), (6e11, 3e12, 1e-3, 4000 * DAY)]


class Times(NamedTuple):
    """The parts of each cell, in seconds; NaN for a part that a cell lacks."""

    date: Array
    weekday: Array
    clock: Array
    offset: Array  # from UTC
    unreadable: Array  # 1 where the cell has something else in it, or nothing


def parse_times(
    cells: list[str], rows: Array, dayfirst: bool | None, *, careful: bool = True
) -> Times:
    """Split each cell around its clock time, then read each distinct part once.

    Only a ``careful`` reading refuses dates that may start with a two-digit year.
    """
    clocks: dict[tuple[str, str | None], int] = {}
    rests: dict[tuple[str, str], int] = {}
    codes = np.empty((2, len(cells)), dtype=np.intp)
    for index, cell in enumerate(cells):
        text = (cell if cell.isascii() else tidy(cell)).lower()
        text = _NAMED_CLOCKS.get(text, text)
        if text.isdigit() and (compact := COMPACT.fullmatch(text)) and compact[2]:
            text = f"{compact[1]}t{compact[2]:0<4}"
        if found := _FIND_CLOCK.search(text):
            clock_key, rest_key = (found[1], found[2]), (text[: found.start()], text[found.end() :])
        else:
            clock_key, rest_key = ("", None), (text, "")
        codes[0, index] = clocks.setdefault(clock_key, len(clocks))
        codes[1, index] = rests.setdefault(rest_key, len(rests))

    clock = np.array([_clock(*key) for key in clocks])[codes[0]]
    texts, weekdays, offsets = zip(*(_surroundings(*key) for key in rests), strict=True)
    offset = np.array(offsets)
    if np.unique(offset).size > 6:  # no place has that many: "08:00-09:00" is an interval
        offset[:] = np.nan
    first_rows = rows[np.unique(codes[1], return_index=True)[1]]
    date = _dates(list(texts), first_rows, dayfirst, careful)
    junk = (np.isnan(date) & np.array([bool(text) for text in texts]))[codes[1]]
    date, weekday = date[codes[1]], np.array(weekdays)[codes[1]]
    empty = np.isnan(date) & np.isnan(weekday) & np.isnan(clock)
    return Times(date, weekday, clock, offset[codes[1]], 1.0 * (junk | empty | np.isinf(clock)))


def _clock(digits: str, half: str | None) -> float:
    """Seconds since midnight: NaN if there is no clock time, infinite if it is impossible."""
    if not digits:
        return np.nan
    hour, minute, second, *_ = [*map(int, re.findall(r"\d\d?", digits)), 0, 0]
    if half:
        if hour > 12:
            return np.inf
        hour = hour % 12 + 12 * ("p" in half)
    seconds = hour * HOUR + minute * 60 + second
    return seconds if minute < 60 and second < 60 and seconds <= DAY else np.inf


def _surroundings(before: str, after: str) -> tuple[str, float, float]:
    """What is written around a clock time: the date's words, the weekday and the UTC offset."""
    before, after, offset = tidy(before), tidy(after), np.nan
    zone = _ZONE.match(after)
    if zone and re.search(r"\d", before) and not re.match(_HALF, after[zone.end() :]):
        sign, hours, minutes, _ = zone.groups()
        offset = int(f"{sign}1") * (int(hours) * HOUR + int(minutes or 0) * 60) if sign else 0
        after = after[zone.end() :]
    elif _RANGE.match(after):
        after = ""
    words = re.findall(r"\d+|[^\W\d]+|[^\s,./()-]", f"{before} {_NAMED_ZONE.sub('', after)}")
    weekday = next((_WEEKDAYS[word] * DAY for word in words if word in _WEEKDAYS), np.nan)
    filler = ("t", "at", "of", "st", "nd", "rd", "th")
    kept = [word for word in words if word not in _WEEKDAYS and word not in filler]
    return " ".join(kept).replace("sept ", "sep "), weekday, offset


def _dates(texts: list[str], rows: Array, dayfirst: bool | None, careful: bool) -> Array:
    def read(*formats: str) -> Array:
        seconds = np.full(len(texts), np.nan)
        for form in formats:
            # pandas would take "today" for a date, and 2020417 for one in compact form.
            shaped = r"\d{8}" if form == "%Y%m%d" else r"\w+ \w+ \w+"
            todo = [i for i in np.flatnonzero(np.isnan(seconds)) if re.fullmatch(shaped, texts[i])]
            if todo:
                dates = pd.to_datetime([texts[i] for i in todo], format=form, errors="coerce")
                likely = (dates.year > 1900) & (dates.year < 2200)
                seconds[todo] = np.where(likely, since_monday(dates), np.nan)
        return seconds

    plain = read(*_PLAIN_FORMATS)
    day, month = read("%d %m %Y", "%d %m %y"), read("%m %d %Y", "%m %d %y")
    only_day, only_month = ~np.isnan(day) & np.isnan(month), ~np.isnan(month) & np.isnan(day)
    if dayfirst is None:
        if only_day.any() and only_month.any():
            raise ValueError(
                f"Row {rows[only_day][0]:.0f} puts the day first and row "
                f"{rows[only_month][0]:.0f} puts the month first. Correct the dates, or choose "
                "with dayfirst=True or dayfirst=False."
            )
        if (differ := np.abs(day - month) > 0).any() and not (only_day | only_month).any():
            raise ValueError(
                f"Day and month are ambiguous: row {rows[differ][0]:.0f} has "
                f"{texts[differ.argmax()].replace(' ', '/')}. Settle it with dayfirst=True or "
                "dayfirst=False."
            )
        dayfirst = bool(only_day.any())
    dates = day if dayfirst else month
    year_first, numeric = read("%y %m %d"), ~np.isnan(dates)
    # Read the wrong way round, successive days come out a year apart.
    if careful and numeric.any() and np.ptp(year_first[numeric]) < np.ptp(dates[numeric]) / 10:
        raise ValueError(
            f"The date in row {rows[numeric][0]:.0f} seems to start with a two-digit year. "
            "Write years with four digits."
        )
    return np.where(np.isnan(plain), dates, plain)


def serial_times(cells: list[str]) -> Times | None:
    """Dates kept as numbers, if most cells are: a spreadsheet's days, or Unix time."""
    if all(map(COMPACT.fullmatch, cells[:50])):
        return None
    if len(cells) > 50 and serial_times(cells[:50]) is None:
        return None
    numbers = np.array([to_number(cell.replace(",", "."), ".") for cell in cells])
    seconds, offset = np.full((2, numbers.size), np.nan)
    for low, high, unit, monday in _SERIALS:
        within = (low <= numbers) & (numbers < high)
        seconds[within] = np.floor((numbers[within] - monday) * unit + 0.05)
        offset[within] = np.nan if unit == DAY else 0
    if np.isnan(seconds).mean() > 0.5:
        return None
    minutes = np.round(seconds / 60) * 60
    if np.nanmax(np.abs(seconds - minutes)) <= 5:  # whole minutes, saved with too few decimals
        seconds = minutes
    date = seconds // DAY * DAY
    return Times(date, date * np.nan, seconds - date, offset, 1.0 * np.isnan(seconds))


def since_monday(dates: pd.DatetimeIndex) -> Array:
    """Clock times as seconds since `MONDAY`."""
    return np.asarray((dates - MONDAY) / pd.Timedelta(seconds=1), dtype=float)


def as_dates(seconds: Array) -> pd.DatetimeIndex:
    """The inverse of `since_monday`."""
    return pd.DatetimeIndex(MONDAY.to_datetime64() + seconds.astype("timedelta64[s]"))


def spell(seconds: float) -> str:
    """One date and clock time, for a message."""
    return f"{as_dates(np.array([seconds]))[0]:%Y-%m-%d %H:%M}"


def spell_clock(seconds: int, period: int) -> str:
    """A time within a period, with its weekday if the period is a week."""
    day, rest = divmod(seconds, DAY) if period == WEEK else (None, seconds)
    name = "" if day is None else _DAYS[day % 7][:3].title() + " "
    return f"{name}{rest // HOUR:02}:{rest % HOUR // 60:02}"
