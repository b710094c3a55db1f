"""The search for kamikaze strikes, where there are too many ways to weigh them all."""

import json
from random import Random

import pytest

from battlecalc import aa
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.planning import kamikaze
from battlecalc.games.common import budgets

NINE_SHIPS = "aa --rules global 2 bb, 2 ac, 2 cru, 3 dst vs bb, 3 dst, cru --kamikaze"


def fleets(seed):
    rng = Random(seed)
    ships = ", ".join(f"{rng.randint(1, 2)} {name}" for name in ("bb", "ac", "cru", "dst"))
    return f"{ships}, {rng.randint(1, 3)} sub", f"{rng.randint(2, 4)} dst, 2 sub, ftr, ac"


def test_ten_tokens_on_nine_ships_are_searched_and_say_so(run):
    told = run(f"{NINE_SHIPS} 10")
    assert told.status == 0 and "not proven" in told.out and "not proven" in told.err
    battle = json.loads(run(f"{NINE_SHIPS} 10 --json").out)["battle"]
    assert battle["strikes_proven"] is False
    assert sum(strike["tokens"] for strike in battle["strikes"]) == 10


def test_a_few_tokens_are_proven(run):
    told = run(f"{NINE_SHIPS} 3 --json")
    assert json.loads(told.out)["battle"]["strikes_proven"] is True and "proven" not in told.err


@pytest.mark.parametrize("seed", range(8))
def test_the_search_matches_the_proof(seed, monkeypatch):
    proven = aa(*fleets(seed), rules="global", kamikaze=3 + seed % 4)
    monkeypatch.setattr(kamikaze, "MOST_WEIGHED", 1)
    found = aa(*fleets(seed), rules="global", kamikaze=3 + seed % 4)
    assert proven.battle["strikes_proven"] and not found.battle["strikes_proven"]
    assert found.chance == pytest.approx(proven.chance, abs=1e-9)


def test_fleets_too_dear_to_solve_singly_get_the_first_guess(monkeypatch):
    battle = "2 bb, cru, 2 dst", "3 dst, 2 sub"
    swept = aa(*battle, rules="global", kamikaze=3)
    monkeypatch.setattr(Battle, "values", lambda *_: None)
    assert aa(*battle, rules="global", kamikaze=3).battle == swept.battle
    monkeypatch.setattr(budgets, "STRIKES_PROOF", 0)
    monkeypatch.setattr(budgets, "STRIKES_STEP", 0)
    guessed = aa(*battle, rules="global", kamikaze=3)
    assert not guessed.battle["strikes_proven"]
    assert swept.chance <= guessed.chance < swept.chance + 0.03


def test_advice_that_rests_on_unproven_strikes_is_not_proven(monkeypatch):
    question = {"rules": "global", "kamikaze": 2, "need": "50%"}
    assert aa("bb, cru, dst", "dst", **question).advice.proven
    monkeypatch.setattr(kamikaze, "MOST_WEIGHED", 1)
    assert not aa("bb, cru, dst", "dst", **question).advice.proven
