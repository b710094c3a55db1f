"""An army divided on a board."""

import json
from math import prod

import pytest
from conftest import ROOT
from move_checker import Referee
from small_boards import board, random_board

from battlecalc.games.common.dividing import proving

OUTPOSTS = ROOT / "examples" / "outposts"


def given(found):
    return {label: row["share"]["units"] for label, row in found.items() if "share" in row}


def test_units_keep_their_own_reach(mapped, rows):
    armies = {"West": "Reds infantry", "Home": "Reds 2 tank", "East": "Reds infantry"}
    on = board("Ford-West-Home-East-Mill", Ford="Blues infantry", Mill="Blues infantry", **armies)
    found = rows("triplea --take 'Mill, Ford'", mapped(on))
    assert given(found) == {name: {"infantry": 1, "tank": 1} for name in ("Mill", "Ford")}
    assert found["Ford"]["share"]["proven"]


@pytest.fixture
def isles(mapped):
    def isles(**more):
        armies = {"Home": "Reds 4 infantry", "Sea1": "Reds 2 transport, destroyer"}
        return mapped(board("Home-Sea1-Sea2-Isle Sea1-Cape", Cape="Blues", **armies | more))

    return isles


def test_transports_are_shared_out_and_the_rest_stay(isles, rows, run):
    path = isles(Isle="Blues infantry")
    found = rows("triplea --take 'Isle, Cape'", path)
    assert given(found) == {"Isle": {"infantry": 2}, "Cape": {"infantry": 1}}
    assert "Left at home: infantry in Home" in run("triplea --take 'Isle, Cape'", path).out


def test_a_place_that_gets_nothing_is_named(isles, run):
    path = isles(Sea1="Reds transport", Isle="Blues")
    status, out, err = run("triplea --take 'Isle, Cape'", path)
    assert (status, "needed elsewhere" in err, "1 unsolved battle" in out) == (1, True, True)


def test_a_landing_brings_its_sea_battle(isles, rows):
    found = rows("triplea --take Isle", isles(Sea2="Blues destroyer"))
    assert list(given(found).items()) == [("Sea2", {"destroyer": 1}), ("Isle", {"infantry": 1})]
    assert found["Sea2"]["battle"]["attacker"] == {"destroyer": 1, "transport": 1}


def test_troops_do_not_wait_on_a_sea_battle_for_nothing(rows):
    heath = rows("triplea --take 'Ford, Heath, East Sea'", OUTPOSTS)["Heath"]
    assert [move["route"][0] for move in heath["moves"] if "transport" in move][-1] == "South Sea"


def test_a_scramble_is_weighed_or_shown_beside(isles, rows):
    path = isles(Isle="Blues fighter, airfield")
    assert list(rows("triplea --take Isle", path)) == ["Isle", "Sea2 (scramble)"]
    found = rows("triplea --take Isle --scramble", path)
    assert given(found)["Sea2"] == {"destroyer": 1}
    assert found["Sea2"]["battle"]["scrambled"] == {"fighter": 1}


def test_nothing_is_sent_only_to_make_a_submarine_dive(mapped, rows):
    armies = {"Home": "Reds fighter", "Sea1": "Reds 2 destroyer", "Sea2": "Blues submarine"}
    path = mapped(board("Sea1-Home-Sea2 Sea1-Sea2", **armies))
    assert "destroyer" in given(rows("triplea --take Sea2", path))["Sea2"]
    assert "destroyer" in rows("triplea --targets --need 70%", path)["Sea2"]["advice"]["attacker"]


def test_units_that_have_moved_stay_in_their_battle(rows):
    ford = rows("triplea --take Ford", ROOT / "examples" / "outposts.tsvg")["Ford"]
    assert ford["share"]["units"] == {"armour": 1, "infantry": 2}
    assert ford["battle"]["attacker"]["infantry"] == 6


def test_need_sends_the_least(mapped, rows, run):
    path = mapped(board("Home-Ford", Home="Reds 9 infantry", Ford="Blues infantry"))
    assert given(rows("triplea --take Ford --need 80%", path)) == {"Ford": {"infantry": 3}}
    assert run("triplea --take Ford --need 100%", path).status == 1


@pytest.mark.parametrize("more", ["", "--scramble", "--counter all-in", "--att-lose best"])
def test_lines_read_back(more, run, rows, tmp_path):
    question = f"triplea --take 'Cape, Mill' {more}"
    (tmp_path / "turn.txt").write_text(run(f"{question} --lines", OUTPOSTS).out)
    again, first = rows("batch", tmp_path / "turn.txt"), rows(question, OUTPOSTS)
    assert list(again) == list(first)
    for label, row in again.items():
        assert row["events"] == pytest.approx(first[label]["events"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--take 'North Sea'", "can reach 'North Sea'"),
        ("--take Camp", "no enemy in 'Camp'"),
        ("--take Atlantis", "'Atlantis'"),
        ("--take ,", "places to attack"),
        ("--take Ford --targets", "--take"),
        ("--take Ford --need 90% --goal swing", "--goal swing"),
    ],
)
def test_refusals(options, cause, refusal):
    assert cause in refusal(f"triplea {options}", OUTPOSTS)


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6, 7, 8, 10, 11, 12, 13])
def test_the_search_finds_what_can_be_proven_and_played(seed, mapped, rows, run, monkeypatch):
    on = random_board(seed, most=2)
    targets = rows("triplea --targets", mapped(on))
    places = [name for name, row in targets.items() if row["outcome"]["attacker_wins"] > 0.5][:2]
    assert places, "this seed has nothing worth attacking"
    chances = []
    for most in (proving.MOST_PORTIONS, 0):
        monkeypatch.setattr(proving, "MOST_PORTIONS", most)
        out = run(f"triplea --json --take '{', '.join(places)}'", mapped(on)).out
        found = list(map(json.loads, out.splitlines()))
        assert {row["label"] for row in found} >= set(places)
        Referee(on, "Reds").play([move for row in found for move in row["moves"]])
        chances.append(prod(r["events"].get("controls", r["events"]["captures"]) for r in found))
    proven, searched = chances
    assert searched == pytest.approx(proven, abs=0.005)
