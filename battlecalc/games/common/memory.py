"""A cache of the last map or save that was read, so that a run of battles reads it only once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_cache: ContextVar[dict[str, object] | None] = ContextVar("known", default=None)
"""The cache: what was read, by name. It is None while caching is off."""


@contextmanager
def remembering(known: Mapping[str, object] | None = None) -> Iterator[None]:
    """Turn the cache on for a `with` block. It starts with the `known` entries."""
    token = _cache.set(dict(known or {}))
    try:
        yield
    finally:
        _cache.reset(token)


def start_remembering(known: Mapping[str, object]) -> None:
    """Turn the cache on for good, with these entries. A worker process does so as it starts."""
    _cache.set(dict(known))


def recall(name: str) -> object:
    """What was remembered under this name, or None."""
    cache = _cache.get()
    return None if cache is None else cache.get(name)


def remember(name: str, value: object) -> None:
    """Put the value in the cache, if that is on."""
    cache = _cache.get()
    if cache is not None:
        cache.clear()  # Only the latest is kept, so that memory does not grow with a turn.
        cache[name] = value
