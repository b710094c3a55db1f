"""Each rule of movement, on a board of a few territories."""

from collections import Counter

import pytest
from move_checker import IllegalError, Referee
from small_boards import TYPES, board, changed, random_board

from battlecalc.games.aa.board.all_in import ForceBuilder, all_in_forces
from battlecalc.games.aa.board.board import PEACE, Airborne, Canal, Player, Restriction, Turn
from battlecalc.games.aa.board.board_rules import Repairs
from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.notes import for_one_battle
from battlecalc.story import spell

HELD = "Blues infantry"


def trips_to(on, site="Goal"):
    combat_move = CombatMove(on, "Reds")
    return combat_move, all_in_forces(ForceBuilder(combat_move), site)[0]


def force(on, site="Goal"):
    units = Counter(
        piece.type for trip in trips_to(on, site)[1] for piece in trip.units_joining_battle()
    )
    return spell(dict(sorted(units.items())))


def moves(on, site="Goal"):
    combat_move, trips = trips_to(on, site)
    return [move for _, move in combat_move.moves(trips)]


def with_type(on, name, **changes):
    return on._replace(types={**on.types, name: TYPES[name]._replace(**changes)})


def with_reds(on, **fields):
    return on._replace(players={**on.players, "Reds": Player(**fields)})


def with_pieces(on, name, kind, **changes):
    pieces = [p._replace(**changes) if p.type == kind else p for p in on.territories[name].pieces]
    return changed(on, name, pieces=pieces)


@pytest.mark.parametrize(
    ("between", "laws", "expected"),
    [
        ("Reds", {}, "2 mech, tank"),
        ("Pinks", {}, "2 mech, tank"),
        ("Blues", {}, "mech, tank"),
        ("Blues infantry", {}, ""),
        ("Blues factory", {}, ""),
        ("Blues factory", {"infrastructure_stops_blitz": False}, "mech, tank"),
        ("Neutral", {}, ""),
        ("Neutral", {"neutrals_blitzable": True}, "mech, tank"),
    ],
)
def test_two_steps_over_land(between, laws, expected):
    home = "Reds infantry, 2 mech, tank, gun"
    assert force(board("Home-Way-Goal", Home=home, Way=between, Goal=HELD, **laws)) == expected


def test_closed_land():
    on = board("Home-Way-Goal", Home="Reds tank", Way="Blues", Goal=HELD)
    assert force(on) == "tank"
    assert force(changed(on, "Way", impassable=True)) == ""
    assert force(changed(on, "Way", no_blitz=frozenset(["tank"]))) == ""
    assert force(changed(on, "Goal", closed_to=frozenset(["tank"]))) == ""
    assert force(with_reds(on, restriction=Restriction(frozenset(["Way"])))) == ""
    lifted = Restriction(frozenset(["Way"]), lifted_by=frozenset(["Blues"]))
    assert force(with_reds(on, restriction=lifted)) == "tank"


def test_land_at_peace_is_neither_crossed_nor_overflown():
    on = board("Home-Way-Goal", Home="Reds tank, bomber", Way="Greens", Goal=HELD)
    assert force(on) == "bomber, tank"
    assert force(on._replace(relationships={frozenset(["Reds", "Greens"]): PEACE})) == ""


def test_a_neutral_must_be_paid_for():
    on = board("Home-Goal", Home="Reds tank", Goal="Neutral", neutral_charge=3)
    assert (force(on), force(with_reds(on, money=3))) == ("", "tank")


def test_a_tank_that_tows_takes_one_along():
    on = board("Home-Way-Goal", Home="Reds tank, 2 infantry", Way="Reds", Goal=HELD)
    assert force(with_type(on, "tank", tows=True)) == "infantry, tank"


@pytest.mark.parametrize(
    ("between", "expected"),
    [
        ("", "cruiser, submarine"),
        ("Blues submarine, transport", "cruiser, submarine"),
        ("Blues cruiser", "submarine"),
        ("Blues destroyer", ""),
    ],
)
def test_blocked_seas(between, expected):
    fleet = "Reds cruiser, submarine, transport"
    on = board("Sea1-Sea2-Sea3", Sea1=fleet, Sea2=between, Sea3="Blues cruiser")
    assert force(on, "Sea3") == expected


@pytest.mark.parametrize(("owner", "expected"), [("Pinks", "cruiser"), ("Blues", "")])
def test_a_canal_needs_its_shores(owner, expected):
    on = board("Sea1-Sea2 Bank-Sea1", Sea1="Reds cruiser", Sea2="Blues cruiser", Bank=owner)
    for one, other in (("Sea1", "Sea2"), ("Sea2", "Sea1")):
        on = changed(on, one, canals={other: [Canal(("Bank",))]})
    assert force(on, "Sea2") == expected


def landing(**more):
    armies = {"Home": "Reds tank", "Isle": "Reds 3 infantry", "Sea1": "Reds transport"}
    return board("Home-Sea1-Sea2-Sea3-Goal Isle-Sea2", Goal=HELD, **armies | more)


def test_a_transport_loads_on_the_way():
    assert [(dict(m.units), m.route, m.transport) for m in moves(landing())] == [
        ({"tank": 1}, ("Home", "Sea1"), 1),
        ({"transport": 1, "tank": 1}, ("Sea1", "Sea2"), 1),
        ({"infantry": 1}, ("Isle", "Sea2"), 1),
        ({"transport": 1, "tank": 1, "infantry": 1}, ("Sea2", "Sea3"), 1),
        ({"tank": 1, "infantry": 1}, ("Sea3", "Goal"), 1),
    ]


def test_what_a_landing_needs():
    assert force(landing(Sea2="Blues destroyer")) == ""
    assert force(landing(Sea2="Reds cruiser, destroyer")) == "cruiser, infantry, tank"
    assert force(landing(Sea3="Blues submarine")) == "infantry, tank"
    assert force(landing(Sea3="Blues submarine", landings_need_escort=True)) == ""
    escorted = landing(Sea2="Reds destroyer", Sea3="Blues submarine", landings_need_escort=True)
    assert force(escorted) == "infantry, tank"
    assert force(with_type(landing(), "tank", invades_from=("barge",))) == "2 infantry"


def test_aircraft_must_be_able_to_land():
    roads = "Home-Sea1-Sea2-Goal-Beyond"
    assert force(board(roads, Home="Reds fighter, bomber", Goal=HELD)) == "bomber"
    on = board(roads, Home="Reds fighter", Goal=HELD, Beyond="Pinks")
    assert [move.lands for move in moves(on)] == ["Beyond"]
    taken = on._replace(turn=Turn("Reds", moving=True, conquered=frozenset(["Beyond"])))
    assert force(taken) == ""


def test_a_carrier_sails_to_meet_as_many_as_it_holds():
    on = board("Home-Sea1-Sea2-Goal Sea2-Sea3-Sea4", Home="Reds 3 fighter", Sea4="Reds carrier")
    assert [(dict(m.units), m.lands) for m in moves(on)] == [({"fighter": 2}, "Sea2")]
    damaged = with_pieces(on, "Sea4", "carrier", hits=1)
    assert force(damaged) == ""
    port = board("Sea4-Port", Port="Reds harbour").territories["Port"]
    mended = changed(damaged, "Sea4", neighbours=["Sea3", "Port"])
    mended = mended._replace(territories={**mended.territories, "Port": port})
    assert force(mended._replace(rules=on.rules._replace(repairs=Repairs.AT_BASES))) == "2 fighter"


def test_bases_give_a_step_unless_they_are_out_of_action():
    on = board("Home-Sea1-Sea2-Goal-Sea3-Beyond", Home="Reds fighter, airfield", Beyond="Reds")
    assert force(on) == "fighter"
    bombed = with_pieces(
        with_type(on, "airfield", disabled_over=2), "Home", "airfield", bombing_damage=3
    )
    assert force(bombed) == ""
    port = board("Port-Sea1-Sea2-Sea3-Sea4", Port="Reds harbour", Sea1="Reds destroyer, cruiser")
    assert force(port, "Sea4") == "destroyer"


def test_movement_already_used_counts_only_this_turn():
    on = with_pieces(board("Home-Way-Goal", Home="Reds tank", Way="Reds"), "Home", "tank", moved=1)
    assert force(on._replace(turn=Turn("Reds", moving=True))) == ""
    assert force(on._replace(turn=Turn("Blues", moving=True))) == "tank"


def test_aircraft_go_round_guns_or_meet_a_note():
    on = board("Home-Way-Goal Home-Sea-Goal", Home="Reds bomber", Way="Blues gun", Goal=HELD)
    assert [move.route for move in moves(on)] == [("Home", "Sea", "Goal")]
    combat_move, trips = trips_to(changed(on, "Sea", impassable=True))
    assert "AA fire on the way, in Way" in for_one_battle(combat_move.doubts("Goal", trips))[0]


def test_a_rule_that_is_not_modelled_is_named():
    on = with_type(board("Home-Goal", Home="Reds tank"), "tank", unmodelled=("fuelCost",))
    combat_move, trips = trips_to(on)
    assert "fuelCost" in for_one_battle(combat_move.doubts("Goal", trips))[0]


def test_troops_by_air():
    on = board("Home-Sea-Goal", Home="Reds 3 infantry, bomber, airfield", Goal=HELD)
    assert force(with_type(on, "bomber", lifts=True, capacity=2)) == "bomber, infantry"
    airborne = Airborne(frozenset(["infantry"]), {"airfield": 2}, 3)
    assert force(with_reds(on, airborne=airborne)) == "bomber, 2 infantry"


@pytest.mark.parametrize("seed", range(40))
def test_random_boards_agree_with_the_referee(seed):
    on = random_board(seed)
    combat_move = CombatMove(on, "Reds")
    for site in filter(combat_move.is_target, on.territories):
        for trips in all_in_forces(ForceBuilder(combat_move), site):
            made = [move._asdict() for _, move in combat_move.moves(trips)]
            arrived = Referee(on, "Reds").play(made)[site]
            assert Referee(on, "Reds").by_themselves(site) <= arrived


def test_the_referee_refuses():
    on = board("Home-Way-Goal", Home="Reds tank", Way=HELD)
    with pytest.raises(IllegalError, match="cannot go"):
        Referee(on, "Reds").play([{"units": {"tank": 1}, "route": ["Home", "Way", "Goal"]}])
