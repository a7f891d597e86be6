"""The temporary folder of a run that is given no other."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path

from . import process
from .errors import WriteFailed


class TemporaryFolder:
    """It is removed when the last rank has dropped its object. Making one is collective."""

    def __init__(self) -> None:
        name = problem = ""
        if process.rank() == 0:
            try:
                # The machines of a cluster share the working folder, but not /tmp.
                name = tempfile.mkdtemp(prefix="runnel-", dir="." if process.ranks() > 1 else None)
            except OSError as error:
                problem = f": {error}"
        name = process.runtime().broadcast(name)
        if not name:
            raise WriteFailed(f"cannot make a temporary folder{problem}. Give the run an `out`.")
        self.path = Path(name).absolute()
        mark = self.path / f".used-by-{process.rank()}"
        mark.touch()
        weakref.finalize(self, _release, mark, os.getpid())


def _release(mark: Path, owner: int) -> None:
    if os.getpid() != owner:
        return
    mark.unlink(missing_ok=True)
    if not any(mark.parent.glob(".used-by-*")):
        shutil.rmtree(mark.parent, ignore_errors=True)
