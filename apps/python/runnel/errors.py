"""The exceptions. Those from a run carry the message that the runner would print."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from . import _core

if TYPE_CHECKING:
    from .result import Result


class Error(Exception):
    """Any failure. If a run had started, `result` holds what it left."""

    result: Result | None = None


class BadInput(Error, ValueError):
    """The case or an argument is wrong."""


class SolveFailed(Error):
    """A step failed."""


class WriteFailed(Error):
    """The results could not be written."""


class UnknownName(BadInput, KeyError):
    """There is no column, field or table of this name."""

    def __str__(self) -> str:
        return Exception.__str__(self)  # KeyError would put the message in quotes.


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped `run`. `result` holds what the run left."""

    result: Result | None = None


def from_status(status: int, message: bytes) -> Error:
    """The exception for one of the runner's exit statuses."""
    kind = {2: BadInput, 3: SolveFailed, 4: WriteFailed}.get(status, Error)
    return kind(message.decode(errors="replace"))


def unknown_name(kind: str, name: object, names: Iterable[str]) -> UnknownName:
    return UnknownName(f'there is no {kind} "{name}". {_core.suggest(str(name), list(names))}')
