"""The short cuts for large questions, held to the long way round."""

from itertools import product

import pytest
from small_boards import board

from battlecalc import aa
from battlecalc.core import limits
from battlecalc.core.firefight import choices
from battlecalc.games.aa.advice import buying, sending
from battlecalc.games.aa.advice.sweep import Figure, score_by_sweep
from battlecalc.games.aa.armies.sources import load
from battlecalc.games.aa.options import read_request
from battlecalc.games.aa.planning.evaluator import score
from battlecalc.games.aa.planning.question import ask
from battlecalc.games.common.target import Target

FLEETS = "6 sub, 4 dst, 2 cru, bb, 5 ftr, 2 bmb", "4 sub, 5 dst, 3 ac, bb, 6 ftr, 2 trn"


@pytest.mark.parametrize("sides", [FLEETS, ("30 inf, 9 arm, 4 ftr", "36 inf, 3 ftr, aaa")])
def test_retreats_need_weighing_only_where_the_battle_goes(sides, monkeypatch):
    everywhere = aa(*sides, rules="global", retreat="best")
    monkeypatch.setattr(limits, "ALL_PAIRS_BACKWARD", 0)
    found = aa(*sides, rules="global", retreat="best")
    assert found.outcome == pytest.approx(everywhere.outcome, abs=1e-12)
    assert found.retreat.gain == pytest.approx(everywhere.retreat.gain, abs=1e-9)
    assert found.dropped <= 1e-12


@pytest.mark.parametrize("defenders", [8, 25])
def test_both_back_ends_value_a_retreat_that_leaves_troops_ashore(defenders, monkeypatch):
    # With 25 defenders, NumPy gives them the rows, and such a retreat stays inside one tile.
    swings = []
    for in_python in (True, False):
        monkeypatch.setattr(choices, "is_scalar_backward", lambda *_, is_it=in_python: is_it)
        result = aa("inf, 6 tank", f"{defenders} bmb", landed="inf", retreat="best", rules="1942")
        swings.append(result.expected_swing)
    assert swings[1] == pytest.approx(swings[0], abs=1e-9)


@pytest.mark.parametrize("asked", [{"need": "80%"}, {"att_buy": 14}], ids=["need", "buy"])
def test_a_search_under_a_map_finds_what_a_proof_does(asked, mapped, monkeypatch):
    sides = "4 infantry, 3 artillery, 2 tank, 2 tactical", "5 infantry, fighter"
    game = mapped(board("Home-Ford"))
    proven = aa(*sides, game=game, **asked)
    monkeypatch.setattr(sending, "MOST_PARTS", 0)
    monkeypatch.setattr(buying, "MOST_PURCHASES", 0)
    found = aa(*sides, game=game, **asked)
    assert [(each.advice or each.purchase).proven for each in (proven, found)] == [True, False]
    assert found.battle["attacker"] == proven.battle["attacker"]


@pytest.mark.parametrize("figure", [Figure.SUCCESS, Figure.WITHSTOOD, Figure.SWING])
def test_a_sweep_scores_only_parts_that_keep_the_order(figure):
    armies = {"attacker": "4 inf, 2 art, ftr", "defender": "3 inf", "att_lose": "2 inf, art, inf"}
    plan = ask(load("1942", []), read_request({"rules": "1942", **armies})).plan
    search = sending.Sending(plan, True, Target("--need", "80%"))
    mixes = list(product(range(1, 5), range(3), range(2)))
    score_by_sweep(
        search, search.whole, mixes, figure, most_pairs=1e6, affordable_solves=len(mixes) - 1
    )

    assert 1 < len(search.evaluator.scores) < len(mixes)
    for mix, swept in search.evaluator.scores.items():
        name, solved = figure.name.lower(), score(search.plan_for(mix))
        assert getattr(swept, name) == pytest.approx(getattr(solved, name), abs=1e-10)


def test_trades_mend_what_shedding_leaves(monkeypatch):
    sides = "4 inf, art, 2 arm, ftr", "6 inf, 2 art, 3 arm, 2 ftr, tac, bmb"
    proven = aa(*sides, rules="global", hold="80%").advice
    monkeypatch.setattr(sending, "MOST_PARTS", 0)
    assert aa(*sides, rules="global", hold="80%").advice.cost == proven.cost
    monkeypatch.setattr(sending, "MOST_TRADES", 0)
    assert aa(*sides, rules="global", hold="80%").advice.cost > proven.cost
