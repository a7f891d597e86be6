"""Columns of numbers: a trace, a profile, or a list of eigenvalues."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import drawing
from .cells import Floats
from .errors import BadInput, unknown_name


class Table(Mapping[str, Floats]):
    """NumPy arrays of equal length, by the names of the columns."""

    def __init__(self, columns: Sequence[str], rows: ArrayLike) -> None:
        numbers = np.array(rows, dtype=float).reshape(-1, len(columns))
        self._columns: dict[str, Floats] = dict(zip(columns, numbers.T.copy()))

    def __getitem__(self, name: str) -> Floats:
        if name not in self._columns:
            raise unknown_name("column", name, self)
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"<Table of {len(next(iter(self.values())))} rows: {', '.join(self)}>"

    def to_pandas(self) -> Any:
        """The table as a `pandas.DataFrame`."""
        return drawing.optional_module("pandas").DataFrame(self._columns)

    def plot(self, *names: str, x: str | None = None, ax: Any = None, **style: Any) -> Any:
        """Draws columns as curves, and returns the matplotlib axes.

        `x` is the column along the horizontal axis. By default that is the first one, or in a
        steady sweep or a continuation its parameter. Without names, it draws all monitors' columns.
        `style` goes to `Axes.plot`.
        """
        x = x or self._abscissa()
        others = [name for name in self if name not in (x, "time", "x", "y", "z")]
        names = names or tuple([name for name in others if "." in name] or others)
        if not names:
            raise BadInput("there is no column to draw. Add `monitors` to the case.")
        return drawing.curves(x, self[x], {name: self[name] for name in names}, ax, style)

    def _abscissa(self) -> str:
        first, *others = self
        if first == "time" and others and "." not in others[0] and len(set(self[first])) == 1:
            return others[0]
        return first


def read_table(file: Path) -> Table:
    with open(file, encoding="utf-8", newline="") as stream:
        # A run that is going on, or was killed, may have left half a line.
        header, *rows = csv.reader(line for line in stream if line.endswith("\n"))
    # The quote keeps a spreadsheet from taking a name for a formula.
    names = [name[1:] if name[:1] == "'" and name[1:2] in "=+-@\t\r " else name for name in header]
    return Table(names, [[float(number) for number in row] for row in rows])
