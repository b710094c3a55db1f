"""The battles that are timed, with their targets."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from battlecalc import Result, aa, risk


class Battle(NamedTuple):
    solve: Callable[[], Result]
    seconds: float | None
    megabytes: int | None = None
    baselines: tuple[str, ...] = ()
    """The slower methods that finish it in reasonable time: scalar, dense."""


def land(k: int, guns: int = 0) -> Callable[[], Result]:
    return partial(
        aa,
        f"{k} bmb, {2 * k} ftr, {4 * k} arm, {3 * k} art, {10 * k} inf",
        f"{2 * k} ftr, {2 * k} arm, {2 * k} art, {14 * k} inf, {guns} aaa",
        rules="1942",
        att_lose="listed",
        def_lose="listed",
    )


sea = partial(partial, aa, rules="1942", att_lose="listed", def_lose="listed")

BATTLES = {
    "Land, 100 v 100": Battle(land(5), 0.05, baselines=("scalar",)),
    "Land, 300 v 300": Battle(land(15), 0.3),
    "Land, 1000 v 1000": Battle(land(50), 3, 300),
    "Land, 200 v 200 and 3 AA guns": Battle(land(10, guns=3), 1.2),
    "Sea, 60 v 60": Battle(
        sea(
            "6 bb, 6 bmb, 6 ac, 18 ftr, 6 cru, 6 dst, 12 sub",
            "6 bb, 12 ftr, 6 ac, 6 cru, 12 dst, 18 sub",
        ),
        0.9,
    ),
    "Sea, 40 v 40, no attacking destroyer": Battle(
        sea("2 bb, 4 bmb, 4 ac, 12 ftr, 2 cru, 16 sub", "3 bb, 10 ftr, 5 ac, 4 cru, 2 dst, 16 sub"),
        5,
        500,
    ),
    "Risk, 50 v 50": Battle(partial(risk, 50, 50), None, baselines=("dense",)),
    "Risk, 1000 v 1000": Battle(partial(risk, 1000, 1000), 0.1, baselines=("scalar",)),
    "Risk, 1000 v 1000, capital": Battle(partial(risk, 1000, 1000, variant="capital"), None),
    "Risk, 10,000 v 10,000": Battle(partial(risk, 10_000, 10_000), 2, 200),
    "Exact, 15 v 15 on land": Battle(
        partial(
            aa,
            "bmb, 2 ftr, 3 arm, 2 art, 7 inf",
            "2 ftr, 2 arm, art, 10 inf",
            rules="1942",
            exact=True,
        ),
        0.5,
    ),
    "Need, 25 units of five types v 15": Battle(
        partial(
            aa, "5 inf, 5 art, 5 arm, 5 ftr, 5 bmb", "12 inf, 2 arm, ftr", rules="1942", need="90%"
        ),
        5,
    ),
}
