"""Find the header among a file's rows, and gather chosen columns from the rows below it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from lagpsa._values import Array
from lagpsa.reading.names import SUMMARY, TOTAL, plain_name
from lagpsa.reading.numbers import is_number, tidy
from lagpsa.reading.rows import MOST_ROWS, Row

_SAMPLE = 300  # rows looked at to find the header and the columns
_DATA = re.compile(
    r"(\w+\.?,? )?(\d{1,4}[-/. ]\w+[-/., ]+\d+|\w{3,9}\.? \d\d?\w*,? \d+"
    r"|\d\d?[:h]\d\d|\d\d? ?[ap]\.?m)|\d\d? ?- ?\d\d?$|\d{8}T",
    re.IGNORECASE,
)
_TIME_WORD = re.compile("time|date|hour|arriv|receiv", re.IGNORECASE)


def name_rows(numbers: Iterable[float]) -> str:
    """A few row numbers, for a message."""
    rows = [f"{number:.0f}" for number in numbers]
    more = f" and {len(rows) - 3:,} more" if len(rows) > 3 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(rows[:3])}{more}"


@dataclass
class Table:
    """A file's column names, a sample of its rows, and the rest still to be read."""

    names: list[str]
    sample: list[Row]
    rest: Iterator[Row]

    def sampled(self, column: int) -> list[str]:
        """The filled cells of one column in the sample, leaving out totals."""
        cells = (row[column] for _, row in self.sample if column < len(row))
        return [cell for cell in cells if cell.strip() and not SUMMARY.fullmatch(cell.strip())]

    def gather(
        self, time: list[int], count: int | None, any_total: bool, notes: list[str]
    ) -> tuple[Array, list[list[str]]]:
        """Row numbers and the cells of the time and count columns.

        Totals and repeats of the header are left out, with a note. A row is a total if its time
        says so or is missing beside such a label; with ``any_total``, wherever the label stands.
        """
        wanted = time if count is None else [*time, count]
        width, header = len(self.names), [plain_name(self.names[index]) for index in time]
        numbers: list[int] = []
        columns: list[list[str]] = [[] for _ in wanted]
        skipped: dict[str, list[int]] = {"a total or a footer": [], "a repeat of the header": []}
        suspect = re.compile(r"^\D*$|[a-z]{3}|00 ?- ?2[34]:", re.IGNORECASE).search
        for number, row in chain(self.sample, self.rest):
            if len(row) != width:
                if any(cell.strip() for cell in row[width:]):
                    raise ValueError(
                        f"Row {number} has {len(row)} cells but the header has {width}. "
                        "Put quotes round any cell that contains the separator."
                    )
                row += [""] * (width - len(row))
            if any_total or any(suspect(row[index]) for index in time):
                cells = [row[index].strip() for index in time]
                if not any(cell.strip() for cell in row):
                    continue
                if not any(map(str.isdigit, cells[0])) and list(map(plain_name, cells)) == header:
                    skipped["a repeat of the header"].append(number)
                    continue
                labels = cells if all(cells) else [cell.strip() for cell in row]
                if any(map(SUMMARY.fullmatch, labels)) or (
                    any_total and any(TOTAL.fullmatch(cell.strip()) for cell in row)
                ):
                    skipped["a total or a footer"].append(number)
                    continue
            numbers.append(number)
            for column, index in zip(columns, wanted, strict=True):
                column.append(row[index])
            if len(numbers) > MOST_ROWS:
                raise ValueError(f"The file has over {MOST_ROWS:,} rows. Export hourly counts.")
        notes += [f"Left out {name_rows(rows)}: {why}." for why, rows in skipped.items() if rows]
        if not numbers:
            raise ValueError("The file has no rows of data. Check the export.")
        return np.array(numbers, dtype=float), columns


def find_table(rows: Iterator[Row], notes: list[str]) -> Table:
    """The header is the fullest row of words that has data under it."""
    head = list(islice((row for row in rows if any(map(str.strip, row[1]))), _SAMPLE))
    is_data = [any(is_number(c) or _DATA.match(tidy(c)) for c in row) for _, row in head]
    if not any(is_data):
        raise ValueError("The file has no rows with a time or a number. Check the export.")

    def merit(index: int) -> tuple[int, bool, bool]:
        words = [cell for cell in head[index][1] if re.search(r"\w", cell)]
        return len(words), any(map(_TIME_WORD.search, words)), is_data[index + 1]

    # One row, such as the units, may stand between the header and the data.
    candidates = [
        index
        for index in range(min(len(head) - 1, 50))
        if not is_data[index] and any(is_data[index + 1 : index + 3])
    ]
    # Words under several rows of data are a bad row in a file with no header.
    candidates = [index for index in candidates if index < 4 or not all(is_data[:index])]
    if not candidates:
        width = max(len(row) for _, row in head)
        return Table([f"column {index + 1}" for index in range(width)], head, rows)
    found = max(candidates, key=merit)
    if above := [head[index][0] for index in range(found) if is_data[index]]:
        notes.append(f"Left out {name_rows(above)}: above the header in row {head[found][0]}.")
    names = [tidy(cell) or f"column {index + 1}" for index, cell in enumerate(head[found][1])]
    if not is_data[found + 1] and len(names) > 1:
        notes.append(f"Left out row {head[found + 1][0]}: words, not data, under the header.")
        found += 1
    return Table(names, head[found + 1 :], rows)
