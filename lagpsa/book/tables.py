"""Show a DataFrame as a table in the book, the PDF and a notebook alike."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, repr=False)
class Table:
    """The book takes its MyST Markdown, which gets a number; notebooks take its HTML."""

    cells: pd.DataFrame
    alignments: list[str]
    caption: str
    options: dict[str, str]

    def _repr_markdown_(self) -> str:
        rows = [list(map(str, self.cells)), self.alignments, *self.cells.to_numpy().tolist()]
        head = [f":{option}: {value}" for option, value in self.options.items() if value]
        body = [f"| {' | '.join(row)} |" for row in rows]
        return "\n".join([f":::{{table}} {self.caption}", *head, "", *body, ":::"])

    def _repr_html_(self) -> str:
        html = f"<p>{self.caption}</p>{self.cells.to_html(index=False, escape=False, border=0)}"
        return re.sub(r"\*(.+?)\*", r"<i>\1</i>", re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", html))

    def __repr__(self) -> str:
        return f"{self.caption}\n{self.cells.to_string(index=False)}"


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
    cells = {
        heading: [_cell(value, spec) for value in frame[column]]
        for column, (heading, spec) in columns.items()
    }
    options = {
        "name": name,
        "class": "wide" * (len(columns) > 8),
        "widths": " ".join(map(str, widths or [])),
    }
    alignments = ["--:" if spec else ":--" for _, spec in columns.values()]
    return Table(pd.DataFrame(cells), alignments, caption, options)


def _cell(value: str | float, spec: str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        value *= 1 + 1e-12  # so that an exact half rounds up, as in print
    return format(value, spec).replace("-", "−")
