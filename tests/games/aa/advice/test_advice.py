"""--need and --hold, against trying every part."""

import json
from itertools import product

import pytest

from battlecalc import aa, risk
from battlecalc.core.method import using

COSTS = {"inf": 3, "art": 4, "arm": 6, "aaa": 5, "ftr": 10, "bmb": 12, "bb": 20, "sub": 6, "dst": 8}
LAND = {"inf": 3, "art": 1, "arm": 2, "ftr": 1}


def parts(army):
    for counts in product(*(range(count + 1) for count in army.values())):
        if part := {name: count for name, count in zip(army, counts, strict=True) if count}:
            yield part


def cheapest(army, chance, target):
    weighed = [
        (sum(COSTS[name] * n for name, n in part.items()), chance(part)) for part in parts(army)
    ]
    cost, odds = min((cost, -odds) for cost, odds in weighed if odds >= target)
    return cost, pytest.approx(-odds, abs=1e-12)


@pytest.mark.parametrize("backend", ["scalar", "vector"])
@pytest.mark.parametrize("target", [0.3, 0.7])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"keep_land": 1},
        {"low_luck": True},
        {"rounds": 2},
        {"retreat_at": 2},
        {"retreat": "best"},
        {"att_lose": "listed"},
        {"then": "2 inf"},
        {"counter": "inf, ftr"},
        {"then": "inf", "counter": "2 inf", "rounds": 3},
    ],
    ids=str,
)
def test_need_on_land(options, target, backend):
    def chance(part):
        if set(part) == {"ftr"} and "then" not in options:
            return 0
        events = aa(part, "2 inf, aaa", rules="1942", **options).events
        return events.get("holds", events["captures"])

    with using(backend):
        result = aa(LAND, "2 inf, aaa", rules="1942", need=target, **options)
    found = result.events.get("holds", result.events["captures"])
    assert (result.advice.cost, found) == cheapest(LAND, chance, target)
    assert result.battle["attacker"] == result.advice.attacker


def test_need_with_a_landing():
    army = {"inf": 2, "arm": 1, "bb": 2}

    def chance(part):
        return set(part) != {"bb"} and aa(part, "2 inf", rules="1942").events["captures"]

    result = aa(army, "2 inf", rules="1942", need="85%")
    assert (result.advice.cost, result.events["captures"]) == cheapest(army, chance, 0.85)


def test_need_at_sea():
    def controls(part):
        return aa(part, "sub, cru, ftr", rules="1942").events["controls"]

    army = {"sub": 3, "dst": 2, "ftr": 2}
    result = aa(army, "sub, cru, ftr", rules="1942", need="75%")
    assert (result.advice.cost, result.events["controls"]) == cheapest(army, controls, 0.75)


@pytest.mark.parametrize(
    "options",
    [{"rules": "1942"}, {"rules": "1942", "then": "inf"}, {"rules": "1942", "rounds": 2}],
    ids=str,
)
def test_hold(options):
    army = {"inf": 4, "aaa": 1, "ftr": 1, "arm": 1}
    result = aa("3 inf, 2 ftr", army, hold="80%", **options)
    wanted = cheapest(
        army, lambda part: 1 - aa("3 inf, 2 ftr", part, **options).events["captures"], 0.8
    )
    assert (result.advice.cost, 1 - result.events["captures"]) == wanted


def test_a_chance_met_exactly_is_enough(solve):
    line = "aa --rules 1942 --att '3 inf' --def inf --need"
    assert solve(line, "25%")["advice"]["attacker"] == {"inf": 1}
    assert solve(line, "25.01%")["advice"]["attacker"] == {"inf": 2}


def test_falling_short(run):
    status, out, err = run("aa --rules 1942 --att inf --def inf --need 90% --json")
    assert (status, json.loads(out)["advice"]["attacker"]) == (1, None)
    assert "25.0" in err
    assert run("risk 3 10 --need 90%").status == 1


def test_nothing_is_certain_with_dice():
    assert not aa("30 arm", "inf", rules="1942", need="100%").advice.reached
    assert aa("30 arm", "inf", rules="1942", need="100%", low_luck=True).advice.attacker == {
        "arm": 2
    }


@pytest.mark.parametrize("path", [[7], [3, 2, "4:capital"], [120]])
@pytest.mark.parametrize(
    "options",
    [{}, {"balanced": True}, {"reserve": 3}, {"retreat_at": 2}, {"variant": "fortification"}],
    ids=str,
)
def test_the_fewest_attackers_in_risk(path, options):
    fewest = risk(None, path, need="80%", **options).advice.attacker
    one_fewer, enough = (risk(a, path, **options).events["captures"] for a in (fewest - 1, fewest))
    assert one_fewer < 0.8 <= enough


def test_hold_at_sea_keeps_a_ship():
    def afloat(result):
        return sum(end.probability for end in result.endings if "dst" in end.defender)

    army = {"sub": 2, "dst": 3}
    result = aa("cru, ftr", army, rules="1942", hold="70%")
    wanted = cheapest(army, lambda part: afloat(aa("cru, ftr", part, rules="1942")), 0.7)
    assert (result.advice.cost, afloat(result)) == wanted


def test_hold_counts_the_chance_of_retaking():
    # One infantry loses the territory with 1/4, and the counter-attack fails with 3/4.
    result = aa("inf", "3 inf", rules="1942", counter="inf", hold="81.25%", exact=True)
    assert result.advice.defender == {"inf": 1}
