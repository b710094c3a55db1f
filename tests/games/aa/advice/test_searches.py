"""Orders, purchases and parts, against trying every candidate."""

from itertools import permutations, product
from random import Random

import pytest

from battlecalc import aa
from battlecalc.games.aa.advice import buying, sending, side_orders

COSTS = {"inf": 3, "art": 4, "arm": 6, "ftr": 10, "bmb": 12, "sub": 6, "dst": 8, "cru": 12}
LAND, SEA = ["inf", "art", "arm", "ftr", "bmb"], ["sub", "dst", "cru", "ftr"]


def battle(seed, size=4):
    random = Random(seed)
    names = SEA if seed % 2 else LAND
    attack, defence = ([names[0], *random.choices(names, k=size - 1)] for _ in range(2))
    return ", ".join(attack), ", ".join(defence)


def merit(result, goal="win"):
    if goal == "swing":
        return result.expected_swing
    return result.events["controls" if result.battle["at_sea"] else "captures"]


def every_order(army):
    return sorted({", ".join(f"1 {u}" for u in each) for each in permutations(army.split(", "))})


@pytest.mark.parametrize("goal", ["win", "swing"])
@pytest.mark.parametrize("side", ["att_lose", "def_lose"])
@pytest.mark.parametrize("seed", range(6))
def test_the_best_order(seed, side, goal, monkeypatch):
    sides, best = battle(seed), max if side == "att_lose" else min
    army = sides[0] if side == "att_lose" else sides[1]
    top = best(merit(aa(*sides, rules="1942", **{side: o}), goal) for o in every_order(army))
    asked = {side: "best", "goal": None if goal == "win" else goal}
    found = aa(*sides, rules="1942", **asked)
    assert found.orders.proven and merit(found, goal) == pytest.approx(top, abs=1e-9)
    assert found.orders.gain == pytest.approx(abs(top - merit(aa(*sides, rules="1942"), goal)))
    text = found.orders.attacker if side == "att_lose" else found.orders.defender
    assert aa(*sides, rules="1942", **{side: text}).outcome == pytest.approx(found.outcome)

    monkeypatch.setattr(side_orders.SideOrders, "every_order", lambda *_: None)
    climbed = aa(*sides, rules="1942", **asked)
    assert not climbed.orders.proven and merit(climbed, goal) == pytest.approx(top, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_the_best_order_for_both(seed):
    attack, defence = battle(seed, 3)

    def worst(ours):
        return min(
            merit(aa(attack, defence, rules="1942", att_lose=ours, def_lose=theirs))
            for theirs in every_order(defence)
        )

    found = aa(attack, defence, rules="1942", att_lose="best", def_lose="best")
    assert merit(found) == pytest.approx(max(map(worst, every_order(attack))), abs=1e-9)


def test_an_order_that_gives_up_carriers_says_so(run):
    line = "aa --rules global 2 ac, 3 ftr, tac, 2 dst, sub vs ac, 2 ftr, 2 cru, 2 dst"
    report = " ".join(run(line, "--att-lose", "best").out.split())
    assert "from 63.4% to 94.1%" in report and "aircraft with no deck" in report


def test_counts_in_an_order_and_tripleas_spelling():
    ours, theirs = (
        aa("3 inf, art, ftr", "4 inf", rules="1942", att_lose=order)
        for order in ("2 inf, art, ftr, inf", "2^infantry;*^artillery;1^fighter;*^infantry")
    )
    assert ours.outcome == theirs.outcome
    assert ours.events["captures"] == ours.outcome.attacker_wins


@pytest.mark.parametrize("goal", ["win", "swing"])
@pytest.mark.parametrize("attacking", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_the_best_purchase(seed, attacking, goal, monkeypatch):
    (attack, defence), menu = battle(seed), (SEA if seed % 2 else LAND)[:3]
    merits = []
    for counts in product(range(7), repeat=3):
        if sum(COSTS[name] * n for name, n in zip(menu, counts, strict=True)) <= 18:
            more = "".join(f", {n} {name}" for name, n in zip(menu, counts, strict=True))
            sides = (attack + more, defence) if attacking else (attack, defence + more)
            merits.append(merit(aa(*sides, rules="1942"), goal))
    options = {"att_buy" if attacking else "def_buy": 18, "buy_from": menu, "goal": goal}
    top = pytest.approx(max(merits) if attacking else min(merits), abs=1e-9)
    found = aa(attack, defence, rules="1942", **options)
    assert found.purchase.proven and found.purchase.cost <= 18 and merit(found, goal) == top

    monkeypatch.setattr(buying, "MOST_PURCHASES", 0)
    searched = aa(attack, defence, rules="1942", **options)
    assert not searched.purchase.proven and merit(searched, goal) == top


@pytest.mark.parametrize("seed", range(8))
def test_the_search_for_what_to_send(seed, monkeypatch):
    attack, defence = battle(seed, 11)[0], battle(seed, 4)[1]
    proven = aa(attack, defence, rules="1942", need="80%")
    monkeypatch.setattr(sending, "MOST_PARTS", 0)
    found = aa(attack, defence, rules="1942", need="80%")
    assert (proven.advice.proven, found.advice.proven) == (True, False)
    assert proven.advice.cost <= found.advice.cost <= proven.advice.cost + 1
    assert merit(found) == merit(aa(found.advice.attacker, defence, rules="1942")) >= 0.8


def test_a_budget_too_large_is_refused(refusal):
    assert "limit" in refusal("aa inf vs inf --rules 1942 --att-buy 100000")


def test_a_trade_through_the_counter_attack():
    tank, plane = (
        aa(attack, "inf", rules="revised", counter="3 inf, 2 ftr")
        for attack in ("2 inf, arm", "2 inf, ftr")
    )
    assert (round(tank.expected_swing, 2), round(tank.swing_after_counter, 2)) == (1.40, -1.48)
    assert plane.swing_after_counter > tank.swing_after_counter


def test_the_territorys_worth():
    plain, worthy = (aa("3 inf, arm", "3 inf", rules="1942", worth=n, exact=True) for n in (0, 5))
    assert worthy.expected_swing == plain.expected_swing + 5 * plain.events["captures"]
    strafe, storm = (
        aa("6 inf, 2 arm", "3 inf", rules="1942", retreat="best", worth=n) for n in (-50, 50)
    )
    assert strafe.events["captures"] < 0.5 < 0.99 < storm.events["captures"]


def test_retreating_with_aircraft_alone():
    result = aa("inf, ftr", "inf", rules="1942", retreat_at="air", exact=True)
    # A round hits with 7/12 and is answered with 1/3. Only a miss that is answered retreats.
    assert str(result.events["retreats"]) == "5/26"


def test_retreating_below_a_chance():
    # A tank alone beats an infantry half the time, so it stays below 50% and leaves above.
    stays, leaves = (aa("arm", "inf", rules="1942", retreat_below=p) for p in ("49%", "51%"))
    assert (stays.events["retreats"], leaves.events["retreats"]) == (0, pytest.approx(1 / 3))
