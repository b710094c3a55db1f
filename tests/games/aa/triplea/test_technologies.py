"""What each technology of a map does to the dice of one round."""

from fractions import Fraction as F

import pytest
from written_maps import attachment, game, support, tag, unit

from battlecalc import aa
from battlecalc.errors import OptionError

UNITS = {
    "dummy": unit(),
    "hulk": unit(isSea=True),
    "infantry": unit(1, 2, artillerySupportable=True),
    "artillery": unit(2, 2, artillery=True),
    "fighter": unit(3, 4, isAir=True),
    "bomber": unit(4, 1, isAir=True, isStrategicBomber=True),
    "submarine": unit(2, 1, isSea=True, isSub=True),
    "destroyer": unit(2, 2, isSea=True, isDestroyer=True),
    "aaGun": unit(isAA=True),
}
LHTR = {"LHTR Heavy Bombers": True}


@pytest.fixture
def fight(tmp_path):
    def fight(attack, defence, *more, properties=(), techs="", **options):
        (tmp_path / "map.xml").write_text(game(UNITS, *more, properties=properties, more=techs))
        return aa(attack, defence, rules=tmp_path / "map.xml", exact=True, rounds=1, **options)

    return fight


@pytest.mark.parametrize(
    ("attack", "tech", "properties", "pips"),
    [
        ("submarine", "super-subs", {}, 3),
        ("fighter", "jets", {}, 3),
        ("fighter", "jets", {"WW2V3 Tech Model": True}, 4),
        ("bomber", "heavy-bombers", {}, 8),
        ("bomber", "heavy-bombers", {"Heavy Bomber Dice Rolls": 3}, 12),
        ("bomber", "heavy-bombers", LHTR, 6 * (1 - F(1, 9))),
        ("2 infantry, artillery", "advanced-artillery", {}, 6),
        ("dummy, destroyer", "combined-bombardment", {}, 2),
    ],
)
def test_in_attack(fight, attack, tech, properties, pips):
    targets = "9 hulk" if attack == "submarine" else "9 dummy"
    result = fight(attack, targets, properties=properties, att_tech=tech)
    assert result.defender.expected_loss == F(pips) / 6


@pytest.mark.parametrize(
    ("attack", "defence", "tech", "properties", "pips"),
    [
        ("9 dummy", "fighter", "jets", {}, 5),
        ("9 hulk", "submarine", "super-subs", {"Super Sub Defence Bonus": 1}, 2),
        ("9 dummy", "bomber", "heavy-bombers", LHTR, F(11, 6)),
        ("fighter", "dummy, aaGun", "radar", {}, 2),
    ],
)
def test_in_defence(fight, attack, defence, tech, properties, pips):
    result = fight(attack, defence, properties=properties, def_tech=tech)
    assert result.attacker.expected_loss == F(pips) / 6


DRILL = tag("technology", tag("technologies", tag("techname", name="Drill")))


def test_a_games_own_technology_and_a_player_who_starts_with_it(fight):
    more = (
        attachment("TechAbilityAttachment", "techAbility", "Drill", {"attackBonus": "2:infantry"}),
        attachment("TechAttachment", "techAttachment", "Reds", {"Drill": True}),
    )
    for player, pips in (("Reds", 3), ("Blues", 1)):
        result = fight("infantry", "dummy", *more, techs=DRILL, att_player=player)
        assert result.defender.expected_loss == F(pips, 6)


def test_a_support_that_a_trigger_gives_with_a_technology(fight):
    gives = {"conditions": "conditionDrill", "support": "supportAttachmentOne"}
    more = (
        support("dummy", "infantry", players=""),
        attachment("RulesAttachment", "conditionDrill", "Reds", {"techs": "1:Drill"}),
        attachment("TriggerAttachment", "triggerDrill", "Reds", gives),
    )
    for tech, pips in (("Drill", 2), ((), 1)):
        result = fight("infantry, dummy", "dummy", *more, techs=DRILL, att_tech=tech)
        assert result.defender.expected_loss == F(pips, 6)


@pytest.mark.parametrize("word", ["-", "_"])
def test_a_word_with_no_letters_is_no_technology(fight, word):
    with pytest.raises(OptionError, match="technology"):
        fight("infantry", "dummy", techs=DRILL, att_tech=word)
