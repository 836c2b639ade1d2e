"""Open a text file or a workbook as numbered rows of text, however it was saved."""

import codecs
import csv
import datetime as dt
import re
import zipfile
from collections import Counter
from collections.abc import Generator, Iterator
from itertools import islice
from pathlib import Path

import pandas as pd

MOST_BYTES = 10**9  # of text, or of a workbook once unzipped
MOST_ROWS = 10**7

# The row's number as an editor or a spreadsheet shows it, and its cells.
Row = tuple[int, list[str]]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NO_DELIMITER = "\x1f"


def open_rows(path: Path, encoding: str | None, sheet: str | None) -> Generator[Row]:
    """The file's rows. Close the generator to close the file."""
    if path.exists() and not path.is_file():
        raise ValueError(f"{path.name} is not a file. Give the path of a CSV, TSV or xlsx file.")
    _check_size(path.stat().st_size)
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith(b"PK\x03\x04"):
        yield from _workbook_rows(path, sheet)
    elif sheet is not None:
        raise ValueError(f"{path.name} is a text file and has no sheets. Leave out sheet=...")
    else:
        yield from _text_rows(path, encoding or _detect_encoding(path, start))


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise ValueError(
            f"The file holds {size / 1e9:.2f} GB and the limit is {MOST_BYTES / 1e9:g} GB. "
            "Export fewer columns, or counts for each hour."
        )


def _detect_encoding(path: Path, start: bytes) -> str:
    for mark, name in _MARKS.items():
        if start.startswith(mark):
            return name
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.4 * len(start) > start.count(0) - high_bytes.count(0):
            return name
    if b"\0" in start or start.startswith(b"%PDF"):
        raise ValueError(f"{path.name} is not text or an xlsx workbook. Save it as CSV or xlsx.")
    try:
        with path.open(encoding="utf-8") as file:
            while file.read(2**20):
                pass
    except UnicodeDecodeError:
        # Code pages agree on digits and punctuation, so a wrong guess can garble only names.
        return "cp1252"
    return "utf-8-sig"


def _text_rows(path: Path, encoding: str) -> Iterator[Row]:
    try:
        codecs.lookup(encoding)
        file = path.open(encoding=encoding, errors="replace", newline="")
    except LookupError:
        raise ValueError(f"Unknown encoding {encoding!r}. Use a name such as 'cp1251'.") from None
    with file:
        head = [line.lstrip("\ufeff") for line in islice(file, 200)]
        if hint := re.fullmatch(r"\"?sep=(.)\"?\s*", "".join(head[:1]), re.IGNORECASE):
            head[0] = ""
        reader = csv.reader(
            (line for lines in (head, file) for line in lines),
            delimiter=hint[1] if hint else _detect_delimiter(head),
            skipinitialspace=True,
        )
        number = 1
        try:
            for cells in reader:
                if reader.line_num > number:
                    _check_long_row(number, reader.line_num, cells, reader.dialect.delimiter)
                yield number, cells
                number = reader.line_num + 1
        except csv.Error as error:
            raise ValueError(
                f"Row {number} cannot be read ({error}). Look there for a quote left open."
            ) from None


def _check_long_row(first: int, last: int, cells: list[str], delimiter: str) -> None:
    """A note may span lines, but a quote left open swallows whole rows."""
    for cell in cells:
        for line in cell.splitlines()[1:]:
            if line.count(delimiter) >= len(cells) - 1 and re.search(r"\d[:/.-]\d|^\d+\W", line):
                raise ValueError(
                    f"A quote that opens in row {first} runs on to row {last}, over what look "
                    "like other rows. Close the quote or remove it."
                )


def _detect_delimiter(head: list[str]) -> str:
    """The first delimiter that splits most lines. Commas come last: numbers hold them too."""
    lines = [line[:10_000] for line in head if line.strip()]
    names = [line for line in lines if not re.search(r"\d", line)]
    for delimiter in "\t;|,":
        rows = (next(csv.reader([line], delimiter=delimiter)) for line in lines)
        split = Counter(len(row) > 1 for row in rows)
        if split[True] and split[True] >= split[False]:
            if not names or any(delimiter in line for line in names):
                return delimiter
            if delimiter == "," and re.search(r"[A-Za-z]{3}\.?,? \d+\w*,", lines[-1]):
                return _NO_DELIMITER  # one column of dates such as April 7, 2020
    return ","


def _workbook_rows(path: Path, sheet: str | None) -> Iterator[Row]:
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        sheets = {}
        if size <= MOST_BYTES:
            sheets = pd.read_excel(
                path, sheet_name=None, header=None, dtype=object, na_filter=False, engine="openpyxl"
            )
    except ImportError:
        raise ValueError(
            "Reading xlsx needs openpyxl. Run 'pip install openpyxl', or save the sheet as CSV."
        ) from None
    except Exception as error:  # a damaged workbook fails in many ways
        raise ValueError(
            f"{path.name} is not a readable xlsx workbook ({error}). Save it again, or as CSV."
        ) from None
    _check_size(size)
    if sheet is None:
        filled = [name for name, frame in sheets.items() if not frame.empty]
        # A cover sheet or a page of notes has no column of times or numbers.
        found = [name for name in filled if _has_data(sheets[name])] or filled[:1]
    else:
        found = [name for name in sheets if name.strip().casefold() == sheet.strip().casefold()]
    if len(found) > 1 or (sheet is not None and not found):
        raise ValueError(f"Choose a sheet with sheet=... The workbook has {found or list(sheets)}.")
    for name in found:
        for number, cells in enumerate(sheets[name].itertuples(index=False), start=1):
            yield number, [_as_text(cell) for cell in cells]


def _has_data(frame: pd.DataFrame) -> bool:
    starts_with_digit = frame.head(200).map(lambda cell: bool(re.search(r"\d", str(cell)[:12])))
    return bool((starts_with_digit.sum() >= 2).any())


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        # A fourth decimal keeps 1.234 from looking like a thousand and more.
        return f"{cell!r}0" if re.fullmatch(r"\d+\.\d{3}", repr(cell)) else repr(cell)
    if isinstance(cell, dt.timedelta):
        cell = (dt.datetime.min + abs(cell)).time() if cell.days == 0 else cell
    if isinstance(cell, dt.time):
        return _as_text(dt.datetime.combine(dt.date(2000, 1, 1), cell))[11:]
    if isinstance(cell, dt.datetime):
        # Spreadsheets store times as fractions of a day, so 09:00 may be 08:59:59.998.
        return f"{cell + dt.timedelta(milliseconds=50):%Y-%m-%d %H:%M:%S}"
    return str(cell)
