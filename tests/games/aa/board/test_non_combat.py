"""The non-combat move, held to its rules and to the referee."""

from collections import Counter
from math import inf
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
from move_checker import IllegalError, Referee
from small_boards import board, changed, random_board

from battlecalc.games.aa.board.board import Canal, Player, Turn
from battlecalc.games.aa.board.pieces import spell_pieces
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Spent, TripKind
from battlecalc.games.aa.notes import for_one_battle
from battlecalc.games.aa.telling.moves import orders
from battlecalc.games.aa.turns.files import read_position

EXAMPLES = Path(__file__).parents[4] / "examples"


def position(on):
    return Position(SimpleNamespace(rules=None, technology=None, game_name=""), on)


def move_on(on):
    return position(on).non_combat_move("Reds")


def arrivals(on, site):
    return {spell_pieces(trip.units_joining_battle()) for trip in move_on(on).trips_to(site)}


def marked(on, place, kind, **marks):
    pieces = [p._replace(**marks) if p.type == kind else p for p in on.territories[place].pieces]
    return changed(on, place, pieces=pieces)


def after_battles(on, *conquered):
    return on._replace(turn=Turn("Reds", conquered=frozenset(conquered), after_combat=True))


def trip_of(move, kind, site):
    return next(trip for trip in move.trips_to(site) if trip.movers[0].unit_type.name == kind)


def written(move, trips):
    return [each._asdict() for _, each in move.moves(trips)]


def test_troops_keep_to_friendly_land_and_guns_move():
    on = board("Home-Way-Far Home-Camp", Home="Reds tank, gun, fighter", Far="Reds", Camp="Pinks")
    assert arrivals(on, "Camp") == {"tank", "gun", "fighter"}
    assert arrivals(on, "Way") == set()
    assert arrivals(on, "Far") == {"fighter"}


def test_conquered_land_is_a_road_but_no_airfield():
    on = board("Home-Way-Far", Home="Reds mech, fighter", Way="Reds", Far="Reds")
    on = after_battles(on, "Way")
    assert arrivals(on, "Way") == {"mech"}
    assert arrivals(on, "Far") == {"mech", "fighter"}


@pytest.mark.parametrize(("conquered", "found"), [((), {"cruiser"}), (("Lock",), set())])
def test_a_canal_is_open_unless_its_shore_has_just_been_taken(conquered, found):
    on = board("Lock-Sea1-Sea2", Lock="Reds", Sea1="Reds cruiser")
    canals = [Canal(("Lock",), shut_in_combat=True)]
    on = changed(changed(on, "Sea1", canals={"Sea2": canals}), "Sea2", canals={"Sea1": canals})
    assert arrivals(after_battles(on, *conquered), "Sea2") == found


def test_what_has_moved_stops_with_the_combat_move_but_for_aircraft():
    on = board("Home-Camp-Far", Home="Reds tank, fighter", Camp="Reds", Far="Reds")
    on = marked(marked(on, "Home", "tank", moved=1), "Home", "fighter", moved=3)
    in_combat = on._replace(turn=Turn("Reds", moving=True))
    assert (arrivals(in_combat, "Camp"), arrivals(in_combat, "Far")) == ({"fighter"}, set())
    assert arrivals(after_battles(on), "Camp") == {"tank", "fighter"}
    next_turn = on._replace(turn=Turn("Blues", after_combat=True))
    assert arrivals(next_turn, "Far") == {"tank", "fighter"}


def test_a_gun_that_is_captured_stays_where_it_is():
    start = position(board("Home-Ford", Home="Reds tank", Ford="Blues gun"))
    attack = start.combat_move("Reds")
    won = start.apply(attack, attack.reach.trips_without_transport("Ford")).with_battles_won()
    assert won.board.territories["Ford"].owner == "Reds"
    assert won.non_combat_move("Reds").trips_to("Home") == []


def test_kept_units_stay():
    on = board("Home-Camp", Home="Reds tank, infantry", Camp="Reds")
    assert arrivals(marked(on, "Home", "tank", kept=True), "Camp") == {"infantry"}


def test_nothing_moves_once_the_move_is_over():
    on = board("Home-Camp", Home="Reds tank", Camp="Reds")
    move = move_on(on._replace(turn=Turn("Reds", after_combat=True, moves_are_over=True)))
    assert move.trips_to("Camp") == []
    assert for_one_battle(move.doubts([])) == ["The non-combat move is over, so nothing can move."]


@pytest.mark.parametrize(("allowed", "found"), [(False, set()), (True, {"submarine"})])
def test_only_submarines_pass_or_join_enemies(allowed, found):
    on = board(
        "Sea1-Sea2-Sea3",
        Sea1="Reds submarine, cruiser",
        Sea2="Blues cruiser",
        submarines_end_among_enemies=allowed,
    )
    assert (arrivals(on, "Sea2"), arrivals(on, "Sea3")) == (found, {"submarine"})


def ferry():
    return board("Home-Sea1-Isle", Home="Reds gun, infantry", Sea1="Reds transport", Isle="Reds")


@pytest.mark.parametrize(
    ("marks", "may_load"),
    [
        ({}, True),
        ({"moved": 3}, True),
        ({"moved": 3, "fought": True}, False),
        ({"moved": inf}, False),
        ({"moved": 3, "unloaded_to": "Isle", "landed": True}, False),
    ],
)
def test_a_transport_loads_unless_it_has_fought_or_unloaded(marks, may_load):
    on = after_battles(marked(ferry(), "Sea1", "transport", **marks))
    assert arrivals(on, "Isle") == ({"gun", "infantry", "gun, infantry"} if may_load else set())


@pytest.mark.parametrize("fought", [False, True])
def test_a_transport_that_fought_without_moving_fetches_no_troops_elsewhere(fought):
    on = board("Sea1-Sea2-Isle Home-Sea2", Sea1="Reds transport", Home="Reds infantry", Isle="Reds")
    on = after_battles(marked(on, "Sea1", "transport", fought=fought))
    assert arrivals(on, "Isle") == (set() if fought else {"infantry"})


def test_voyages_that_are_left_untried_forbid_a_proof(monkeypatch):
    on = board("Sea1-Sea2-Isle Home-Sea2", Sea1="Reds transport", Home="Reds infantry", Isle="Reds")
    for most_voyages, is_cut_short in [(10, False), (1, True)]:
        monkeypatch.setattr("battlecalc.games.aa.board.transports.MOST_VOYAGES", most_voyages)
        move = move_on(on)
        move.trips_to("Isle")
        assert move.transports.cut_short == is_cut_short


@pytest.mark.parametrize(
    ("marks", "found"),
    [({"fought": True}, {"tank"}), ({"unloaded_to": "Isle", "landed": True}, set())],
)
def test_cargo_may_leave_a_transport_that_fought_but_not_one_that_landed_troops(marks, found):
    on = board("Sea1-Isle", Sea1="Reds transport, tank", Isle="Reds")
    on = marked(marked(on, "Sea1", "tank", aboard=0), "Sea1", "transport", moved=3, **marks)
    assert arrivals(after_battles(on), "Isle") == found


def test_a_transport_is_told_to_unload():
    move = move_on(ferry())
    moves = [each for _, each in move.moves(move.trips_to("Isle")[:1])]
    assert orders(moves, non_combat=True) == [
        "a transport in Sea1 loads infantry, gun from Home, unloads infantry, gun in Isle"
    ]


def test_a_carrier_and_its_aircraft_part_only_if_they_have_somewhere_else():
    move = move_on(board("Home-Sea1-Sea2", Home="Reds", Sea1="Reds carrier, fighter"))
    sails, follows = trip_of(move, "carrier", "Sea2"), trip_of(move, "fighter", "Sea2")
    assert not move.is_legal([sails])
    assert not move.is_legal([follows])
    assert move.is_legal([follows, sails])
    assert move.is_legal([sails, trip_of(move, "fighter", "Home")])
    assert [each.units for _, each in move.moves([follows, sails])] == [
        {"carrier": 1},
        {"fighter": 1},
    ]


@pytest.mark.parametrize("allowed", [False, True])
def test_new_carriers_count_as_the_game_says(allowed):
    on = board("Home-Sea1", Home="Reds factory, fighter", lands_on_bought_carriers=allowed)
    move = move_on(on._replace(players={"Reds": Player(bought=["carrier"])}))
    flight = [trip_of(move, "fighter", "Sea1")]
    carrier, fighter = ("Sea1", "carrier"), ("Sea1", "fighter")
    assert not move.is_legal(flight)
    assert move.is_legal(flight, [carrier, fighter]) == allowed
    assert not move.is_legal(flight, [carrier, fighter, fighter])
    assert move.is_legal([], [carrier, fighter, fighter])


def test_a_carrier_stays_in_reach_of_an_aircraft_in_the_air():
    on = board("Sea1-Sea2-Sea3-Sea4", Sea1="Reds fighter", Sea3="Reds carrier")
    move = move_on(after_battles(marked(on, "Sea1", "fighter", moved=3)))
    assert move.is_legal([trip_of(move, "carrier", "Sea2")])
    assert not move.is_legal([trip_of(move, "carrier", "Sea4")])


def test_a_carrier_takes_an_allys_aircraft_along():
    start = position(board("Sea1-Sea2", Sea1="Reds carrier, Pinks fighter"))
    move = start.non_combat_move("Reds")
    assert move.is_legal(move.trips_to("Sea2"))
    moved = start.reinforce(move, move.trips_to("Sea2")).board
    assert spell_pieces(moved.territories["Sea2"].pieces) == "carrier, fighter"
    assert not moved.battles


@pytest.mark.parametrize("always_on", [False, True])
def test_guns_on_the_way_are_noted_if_they_fire_after_combat(always_on):
    on = board(
        "Home-Way-Far", Home="Reds bomber", Way="Blues gun", Far="Reds", flak_after_combat=always_on
    )
    move = move_on(on)
    assert len(list(move.doubts(move.trips_to("Far")))) == always_on


@pytest.mark.parametrize(
    ("kinds", "start", "end", "reason"),
    [
        ("infantry tank", "Home", "Isle", None),
        ("infantry tank", "Home", "Sea2", None),
        ("artillery tank", "Home", "Isle", "artillery, tank cannot get there"),
        ("tank", "Home", "Ford", "Ford is not friendly"),
        ("fighter", "Home", "Sea2", "an aircraft would have no deck"),
        ("transport", "Sea1", "Sea2", None),
    ],
)
def test_a_typed_move_is_given_a_reason(kinds, start, end, reason):
    on = board(
        "Ford-Home-Sea1-Sea2-Isle",
        Home="Reds infantry, artillery, tank, fighter",
        Sea1="Reds transport",
        Isle="Reds",
    )
    pieces = [piece for piece in on.territories[start].pieces if piece.type in kinds.split()]
    assert move_on(on).why_not(pieces, start, end) == reason


def test_a_save_in_its_combat_move_goes_on_to_the_non_combat_move():
    start = read_position(str(EXAMPLES / "outposts.tsvg"), []).with_battles_won()
    player = start.board.to_move
    after = start.after_combat(player)
    assert not after.board.has_yet_to_attack(player)
    assert after.after_combat(player) is after
    assert after.board.turn.conquered == start.board.turn.conquered


def scattered(seed):
    """A random board on which some land has just been taken, and aircraft have flown."""
    rng = Random(seed)
    on = random_board(seed)
    conquered = []
    for name, territory in on.territories.items():
        if territory.owner == "Reds" and rng.random() < 0.3:
            conquered.append(name)
        on = marked(on, name, "fighter", moved=rng.randint(0, 3))
    return after_battles(on, *conquered)


@pytest.mark.parametrize("seed", range(60))
def test_the_referee_agrees_on_every_set_of_trips(seed):
    start = position(scattered(seed))
    move = start.non_combat_move("Reds")
    trips = [trip for site in start.board.territories for trip in move.trips_to(site)]
    Random(seed).shuffle(trips)
    chosen, spent = [], Spent()
    for trip in trips:
        if not spent.fits(trip):
            continue
        moves = written(move, [*chosen, trip])
        if not move.is_legal([*chosen, trip]):
            assert move.affects_legality(trip)
            with pytest.raises(IllegalError):
                Referee(start.board, "Reds").play_non_combat(moves)
            continue
        chosen.append(trip)
        spent.update(trip.stack_of_each_unit())
        found = Referee(start.board, "Reds").play_non_combat(moves)
        for name, territory in start.reinforce(move, chosen).board.territories.items():
            assert found[name] == Counter(p.type for p in territory.pieces if p.owner == "Reds")


@pytest.mark.parametrize("seed", range(20))
def test_every_move_that_the_referee_allows_a_unit_is_found(seed):
    on = scattered(seed)
    move = move_on(on)
    found = set()
    for site in on.territories:
        for trip in move.trips_to(site):
            if trip.kind is TripKind.DIRECT and move.is_legal([trip]):
                found.add((trip.movers[0].unit_type.name, trip.route[0], site))

    allowed = set()
    referee = Referee(on, "Reds")
    for start, units in referee.free.items():
        for kind in units:
            for route in referee.routes(start, min(on.types[kind].movement, 6)):
                key = kind, start, route[-1]
                if key in allowed or len(set(route)) < max(2, len(route)):
                    continue
                try:
                    referee.play_non_combat([{"units": {kind: 1}, "route": route}])
                except IllegalError:
                    continue
                allowed.add(key)
    assert found == allowed
