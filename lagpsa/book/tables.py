"""Show a DataFrame as a numbered table in the book, the PDF and a notebook alike."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, repr=False)
class Table:
    """MyST Markdown that a notebook cell displays."""

    source: str

    def _repr_markdown_(self) -> str:
        return self.source

    def __repr__(self) -> str:
        return self.source


def show(
    frame: pd.DataFrame,
    columns: Mapping[str, tuple[str, str]],
    name: str = "",
    caption: str = "",
    widths: list[int] | None = None,
) -> Table:
    """``columns`` maps each column to show to its heading and its format, such as ``".3f"``.

    The format ``""`` is for text. Relative ``widths`` let long text wrap in the PDF.
    """
    headings, formats = zip(*columns.values(), strict=True)
    rows = [headings, tuple("--:" if spec else ":--" for spec in formats)]
    for values in frame[list(columns)].itertuples(index=False):
        rows.append(tuple(map(_cell, values, formats)))
    lines = [f":::{{table}} {caption}"] + [f":name: {name}"] * bool(name)
    lines += [":class: wide"] * (len(columns) > 8)
    lines += [f":widths: {' '.join(map(str, widths))}"] if widths else []
    return Table("\n".join([*lines, "", *(f"| {' | '.join(row)} |" for row in rows), ":::"]))


def _cell(value: str | float, spec: str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        value *= 1 + 1e-12  # so that an exact half rounds up, as in print
    return format(value, spec).replace("-", "−")
