"""A turn's luck, from its summary in all the ways that it is posted."""

import html
import json
import re
from contextlib import suppress
from io import BytesIO

import pytest
from conftest import ROOT
from hypothesis import given
from hypothesis import strategies as st
from savings import each_saving

from battlecalc import BattlecalcError, aa
from battlecalc.games.aa.turns import read_turn

SUMMARY = (ROOT / "examples/summary.txt").read_text()

POSTINGS = {
    "pasted": lambda text: re.sub(r"(?m)^ +", "", text),
    "quoted": lambda text: re.sub(r"(?m)^", "> ", text),
    "html": lambda text: "<p>" + html.escape(text).replace("\n", "<br/>").replace("  ", "&nbsp; "),
    "decimal commas": lambda text: re.sub(r"(\d)\.(\d)", r"\1,\2", text),
    "no dice": lambda text: re.sub(r".* roll dice .*\n", "", text),
    "wrapped": lambda text: text.replace("attack with 1 artillery ", "attack with 1 artillery\n"),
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
    with suppress(BattlecalcError):
        rows = read_turn(BytesIO(" ".join(pieces).encode(errors="replace")), "a", "1942").rows
    assert changes or len(rows) == 2
