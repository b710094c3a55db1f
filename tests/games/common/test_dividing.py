"""Spare units shared among a turn's lines, held to trying every division by hand."""

from functools import cache
from inspect import signature
from itertools import product
from math import prod
from random import Random

import pytest
from conftest import ROOT

from battlecalc import aa, risk
from battlecalc.games.aa.advice import side_orders
from battlecalc.games.common.dividing import proving
from battlecalc.games.risk.spare import RiskLine

SPARE = {"arm": 2, "ftr": 1, "inf": 1}
SHARE = "batch --share '2 arm, ftr, inf'"


@pytest.fixture
def turn(tmp_path):
    def turn(*lines):
        text = "".join(f"{label}: {line}\n" for label, line in zip("ABCDE", lines, strict=False))
        (tmp_path / "turn.txt").write_text(text)
        return tmp_path / "turn.txt"

    return turn


@pytest.fixture(params=["proving", "searching"])
def proven(request, monkeypatch):
    if request.param == "searching":
        monkeypatch.setattr(proving, "MOST_PORTIONS", 0)
    return request.param == "proving"


def battles(seed):
    luck = Random(seed)
    return [
        [", ".join(luck.choices(["inf", "inf", "art", "arm"], k=luck.randint(1, 3))) for _ in "ad"]
        for _ in range(3)
    ]


@cache
def every_division(seed):
    """Each unit goes to one of the battles, or stays at home."""
    units = [name for name, count in SPARE.items() for _ in range(count)]
    solve = cache(lambda *sides: aa(*sides, rules="1942"))
    return [
        [
            solve(
                ", ".join([ours, *[u for u, to in zip(units, way, strict=True) if to == at]]),
                theirs,
            )
            for at, (ours, theirs) in enumerate(battles(seed))
        ]
        + [
            sum(
                {"arm": 6, "ftr": 10, "inf": 3}[u]
                for u, to in zip(units, way, strict=True)
                if to < 3
            )
        ]
        for way in product(range(4), repeat=len(units))
    ]


def lines(seed):
    return [f"aa {ours} vs {theirs} --rules 1942" for ours, theirs in battles(seed)]


@pytest.mark.parametrize("seed", range(4))
def test_the_likeliest_division(seed, proven, turn, rows):
    found = rows(SHARE, turn(*lines(seed))).values()
    best = max(prod(r.events["captures"] for r in each[:3]) for each in every_division(seed))
    assert prod(row["events"]["captures"] for row in found) == pytest.approx(best)
    assert {row["share"]["proven"] for row in found} == {proven}


@pytest.mark.parametrize("seed", range(4))
def test_the_greatest_swing(seed, proven, turn, rows):
    found = rows(f"{SHARE} --goal swing", turn(*lines(seed))).values()
    best = max(sum(r.expected_swing for r in each[:3]) for each in every_division(seed))
    assert sum(row["expected_swing"] for row in found) == pytest.approx(
        best, abs=0.01 if proven else 0.05
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_cheapest_division(seed, proven, turn, run, rows):
    enough = [
        e[3] for e in every_division(seed) if min(r.events["captures"] for r in e[:3]) >= 0.55
    ]
    if not enough:
        assert run(f"{SHARE} --need 55%", turn(*lines(seed))).status == 1
        return
    found = rows(f"{SHARE} --need 55%", turn(*lines(seed))).values()
    prices = {"arm": 6, "ftr": 10, "inf": 3}
    given = [prices[k] * n for row in found for k, n in row["share"]["units"].items()]
    assert sum(given) == min(enough)


def test_risk(proven, turn, rows):
    found = rows("batch --share 6", turn("risk 3 4", "risk 3 2 3 --on-board"))
    odds = [risk(3 + n, 4).chance * risk(8 - n, [2, 3]).chance for n in range(7)]
    assert found["A"]["share"]["units"] == {"army": odds.index(max(odds))}
    assert prod(row["outcome"]["attacker_wins"] for row in found.values()) == pytest.approx(
        max(odds)
    )


def test_units_go_only_where_they_can_fight(turn, rows):
    path = turn("aa inf vs inf --rules g40", "aa sub vs cru --rules g40")
    found = rows("batch --share 'arm, sub, aa gun'", path)
    assert [row["share"]["units"] for row in found.values()] == [{"arm": 1}, {"sub": 1}]
    assert found["A"]["share"]["left"] == {"aaa": 1}


def test_what_adds_nothing_stays_at_home(turn, run):
    out = run("batch --share '30 arm'", turn("aa 12 inf vs inf --rules 1942")).out
    assert "Add nothing." in out
    assert "Left at home: 30 arm." in out


def test_falling_short_is_said(turn, run):
    status, _, err = run("batch --share 1 --need 90%", turn("risk 9 1", "risk 1 9"))
    assert status == 1
    assert "No division gives every attack 90%. This one falls short in B." in err


def test_a_bad_line_is_left_out(turn, run):
    status, out, err = run("batch --share 2", turn("risk 3 4", "risk 3 x"))
    assert (status, "line 2" in err, "Add 2 armies." in out) == (1, True, True)


@pytest.mark.parametrize(
    ("spare", "texts"),
    [
        ("'3 arm, 2 ftr, bmb'", (ROOT / "examples/spare.txt").read_text().splitlines()[1:]),
        ("'inf, ftr'", ["aa arm, inf vs 3 inf --rounds 2", "aa bmb vs inf"]),
        ("'inf, bb'", ["aa inf, cru vs 2 inf --rules g40 --counter inf --counter inf"]),
        ("5", ["risk 3 2 2 --variant capital"]),
    ],
)
def test_lines_read_back(spare, texts, turn, run, rows, tmp_path):
    path = turn(*texts)
    (tmp_path / "again.txt").write_text(run(f"batch --lines --share {spare}", path).out)
    again, first = rows("batch", tmp_path / "again.txt"), rows(f"batch --share {spare}", path)
    assert [r["outcome"] for r in again.values()] == [r["outcome"] for r in first.values()]


@pytest.mark.parametrize(
    ("options", "texts", "cause"),
    [
        ("--share 3", ["risk 3 2", "aa inf vs inf"], "all aa or all risk"),
        ("--share inf", ["aa inf vs inf", "aa inf vs inf --rules g40"], "one rule set"),
        ("--share arm", ["risk 3 2"], "number of armies"),
        ("--share 1001", ["risk 3 2"], "limit of 1,000"),
        ("--share 3 --goal swing", ["risk 3 2"], "no cost"),
        ("--share zeppelin", ["aa inf vs inf"], "zeppelin"),
        ("--need 90%", ["risk 3 2"], "--share"),
    ],
)
def test_refusals(options, texts, cause, turn, refusal):
    assert cause in refusal(f"batch {options}", turn(*texts))


def test_a_line_that_keeps_land_still_does_with_spare_units(turn, solve):
    line = "aa --rules 1942 --att '2 inf, {} ftr, keeping land' --def '3 inf'"
    shared = solve("batch --share ftr", turn(line.format(2)))
    assert shared["chance"] == pytest.approx(solve(line.format(3))["chance"])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("inf, 3 ftr vs 4 inf --att-lose best", "2 inf vs 3 inf"),
        ("2 inf vs 2 inf, bmb --def-lose best", "2 inf vs 2 inf, ftr"),
        ("2 ftr vs inf", "inf vs 3 inf"),
    ],
)
def test_a_line_is_weighed_as_it_is_reported(first, second, turn, rows, solve):
    def chance(line, tanks, fighters):
        line = line.replace(" vs", f", {tanks} arm, {fighters} ftr vs")
        return solve(f"aa {line} --rules 1942")["chance"]

    firsts, seconds = (
        {mix: chance(line, *mix) for mix in product(range(3), repeat=2)} for line in (first, second)
    )
    best = max(
        firsts[a, b] * seconds[c, d]
        for (a, b), (c, d) in product(firsts, seconds)
        if a + c <= 2 and b + d <= 2
    )
    path = turn(f"aa {first} --rules 1942", f"aa {second} --rules 1942")
    found = rows("batch --share '2 arm, 2 ftr'", path).values()
    assert prod(row["chance"] for row in found) == pytest.approx(best)
    assert all(row["share"]["proven"] for row in found)


def test_a_division_is_not_proven_if_an_order_is_not(turn, rows, monkeypatch):
    monkeypatch.setattr(side_orders.SideOrders, "every_order", lambda *_: None)
    path = turn("aa inf, ftr vs 2 inf --rules 1942 --att-lose best")
    assert rows("batch --share arm", path)["A"]["share"]["proven"] is False


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"defender": [3, 1, 2], "reserve": 2},
        {"defender": [3, 2], "retreat_at": 2, "variant": "capital"},
        {"defender": [2, 2], "balanced": True},
        {"balanced": True, "on_board": True},
        {"rounds": 3, "def_bonus": 1},
        {"first_loss": True, "defender": 1},
    ],
)
def test_a_risk_line_is_weighed_as_it_is_reported(options):
    usual = {name: each.default for name, each in signature(risk).parameters.items()}
    line = RiskLine(usual | {"attacker": 4, "defender": 5} | options)
    evaluator = line.attack(8).evaluator
    for more in range(9):
        reported = risk(**line.keywords_with(more)).chance
        assert evaluator.score((more,)).success == pytest.approx(reported, abs=1e-12)
