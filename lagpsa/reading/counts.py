"""Tally a file of counts, in which each row is one observed interval that starts at its time."""

import math
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from lagpsa.reading.records import Records
from lagpsa.reading.table import name_rows
from lagpsa.reading.tally import Tally, check_dispersion
from lagpsa.reading.times import DAY, HOUR, WEEK, as_dates, spell
from lagpsa.reading.zones import skipped_and_repeated


def tally_counts(
    records: Records,
    period: int,
    step: int,
    zone: ZoneInfo | None,
    add_repeats: bool,
    notes: list[str],
) -> Tally:
    """Rows that are absent were not observed. An undated file is one cycle's profile."""
    if not records.dated:
        records = _one_cycle(records, period)
    interval = _interval(records)
    if interval >= period:
        raise ValueError(
            f"The rows are {interval / HOUR:g} hours apart, too far to show a period of "
            f"{period / HOUR:g} hours. Export shorter intervals, or name more with time=..."
        )
    if interval > step:
        notes.append(f"Rows cover {interval / HOUR:g} hours: each is spread evenly over its steps.")
    if add_repeats:
        records = _add_up(records, notes)
    _check_repeats(records, zone, notes)
    if records.dated:
        _note_absent(records, interval, period, zone, notes)
        records = _without_clock_changes(records, interval, zone, notes)

    start, end = float(records.seconds.min()), float(records.seconds.max() + interval)
    unit = math.gcd(interval, step, int(start % period))
    size, shares = period // unit, interval // unit
    slots = (records.seconds % period // unit).astype(int)
    totals, rows = np.bincount(slots, records.counts, size), np.bincount(slots, minlength=size)
    if records.dated:
        check_dispersion(slots, records.counts, rows.astype(float), notes)
    arrivals, observed = np.zeros((2, size))
    for slot in np.flatnonzero(rows):
        covered = np.arange(slot, slot + shares) % size
        np.add.at(arrivals, covered, totals[slot] / shares)
        np.add.at(observed, covered, rows[slot] * unit)
    return Tally(unit, arrivals, observed, (start, end))


def _note_absent(
    records: Records, interval: int, period: int, zone: ZoneInfo | None, notes: list[str]
) -> None:
    """Warn of missing rows at times that other cycles have."""
    start, end = records.seconds.min(), records.seconds.max()
    grid = np.arange(start, min(end + 1, start + 2e7 * interval), interval)
    usual = np.isin(grid % period, records.seconds % period) & ~skipped_and_repeated(grid, zone)[0]
    if (absent := np.setdiff1d(grid[usual], records.seconds)).size:
        notes.append(
            f"Intervals with no usable row: {absent.size:,}, the first at {spell(absent[0])}. "
            "They count as not observed. If nobody came, add rows with a count of 0."
        )


def _one_cycle(records: Records, period: int) -> Records:
    """Check that a profile fits the period, and turn its hour 24 into hour 0."""
    last = records.seconds.max()
    if last <= DAY < period:
        raise ValueError(
            f"The profile covers one day, not the period of {period / HOUR:g} hours. "
            "Use period=24, or add a column of weekdays in words."
        )
    cycle = DAY if last <= DAY else WEEK
    if last > period and (last > WEEK or cycle % period):
        raise ValueError(
            f"The profile runs to hour {last / HOUR:g}, past the period of {period / HOUR:g} "
            "hours. Write times as hours or as 14:30, and give its length with period=..."
        )
    return records._replace(seconds=records.seconds % max(cycle, period))


def _interval(records: Records) -> int:
    """The usual spacing of the rows, which every row must keep to."""
    times, firsts = np.unique(records.seconds, return_index=True)
    if times.size < 2:
        raise ValueError("The counts are all for one time, so their interval is unknown. Add rows.")
    gaps = np.diff(times)
    lengths, tallies = np.unique(gaps, return_counts=True)
    interval = lengths[0] if tallies[0] > 2 + gaps.size / 5 else lengths[tallies.argmax()]
    phases = times % interval
    uneven = phases != pd.Series(phases).mode()[0]
    # A run of wider gaps means that the rows there cover longer intervals.
    wider = (gaps[1:] == gaps[:-1]) & (gaps[1:] > interval) & (gaps[1:] < DAY)
    uneven[:-2] |= np.convolve(wider, np.ones(4))[3:] == 4 if wider.size else False
    if interval > HOUR and 2 * (gaps == interval).sum() <= gaps.size:  # shifts of unequal length
        uneven[1:] |= gaps != interval
    if uneven.any():
        raise ValueError(
            f"Counts need evenly spaced times, and row {records.rows[firsts[uneven][0]]:.0f} "
            f"breaks the spacing of {interval / 60:g} minutes. Correct it, or give count=False "
            "if each row is one arrival."
        )
    return int(interval)


def _moments(records: Records) -> pd.DataFrame:
    return pd.DataFrame({"seconds": records.seconds, "offset": np.nan_to_num(records.offsets)})


def _add_up(records: Records, notes: list[str]) -> Records:
    moments = _moments(records)
    groups = pd.Series(records.counts).groupby([moments.seconds, moments.offset])
    totals = groups.transform("sum")
    halves = (groups.size() > 2) & (groups.max() > 0) & np.isclose(2 * groups.max(), groups.sum())
    if halves.mean() > 0.9:
        notes.append(
            "At each time one count is the sum of the others. If it is a total, remove it."
        )
    if not records.dated and groups.size().max() > 1:
        notes.append(
            f"Up to {groups.size().max()} undated rows were added into one time. If they are "
            "different days the rates are too high: name the date column too with time=..."
        )
    return records._replace(counts=totals.to_numpy()).only(~moments.duplicated().to_numpy())


def _check_repeats(records: Records, zone: ZoneInfo | None, notes: list[str]) -> None:
    """A time may stand twice only where the clocks went back."""
    moments = _moments(records)
    again = moments.duplicated().to_numpy()
    if not again.any():
        return
    times = records.seconds[again]
    if zone:
        explained = skipped_and_repeated(times, zone)[1]
    else:  # with no zone to ask: one small hour of a Sunday in spring or autumn
        dates = as_dates(times)
        explained = (dates.day_of_week == 6) & (dates.hour < 4) & dates.month.isin([3, 4, 10, 11])
        explained &= pd.Series(times).groupby(times // DAY).transform(np.ptp).to_numpy() < HOUR
    explained = explained & records.dated & ~pd.Series(times).duplicated().to_numpy()
    if not explained.all():
        rows = records.rows[records.seconds == times[~explained][0]]
        remedy = "Remove the duplicate"
        if not records.dated:
            remedy = "Name a column of dates, or of weekdays in words, too with time=..."
        raise ValueError(
            f"The same time stands in {name_rows(rows)}. {remedy}, or give "
            "add_repeats=True if such rows are parts of one count, as for several sites."
        )
    if not zone:
        notes.append(
            f"The time in {name_rows(records.rows[again])} is a repeat, taken as the extra hour "
            "when daylight saving ends."
        )


def _without_clock_changes(
    records: Records, interval: int, zone: ZoneInfo | None, notes: list[str]
) -> Records:
    """Leave out rows for an hour that never was, or that may cover one hour or two."""
    skipped, repeated = skipped_and_repeated(records.seconds, zone)
    if (impossible := skipped & (records.counts > 0)).any() and interval <= HOUR:
        raise ValueError(
            f"There are arrivals in {name_rows(records.rows[impossible])}, at a time that never "
            f"happened in {zone}. Check timezone=..., or leave it out."
        )
    alone = ~pd.Series(records.seconds).duplicated(keep=False).to_numpy()
    unsure = skipped | (repeated & alone & np.isnan(records.offsets))
    for later in range(HOUR, interval if zone else 0, HOUR):
        unsure |= np.logical_or(*skipped_and_repeated(records.seconds + later, zone))
    if unsure.any():
        notes.append(
            f"Left out {name_rows(records.rows[unsure])}: daylight saving changes the length."
        )
    return records.only(~unsure)
