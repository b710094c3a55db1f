"""The battles that are timed. They use only what every release exports."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from battlecalc import Result, aa, risk

as_listed = partial(partial, aa, rules="1942", att_lose="listed", def_lose="listed")


def land(k: int, guns: int = 0) -> Callable[[], Result]:
    return as_listed(
        f"{k} bmb, {2 * k} ftr, {4 * k} arm, {3 * k} art, {10 * k} inf",
        f"{2 * k} ftr, {2 * k} arm, {2 * k} art, {14 * k} inf, {guns} aaa",
    )


def sea(k: int) -> Callable[[], Result]:
    return as_listed(
        f"{k} bb, {k} bmb, {k} ac, {3 * k} ftr, {k} cru, {k} dst, {2 * k} sub",
        f"{k} bb, {2 * k} ftr, {k} ac, {k} cru, {2 * k} dst, {3 * k} sub",
    )


MOSCOW = (
    "40 inf, 10 art, 12 mech, 14 arm, 5 ftr, 4 tac, 3 bmb",
    "62 inf, 6 art, 3 arm, 8 ftr, 5 aaa",
)
ANNIVERSARY = "60 inf, 10 art, 25 arm, 8 ftr, 4 bmb", "80 inf, 6 art, 10 arm, 8 ftr, aaa"
PACIFIC = (
    "14 sub, 10 dst, 2 cru, 8 ac, 2 bb, 12 ftr, 4 tac, 6 bmb",
    "8 sub, 12 dst, 2 cru, 8 ac, 2 bb, 12 ftr, 7 tac, 6 trn",
)
NO_DESTROYER = (
    "2 bb, 4 bmb, 4 ac, 12 ftr, 2 cru, 16 sub",
    "3 bb, 10 ftr, 5 ac, 4 cru, 2 dst, 16 sub",
)
EXACT = "bmb, 2 ftr, 3 arm, 2 art, 7 inf", "2 ftr, 2 arm, art, 10 inf"
NEED = "5 inf, 5 art, 5 arm, 5 ftr, 5 bmb", "12 inf, 2 arm, ftr"

BATTLES = {
    "Moscow, 88 v 84": partial(aa, *MOSCOW, rules="global"),
    "Anniversary, 107 v 104": partial(aa, *ANNIVERSARY, rules="anniversary"),
    "Pacific, 58 v 57": partial(aa, *PACIFIC, rules="global"),
    "Land, 20 v 20": land(1),
    "Land, 20 v 20 and 3 AA guns": land(1, guns=3),
    "Land, 40 v 40 and 3 AA guns": land(2, guns=3),
    "Land, 100 v 100": land(5),
    "Land, 200 v 200 and 3 AA guns": land(10, guns=3),
    "Land, 1000 v 1000": land(50),
    "Sea, 20 v 20": sea(2),
    "Sea, 30 v 30": sea(3),
    "Sea, 60 v 60": sea(6),
    "Sea, 100 v 100": sea(10),
    "Sea, 40 v 40, no attacking destroyer": as_listed(*NO_DESTROYER),
    "Exact, 15 v 15 on land": partial(aa, *EXACT, rules="1942", exact=True),
    "Need, 25 units of five types v 15": partial(aa, *NEED, rules="1942", need="90%"),
    "Risk, 50 v 50": partial(risk, 50, 50),
    "Risk, 1000 v 1000": partial(risk, 1000, 1000),
    "Risk, 10,000 v 10,000": partial(risk, 10_000, 10_000),
}
