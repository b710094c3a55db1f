"""The short cuts for large questions, held to the long way round."""

import pytest
from small_boards import board

from battlecalc import aa
from battlecalc.core import limits
from battlecalc.games.aa.advice import parts

FLEETS = "6 sub, 4 dst, 2 cru, bb, 5 ftr, 2 bmb", "4 sub, 5 dst, 3 ac, bb, 6 ftr, 2 trn"


@pytest.mark.parametrize("sides", [FLEETS, ("30 inf, 9 arm, 4 ftr", "36 inf, 3 ftr, aaa")])
def test_retreats_need_weighing_only_where_the_battle_goes(sides, monkeypatch):
    everywhere = aa(*sides, rules="global", retreat="best")
    monkeypatch.setattr(limits, "ALL_PAIRS_BACKWARD", 0)
    found = aa(*sides, rules="global", retreat="best")
    assert found.outcome == pytest.approx(everywhere.outcome, abs=1e-12)
    assert found.retreat.gain == pytest.approx(everywhere.retreat.gain, abs=1e-9)
    assert found.dropped <= 1e-12


@pytest.mark.parametrize("asked", [{"need": "80%"}, {"att_buy": 14}], ids=["need", "buy"])
def test_a_sweeps_guesses_find_what_a_proof_does(asked, mapped, monkeypatch):
    sides = "4 infantry, 3 artillery, 2 tank, 2 tactical", "5 infantry, fighter"
    game = mapped(board("Home-Ford"))
    proven = aa(*sides, game=game, **asked)
    monkeypatch.setattr(parts.Sweep, "inexact", lambda *_: None)
    found = aa(*sides, game=game, **asked)
    assert [(each.advice or each.purchase).proven for each in (proven, found)] == [True, False]
    assert found.battle["attacker"] == proven.battle["attacker"]
