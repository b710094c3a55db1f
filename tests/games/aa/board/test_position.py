"""A position, changed into others."""

from types import SimpleNamespace

import pytest
from small_boards import board, changed, pending

from battlecalc.games.aa.board.all_in import ForceBuilder, all_in_forces
from battlecalc.games.aa.board.board import Player, Turn
from battlecalc.games.aa.board.endings import Ending
from battlecalc.games.aa.board.forces import forces_in
from battlecalc.games.aa.board.pieces import Piece, spell_pieces
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.prizes import prize_of
from battlecalc.text import the


def position(on):
    return Position(SimpleNamespace(rules=None, technology=None, game_name=""), on)


def units(at, place):
    return spell_pieces(at.board.territories[place].pieces)


def all_in(at, site, scramble=False):
    move = at.combat_move("Reds", scramble)
    return at.apply(move, all_in_forces(ForceBuilder(move), site, move.transports.beaches(site))[0])


def test_a_change_leaves_the_original_as_it_was():
    start = position(board("Home-Ford", Home="Reds tank"))
    more = start.place("Home", [Piece("infantry", "Reds")] * 2)
    fewer = more.remove({"Home": more.board.territories["Home"].pieces[:2]})
    assert [units(each, "Home") for each in (start, more, fewer)] == [
        "tank",
        "2 infantry, tank",
        "infantry",
    ]


def test_moves_empty_home_and_take_what_they_blitz():
    start = position(board("Home-Way-Goal", Home="Reds tank", Way="Blues", Goal="Blues infantry"))
    moved = all_in(start, "Goal")
    assert (units(moved, "Home"), units(moved, "Goal")) == ("", "infantry, tank")
    assert moved.board.territories["Way"].owner == "Reds"
    assert moved.board.turn.blitzed == {"Way"}


@pytest.mark.parametrize(("home", "owner"), [("tank", "Reds"), ("bomber", "Blues")])
def test_only_a_land_unit_takes_a_place_and_its_buildings(home, owner):
    start = position(board("Home-Goal", Home=f"Reds {home}", Goal="Blues infantry, factory"))
    goal = all_in(start, "Goal").with_battles_won().end_turn().board.territories["Goal"]
    assert goal.owner == owner
    assert {piece.owner for piece in goal.pieces} == {owner}
    assert "bomber" not in spell_pieces(goal.pieces)


def test_cargo_sinks_with_its_ship():
    start = position(board("Sea", Sea="Blues transport"))
    (ship,) = start.board.territories["Sea"].pieces
    loaded = start.place("Sea", [Piece("tank", "Blues", aboard=ship.number)])
    assert units(loaded.resolve("Sea", Ending("Reds", [ship])), "Sea") == ""


def test_a_submarine_outlives_an_attack_by_aircraft_alone():
    start = position(pending(board("Sea", Sea="Reds bomber, Blues submarine, cruiser"), "Sea"))
    assert units(start.with_battles_won(), "Sea") == "bomber, submarine"


def test_which_aircraft_cannot_stay():
    armies = {"Home": "Reds fighter", "Won": "Reds fighter", "Far": "Blues tank, Reds bomber"}
    on = board("Home-Won-Far-Sea", Sea="Reds carrier, 2 fighter, Pinks fighter", **armies)
    at = position(on._replace(turn=Turn("Reds", conquered=frozenset(["Won"]))))
    stranded = {place: spell_pieces(pieces) for place, pieces in at.stranded_aircraft().items()}
    assert stranded == {"Won": "fighter", "Far": "bomber", "Sea": "fighter"}
    assert at.before_move_of("Reds") is at
    assert units(at.before_move_of("Blues"), "Far") == "tank"


@pytest.mark.parametrize(
    ("scramble", "attackers", "zones"), [(False, "cruiser, tank", []), (True, "tank", ["Sea"])]
)
def test_ships_that_are_met_by_aircraft_do_not_bombard(scramble, attackers, zones):
    armies = {"Home": "Reds tank", "Sea": "Reds transport, cruiser"}
    on = board("Home-Sea-Isle", Isle="Blues fighter, airfield", scrambling=True, **armies)
    forces = forces_in(all_in(position(on), "Isle").board, "Isle", "Reds", scramble)
    assert (spell_pieces(forces.attackers), forces.sea_battles) == (attackers, zones)


@pytest.mark.parametrize(
    ("player", "second", "cash"),
    [
        ({}, "Blues", 30),
        ({}, "Reds", 0),
        ({"capitals_to_keep_cash": 2}, "Reds", 30),
        ({"burns_cash": True}, "Blues", 0),
    ],
)
def test_a_capital_holds_the_cash_unless_there_are_others(player, second, cash):
    on = board("Keep-Hall", Keep="Reds factory", Hall=second)
    on = changed(changed(on, "Keep", capital_of="Reds", income=8), "Hall", capital_of="Reds")
    on = on._replace(players={**on.players, "Reds": Player(money=30, **player)})
    assert prize_of(on, "Keep") == (8, True, True, cash)


def test_a_country_takes_no_article():
    names = "Germans", "British", "Japanese", "France", "UK_Pacific"
    assert [the(name) != name for name in names] == [True, True, True, False, False]
