"""Read a column of numbers written with either decimal mark."""

import re
import unicodedata

import numpy as np
import pandas as pd

from lagpsa._values import Array

_FORMS = {
    mark: re.compile(
        rf"[+-]?(?=[.,]?\d)(\d*|[1-9]\d{{0,2}}"
        rf"((\{group}\d{{2,3}})*\{group}\d{{3}}|([ '’]\d{{3}})+))"
        rf"(\{mark}\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def tidy(text: str) -> str:
    """A cell without odd spaces, odd minus signs or a spreadsheet's marks for literal text."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
        text = re.sub("[\u200b\u200e\u200f\ufeff]", "", re.sub("[−–—]", "-", text))
    return " ".join(text.split()).removeprefix("=").strip("'\"")


def to_number(text: str, mark: str) -> float:
    """The number in a cell with this decimal mark, or NaN."""
    text = tidy(text)
    if not _FORMS[mark].fullmatch(text):
        return np.nan
    return float(re.sub(rf"[^\d\{mark}eE+-]", "", text).replace(",", "."))


def is_number(text: str) -> bool:
    """Whether a cell is a number with one decimal mark or the other."""
    return any(form.fullmatch(tidy(text)) for form in _FORMS.values())


def parse_numbers(cells: list[str], rows: Array, decimal: str | None) -> Array:
    """The numbers in a column, NaN where there is none. The column settles what 1,234 means."""
    codes, texts = pd.factorize(np.array(cells, dtype=object))
    point, comma = (np.array([to_number(text, mark) for text in texts]) for mark in ".,")
    if decimal is None:
        only_point, only_comma = (
            np.isnan(b) & ~np.isnan(a) for a, b in ((point, comma), (comma, point))
        )
        either = np.abs(point - comma) > 0
        if either.any() and only_point.any() == only_comma.any():
            first = int(either[codes].argmax())
            raise ValueError(
                f"Row {rows[first]:.0f} has {cells[first].strip()!r}, whose mark may separate "
                "thousands or decimals. Settle it with decimal='.' or decimal=','."
            )
        decimal = "," if only_comma.sum() > only_point.sum() else "."
    values: Array = (comma if decimal == "," else point)[codes]
    return values
