"""A turn's luck, from its summary in all the ways that it is posted."""

import html
import json
import re
import textwrap
from contextlib import suppress
from io import BytesIO, TextIOWrapper
from unittest.mock import patch

import pytest
from conftest import ROOT
from hypothesis import given
from hypothesis import strategies as st
from savings import each_saving

from battlecalc import BattlecalcError, aa
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.turns.turn import battles_in

SUMMARY = (ROOT / "examples/summary.txt").read_text()


def wrapped(text, width):
    return "\n".join(textwrap.fill(line, width) for line in text.splitlines())


POSTINGS = {
    "pasted": lambda text: re.sub(r"(?m)^ +", "", text),
    "quoted": lambda text: re.sub(r"(?m)^", "> ", text),
    "html": lambda text: "<p>" + html.escape(text).replace("\n", "<br/>").replace("  ", "&nbsp; "),
    "decimal commas": lambda text: re.sub(r"(\d)\.(\d)", r"\1,\2", text),
    "no dice": lambda text: re.sub(r".* roll dice .*\n", "", text),
    "wrapped": lambda text: text.replace("attack with 1 artillery ", "attack with 1 artillery\n"),
    **{f"mailed at {n}": lambda text, n=n: wrapped(text, n) for n in range(58, 82, 3)},
    "answered": lambda text: re.sub(r"(?m)^", "> ", wrapped(text, 70)) + "\n" + text,
}


@pytest.fixture
def review(run, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))

    def review(text, *more):
        (tmp_path / "turn.txt").write_bytes(text.encode() if isinstance(text, str) else text)
        status, out, err = run("triplea --json", tmp_path / "turn.txt", *more)
        assert status == 0, err
        return list(map(json.loads, out.splitlines())), err

    return review


def test_the_percentile_is_a_lower_swing_and_half_an_equal_one(review):
    (first, second), notes = review(SUMMARY)
    best, worst = aa("art, 3 inf", "2 inf", rules="1942"), aa("arm, inf", "inf", rules="1942")
    assert first["review"] == {"swing": 6, "percentile": pytest.approx(1 - best.swing[6] / 2)}
    assert second["review"] == {"swing": -9, "percentile": pytest.approx(worst.swing[-9] / 2)}
    assert notes == ""


@pytest.mark.parametrize("post", POSTINGS.values(), ids=POSTINGS)
def test_however_it_is_posted(post, review):
    assert review(post(SUMMARY))[0] == review(SUMMARY)[0]


@each_saving
def test_however_it_is_saved(save, review):
    assert review(save(SUMMARY))[0] == review(SUMMARY)[0]


def test_expected_hits_that_disagree_get_a_note(review):
    assert "these rules give 1.00" in review(SUMMARY.replace("1.00 exp", "1.50 exp"))[1]


def test_low_luck_is_inferred(review):
    rows, notes = review(re.sub(r"/\d hits", "/1 hits", SUMMARY))
    assert rows[0]["battle"]["low_luck"] and "Low Luck" in notes


def test_a_retreat_has_odds_but_no_review(review):
    retreat = "1 armour retreated to Karelia\nGermans win with"
    rows, _ = review(SUMMARY.replace("Germans win with", retreat))
    assert ["review" in row for row in rows] == [True, False]


def test_an_unknown_game_needs_rules(review, refusal, tmp_path):
    assert len(review(SUMMARY.replace("World War II v5", "Ours"), "--rules", "g40")[0]) == 2
    assert "--rules" in refusal("triplea", tmp_path / "turn.txt")


PIECES = SUMMARY.split(" ")


@given(st.lists(st.tuples(st.integers(0, len(PIECES) - 1), st.sampled_from(PIECES) | st.text())))
def test_an_altered_summary_is_read_or_refused(changes):
    pieces, rows = [dict(changes).get(place, each) for place, each in enumerate(PIECES)], []
    typed = TextIOWrapper(BytesIO(" ".join(pieces).encode(errors="replace")))
    with suppress(BattlecalcError), patch("sys.stdin", typed):
        rows = battles_in("-", Request("1942")).rows
    assert changes or len(rows) == 2


HEAD = "TripleA Turn Summary for game: World War II Global 1940 2nd Edition\nCombat - Reds\n"


def test_interceptors_take_no_part_in_the_battle(review):
    [row], notes = review(
        HEAD + "Air Battle in Mill\nBlues launches 2 interceptors out of Mill\n"
        "Battle in Mill\nReds attack with 2 armour\nBlues defend with 2 fighters and 1 infantry\n"
        "Reds roll dice for 2 armour in Mill, round 2 : 1/2 hits, 1.00 expected hits\n"
        "Blues roll dice for 1 infantry in Mill, round 2 : 0/1 hits, 0.33 expected hits\n"
    )
    assert row["battle"]["defender"] == {"inf": 1} and "2 ftr flew against the raid" in notes


def test_defenders_that_throw_dice_are_there(review):
    [row], notes = review(
        HEAD + "Battle in Mill\nReds attack with 2 armour\nBlues defend with 1 infantry\n"
        "Blues roll dice for 3 infantry in Mill, round 2 : 0/3 hits, 1.00 expected hits\n"
    )
    assert row["battle"]["defender"] == {"inf": 3} and "not listed" in notes


def test_an_allys_loss_is_no_gain(review):
    [row], _ = review(
        HEAD + "Battle in Sound\nReds attack with 1 carrier; Greens loiter and taunt\n"
        "Blues defend with 2 cruisers\nBlues win. Battle score for attacker is -36\n"
        "Casualties for Reds: 1 carrier\nCasualties for Greens: 2 fighters\n"
    )
    assert row["review"]["swing"] == -16


SUNK = (
    "Battle in Sound\nReds attack with 1 battleship\nBlues defend with 1 cruiser\n"
    "Blues roll dice for 1 cruiser in Sound, round 2 : 1/1 hits, 0.50 expected hits\n"
)


@pytest.mark.parametrize(
    "text",
    [
        SUNK + "Casualties for Reds: 1 battleship\n",
        "Kamikaze Suicide Attack\nUnits damaged: 1 battleship owned by the Reds\n" + SUNK,
    ],
)
def test_a_ship_that_came_in_damaged(text, review):
    [row], notes = review(HEAD + text)
    # 4/6 * 3/6 against 1 - 2/6 * 3/6.
    assert row["outcome"]["attacker_wins"] == pytest.approx(0.4) and "came in damaged" in notes


@pytest.mark.parametrize(("attack", "forced"), [("1 fighter", True), ("1 cruiser", False)])
def test_a_forced_dive_is_no_retreat(attack, forced, review):
    [row], _ = review(
        HEAD + f"Battle in Sound\nReds attack with {attack}\n"
        "Blues defend with 1 destroyer and 1 submarine\n1 submarine owned by the Blues submerged\n"
        "Reds win. Battle score for attacker is 8\nCasualties for Blues: 1 destroyer\n"
    )
    assert ("review" in row) == forced


def test_a_battle_left_out_is_exit_status_1(run, tmp_path):
    (tmp_path / "turn.txt").write_text(SUMMARY)
    status, out, err = run("triplea --rules classic", tmp_path / "turn.txt")
    assert status == 1 and "takes" in out and "is left out: there is no 'artillery'" in err
