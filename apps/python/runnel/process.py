"""What all runs of a process share: MPI, and the handling of Ctrl-C."""

from __future__ import annotations

import atexit
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from . import _core

# The core serves one thread at a time.
lock = threading.RLock()
_runtime: _core.Runtime | None = None


def runtime() -> _core.Runtime:
    """Starts MPI at its first use, so that reading results, or forking workers, needs none."""
    global _runtime
    with lock:
        if _runtime is None:
            _runtime = _core.Runtime()
            atexit.register(_stop_runtime, os.getpid())
        return _runtime


def rank() -> int:
    """This process's number under mpirun, from 0."""
    return runtime().rank()


def ranks() -> int:
    """How many processes share each run."""
    return runtime().size()


def _stop_runtime(owner: int) -> None:
    global _runtime
    if os.getpid() != owner:
        return
    # MPI would wait for the other ranks, while they wait for this one. mpirun ends them instead.
    if hasattr(sys, "last_value") and not runtime().all_failed():
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(1)
    _runtime = None


@contextmanager
def deferring_ctrl_c() -> Iterator[Callable[[], bool]]:
    """Only notes the first Ctrl-C, and gives a collective function that asks for that note."""
    pressed = False

    def note(_number: int, _frame: object) -> None:
        nonlocal pressed
        if pressed and ranks() == 1:
            raise KeyboardInterrupt
        pressed = True
        again = " Interrupt again to give the step up." if ranks() == 1 else ""
        print("Stopping after this step." + again, file=sys.stderr, flush=True)

    is_ours = (threading.current_thread() is threading.main_thread()
               and signal.getsignal(signal.SIGINT) is signal.default_int_handler)
    if is_ours:
        signal.signal(signal.SIGINT, note)
    try:
        yield lambda: runtime().any(pressed)
    finally:
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
