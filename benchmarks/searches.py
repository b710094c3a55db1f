"""How often, and how far, each search falls short of weighing every candidate."""

from __future__ import annotations

from collections.abc import Iterator
from inspect import signature
from math import prod
from random import Random
from typing import Any
from unittest.mock import patch

from battlecalc import Result, aa
from battlecalc.games.aa.advice import buying, sending, side_orders
from battlecalc.games.aa.turns.spare import AaLine, share
from battlecalc.games.common import budgets
from battlecalc.games.common.dividing import proving
from battlecalc.games.common.dividing.problem import TurnAim
from battlecalc.games.common.score import Goal

TRIALS = 60
LAND = ["inf", "inf", "inf", "mech", "art", "arm", "ftr", "tac", "bmb"]
SEA = ["sub", "dst", "cru", "bb", "ac", "ftr"]


def _pairs(
    sizes: tuple[int, int], narrowed: Any, **options: Any
) -> Iterator[tuple[Result, Result]]:
    """Each seeded battle's proven answer, and its answer when it is made to search."""
    for seed in range(TRIALS):
        random, names = Random(seed), SEA if seed % 3 == 0 else LAND
        sides = [", ".join([names[0], *random.choices(names, k=size - 1)]) for size in sizes]
        proven = aa(*sides, rules="global", **options)
        with narrowed:
            yield proven, aa(*sides, rules="global", **options)


def _chance(result: Result) -> float:
    return result.outcome.attacker_wins if result.battle["at_sea"] else result.events["captures"]


def shortfalls() -> Iterator[tuple[str, list[float], str]]:
    """For each search, what it lost in each battle, and in what unit."""
    for option, sizes in (("need", (18, 8)), ("hold", (8, 16))):
        pairs = _pairs(sizes, patch.object(sending, "MOST_PARTS", 0), **{option: "80%"})
        advice = [(best.advice, found.advice) for best, found in pairs]
        extra = [100 * (f.cost / b.cost - 1) for b, f in advice if b.reached and b.proven]
        yield f"`--{option} 80%`, {sizes[0]} v {sizes[1]}", extra, "% in cost"
    pairs = _pairs(
        (5, 5),
        patch.object(side_orders.SideOrders, "every_order", lambda *_: None),
        att_lose="best",
    )
    lost = [100 * (_chance(best) - _chance(found)) for best, found in pairs if best.orders.proven]
    yield "`--att-lose best`, 5 v 5", lost, " points"
    pairs = _pairs((5, 8), patch.object(buying, "MOST_PURCHASES", 0), att_buy=24)
    lost = [100 * (_chance(best) - _chance(found)) for best, found in pairs if best.purchase.proven]
    yield "`--att-buy 24`, 5 v 8", lost, " points"

    for goal, unit in (("win", " points"), ("swing", " in swing")):
        yield f"`--share`, 8 units among 3 attacks, `--goal {goal}`", list(_divisions(goal)), unit


def _divisions(goal: str) -> Iterator[float]:
    def worth(lines: list[AaLine], spare: str) -> float:
        results = [aa(**keywords) for keywords, _ in share(lines, spare, TurnAim(Goal(goal)))]
        if goal == "swing":
            return sum(result.expected_swing for result in results)
        return 100 * prod(map(_chance, results))

    usual = {name: each.default for name, each in signature(aa).parameters.items()}
    for seed in range(TRIALS):
        random = Random(seed)
        armies = [", ".join(["inf", *random.choices(LAND, k=n)]) for n in (1, 3, 2, 4, 2, 3, 7)]
        lines = [
            AaLine(usual | {"attacker": ours, "defender": theirs, "rules": "global"})
            for ours, theirs in zip(armies[:6:2], armies[1::2], strict=True)
        ]
        with patch.object(budgets, "DIVISION_PROOF", 60):
            best = worth(lines, armies[6])
        with patch.object(proving, "MOST_PORTIONS", 0):
            yield best - worth(lines, armies[6])
