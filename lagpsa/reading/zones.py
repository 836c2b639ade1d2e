"""Time zones: local clock times, and the hours that daylight saving skips or repeats."""

from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from numpy.typing import NDArray

from lagpsa._values import Array
from lagpsa.reading.times import DAY, as_dates, since_monday

_QUARTER = 900  # clocks change on a quarter of an hour


def find_zone(name: object) -> ZoneInfo:
    """The zone with this IANA name."""
    try:
        return ZoneInfo(str(name))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(
            f"Unknown timezone {name!r}. Use a name such as 'America/New_York' or 'Europe/Paris'."
        ) from None


def local(utc: Array, zone: ZoneInfo) -> Array:
    """What the zone's clocks show at given moments."""
    return since_monday(as_dates(utc).tz_localize("UTC").tz_convert(zone).tz_localize(None))


def clock_changes(seconds: Array, zone: ZoneInfo | None) -> list[tuple[float, float]]:
    """The clock time just before and just after each change, around the times given."""
    if zone is None:
        return []
    days = np.arange(seconds.min() // DAY - 2, seconds.max() // DAY + 3) * DAY
    changes = []
    for day in days[:-1][np.diff(local(days, zone) - days) != 0]:
        moments = day + np.arange(0, DAY + 1, _QUARTER)
        clocks = local(moments, zone)
        at = int(np.flatnonzero(np.diff(clocks) != _QUARTER)[0])
        changes.append((float(clocks[at] + _QUARTER), float(clocks[at + 1])))
    return changes


def skipped_and_repeated(
    seconds: Array, zone: ZoneInfo | None
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which clock times never happen in the zone, and which happen twice."""
    skipped, repeated = np.zeros((2, seconds.size), dtype=bool)
    for before, after in clock_changes(seconds, zone):
        skipped |= (before <= seconds) & (seconds < after)
        repeated |= (after <= seconds) & (seconds < before)
    return skipped, repeated
