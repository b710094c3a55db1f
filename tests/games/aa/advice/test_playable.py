"""Advice that is legal, and is no trap."""

import pytest

from battlecalc import aa
from battlecalc.games.aa.advice import buying


def test_what_is_bought_takes_its_usual_place_in_a_listed_army():
    result = aa("3 inf", "5 inf", att_buy=15)
    assert result.outcome.attacker_wins >= aa("3 arm, 3 inf", "5 inf").outcome.attacker_wins
    assert aa(result.battle["attacker"], "5 inf").outcome == pytest.approx(result.outcome)


@pytest.mark.parametrize(("fleet", "fighters"), [("dst, cru", None), ("ac, cru", 2)])
def test_a_fighter_is_bought_only_for_a_deck(fleet, fighters):
    result = aa("dst, 2 cru", fleet, rules="1942", def_buy=30, buy_from="ftr")
    assert result.purchase.units.get("ftr") == fighters


def test_aircraft_that_hold_keep_their_carrier():
    held = aa("2 cru", "ac, 2 ftr, bb, dst", rules="1942", hold="90%").advice
    for army in (held.defender, *(other.army for other in held.runners_up)):
        assert "ac" in army or "ftr" not in army


def test_no_submarine_is_bought_to_watch_the_fleet_sink():
    assert "sub" not in aa("3 ftr, bmb", "dst, 3 trn", rules="1942", def_buy=24).purchase.units


def test_a_tactical_bomber_is_not_bought_for_a_factory():
    assert aa("bmb", rules="global", raid=20, att_buy=11).purchase.units.get("tac") is None


def test_troops_bought_for_a_landing_need_transports():
    result = aa("2 inf, bb, trn", "3 inf", rules="1942", att_buy=9, buy_from="inf")
    assert "at least 2 more transports" in result.notes[-1]
    assert aa(result.battle["attacker"], "3 inf", rules="1942").outcome == result.outcome


def test_a_landing_that_needs_no_ships_says_so(run):
    line = "aa 3 inf, bb vs inf --rules 1942 --need 80%"
    assert 'with --landed "3 inf"' in run(line).out


@pytest.mark.parametrize("most", [0, buying.MOST_PURCHASES])
def test_of_equal_results_the_cheaper_wins(most, monkeypatch):
    monkeypatch.setattr(buying, "MOST_PURCHASES", most)
    assert aa("ftr", "trn", rules="1942", att_buy=30).purchase.units == {}
