"""Each rule that a map can have, against a value worked out on paper."""

from fractions import Fraction as F

import pytest
from written_maps import attachment, game, support, unit

from battlecalc import aa

UNITS = {
    "dummy": unit(),
    "infantry": unit(1, 2),
    "armour": unit(3, 3, 6),
    "banner": unit(),
    "drum": unit(),
    "bunker": unit(0, 3, 9, hitPoints=3),
    "volley": unit(2, 1, attackRolls=3, defenseRolls=2),
    "sniper": unit(2, 0, attackRolls=2, chooseBestRoll=True),
    "marine": unit(1, 2, isMarine=2),
    "tower": unit(0, 4, isInfrastructure=True),
    "shell": unit(4, 0, 2, isSuicideOnAttack=True),
    "fighter": unit(3, 4, 10, isAir=True, carrierCost=1),
    "flak": unit(isAAforCombatOnly=True, isInfrastructure=True),
    "submarine": unit(2, 1, 6, isSea=True, isSub=True),
    "hulk": unit(isSea=True),
    "barge": unit(isSea=True, transportCapacity=2),
    "galley": unit(isSea=True, transportCapacity=2, isCombatTransport=True),
}


@pytest.fixture
def fight(tmp_path):
    def fight(attack, defence, *supports, sides=6, properties=(), units=UNITS, **options):
        path = tmp_path / "map.xml"
        path.write_text(game(units, *supports, sides=sides, properties=properties))
        return aa(attack, defence, rules=path, exact=True, **options)

    return fight


HELP = support("banner", "infantry", bonus=2, number=2)


@pytest.mark.parametrize(
    ("attack", "supports", "pips"),
    [
        ("3 infantry, banner", [HELP], 3 + 3 + 1),
        ("3 infantry, 2 banner", [HELP], 3 * 3),
        ("infantry, banner", [support("banner", "infantry", side="defence")], 1),
        ("infantry, banner", [support("banner", "infantry", bonus=-1)], 0),
        ("infantry, banner", [support("banner", "infantry", bonus=9)], 6),
        ("infantry, banner, drum", [HELP, support("drum", "infantry")], 3),
        ("infantry, banner, drum", [HELP, support("drum", "infantry", "Two")], 4),
        ("infantry, 3 banner", [support("banner", "infantry", bonusType="2:flag")], 3),
        ("armour, banner", [support("banner", "armour", dice="roll")], 2 * 3),
        ("armour, banner", [support("banner", "armour", dice="roll:strength")], 2 * 4),
        ("armour, infantry, banner", [support("banner", "infantry:armour", dice="roll")], 7),
        ("volley", [], 3 * 2),
        ("sniper", [], 6 * (1 - F(4, 6) ** 2)),
    ],
)
def test_one_round_of_attack(fight, attack, supports, pips):
    assert fight(attack, "9 dummy", *supports, rounds=1).defender.expected_loss == F(pips) / 6


@pytest.mark.parametrize(
    ("defence", "supports", "pips"),
    [
        ("2 infantry, banner", [support("banner", "infantry", side="defence")], 3 + 2),
        ("volley", [], 2 * 1),
        ("dummy, tower", [], 4),
        ("infantry, tower", [support("tower", "infantry", side="defence")], 4 + 3),
    ],
)
def test_one_round_of_defence(fight, defence, supports, pips):
    assert fight("9 dummy", defence, *supports, rounds=1).attacker.expected_loss == F(pips, 6)


def test_a_support_belongs_to_its_players(fight):
    reds = support("banner", "infantry", players="Reds")
    for player, pips in (("Reds", 2), ("Blues", 1), (None, 2)):
        result = fight("infantry, banner", "dummy", reds, rounds=1, att_player=player)
        assert result.defender.expected_loss == F(pips, 6)


def test_a_bunker_takes_three_hits(fight):
    # Of the rounds in which anything happens, one in three is a hit that goes unanswered.
    assert fight("armour", "bunker").outcome.attacker_wins == F(1, 3) ** 3
    assert fight("armour", "damaged bunker").outcome.attacker_wins == F(1, 3) ** 2


def test_a_die_of_twelve_sides(fight):
    # 3/12 * 10/12 against 1 - 9/12 * 10/12.
    assert fight("armour", "infantry", sides=12).outcome.attacker_wins == F(30, 54)


def test_a_marine_gains_only_from_the_sea(fight):
    assert fight("marine", "dummy", rounds=1).defender.expected_loss == F(1, 6)
    # 3/6 * 4/6 against 1 - 3/6 * 4/6.
    assert fight("marine", "infantry", landed="marine").outcome.attacker_wins == F(1, 2)


def test_infrastructure_falls_with_the_last_defender(fight):
    # The dummy is hit with 1/2 and the tower misses with 1/3.
    assert fight("armour", "dummy, tower").events["captures"] == F(1, 6) / (1 - F(1, 6))


def test_only_a_combat_transport_may_be_lost_early(fight):
    last = {"Transport Casualties Restricted": True}
    units = {**UNITS, "gunboat": unit(6, 6, 20, isSea=True)}
    for ship, left in (("galley", "gunboat"), ("barge", "barge")):
        result = fight(f"gunboat, {ship}", "gunboat", units=units, properties=last)
        assert result.endings[0].attacker == {left: 1}


def test_a_suicide_unit_fires_once(fight):
    result = fight("shell", "dummy")
    assert (result.outcome.both_destroyed, result.attacker.expected_cost) == (F(4, 6), 2)


def test_a_limit_on_rounds(fight):
    result = fight("armour", "dummy", properties={"Land Battle Rounds": 2})
    assert (result.outcome.both_survive, result.events["stalemate"]) == (F(1, 4), F(1, 4))


def test_low_luck_totals_each_firing_group(fight):
    # Three submarines make one sure hit, and the fighter has its own die.
    luck = {"Low Luck": True}
    result = fight("3 submarine, fighter", "5 hulk", properties=luck, rounds=1)
    assert result.defender.losses[:3] == [0, F(1, 2), F(1, 2)]
    result = fight("2 armour", "5 dummy", properties=luck, rounds=1, no_low_luck=True)
    assert result.defender.losses[:3] == [F(1, 4), F(1, 2), F(1, 4)]


def test_low_luck_for_aa_alone(fight):
    luck = {"Low Luck for AntiAircraft": True}
    result = fight("6 fighter", "9 dummy, flak", properties=luck, rounds=1)
    assert result.attacker.losses[1] == 1
    assert result.defender.losses[0] == F(1, 2) ** 5


def test_restricted_hits_in_turn_can_waste_one(tmp_path):
    # One hit spares aircraft and one spares submarines, and the destroyer could take either.
    sunk = {}
    for way in ("pooled", "in-turn"):
        path = tmp_path / f"{way}.toml"
        path.write_text(
            f'format = 1\nextends = "1942"\n[rules]\nrestricted_hits = "{way}"\n'
            "[units]\nsub = { attack = 6, defence = 0 }\nftr = { attack = 6 }\n"
        )
        result = aa("sub, ftr", "dst, sub", rules=path, def_lose="dst, sub", rounds=1, exact=True)
        sunk[way] = result.defender.expected_loss
    assert sunk == {"pooled": 2, "in-turn": 1}


def test_an_unknown_option_and_a_trigger_get_notes(fight):
    units = {**UNITS, "odd": unit(1, 1, glowsInTheDark=True)}
    rewrite = {"unitType": "armour", "unitProperty": "4:attack"}
    trigger = attachment("TriggerAttachment", "triggerAttachmentOne", "Reds", rewrite)
    assert "glowsInTheDark" in fight("odd", "infantry", trigger, units=units).notes[0]
    assert "trigger" in fight("armour", "infantry", trigger, units=units).notes[0]
    assert fight("infantry", "infantry", trigger, units=units).notes == []


def test_a_trigger_that_may_give_a_technology_or_a_terrain_gets_one_note(fight):
    mud = attachment(
        "TerritoryEffectAttachment", "effect", "Mud", {"combatOffenseEffect": "-1:armour"}
    )
    gives = {"tech": "superSub", "territoryEffects": "Mud"}
    gives["territoryEffectProperty"] = "-2:armour:infantry:combatOffenseEffect"
    more = mud, attachment("TriggerAttachment", "triggerAttachmentOne", "Reds", gives)
    [note] = fight("armour, infantry", "dummy", *more, terrain="mud").notes
    assert "terrain here does to armour and infantry" in note
    assert "technology" in fight("submarine", "hulk", *more, att_player="Reds").notes[0]
    assert fight("armour", "dummy", *more, att_player="Reds").notes == []
