"""Buying, placing and liberating, on boards that are read from TripleA maps."""

import json
from math import inf

import pytest
from played_maps import as_map
from small_boards import PRICES, after_buying, board, changed, with_economy
from written_maps import attachment

from battlecalc.games.aa.board.board import Steps, Turn
from battlecalc.games.aa.board.draft import Draft
from battlecalc.games.aa.board.factories import (
    UNLIMITED,
    aircraft_decks,
    can_place,
    doubts,
    factories,
    offers,
    usable_steps_left,
)
from battlecalc.games.aa.board.prizes import new_owner
from battlecalc.games.aa.notes import for_a_turn
from battlecalc.games.aa.triplea.game import Step
from battlecalc.games.aa.triplea.maps import read_map
from battlecalc.games.aa.triplea.to_board import board_of

RESTRICTED = "Unit Placement Restrictions"


def homeland(prices=PRICES, **more):
    armies = {
        "Home": "Reds factory, infantry",
        "Port": "Reds factory, airfield",
        "Farm": "Reds 3 infantry",
        "Far": "Blues factory, 8 tank",
        "Sea1": "Blues submarine",
    }
    return with_economy(
        board("Far-Home-Farm-Port-Sea1-Sea2 Home-Sea2", **(armies | more)),
        incomes={"Home": 3, "Port": 2, "Far": 5},
        capitals={"Home": "Reds", "Far": "Blues"},
        money={"Reds": 30},
        prices=prices,
    )


def game_of(small, **options):
    return read_map(as_map(small, **options).encode())


def read(small, **options):
    return board_of(game_of(small, **options))


def rules_of_reds(**options):
    return [attachment("RulesAttachment", "rulesAttachment", "Reds", options, type="player")]


def rooms(on, player="Reds"):
    return dict(factories(on, player))


def doubted(on):
    return " ".join(for_a_turn(doubts(on, "Reds")))


def damaged(on, place, damage):
    factory, *others = on.territories[place].pieces
    return changed(on, place, pieces=[factory._replace(bombing_damage=damage), *others])


def test_a_map_gives_prices_money_and_room():
    on = read(homeland())
    assert dict(offers(on, "Reds")) == PRICES
    assert on.player("Reds").money == 30
    assert rooms(on) == {"Home": 3, "Port": 2}
    assert usable_steps_left(on, "Reds") == (True, True, True)
    assert doubted(on) == ""


def test_damage_and_placed_units_take_room():
    on = damaged(read(homeland()), "Home", 1)
    assert rooms(on)["Home"] == 2
    assert "Home: Repairing" in doubted(on)
    assert "Repairing" not in doubted(after_buying(on, "tank"))
    assert rooms(on._replace(turn=Turn("Reds", placed={"Home": 1, "Port": 5}))) == {
        "Home": 1,
        "Port": 0,
    }


def test_a_factory_may_have_its_own_limit_and_technology_helps_on_rich_land():
    known = {"increasedFactoryProduction": True}
    technology = [attachment("TechAttachment", "techAttachment", "Reds", known, type="player")]
    abilities = {"factory": {"canProduceXUnits": 10}}
    on = read(homeland(), abilities=abilities, attachments=technology)
    assert rooms(on) == {"Home": 12, "Port": 10}


def test_an_original_factory_has_no_limit_for_its_first_owner_only():
    small = changed(homeland(raids_damage_units=False), "Home", unlimited_for=["Reds"])
    on = read(changed(small, "Port", income=0))
    assert rooms(on) == {"Home": UNLIMITED, "Port": 1}
    draft = Draft(on)
    draft.capture("Home", "Blues")
    assert rooms(draft.finished()._replace(turn=None), "Blues")["Home"] == 3


def test_new_factories_and_land_taken_this_turn_make_nothing():
    on = homeland()
    assert set(rooms(on._replace(turn=Turn("Reds", conquered=frozenset(["Port"]))))) == {"Home"}
    assert "Port" in rooms(on._replace(turn=Turn("Pinks", conquered=frozenset(["Port"]))))
    built = frozenset([on.territories["Port"].pieces[0].number])
    assert set(rooms(on._replace(turn=Turn("Reds", new_pieces=built)))) == {"Home"}


def test_without_its_capital_a_player_places_but_does_not_buy():
    without_capital = changed(homeland(), "Home", owner="Blues")
    assert usable_steps_left(without_capital, "Reds") == (False, True, True)
    retaken = homeland()._replace(turn=Turn("Reds", conquered=frozenset(["Home"])))
    assert not usable_steps_left(retaken, "Reds").buys


@pytest.mark.parametrize(
    ("ahead", "left"),
    [
        ("Purchase CombatMove NonCombatMove Place EndTurn", (True, True, True)),
        ("CombatMove NonCombatMove Place EndTurn Purchase", (False, True, True)),
        ("CombatMove Purchase NonCombatMove Place EndTurn", (True, True, True)),
        ("Place EndTurn Purchase CombatMove NonCombatMove", (False, False, True)),
        ("EndTurn Purchase CombatMove NonCombatMove Place", (False, False, False)),
    ],
)
def test_the_steps_ahead_tell_what_is_left(ahead, left):
    steps = [Step(f"reds{name}", "Reds", {}) for name in ahead.split()]
    steps += [Step(f"blues{name}", "Blues", {}) for name in ("Purchase", "Place", "EndTurn")]
    on = board_of(game_of(homeland())._replace(steps=steps, turn=Turn("Reds")))
    assert usable_steps_left(on, "Reds") == left
    assert usable_steps_left(on, "Blues") == Steps()


def test_units_go_on_the_factory_or_to_sea_beside_it():
    on = read(homeland())

    def sites(unit_type, factory):
        return {name for name in on.territories if can_place(on, "Reds", unit_type, factory, name)}

    assert sites("tank", "Port") == sites("bomber", "Port") == {"Port"}
    assert sites("destroyer", "Port") == {"Sea1"}
    assert sites("fighter", "Port") == {"Port", "Sea1"}
    assert sites("tank", "Farm") == sites("tank", "Far") == set()


def test_a_game_may_close_hostile_seas_and_decks():
    closed = {"places_on_new_carriers": False, "places_on_old_carriers": False}
    on = read(homeland(places_in_hostile_seas=False, **closed))
    assert not can_place(on, "Reds", "destroyer", "Port", "Sea1")
    assert can_place(on, "Reds", "destroyer", "Home", "Sea2")
    assert not can_place(on, "Reds", "fighter", "Home", "Sea2")
    assert aircraft_decks(read(homeland(places_on_old_carriers=False))) == (True, False)


@pytest.mark.parametrize(
    ("option", "allowed"),
    [
        ({"requiresUnits": "factory:airfield"}, "Port"),
        ({"unitPlacementRestrictions": "Port"}, "Home"),
        ({"unitPlacementOnlyAllowedIn": "Port"}, "Port"),
        ({"canOnlyBePlacedInTerritoryValuedAtX": 3}, "Home"),
    ],
)
def test_restrictions_hold_only_if_the_game_turns_them_on(option, allowed):
    for properties, expected in ([RESTRICTED], {allowed}), ([], {"Home", "Port"}):
        on = read(homeland(), abilities={"tank": option}, properties=properties)
        assert {name for name in rooms(on) if can_place(on, "Reds", "tank", name, name)} == expected


def test_china_places_anywhere_that_is_not_crowded():
    on = read(
        homeland(Port="Reds"),
        attachments=rules_of_reds(placementAnyTerritory=True, placementPerTerritory=3),
        properties=["Place in Any Territory", "Unit Placement Per Territory Restricted"],
    )
    assert rooms(on) == {"Home": UNLIMITED, "Farm": 0, "Port": UNLIMITED}
    assert can_place(on, "Reds", "infantry", "Port", "Port")
    assert not can_place(on, "Reds", "destroyer", "Port", "Sea1")
    assert "fewer than 3" in doubted(on)


def test_what_is_not_modelled_is_left_out_and_named():
    abilities = {
        "tank": {"maxBuiltPerPlayer": 2},
        "artillery": {"isConstruction": True},
        "carrier": {"consumesUnits": "1:destroyer"},
    }
    on = read(homeland(PRICES | {"factory": 15}), abilities=abilities)
    assert set(dict(offers(on, "Reds"))) == {"infantry", "fighter", "destroyer"}
    assert all(name in doubted(on) for name in abilities)
    assert "factory" not in doubted(on)
    assert doubted(after_buying(on, "infantry")) == ""


def occupied(**options):
    """The Blues hold the Pinks' Farm and Mill. The Pinks' capital is Town."""
    small = board("Home-Farm-Mill-Town", Home="Reds", Farm="Blues factory, gun", Town="Pinks")
    small = with_economy(small, incomes={"Farm": 2}, capitals={"Town": "Pinks"})
    for name in ("Farm", "Mill"):
        small = changed(small, name, original_owner="Pinks")
    return read(small, **options)


def captured(on, *lands):
    draft = Draft(on)
    for land in lands:
        draft.capture(land, "Reds")
    return draft.finished().territories


def test_an_allys_land_is_liberated_with_its_buildings():
    farm = captured(occupied(), "Farm")["Farm"]
    assert farm.owner == "Pinks"
    assert {(piece.owner, piece.moved) for piece in farm.pieces} == {("Pinks", inf)}
    assert new_owner(occupied(), "Farm", "Greens") == "Greens"


def test_land_is_held_for_an_ally_until_its_capital_is_freed():
    on = changed(occupied(), "Town", owner="Blues")
    assert captured(on, "Farm")["Farm"].owner == "Reds"
    freed = captured(on, "Farm", "Town")
    assert [freed[name].owner for name in ("Farm", "Mill", "Town")] == ["Pinks", "Blues", "Pinks"]
    assert {piece.owner for piece in freed["Farm"].pieces} == {"Pinks"}


def test_a_conquest_may_go_to_a_partner():
    assert (
        new_owner(changed(homeland(), "Far", goes_to={"Reds": "Pinks"}), "Far", "Reds") == "Pinks"
    )


def test_captured_buildings_are_converted_or_destroyed():
    on = occupied(
        abilities={
            "factory": {"whenCapturedChangesInto": "any:Reds:true:airfield:2"},
            "gun": {"destroyedWhenCapturedFrom": "Blues"},
        },
        properties=[
            "Units Can Be Changed On Capture",
            "Units Can Be Destroyed Instead Of Captured",
        ],
    )
    pieces = captured(damaged(on, "Farm", 3), "Farm")["Farm"].pieces
    assert [(piece.type, piece.bombing_damage) for piece in pieces] == [("airfield", 3)] * 2
    assert len({piece.number for piece in pieces}) == 2


@pytest.mark.parametrize(
    ("place", "money", "reason"),
    [
        ("Home", 30, "can place only 3 units in Home"),
        ("Farm", 9, "no factory that can put it in Farm"),
        ("Home", 9, None),
    ],
)
def test_def_buy_says_what_could_not_be_placed(mapped, run, place, money, reason):
    line = f"aa 4 tank --in {place} --def-buy {money} --buy-from infantry --game"
    status, out, err = run(line, mapped(homeland()), "--json")
    assert status == 0
    assert json.loads(out)["purchase"]["units"] == {"infantry": money // 3}
    notes = " ".join(err.split())
    assert ("triplea --defend" in notes) == bool(reason)
    assert (reason or "") in notes
