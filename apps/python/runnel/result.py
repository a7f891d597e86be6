"""What a run has left in its folder."""

from __future__ import annotations

import html
import json
import os
import re
import shutil
from pathlib import Path
from typing import Any, Literal, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import vtk
from .cells import Floats
from .errors import BadInput, WriteFailed, unknown_name
from .fields import Fields
from .table import Table, read_table

PathLike = Union[str, "os.PathLike[str]"]
Frame = Union[int, Literal["failed"]]
Series = Union[int, str, None]


class Report:
    """The run's `report.html`. As the last value of a notebook's cell, it is shown there."""

    def __init__(self, text: str, height: int) -> None:
        self.text = text
        self.height = height

    def _repr_html_(self) -> str:
        return (f'<iframe srcdoc="{html.escape(self.text)}" title="Runnel report" '
                f'style="width: 100%; height: {self.height}px; border: none"></iframe>')


class Result:
    """A run's results. `trace` and `summary` are read at once, and the rest when it is asked for.

    `summary` is `summary.json` as a dict; it is empty if the run is going on, or was killed.
    """

    def __init__(self, folder: PathLike, keeps: object = None) -> None:
        """`keeps` is held for as long as this lives."""
        self._folder, self._keeps = Path(folder).absolute(), keeps
        trace, summary = self._folder / "trace.csv", self._folder / "summary.json"
        if not trace.is_file():
            raise BadInput(f"{folder}: this is no folder of results, since it has no trace.csv.")
        try:
            self._identity = trace.stat()
            self.trace = read_table(trace)
            self.summary: dict[str, Any] = (
                json.loads(summary.read_bytes()) if summary.exists() else {})
        except (OSError, ValueError) as error:
            raise BadInput(f"{folder}: cannot read the trace or the summary: {error}") from None

    def __repr__(self) -> str:
        title = self.summary.get("case", {}).get("title") or self._folder.name
        return f'<Result of "{title}", {self.status}, with {self.trace!r}>'

    @property
    def status(self) -> str:
        """One of "done", "stopped" and "failed"; without a summary, "unfinished"."""
        return str(self.summary.get("status", "unfinished"))

    @property
    def folder(self) -> Path:
        """Where the files are now: a later run in the same folder moves them to `earlier/N`."""
        for folder in [self._folder, *self._folder.glob("earlier/*")]:
            trace = folder / "trace.csv"
            if trace.exists() and self._is_own_trace(trace.stat()):
                return folder
        raise BadInput(f"{self._folder}: this run's files have since been removed, or the run was "
                       "resumed. Load the folder again.")

    @property
    def eigenvalues(self) -> NDArray[np.complex128]:
        """Those of the last state that was analysed, the rightmost first."""
        table = self.table("eigenvalues")
        last = table["row"] == table["row"][-1]
        return np.asarray(table["real"][last] + 1j * table["imag"][last], dtype=complex)

    def table(self, name: str) -> Table:
        """The file NAME.csv, such as "eigenvalues"."""
        files = {file.stem: file for file in sorted(self.folder.glob("*.csv"))}
        if name not in files:
            raise unknown_name("table", name, files)
        return read_table(files[name])

    def profile(self, monitor: str, row: int | None = None) -> Table:
        """A monitor's values along a line or a wall, at a row of the trace; by default the last."""
        files: dict[str, dict[int, Path]] = {}
        for file in self.folder.glob("profiles/*.csv"):
            if match := re.fullmatch(r"(.*)_(\d+)", file.stem):
                files.setdefault(match[1], {})[int(match[2])] = file
        rows = files.get(monitor.replace("/", "_"))
        if rows is None:
            raise unknown_name("profile", monitor, files)
        if row is not None and row not in rows:
            raise BadInput(f'"{monitor}" has profiles only at the rows {sorted(rows)}.')
        return read_table(rows[max(rows) if row is None else row])

    def times(self, series: Series = None) -> Floats:
        """The time of each frame; in a steady sweep, the swept value."""
        return np.array([time for time, _ in self._frames(series)])

    def fields(self, frame: Frame = -1, series: Series = None) -> Fields:
        """One frame, by its place among `times()`, or "failed": the state in which a step failed.

        `series` is the place of a value in an unsteady sweep, by default the last, or a name such
        as "mode_1".
        """
        time, file = self._frame(frame, series)
        points, cells, arrays = vtk.read_frame(file)
        case = self.summary.get("case", {})
        if "triangle" in cells or "quadrilateral" in cells:
            # The files pad a plane vector with a zero.
            swirls = any(element.get("swirl") for element in case.get("elements", {}).values())
            for name, values in arrays.items():
                has_three = swirls and name in ("velocity", "vorticity")
                if values.shape[1] == 3 and not has_three and not values[:, 2].any():
                    arrays[name] = values[:, :2]
        return Fields(points, cells, arrays, time, case.get("coordinates") == "axisymmetric")

    def sample(self, name: str, points: ArrayLike, frame: Frame = -1) -> Floats:
        """Short for `fields(frame).sample(name, points)`."""
        return self.fields(frame).sample(name, points)

    def to_pandas(self) -> Any:
        """The trace as a `pandas.DataFrame`."""
        return self.trace.to_pandas()

    def plot(self, *names: str, **options: Any) -> Any:
        """Draws columns of the trace, or a field of the last frame. See `Table` and `Fields`.

        Without a name, it draws the monitors if they have several rows, and else the first field.
        """
        has_curves = len(self.trace) > 1 and len(self.trace["time"]) > 1
        if (names[0] in self.trace or "." in names[0]) if names else has_curves:
            return self.trace.plot(*names, **options)
        fields = self.fields()
        if names and names[0] not in fields:
            raise unknown_name("field or column", names[0], [*fields, *self.trace])
        if len(names) > 1:
            raise BadInput("a picture shows one field. Call `plot` for each, with its own `ax`.")
        return fields.plot(*names, **options)

    def report(self, height: int = 700) -> Report:
        """The report, for a notebook to show, with this height in pixels."""
        file = self.folder / "report.html"
        if not file.exists():
            raise BadInput('this run wrote no report. It needs the "report" writer in `output`.')
        return Report(file.read_text(encoding="utf-8"), height)

    def save(self, folder: PathLike) -> Result:
        """Copies the files to a new folder, from which they can be loaded or resumed."""
        try:
            shutil.copytree(self.folder, folder,
                            ignore=shutil.ignore_patterns(".used-by-*", "earlier"))
        except OSError as error:
            raise WriteFailed(f"cannot save the results in a new folder: {error}") from None
        return Result(folder)

    def _is_own_trace(self, file: os.stat_result) -> bool:
        """A new file may get the inode of a removed one. The trace of a run that is going grows."""
        return os.path.samestat(file, self._identity) and (
            not self.summary or file.st_mtime_ns == self._identity.st_mtime_ns)

    def _frames(self, series: Series) -> list[tuple[float, Path]]:
        files = {file.stem[len("fields_"):]: file for file in self.folder.glob("fields*.pvd")}
        if not files:
            raise BadInput('this run wrote no fields. They need the "vtk" writer in `output`.')
        if series is None:
            series = max((int(name) for name in files if name.isdigit()), default="")
        if str(series) not in files:
            raise unknown_name("series", series, filter(None, files))
        return vtk.read_series(files[str(series)])

    def _frame(self, frame: Frame, series: Series) -> tuple[float, Path]:
        if frame == "failed":
            for file in self.folder.glob("fields*/failed.*vtu"):
                return np.nan, file
            raise BadInput("this run has left no state that failed.")
        frames = self._frames(series)
        if not isinstance(frame, (int, np.integer)) or not -len(frames) <= frame < len(frames):
            raise BadInput(f"there is no frame {frame!r}. The run has {len(frames)}, which count "
                           "from 0, and `times()` lists them.")
        return frames[frame]


def load(folder: PathLike) -> Result:
    """The results of an earlier run, from the runner or from Python."""
    return Result(folder)
