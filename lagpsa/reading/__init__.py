"""Read a planner's arrival file.

The work runs through `rows`, `table`, `columns`, `records`, then `log` or `counts`, and `tally`.
"""

import os
import warnings
from collections.abc import Sequence

from lagpsa.arrivals import StepRates


def read_arrivals(
    path: str | os.PathLike[str],
    time: str | Sequence[str] | None = None,
    count: str | bool | None = None,
    period: float = 24,
    step: float = 1,
    timezone: str | None = None,
    *,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    add_repeats: bool = False,
    skip_unreadable: bool = False,
) -> StepRates:
    """Arrivals an hour through the day or week, from a CSV, TSV or xlsx file.

    The file may have one row per arrival, counts for intervals with a date and time, or one
    cycle's counts by clock time or hour. A rate is arrivals over time observed. Any row that is
    left out, and any assumption that bears on the rates, gives a warning. The limits are 1 GB
    and ten million rows.

    Parameters
    ----------
    path
        The file. Reading xlsx needs the ``excel`` extra.
    time
        The column with the time, or several that together make it, such as
        ``["date", "hour"]``. Found unasked where it is obvious.
    count
        The column with the arrivals in the interval that starts at each row's time. Found
        unasked where it is obvious; ``False`` says that each row is one arrival.
    period
        Hours in the cycle: 24 for a day, 168 for a week, which starts on Monday.
    step
        Hours in each step of the result.
    timezone
        A name such as ``"America/New_York"``. Times with a UTC offset are converted to it,
        others are taken to be in it, and its daylight-saving hours are allowed for. Without it,
        clock times are taken as written.
    dayfirst
        Whether 03/04/2024 is 3 April. Needed only if no date in the file settles it.
    decimal
        ``"."`` or ``","``. Needed only if no count settles what 1,234 means.
    encoding
        Needed only to match column names in a code page other than Windows-1252.
    sheet
        The worksheet, if several hold data.
    add_repeats
        Add up counts that share a time, as when each site has its own row.
    skip_unreadable
        Leave out rows whose time or count cannot be read, with a warning, instead of stopping.

    Raises
    ------
    ValueError
        If the file is ambiguous or unreadable. The message names the row or the cause, and the
        option that settles it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "shifts.csv")
    ...     _ = path.write_text("time,calls\\n00:00,24\\n08:00,72\\n16:00,48\\n")
    ...     read_arrivals(path, step=8)
    StepRates(rates=(3.0, 9.0, 6.0), period=24.0)
    """
    from lagpsa.reading.reader import read  # loads pandas, which `import lagpsa` must not

    reading = read(
        path,
        time,
        count,
        period,
        step,
        timezone,
        dayfirst=dayfirst,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        add_repeats=add_repeats,
        skip_unreadable=skip_unreadable,
    )
    for note in reading.notes:
        warnings.warn(note, stacklevel=2)
    return reading.arrivals
