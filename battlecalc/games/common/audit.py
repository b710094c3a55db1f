"""The check that every result passes before anyone sees it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import ParamSpec

from battlecalc.errors import SelfCheckError
from battlecalc.result import Result
from battlecalc.story import Number

P = ParamSpec("P")

ROUNDING = 1e-9
"""A sum of floats may be this far from 1. A real fault is far larger."""


def audited(game: Callable[P, Result]) -> Callable[P, Result]:
    """A decorator for a game's function, which passes each of its results through `audit`."""

    @wraps(game)
    def checked(*args: P.args, **options: P.kwargs) -> Result:
        return audit(game(*args, **options))

    return checked


def audit(result: Result) -> Result:
    """Return the result, or raise `SelfCheckError` if any of its sets of chances is not 1 in all.

    A total may fall short by `result.dropped`: the chance of outcomes left out as negligible.
    """
    slack = 0 if result.battle["exact"] else ROUNDING
    for name, chances in _distributions(result):
        total = sum(chances)
        if not 1 - result.dropped - slack <= total <= 1 + slack:
            raise SelfCheckError(
                f"The chances of {name} add up to {float(total):.10g}, not 1, so the result is "
                "withheld. This is our fault, not yours. Please report the command."
            )
    return result


def _distributions(result: Result) -> Iterator[tuple[str, Iterable[Number]]]:
    """Each set of chances that must add up to 1, with its name for the error message."""
    yield "the outcomes", result.outcome
    yield "the endings", [ending.probability for ending in result.endings]
    yield "the attacker's losses", result.attacker.losses
    yield "the defender's losses", result.defender.losses
    if result.swing:
        yield "the swings", result.swing.values()
    if result.raid:
        yield "the raid's damage", result.raid.damage
