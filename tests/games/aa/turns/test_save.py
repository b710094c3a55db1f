"""Which of a save's battles are fought, and what its raids can do."""

import json
from fractions import Fraction as F

import pytest
from java_streams import Enum, hash_set
from outposts import Save
from written_maps import attachment, game, support, tag, unit

from battlecalc import RulesError, aa


@pytest.fixture
def rows(run, tmp_path):
    def rows(save, *more):
        status, out, err = run("triplea --json", save.write(tmp_path / "turn.tsvg"), *more)
        assert status == 0, err
        return {row["label"]: row for row in map(json.loads, out.splitlines())}, err

    return rows


def coast(reds, blues, **properties):
    save = Save(
        properties={
            "Ignore Sub In Movement": True,
            "Ignore Transport In Movement": True,
            **properties,
        }
    )
    save.territory("Sound", water=True)
    save.territory("Isle", "Sound")
    save.battle("Sound", save.place("Sound", "Reds", reds), save.place("Sound", "Blues", blues))
    return save


@pytest.mark.parametrize(
    ("reds", "blues", "said"),
    [
        ({}, {"destroyer": 1}, ""),
        ({"transport": 1}, {"transport": 1}, "there is no battle"),
        ({"transport": 1}, {"submarine": 1}, "taken to be declined"),
    ],
)
def test_a_battle_that_is_not_fought_has_no_row(reds, blues, said, rows):
    found, notes = rows(coast(reds, blues))
    assert not found and said in notes and bool(said) == bool(notes)


def test_ships_beside_a_lone_submarine_may_bombard(rows):
    save = coast({"battleship": 1}, {"submarine": 1})
    landed = save.place("Isle", "Reds", {"infantry": 1}, wasAmphibious=True)
    save.battle("Isle", landed, save.place("Isle", "Blues", {"infantry": 1}), origin="Sound")
    found, notes = rows(save)
    assert "battleship" in found["Isle"]["battle"]["attacker"] and "may be declined" in notes


def test_aircraft_have_the_zone_once_a_submarine_is_made_to_dive(rows):
    row = rows(coast({"fighter": 1}, {"submarine": 1}))[0]["Sound"]
    assert (row["events"]["controls"], row["outcome"]["both_survive"]) == (1, 1)


def test_units_that_have_not_moved_start_a_battle(rows):
    save = coast({"destroyer": 1}, {"destroyer": 1})
    save.battles.clear()
    assert "Sound: units that have not moved" in rows(save)[1]


def test_aircraft_scramble_into_an_undefended_landing(rows):
    save = coast({"transport": 1}, {}, **{"Scramble To Sea Only": False})
    save.battles.clear()
    save.territory("Base", "Isle")
    save.place("Base", "Blues", {"airfield": 1, "fighter": 1})
    landed = save.place("Isle", "Reds", {"infantry": 1}, wasAmphibious=True)
    save.battle("Isle", landed, [], "NonFightingBattle", origin="Sound")
    assert rows(save)[0]["Isle (scramble)"]["battle"]["defender"] == {"fighter": 1}


def test_each_bomber_takes_a_target_that_it_may_bomb(rows):
    save = Save()
    save.attachment(save.types["airfield"]).update(canBeDamaged=True, maxDamage=4)
    only_bases = hash_set([save.types["airfield"]])
    save.attachment(save.types["fighter"]).update(isStrategicBomber=True, bombingTargets=only_bases)
    save.territory("Mill")
    works = save.place("Mill", "Blues", {"factory": 1, "airfield": 1})
    raiders = save.place("Mill", "Reds", {"bomber": 1, "fighter": 1})
    save.battle("Mill", raiders, works, "AirBattle", battleType=Enum("AIR_RAID"))
    found, _ = rows(save)
    # The factory's gun spares five bombers in six; the airfield has none, and takes up to 4.
    assert found["Mill (raid)"]["raid"]["expected_damage"] == pytest.approx(3.5 * 5 / 6)
    assert found["Mill (raid on airfield)"]["raid"]["expected_damage"] == pytest.approx(3)


def test_each_battles_armies_follow_the_table(run, tmp_path):
    path = coast({"battleship": 1}, {"destroyer": 2}).write(tmp_path / "a.tsvg")
    assert "Sound  battleship v 2 destroyer" in run("triplea", path).out


def test_an_engine_built_from_source_is_read_as_the_newest(rows):
    save = coast({"fighter": 2}, {"fighter": 1})
    save.engine, save.version = "0.0", (2026, 3)
    for name in save.types:
        save.attachment(save.types[name]).update(canNotTarget=None, canNotBeTargetedBy=None)
    assert rows(save)[0]["Sound"]["outcome"]["attacker_wins"] > 0.8


def test_a_later_years_engine_is_known(rows):
    assert "unknown" not in rows(Save("2027.1"))[1]


@pytest.fixture
def written(tmp_path):
    def written(*parts, **more):
        (tmp_path / "map.xml").write_text(game(*parts, **more))
        return tmp_path / "map.xml"

    return written


RAIDERS = {
    "bomber": unit(4, 1, isAir=True, isStrategicBomber=True),
    "heavy": unit(
        4, 1, isAir=True, isStrategicBomber=True, airAttack=1, attackRolls=2, chooseBestRoll=True
    ),
    "fighter": unit(3, 4, isAir=True, canIntercept=True, airDefense=1),
    "mill": unit(isFactory=True, isAAforBombingThisUnitOnly=True, targetsAA="heavy"),
}


@pytest.mark.parametrize(
    ("properties", "most"),
    [
        ({"WW2V2": True}, 6),
        ({"WW2V2": True, "Territory Turn Limit": True}, 3),
    ],
)
def test_the_cap_on_a_raid(properties, most, written):
    raid = aa("2 bomber", rules=written(RAIDERS, properties=properties), raid=3).raid
    assert len(raid.damage) - 1 == most
    assert raid.damage[0] == 0, "the mill's guns fire only at heavy bombers"


def test_each_bomber_is_capped_where_units_take_the_damage(written):
    properties = {"WW2V2": True, "Damage From Bombing Done To Units Instead Of Territories": True}
    value = attachment("TerritoryAttachment", "territoryAttachment", "Mill", {"production": 2})
    path = written(RAIDERS, value, properties=properties, board=[("Mill", "Blues", "mill", 1)])
    result = aa("bomber", rules=path, in_="Mill", raid=4, exact=True)
    assert result.raid.expected_damage == F(11, 6)


def test_a_heavy_bomber_keeps_its_better_die_in_an_air_battle(written):
    path = written(RAIDERS, properties={"Raids May Be Preceeded By Air Battles": True})
    assert aa("heavy", "fighter", rules=path, raid=6, exact=True).defender.expected_loss == F(
        11, 36
    )


def test_a_unit_with_no_movement_stays_at_home(written):
    units = {"pike": unit(1, 1), "bunker": unit(1, 3, movement="")}
    board = [("A", "Reds", "pike", 1), ("A", "Reds", "bunker", 1), ("B", "Blues", "pike", 1)]
    result = aa(rules=written(units, board=board), in_="B", from_="A")
    assert result.battle["attacker"] == {"pike": 1}


def test_a_supports_words_may_be_in_any_case(written):
    path = written({"pike": unit(1, 0)}, support("pike", "pike", dice="Strength", side="OFFENCE"))
    assert aa("pike", "pike", rules=path, rounds=1, exact=True).defender.expected_loss == F(1, 3)


def test_a_value_that_the_engine_would_reject(written):
    with pytest.raises(RulesError, match="'hawk' has 'yes' for isAir, not true or false"):
        aa("hawk", "hawk", rules=written({"hawk": unit(1, 1, isAir="yes")}))


def test_only_what_a_player_can_buy_is_bought_and_other_costs_are_named(written, tmp_path):
    path = written({"pike": unit(1, 1), "plague": unit(6, 6, 1)})
    sells = tag("productionFrontier", tag("frontierRules", name="buypike"), name="shop")
    sells += tag("playerProduction", player="Reds", frontier="shop")
    iron = tag("cost", resource="Iron", quantity=2)
    text = path.read_text().replace("</production>", sells + "</production>")
    path.write_text(text.replace("<result", iron + "<result", 1))
    result = aa("pike", "pike", rules=path, att_buy=3)
    assert result.purchase.units == {"pike": 1} and "pike also costs 2 Iron" in result.notes[0]
