"""--place, --move and --remove, and the threats as a turn leaves them."""

import json
from random import Random

import pytest
from played_maps import as_map
from small_boards import after_buying, board, pending, random_coast

from battlecalc.games.aa.armies.edits import DefaultOwners, WhatIf, make_what_ifs
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.turns.battle_ends import with_battles_ended
from battlecalc.games.aa.turns.files import read_position

ROADS = "Rear-Keep-Field-Gap-Post Keep-Sea1-Sea2-Field"
FRONT = {
    "Rear": "Reds 3 infantry, fighter",
    "Keep": "Reds 2 infantry",
    "Field": "Blues 3 infantry, 2 tank",
    "Gap": "Reds",
    "Post": "Reds infantry",
    "Sea2": "Blues cruiser",
}


@pytest.fixture
def front(mapped):
    return mapped(board(ROADS, **FRONT))


def figures(found):
    return {label: round(row["chance"], 12) for label, row in found.items()}


def position_of(tmp_path, on):
    """The board itself, with the rules that its map would have."""
    path = tmp_path / "rules.xml"
    path.write_text(as_map(on))
    return Position(read_position(str(path), []).rulebook, on)


@pytest.mark.parametrize("question", ["--threats", "--targets", "--take Field"])
@pytest.mark.parametrize(
    "edit, armies",
    [
        ("--place '2 inf in Keep'", {"Keep": "Reds 4 infantry"}),
        ("--place 'Blues tank in Field'", {"Field": "Blues 3 infantry, 3 tank"}),
        ("--remove '2 tanks in Field'", {"Field": "Blues 3 infantry"}),
        ("--place 'inf in Gap'", {"Gap": "Reds infantry"}),
        ("--place 'destroyer in Sea1'", {"Sea1": "Reds destroyer"}),
        ("--move '3 inf to Keep'", {"Keep": "Reds 5 infantry", "Rear": "Reds fighter"}),
    ],
)
def test_an_edit_gives_what_the_edited_board_gives(mapped, rows, question, edit, armies):
    unedited = figures(rows(f"triplea {question}", mapped(board(ROADS, **FRONT))))
    found = rows(f"triplea {question} {edit}", mapped(board(ROADS, **FRONT)))
    assert figures(found) == figures(
        rows(f"triplea {question}", mapped(board(ROADS, **FRONT | armies)))
    )
    before = {label: row["before"] for label, row in found.items() if "before" in row}
    assert figures(before) == {label: unedited[label] for label in found if label in unedited}


def test_one_battle_may_be_edited_too(front, solve, rows):
    threat = rows("triplea --threats --place '2 inf in Keep'", front)["Keep"]
    for edit in ("--place '2 inf in Keep'", "--def '+2 inf'"):
        found = solve(f"aa --in Keep --all-in --att-player Blues {edit} --game", front)
        assert found["chance"] == threat["chance"]
    assert solve("aa --in Keep --att tank --def '3 inf' --game", front)["battle"]["defender"] == {
        "infantry": 3
    }


def test_a_table_of_reinforcements_begins_with_the_garrison_alone(front, solve, rows):
    attack = "aa --in Keep --all-in --att-player Blues"
    table = rows(f"{attack} --def '+0-2 inf' --game", front)
    assert [row["battle"]["defender"]["infantry"] for row in table.values()] == [2, 3, 4]
    assert table["vs +0 inf"]["chance"] == pytest.approx(solve(f"{attack} --game", front)["chance"])


def test_units_that_move_among_enemies_begin_a_battle(front, rows, solve):
    move = "--move '2 inf from Keep to Field'"
    assert rows(f"triplea {move}", front)["Field"]["battle"]["attacker"] == {"infantry": 2}
    added = solve(f"aa --in Field {move} --att '+tank' --game", front)
    assert added["battle"]["attacker"] == {"infantry": 2, "tank": 1}


def test_a_forbidden_move_is_made_with_a_note(front, run):
    status, out, err = run("triplea --threats --json --move 'inf from Rear to Post'", front)
    assert status == 0 and "infantry from Rear to Post is made, but the rules forbid" in err
    assert {"infantry": 2} in [json.loads(line)["battle"]["defender"] for line in out.splitlines()]
    assert "forbid" not in run("triplea --threats --move 'inf from Rear to Keep'", front).err


@pytest.mark.parametrize(
    "edit, words",
    [
        ("--move '4 inf from Rear to Keep'", "It has fighter, 3 infantry of the Reds"),
        ("--remove 'bomber in Gap'", "It has no units"),
        ("--move 'inf to Sea2'", "Say from where"),
        ("--move 'bomber to Keep'", "no other place has"),
        ("--place '2 inf'", "does not say where"),
        ("--place 'cruiser in Keep'", "Keep is land"),
        ("--place 'inf in Sea1'", "no transport in Sea1"),
        ("--place 'inf in Kep'", "Keep"),
        ("--place '5000 inf in Keep'", "limit"),
    ],
)
def test_a_bad_edit_says_what_is_there(front, refusal, edit, words):
    assert words in refusal(f"triplea --threats {edit}", front)


@pytest.mark.parametrize("asked", ["--place '2 inf in Keep'", "--take Field --move 'inf to Keep'"])
def test_the_lines_ask_the_same_again(front, run, rows, tmp_path, asked):
    turn = tmp_path / "turn.txt"
    asked = asked.replace("'inf to", "'inf from Rear to")
    turn.write_text(run(f"triplea --threats --lines {asked}", front).out)
    again = figures(rows("batch", turn))
    assert again and again.items() <= figures(rows(f"triplea --threats {asked}", front)).items()


def test_threats_follow_the_attacks(mapped, rows, run):
    armies = {"Home": "Reds 6 infantry, fighter", "Ford": "Blues infantry", "Mill": "Blues 5 tank"}
    path = mapped(board("Rear-Home-Ford-Mill", Rear="Reds", **armies))
    found = rows("triplea --take Ford --threats", path)
    assert list(found) == ["Ford"] and "fighter" not in found["Ford"]["battle"]["defender"]
    assert "share" not in found["Ford"]
    text = run("triplea --take Ford --threats", path).out
    assert "from Home to Ford" in text and "taken, with" in text and "What can hit" in text


def test_units_that_are_placed_or_moved_join_no_attack(mapped, run):
    armies = {"Home": "Reds 3 infantry", "Ford": "Blues 3 infantry", "Rear": "Reds"}
    path = mapped(board("Rear-Home-Ford", **armies))
    edits = "--place '9 tank in Home' --move 'inf from Home to Rear'"
    assert "2 infantry v 3 infantry" in run(f"triplea --take Ford --threats {edits}", path).out


@pytest.mark.parametrize("seed", range(6))
def test_a_battle_ends_in_the_middle_of_its_swings(seed, tmp_path, solve):
    rng = Random(seed)
    ours = f"{rng.randint(1, 5)} infantry, {rng.randint(1, 3)} tank"
    theirs = f"{rng.randint(1, 5)} infantry, fighter"
    on = pending(board("Home-Ford", Home="Reds", Ford=f"Blues {theirs}, Reds {ours}"), "Ford")
    start = position_of(tmp_path, on)
    ended, _ = with_battles_ended(start, Request(), {}, [])

    costs = {name: unit.cost for name, unit in start.rules().by_name().items()}

    def lead(position):
        pieces = position.board.territories["Ford"].pieces
        return sum(costs[each.type] * (1 if each.owner == "Reds" else -1) for each in pieces)

    swings = solve(f"aa --att '{ours}' --def '{theirs}' --game", tmp_path / "rules.xml")["swing"]
    swing = lead(ended) - lead(start)
    assert sum(p for each, p in swings.items() if int(each) < swing) < 0.5
    assert sum(p for each, p in swings.items() if int(each) > swing) <= 0.5
    assert not ended.board.battles


def test_troops_are_lost_with_their_sea_battle(tmp_path):
    armies = {"Sea1": "Blues 4 battleship, Reds destroyer, transport", "Isle": "Blues, Reds 2 tank"}
    on = pending(board("Sea1-Isle", **armies), "Sea1", ("Isle", "Sea1"))
    ended, endings = with_battles_ended(position_of(tmp_path, on), Request(), {}, [])
    isle = ended.board.territories["Isle"]
    assert (isle.owner, list(isle.pieces)) == ("Blues", [])
    assert endings[0][1].startswith("fails against 4 battleship")


@pytest.mark.parametrize("seed", range(4))
def test_an_edit_written_in_full_is_the_same_edit(seed, tmp_path):
    start = position_of(tmp_path, after_buying(random_coast(seed)))
    typed = [WhatIf("--place", "2 inf in Camp"), WhatIf("--move", "tank from Home to Port")]
    once, in_full = make_what_ifs(start, typed, DefaultOwners("Reds"), [])
    again, _ = make_what_ifs(start, in_full, DefaultOwners("Blues"), [])
    assert again.board == once.board != start.board


def test_troops_that_are_kept_aboard_join_no_landing(rows, mapped):
    game = mapped(board("Sea1-Isle", Sea1="Reds transport, tank", Isle="Blues infantry"))
    assert list(rows("triplea --targets --player Reds", game)) == ["Isle"]
    assert not rows("triplea --targets --player Reds --keep 'tank in Sea1'", game)
