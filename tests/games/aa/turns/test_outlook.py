"""Targets, threats and all-in answers, through the command."""

import csv
import io

import pytest
from conftest import ROOT
from move_checker import Referee
from small_boards import board, random_board

OUTPOSTS = ROOT / "examples" / "outposts"
DUEL = 1 / 4
"""An infantry's chance against another: 1/6 × 4/6 out of 1 - 5/6 × 4/6."""


@pytest.fixture
def front(mapped):
    armies = {"Home": "Reds infantry", "Ford": "Blues infantry", "Far": "Greens tank"}
    return mapped(board("Moor-Home-Ford-Far-End", Moor="Blues", **armies))


def test_targets(front, rows):
    found = rows("triplea --targets", front)
    assert list(found) == ["Moor", "Ford"]
    assert found["Moor"]["events"]["captures"] == 1
    assert found["Ford"]["events"]["captures"] == pytest.approx(DUEL)
    move = {"player": "Reds", "units": {"infantry": 1}, "route": ["Home", "Ford"]}
    assert found["Ford"]["moves"] == [move]


def test_every_enemy_attacks_in_turn(front, rows):
    (home,) = rows("triplea --threats", front).values()
    assert [stage["name"] for stage in home["stages"]] == ["Blues: infantry", "Greens: tank"]
    # The tank meets the infantry 5 times in 8, and beats it half the time. Else nobody is there.
    assert home["events"]["captures"] == pytest.approx(3 / 8 + 5 / 8 / 2)


def test_an_answer_comes_from_all_that_can_reach(front, rows, solve):
    ford = rows("triplea --targets --counter all-in", front)["Ford"]
    assert ford["events"]["holds"] == pytest.approx(DUEL / 2)
    typed = solve("aa --in Ford --all-in --counter tank --game", front)
    assert ford["swing_after_counter"] == pytest.approx(typed["swing_after_counter"])


def test_an_answer_that_would_not_pay_is_noted(mapped, run):
    on = board("Home-Ford-Far", Home="Reds 9 infantry", Ford="Blues infantry", Far="Blues bomber")
    assert (
        "Ford: An all-in answer costs" in run("triplea --targets --counter all-in", mapped(on)).err
    )


def test_an_alliance_may_be_named(front, rows, refusal):
    assert set(rows("triplea --threats --player cool", front)) == {"Moor", "Ford"}
    assert "name one" in refusal("triplea --targets --player cool", front)


def test_need_sends_a_part_with_its_own_moves(mapped, rows):
    on = board("Home-Ford", Home="Reds 9 infantry, 2 bomber", Ford="Blues infantry")
    ford = rows("triplea --targets --need 80%", mapped(on))["Ford"]
    assert ford["advice"]["attacker"] == ford["moves"][0]["units"] == {"infantry": 3}


def test_a_landing_through_a_sea_battle_says_so(run):
    err = run("triplea --targets", OUTPOSTS).err
    assert "Cape: Troops land through a sea battle in East Sea" in err


def test_nothing_in_reach(front, refusal):
    assert "can reach 'End'" in refusal("aa --in End --all-in --game", front)


def test_from_names_what_cannot_come(front, run):
    assert "infantry cannot reach Far" in run("aa --in Far --from Home --game", front).err


def test_the_table_folds_and_has_no_totals(run):
    out = run("triplea --targets", OUTPOSTS).out
    assert "Undefended  Moor" in out
    assert "no totals" in out
    assert max(map(len, out.splitlines())) <= 80
    assert "\nQuay " in run("triplea --threats --counter all-in", OUTPOSTS).out
    assert "Undefended" not in run("triplea --targets --all", OUTPOSTS).out


def test_csv_is_in_order_of_swing(run):
    table = list(csv.DictReader(io.StringIO(run("triplea --threats --format csv", OUTPOSTS).out)))
    swings = [float(row["swing"]) for row in table]
    assert swings == sorted(swings, reverse=True)
    assert all(row["moves"] and row["label"] != "all" for row in table)


@pytest.mark.parametrize("question", ["--targets", "--threats", "--targets --counter all-in"])
def test_lines_read_back(question, run, rows, tmp_path):
    (tmp_path / "turn.txt").write_text(run(f"triplea {question} --lines", OUTPOSTS).out)
    again, first = rows("batch", tmp_path / "turn.txt"), rows(f"triplea {question}", OUTPOSTS)
    assert {k: v["events"] for k, v in again.items()} == {k: v["events"] for k, v in first.items()}


def test_a_saves_battles_are_answered(rows):
    found = rows("triplea --counter all-in", ROOT / "examples" / "outposts.tsvg")
    assert found["Ford"]["events"]["holds"] == pytest.approx(found["Ford"]["events"]["captures"])
    assert "holds" not in found["Mill (raid)"]["events"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--targets --threats", "--threats"),
        ("--player Reds", "--targets or --threats"),
        ("--targets --player Purples", "'Purples'"),
        ("--targets --war Pinks", "on the side of"),
        ("--targets --need lots", "'lots'"),
        ("--targets --map here", "--format svg"),
        ("", "--targets"),
    ],
)
def test_refusals(options, cause, front, refusal):
    assert cause in refusal(f"triplea {options}", front)


@pytest.mark.parametrize("seed", range(8))
def test_every_row_can_be_played(seed, mapped, rows):
    on = random_board(seed, most=2)
    for question, player in (("--targets", "Reds"), ("--threats", "Blues")):
        for site, row in rows(f"triplea {question}", mapped(on)).items():
            arrived = Referee(on, player).play(row["moves"])[site]
            assert all(row["battle"]["attacker"][kind] == count for kind, count in arrived.items())


def test_a_turn_adds_up_its_gains(run, rows):
    save = ROOT / "examples" / "outposts.tsvg"
    found = rows("triplea", save)
    gain = sum(row.get("expected_gain", 0) for name, row in found.items() if "scramble" not in name)
    assert f"Total expected gain: {gain:+.2f}" in run("triplea", save).out
