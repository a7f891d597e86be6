"""Runs a case, to its end or one step at a time."""

from __future__ import annotations

import atexit
import json
import os
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core, process
from .cells import Floats, cells_by_shape
from .errors import BadInput, Error, Interrupted
from .fields import Fields
from .folders import TemporaryFolder
from .result import PathLike, Result
from .table import Table

Case = Union[PathLike, Mapping[str, Any]]


class Simulation:
    """A run that its caller takes through one step at a time. The arguments are those of `run`.

        with runnel.Simulation("case.json") as simulation:
            while not simulation.finished:
                simulation.step()
                simulation.set_parameters(P=10 * simulation.last["height.value"])
        simulation.result.plot()

    Under mpirun, all ranks must make the same calls.
    """

    def __init__(self, case: Case, set: Mapping[str, Any] | None = None, *,
                 out: PathLike | None = None, resume: bool = False, quiet: bool = True,
                 plugin_path: Sequence[PathLike] = (), local_plugins: bool = True) -> None:
        file, text = _file_and_text(case)
        changes = _changes(set)
        if isinstance(plugin_path, (str, os.PathLike)):
            plugin_path = [plugin_path]
        if resume and out is None:
            raise BadInput("`resume` needs `out`, the folder of the run to resume.")
        self._session: _core.Session | None = None
        self._result: Result | None = None
        with process.lock:
            self._temporary = TemporaryFolder() if out is None else None
            self._folder = self._temporary.path if self._temporary else Path(out or "").absolute()
            with self._ending_on_failure():
                self._session = _core.Session(
                    process.runtime(), file, text, changes, [os.fsencode(p) for p in plugin_path],
                    local_plugins, os.fsencode(self._folder), quiet, resume)
        _open.add(self)

    def __enter__(self) -> Simulation:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        # If only some ranks have an exception, the others would not join in.
        if self._session and (kind is None or process.runtime().all_failed()):
            self.finish()

    @property
    def finished(self) -> bool:
        """Whether there is no step left."""
        return self._session is None or self._live.is_finished()

    @property
    def time(self) -> float:
        """The time of the present state."""
        return self._live.time()

    @property
    def trace(self) -> Table:
        """The rows so far."""
        if self._result:
            return self._result.trace
        return Table(self._live.columns(), self._live.rows())

    @property
    def last(self) -> dict[str, float]:
        """The newest row of the trace. A steady case has none before its first step."""
        return dict(zip(self._live.columns(), self._live.last_row()))

    @property
    def result(self) -> Result:
        """What the run has left, once it has ended."""
        if self._result is None:
            raise BadInput("this simulation has no result yet. Call `finish`, or leave its `with`.")
        return self._result

    def step(self) -> None:
        """Solves the next time step, steady state or point of a branch, if there is one.

        Ctrl-C raises KeyboardInterrupt once the step is done, and the simulation can go on.
        """
        self._advance(to_the_end=False)

    def parameter(self, name: str) -> float:
        """The present value of one of the case's `parameters`."""
        return self._live.parameter(name)

    def set_parameters(self, /, **values: float) -> None:
        """Changes some of the case's `parameters`, from the next step on.

        A steady case then has another step, which starts from the present state. If a value is
        refused, nothing has changed.
        """
        try:
            numbers = {name: float(value) for name, value in values.items()}
        except (TypeError, ValueError):
            raise BadInput(f"parameters take numbers, not {values}.") from None
        with process.lock:
            self._live.set_parameters(numbers)

    def fields(self) -> Fields:
        """A copy of the present state. Under mpirun, each rank gets all of it."""
        with process.lock:
            coordinates, nodes, sizes, arrays = self._live.nodal_fields()
        points = coordinates.reshape(-1, 3)
        return Fields(points, cells_by_shape(nodes, sizes),
                      {name: values.reshape(len(points), -1) for name, values in arrays.items()},
                      self.time, self._live.is_axisymmetric())

    def sample(self, name: str, points: ArrayLike) -> Floats:
        """Short for `fields().sample(name, points)`."""
        return self.fields().sample(name, points)

    def finish(self) -> Result:
        """Ends the run, and writes its checkpoint, summary and report. It may end early."""
        if self._result is None:
            with process.lock, self._ending_on_failure():
                self._live.finish()
            self._end()
        return self.result

    @property
    def _live(self) -> _core.Session:
        if self._session is None:
            raise BadInput("this simulation has ended. Read its `result`, or start another.")
        return self._session

    def _advance(self, to_the_end: bool) -> None:
        with process.lock, process.deferring_ctrl_c() as was_pressed:
            with self._ending_on_failure():
                self._live.step()
                while not (pressed := was_pressed()) and to_the_end and not self.finished:
                    self._live.step()
        if pressed:
            raise KeyboardInterrupt

    def _end(self) -> None:
        had_started, self._session = self._session is not None, None
        if had_started and (self._folder / "trace.csv").is_file():
            self._result = Result(self._folder, self._temporary)

    @contextmanager
    def _ending_on_failure(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            # This also waits until the root rank has written the summary.
            if process.runtime().all_failed():
                self._end()
            if isinstance(error, Error):
                error.result = self._result
                if self._temporary:
                    error.args = (str(error).replace(
                        f"are in {self._folder}",
                        "are in this exception's `result`. To keep them, give the run an `out`."),)
            raise


def run(case: Case, set: Mapping[str, Any] | None = None, *, out: PathLike | None = None,
        resume: bool = False, quiet: bool = True, plugin_path: Sequence[PathLike] = (),
        local_plugins: bool = True) -> Result:
    """Runs a case to its end.

    The case is a file, or a dict. A dict's paths are relative to the working folder.
    `set` changes it as the runner's `--set` does: {"mesh.cells": [10, 20], "adapt": None}.
    Without a folder `out`, the files are temporary, and last as long as the result.
    `resume` goes on from the newest checkpoint in `out`. `quiet=False` prints the progress.
    `plugin_path` lists folders of plugins. `local_plugins=False` loads none that the case brings.
    """
    simulation = Simulation(case, set, out=out, resume=resume, quiet=quiet, plugin_path=plugin_path,
                            local_plugins=local_plugins)
    try:
        with simulation:
            simulation._advance(to_the_end=True)
    except KeyboardInterrupt:
        stop = Interrupted("the run was interrupted. What it left is in this exception's `result`.")
        stop.result = simulation._result
        raise stop from None
    return simulation.result


def _plain(value: object) -> object:
    """Converts what the json module does not know."""
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a case cannot hold a {type(value).__name__}")


def _json(value: object, where: str) -> str:
    try:
        return json.dumps(value, default=_plain, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise BadInput(f"{where}: {error}.") from None


def _file_and_text(case: Case) -> tuple[bytes, str | None]:
    if isinstance(case, Mapping):
        return b"<dict>", _json(case, "<dict>")
    if not isinstance(case, (str, os.PathLike)):
        raise BadInput(f"a case is a path or a dict, not a {type(case).__name__}.")
    # The case's files may be read again, after the working folder has changed.
    return os.fsencode(Path(case).absolute()), None


def _changes(changes: Mapping[str, Any] | None) -> list[str]:
    if changes is not None and not isinstance(changes, Mapping):
        raise BadInput('`set` is a dict of paths and values, such as {"mesh.cells": [10, 20]}.')
    return [f"{path}={_json(value, f'set {path}')}" for path, value in (changes or {}).items()]


_open: weakref.WeakSet[Simulation] = weakref.WeakSet()


@atexit.register
def _drop_sessions() -> None:
    """A session keeps MPI running, and mpirun reports a rank that has not stopped it."""
    for simulation in _open:
        simulation._session = None
