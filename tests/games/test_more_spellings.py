"""Other ways in which players write an army, a place or an option."""

import pytest
from conftest import ROOT
from written_maps import game, unit

from battlecalc import aa, civ


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("a battleship shot, 2 inf vs 2 inf", "bb, 2 inf vs 2 inf"),
        ("2 inf, battleship bombardment vs 2 inf", "2 inf, bb vs 2 inf"),
        ("2 Fgs, 1 TcB, 2 StB vs US-ac, UK-cru", "2 ftr, tac, 2 bmb vs ac, cru"),
        ("5 tanks and 1 fig attacked 4 inf + AA gun", "5 arm, ftr vs 4 inf, aaa"),
    ],
)
def test_an_army(typed, plain, solve):
    assert solve("aa --rules global", typed) == solve("aa --rules global", plain)


def test_the_online_game_is_1942_with_a_note():
    result = aa("inf", "inf", rules="1942 online")
    assert result.battle["rules"] == "1942" and "standing orders" in result.notes[0]


def test_health_and_experience():
    assert civ("axeman 60 hps 3xp", "archer").battle == civ("axeman hp=60 xp=3", "archer").battle


@pytest.mark.parametrize(("dice", "noted"), [("d8", True), ("1d8", False)])
def test_one_die_by_its_name(dice, noted, run):
    assert ("2d8" in run("risk 5 5 --def-dice", dice).err) == noted


def test_the_start_of_a_name(solve, refusal, tmp_path):
    places = "Ukraine S.S.R.", "Karelia", "Karakorum", "Zone 12"
    path = tmp_path / "map.xml"
    path.write_text(game({"pike": unit(1, 1)}, board=[(p, "Blues", "pike", 1) for p in places]))
    battle = solve("aa pike --in ukraine --att-player Red --game", path)["battle"]
    assert (battle["in"], battle["att_player"]) == ("Ukraine S.S.R.", "Reds")
    assert "'Karelia' or 'Karakorum'" in refusal("aa pike --in Kar --game", path)
    assert "has no 'Zone 1'" in refusal("aa pike --in 'Zone 1' --game", path)


def test_units_that_differ_only_in_case(solve, refusal, tmp_path):
    path = tmp_path / "map.xml"
    path.write_text(game({"MarineX": unit(1, 1), "marineX": unit(2, 2)}))
    battle = solve("aa 2 MarineX, marineX vs 3 marineXs --att-lose marineX --game", path)["battle"]
    assert (battle["attacker"], battle["defender"]) == (
        {"MarineX": 2, "marineX": 1},
        {"marineX": 3},
    )
    assert battle["att_lose"] == ["marineX", "MarineX"]
    assert "could be 'MarineX' or 'marineX'" in refusal("aa MARINEX vs marineX --game", path)


def test_a_turn_file_with_colour_codes(run, tmp_path):
    lines = (ROOT / "examples/turn.txt").read_text().splitlines()
    (tmp_path / "turn.txt").write_text("".join(f"\x1b[1;32m{line}\x1b[0m\n" for line in lines))
    assert run("batch", tmp_path / "turn.txt") == run("batch", ROOT / "examples/turn.txt")
