"""Files that the lines of one turn share, so that a map or a save is read only once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_known: ContextVar[dict[str, object] | None] = ContextVar("known", default=None)


@contextmanager
def remembering(known: Mapping[str, object] | None = None) -> Iterator[None]:
    """Within this block, `remember` keeps a file. It may begin with some that are known."""
    token = _known.set(dict(known or {}))
    try:
        yield
    finally:
        _known.reset(token)


def keep(known: Mapping[str, object]) -> None:
    """For a worker, which remembers for as long as it lives."""
    _known.set(dict(known))


def recall(name: str) -> object:
    """What was remembered under this name, or None."""
    return (_known.get() or {}).get(name)


def remember(name: str, value: object) -> None:
    """Only the latest is kept, so that memory does not grow with a turn."""
    if (known := _known.get()) is not None:
        known.clear()
        known[name] = value
