"""Aircraft: the decks that they count on, the order of their flights, and what they fly over."""

from collections import Counter
from itertools import product
from random import Random

import pytest
from move_checker import IllegalError, Referee
from small_boards import TYPES, board, changed, pending

from battlecalc.games.aa.board.all_in import ForceBuilder, all_in_forces
from battlecalc.games.aa.board.board import Player, Turn
from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.packing import Need, Room, pack
from battlecalc.games.aa.notes import for_one_battle
from battlecalc.games.aa.telling.moves import orders

HELD = "Blues infantry"


class Attack:
    """The Reds' all-in attacks on some places, each with what the earlier ones left."""

    def __init__(self, on, *sites):
        self.combat_move = CombatMove(on, "Reds")
        self.trips = []
        for site in sites:
            start = ForceBuilder(self.combat_move, trips=self.trips)
            self.trips = all_in_forces(start, site)[0]
        self.moves = [move for _, move in self.combat_move.moves(self.trips)]
        last = [trip for trip in self.trips if trip.site == sites[-1]]
        self.force = Counter(piece.type for trip in last for piece in trip.units_joining_battle())
        self.notes = " ".join(for_one_battle(self.combat_move.doubts(sites[-1], last, self.trips)))


def with_type(on, name, **changes):
    return on._replace(types={**on.types, name: TYPES[name]._replace(**changes)})


def having_moved(on, place, steps):
    pieces = [piece._replace(moved=steps) for piece in on.territories[place].pieces]
    return changed(on, place, pieces=pieces)._replace(turn=Turn("Reds", moving=True))


def far_shore(**more):
    """The fighters can land only in Sea2, which the carrier reaches by way of Sea3."""
    armies = {"Home": "Reds 2 fighter", "Goal": HELD, "Sea4": "Reds carrier"}
    return board("Home-Sea1-Sea2-Goal Sea2-Sea3-Sea4 Isle-Sea2", **armies | more)


FLIGHT = {"units": {"fighter": 2}, "route": ["Home", "Sea1", "Sea2", "Goal"], "lands": "Sea2"}


@pytest.mark.parametrize("zone", ["Sea2", "Sea3"])
def test_a_carrier_does_not_sail_through_or_into_a_fleet(zone):
    on = far_shore(**{zone: "Blues cruiser"})
    attack = Attack(on, "Goal")
    assert not attack.force
    assert attack.combat_move.zones_blocking_carriers("Goal") == [zone]
    with pytest.raises(IllegalError, match="too few decks"):
        Referee(on, "Reds").play([FLIGHT])


def test_a_submarine_does_not_stop_a_carrier():
    attack = Attack(far_shore(Sea3="Blues submarine"), "Goal")
    assert (attack.force, attack.notes) == ({"fighter": 2}, "")
    assert attack.combat_move.zones_blocking_carriers("Goal") == []


def test_a_pending_battle_clears_a_carriers_way():
    attack = Attack(pending(far_shore(Sea3="Blues cruiser, Reds battleship"), "Sea3"), "Goal")
    assert attack.force == {"fighter": 2}
    assert "clears Sea3" in attack.notes


def test_another_attack_of_the_turn_clears_a_carriers_way():
    on = far_shore(Sea3="Blues destroyer", Sea1="Reds 2 battleship")
    combat_move = CombatMove(on, "Reds")
    flight = combat_move.reach.trips_without_transport("Goal")[0]
    ships = {
        trip.movers[0].unit_type.name: trip
        for trip in combat_move.reach.trips_without_transport("Sea3")
    }
    assert not combat_move.is_legal([flight])
    assert combat_move.is_legal([flight, ships["battleship"]])
    assert not combat_move.is_legal([flight, ships["carrier"]])  # it cannot move again
    notes = for_one_battle(combat_move.doubts("Goal", [flight], [flight, ships["battleship"]]))
    assert "clears Sea3" in notes[0]


def test_a_divided_turn_names_the_zone_that_a_carrier_waits_on(mapped, run):
    on = board(
        "Home-Sea1-Sea2-Sea3-Sea4-Sea5-Sea6 Sea5-Sea7",
        Home="Reds 2 fighter",
        Sea4="Blues 2 destroyer",
        Sea5="Blues destroyer",
        Sea6="Reds carrier",
        Sea7="Reds 2 battleship",
    )
    notes = run("triplea --take 'Sea4, Sea5'", mapped(on)).err
    assert "Sea4: Some aircraft can land only if the attack clears Sea5 and Sea4" in notes


def test_a_clear_way_is_preferred_to_one_that_must_be_won():
    on = board(
        "Home-Sea1-Sea2-Goal Sea2-Sea3-Sea4 Sea2-Sea5",
        Home="Reds fighter",
        Sea3="Blues cruiser, Reds battleship",
        Sea4="Reds carrier",
        Sea5="Reds carrier",
    )
    attack = Attack(pending(on, "Sea3"), "Goal")
    assert (attack.force, attack.notes) == ({"fighter": 1}, "")


@pytest.mark.parametrize(("closed", "fighters"), [(False, 2), (True, 0)])
def test_a_carrier_keeps_out_of_enemy_convoy_zones_under_old_rules(closed, fighters):
    on = changed(far_shore(enemy_seas_closed_after_combat=closed), "Sea3", owner="Blues")
    assert Attack(on, "Goal").force["fighter"] == fighters


def test_a_carrier_in_a_battle_stays_there():
    assert not Attack(far_shore(Sea4="Reds carrier, Blues cruiser"), "Goal").force


def test_a_deck_that_an_aircraft_in_the_air_needs_is_not_promised_again():
    on = having_moved(far_shore(Isle="Blues, Reds fighter"), "Isle", 3)
    assert Attack(on, "Goal").force == {"fighter": 1}
    with pytest.raises(IllegalError, match="too few decks"):
        Referee(on, "Reds").play([FLIGHT])


def test_a_deck_that_an_aircraft_in_the_air_needs_is_not_sent_away():
    on = board(
        "Isle-Sea1-Sea2-Sea3",
        Isle="Blues, Reds fighter",
        Sea2="Reds carrier, cruiser",
        Sea3="Blues cruiser",
    )
    assert Attack(having_moved(on, "Isle", 3), "Sea3").force == {"cruiser": 1}
    # One that can follow the carrier, or is lost anyway, does not hold it back.
    for steps in (1, 4):
        assert Attack(having_moved(on, "Isle", steps), "Sea3").force["carrier"] == 1


def test_a_bought_carrier_is_a_deck_with_a_note():
    on = board(
        "Home-Sea1-Sea2-Goal Yard-Sea2",
        Home="Reds 3 fighter",
        Yard="Reds factory",
        lands_on_bought_carriers=True,
    )
    assert not Attack(on, "Goal").force
    attack = Attack(on._replace(players={**on.players, "Reds": Player(bought=["carrier"])}), "Goal")
    assert attack.force == {"fighter": 2}
    assert "new carrier is placed in Sea2" in attack.notes


def test_a_flight_goes_before_those_that_hover_over_its_deck():
    on = board(
        "Home-Sea1-Sea2-Sea3-Isle Sea2-Sea5-Sea6 Sea3-Sea7-Sea8",
        Home="Reds 2 fighter",
        Sea3="Blues cruiser",
        Sea6="Reds carrier",
        Sea8="Reds carrier",
        Sea7="Reds tactical",
    )
    combat_move = CombatMove(with_type(on, "tactical", movement=3), "Reds")
    at_sea = next(
        t for t in combat_move.reach.trips_without_transport("Sea3") if t.route[0] == "Home"
    )
    ashore = next(
        t for t in combat_move.reach.trips_without_transport("Isle") if t.route[0] == "Sea7"
    )
    trips = [at_sea, at_sea, ashore]
    assert combat_move.is_legal(trips)
    assert [trip.site for trip, _ in combat_move.moves(trips)] == ["Isle", "Sea3"]
    by_place = combat_move.moves_by_place(trips, ["Sea3", "Isle"])
    assert [move.route[-1] for move in by_place["Sea3"]] == ["Isle", "Sea3"]


def test_paratroopers_drop_first_and_only_once_on_an_undefended_place():
    on = board(
        "Home-Sea-Goal-Camp Base-Sea",
        Home="Reds bomber, infantry",
        Base="Reds bomber, infantry",
        Camp="Reds tank",
    )
    on = with_type(on, "bomber", lifts=True, capacity=2)
    attack = Attack(on, "Goal")
    assert attack.moves[0].units == {"bomber": 1, "infantry": 1}
    assert attack.force["infantry"] == 1
    defended = changed(on, "Goal", pieces=board("Goal-Sea", Goal=HELD).territories["Goal"].pieces)
    assert Attack(defended, "Goal").force["infantry"] == 2


def with_neutral(on, name):
    on = on._replace(players={**on.players, "Neutral_Blues": Player()})
    return changed(on, name, owner="Neutral_Blues")


def test_aircraft_go_round_a_neutral_or_meet_a_note():
    roads = "Home-Vale-Goal Home-Sea1-Sea2-Goal"
    on = with_neutral(board(roads, Home="Reds bomber", Goal=HELD), "Vale")
    attack = Attack(on, "Goal")
    assert (attack.moves[0].route, attack.notes) == (("Home", "Sea1", "Sea2", "Goal"), "")
    for steps in (4, 5):  # With 5 it can go round only one way.
        attack = Attack(with_type(on, "bomber", movement=steps), "Goal")
        assert "neutral land, in Vale" in attack.notes
    assert Attack(pending(with_type(on, "bomber", movement=4), "Vale"), "Goal").notes == ""


@pytest.mark.parametrize("roads", ["Home-Sea1-Goal", "Home-Sea1-Sea2-Goal"])
def test_orders_name_the_ship_that_carries_the_troops(roads):
    on = board(roads, Home="Reds infantry", Sea1="Reds cruiser", Goal=HELD)
    on = with_type(on, "cruiser", capacity=2)
    moves = Attack(on, "Goal").moves
    assert orders(moves)[0].startswith("a cruiser in Sea1 loads infantry from Home")
    assert Referee(on, "Reds").play([move._asdict() for move in moves])["Goal"] == {"infantry": 1}


@pytest.mark.parametrize("seed", range(10))
def test_packing_finds_a_way_whenever_there_is_one(seed):
    rng = Random(seed)

    def zones():
        return frozenset(rng.sample("ABCD", rng.randint(1, 3)))

    def fits(needs, rooms, decks):
        for deck, room in enumerate(rooms):
            aboard = [need for need, each in zip(needs, decks, strict=True) if each == deck]
            if sum(need.space for need in aboard) > room.space:
                return False
            if not room.zones.intersection(*[need.zones for need in aboard]):
                return False
        return True

    for _ in range(20):
        needs = [Need(zones(), rng.choice([1, 1, 2])) for _ in range(4)]
        rooms = [Room(zones(), 2) for _ in range(3)]
        possible = any(fits(needs, rooms, decks) for decks in product(range(3), repeat=4))
        packing = pack(needs, rooms)
        assert (packing is not None) == possible
        assert packing is None or fits(needs, rooms, packing.decks)


def ocean(rng):
    """Open sea with a single base, so that most aircraft need a deck."""
    grid = [[f"Sea{row}x{column}" for column in range(5)] for row in range(3)]
    fleets = ["", "Reds carrier, 2 fighter", "Reds cruiser", "Blues cruiser", "Blues submarine"]
    armies = {zone: rng.choice(fleets) for row in grid for zone in row}
    roads = map("-".join, [*grid, *zip(*grid, strict=True), ["Home", grid[0][0]]])
    return board(" ".join(roads), Home="Reds 3 fighter", **armies)


@pytest.mark.parametrize("seed", range(40))
def test_every_aircraft_lands_after_several_attacks(seed):
    rng = Random(seed)
    on = ocean(rng)
    combat_move = CombatMove(on, "Reds")
    targets = list(filter(combat_move.is_target, on.territories))
    force = ForceBuilder(combat_move)
    trips = [trip for site in targets for trip in combat_move.reach.trips_without_transport(site)]
    for trip in rng.sample(trips, len(trips)):
        force.add(trip)
    assert force.trips
    Referee(on, "Reds").play([move._asdict() for _, move in combat_move.moves(force.trips)])
