"""One enemy opening the way for another. The Blues move before the Greens."""

from random import Random

import pytest
from move_checker import Referee
from played_saves import MovesMade
from small_boards import board

from battlecalc.games.aa.board.openings import Obstacles

KINDS = "Land", "Land", "Land", "Sea"
SHIPS = "transport", "destroyer", "cruiser"
TROOPS = "infantry", "mech", "tank", "fighter"
ROAD = "Far-Gap-Rear Near-Gap"
ARMIES = {"Gap": "Reds infantry", "Rear": "Reds infantry"}


def test_tanks_come_through_a_gap_that_an_ally_has_taken(mapped, rows, solve):
    path = mapped(board(ROAD, Near="Blues 3 infantry", Far="Greens 3 tank", **ARMIES))
    found = rows("triplea --threats", path)
    assert set(found) == {"Gap", "Rear (opened)"}
    opening = solve("aa 3 infantry vs infantry --game", path)["chance"]
    opened = found["Rear (opened)"]
    assert opened["opened_by"] == {
        "player": "Blues",
        "place": "Gap",
        "chance": pytest.approx(opening),
    }
    assert opened["chance"] == pytest.approx(solve("aa 3 tank vs infantry --game", path)["chance"])


def test_the_opener_must_move_first_and_have_a_chance(mapped, rows):
    late = board(ROAD, Near="Greens 3 infantry", Far="Blues 3 tank", **ARMIES)
    assert set(rows("triplea --threats", mapped(late))) == {"Gap"}
    armies = ARMIES | {"Gap": "Reds 3 infantry"}
    weak = board(ROAD, Near="Blues infantry", Far="Greens 3 tank", **armies)
    assert set(rows("triplea --threats", mapped(weak))) == {"Gap"}


def test_the_openers_units_are_spent(mapped, rows):
    on = board(f"{ROAD} Near-Rear", Near="Blues 2 infantry", Far="Greens 3 tank", **ARMIES)
    found = rows("triplea --threats", mapped(on))
    assert found["Rear"]["battle"]["attacker"] == {"infantry": 2}
    opened = found["Rear (opened)"]["battle"]
    assert (opened["attacker"], opened["then"]) == ({"tank": 3}, [])


def test_a_threat_that_hardly_grows_gets_no_row(mapped, rows):
    armies = ARMIES | {"Side": "Greens 5 tank"}
    on = board(f"{ROAD} Side-Rear", Near="Blues 3 infantry", Far="Greens 3 tank", **armies)
    assert "Rear (opened)" not in rows("triplea --threats", mapped(on))


def test_aircraft_get_a_place_to_land(mapped, rows):
    armies = {"Base": "Greens 3 fighter", "Sea3": "Reds cruiser", "Near": "Blues tank"}
    on = board("Base-Sea1-Sea2-Sea3-Strip-Near", Strip="Reds", **armies)
    found = rows("triplea --threats", mapped(on))
    assert "Sea3" not in found
    assert [move["lands"] for move in found["Sea3 (opened)"]["moves"]] == ["Strip"]


def test_a_blocker_is_sunk_and_the_row_reads_back(mapped, rows, run, tmp_path):
    armies = {"Port": "Greens 2 infantry, bomber", "Sea1": "Greens transport"}
    armies |= {"Sea2": "Reds destroyer", "Sea4": "Blues 2 cruiser", "Isle": "Reds infantry"}
    path = mapped(board("Port-Sea1-Sea2-Sea3-Isle Sea2-Sea4", **armies))
    opened = rows("triplea --threats", path)["Isle (opened)"]
    assert opened["battle"]["landed"] == {"infantry": 2}
    (tmp_path / "turn.txt").write_text(run("triplea --threats --lines", path).out)
    again = rows("batch", tmp_path / "turn.txt")["Isle (opened)"]
    assert again["chance"] == pytest.approx(opened["chance"])


def test_the_report_names_the_opening(mapped, run):
    path = mapped(board(ROAD, Near="Blues 3 infantry", Far="Greens 3 tank", **ARMIES))
    assert "Rear: by the Blues in Gap" in run("triplea --threats", path).out


SEEDS = 0, 2, 3, 7, 13, 15


def with_two_enemies(seed):
    """A grid with the Greens' thin front, with the Reds and the Pinks beyond it."""
    rng = Random(seed)
    grid = [[f"{rng.choice(KINDS)}{row}x{column}" for column in range(4)] for row in range(3)]
    armies = {}
    for row in grid:
        for column, name in enumerate(row):
            owner = "Greens" if column < 2 else rng.choice(["Reds", "Pinks"])
            kinds = rng.sample(SHIPS if "Sea" in name else TROOPS, 1 if column < 2 else 2)
            units = ", ".join(f"{1 if column < 2 else 2} {kind}" for kind in kinds)
            armies[name] = f"{owner} {units}"
    return board(" ".join(map("-".join, [*grid, *zip(*grid, strict=True)])), **armies)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_opening_is_overlooked(seed, mapped, rows, monkeypatch):
    on = with_two_enemies(seed)
    found = rows("triplea --threats --player Greens --jobs 1", mapped(on))
    everywhere = list(on.territories)
    monkeypatch.setattr(
        Obstacles, "in_the_way", lambda _, site: [n for n in everywhere if n != site]
    )
    every = rows("triplea --threats --player Greens --jobs 1", mapped(on))
    assert any("opened_by" in row for row in every.values()), "this seed has no opening"
    assert {k: row["chance"] for k, row in found.items()} == pytest.approx(
        {k: row["chance"] for k, row in every.items()}, abs=0.01
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_an_opened_threat_can_be_played(seed, mapped, rows, solve):
    on = with_two_enemies(seed)
    path = mapped(on)
    opened = [
        row
        for row in rows("triplea --threats --player Greens", path).values()
        if "opened_by" in row
    ]
    assert opened, "this seed has no opening"
    for row in opened:
        place = row["opened_by"]["place"]
        opening = solve(f"aa --in {place} --all-in --att-player Reds --game", path)
        assert opening["chance"] == pytest.approx(row["opened_by"]["chance"])
        Referee(on, "Reds").play(opening["moves"])
        afterwards = MovesMade(on, opening["moves"]).after_victory(place)
        Referee(afterwards, "Pinks").play([m for m in row["moves"] if m["player"] == "Pinks"])
