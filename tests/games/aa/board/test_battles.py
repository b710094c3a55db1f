"""Who fights where, on boards that no file was read for."""

import pytest
from small_boards import board, pending

from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import PEACE
from battlecalc.games.aa.board.scrambling import scramblers


def types(pieces):
    return sorted(piece.type for piece in pieces)


def test_those_at_peace_stand_aside():
    fleet = board("Sea", Sea="Blues destroyer, Greens cruiser")
    fleet = fleet._replace(relationships={frozenset(["Reds", "Greens"]): PEACE})
    assert types(battles.defenders(fleet, "Sea", "Reds", at_war_only=False)) == ["destroyer"]


def test_a_base_scrambles_its_best_defenders():
    coast = board("Sea-Isle", Isle="Blues airfield, 3 fighter, 2 tactical", scrambling=True)
    assert types(scramblers(coast, "Sea", "Reds")) == ["fighter"] * 3


@pytest.mark.parametrize(("enemy", "ships"), [("submarine", ["battleship"]), ("destroyer", [])])
def test_ships_bombard_beside_what_they_may_ignore(enemy, ships):
    coast = board(
        "Sea-Isle", Sea=f"Reds battleship, Blues {enemy}", Isle="Blues infantry, Reds tank"
    )
    coast = pending(coast, "Sea", ("Isle", "Sea"))
    assert types(battles.bombarding(coast, coast.battles[1])) == ships
