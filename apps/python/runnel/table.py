"""Columns of numbers: a trace, a profile, or a list of eigenvalues."""

from __future__ import annotations

import csv
import textwrap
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
        names = textwrap.shorten(", ".join(self), 200, placeholder=" ...")
        return f"<Table, {len(next(iter(self.values())))} by {len(self)}: {names}>"

    def to_pandas(self) -> Any:
        """The table as a `pandas.DataFrame`."""
        return drawing.optional_module("pandas").DataFrame(self._columns)

    def plot(self, *names: str, x: str | None = None, ax: Any = None, **style: Any) -> Any:
        """Draws columns as curves, and returns the matplotlib axes.

        `x` is the column along the horizontal axis. By default that is the first one, or in a
        steady sweep or a continuation its parameter. Without names, the first twelve columns get a
        panel each, and it returns the first panel. `style` goes to `Axes.plot`.
        """
        x = x or self._abscissa()
        chosen = names or self._measured(x)[:12]
        if not chosen:
            raise BadInput("there is no column to draw. Add `monitors` to the case.")
        # A curve is broken where a branch, or a value of an unsteady sweep, begins.
        starts = np.flatnonzero((np.diff(self.get("branch.number", 0 * self[x])) > 0)
                                | (np.diff(self.get("time", 0 * self[x])) < 0)) + 1
        curves = {name: np.insert(self[name], starts, np.nan) for name in chosen}
        along = np.insert(self[x], starts, np.nan)
        if names or ax:
            return drawing.curves(x, along, curves, ax, style)
        return drawing.panels(x, along, curves, style)

    def _measured(self, x: str) -> list[str]:
        """The columns that are neither coordinates, parameters nor the marks of a continuation."""
        others = [name for name in self if name not in (x, "time", "x", "y", "z")
                  and not name.startswith(("branch.", "critical."))]
        return [name for name in others if "." in name] or others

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
