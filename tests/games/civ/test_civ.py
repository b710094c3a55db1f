"""Civilization IV's engine. The published formulas are in test_papers.py."""

from fractions import Fraction

import pytest

from battlecalc import civ
from battlecalc.games.civ.unit import promotions, unit_types


@pytest.mark.parametrize(
    ("attacker", "defender", "options", "wins"),
    [
        ("6", "5", {}, 0.728683),
        ("6", "5", {"model": "engine"}, 0.729862),
        ("8 bonus=20", "9 bonus=-30", {}, 0.800260),
        ("8 bonus=20", "9 bonus=-30", {"model": "engine"}, 0.876897),
        ("3 chances=3", "2 chances=3", {}, 0.894532),
        ("3 chances=3", "2 chances=3", {"model": "engine"}, 0.897303),
        ("5 hp=50", "5", {}, 29 / 128),
        ("10 hp=50", "5", {"model": "engine"}, 93 / 256),
        ("10 strikes=1", "10", {}, 291 / 512),
        ("10 immune", "10 strikes=3 chances=2", {}, 0.5),
        ("bear", "scout", {}, 0.729862),
        ("warrior", "archer barbarian", {"free_win": True}, 0.997695),
    ],
)
def test_winning_chances(attacker, defender, options, wins):
    assert civ(attacker, defender, **options).outcome.attacker_wins == pytest.approx(wins, abs=1e-6)


@pytest.mark.parametrize(
    ("attacker", "defender", "tile", "strength"),
    [
        ("axeman", "swordsman", {}, "4"),  # 6 / 1.5
        ("warrior", "archer", {"terrain": "hills, forest"}, "6"),  # 25 + 50 + its own 25
        ("warrior", "chariot fortify=5", {"terrain": "forest"}, "4"),
        ("warrior", "warrior fortify=9", {"river": True}, "3"),
        ("warrior amphibious", "warrior", {"river": True, "amphibious": True}, "2"),
        ("warrior", "axeman", {"city": 20, "walls": 50, "bombarded": 50}, "8.75"),
        ("rifleman", "axeman", {"city": 20, "walls": 50}, "6"),
        ("rifleman", "axeman", {"city": 0, "chichen_itza": True}, "6.25"),
        ("cr2 swordsman", "archer cg1", {"terrain": "fort"}, "4.2"),  # 25 + 50 + 20 - 10 - 45
        ("galley", "galley", {"terrain": "coast"}, "2.2"),
        ("chariot", "axeman", {}, "2.5"),
        ("axeman", "chariot", {}, "4"),
        ("archer", "warrior barbarian", {"difficulty": "settler"}, "1.42"),
        ("archer barbarian", "axeman", {"city": 0, "difficulty": "deity"}, "6.25"),
    ],
)
def test_the_defenders_strength(attacker, defender, tile, strength):
    assert civ(attacker, defender, exact=True, **tile).duel.defender.strength == Fraction(strength)


def test_a_hit_exactly_on_the_siege_limit_does_not_end_the_fight():
    result = civ("cannon", "cannon", exact=True)
    assert result.duel.attacker.hits_needed == 5
    assert result.events == {"withdraws": 0, "limit_reached": Fraction(1, 2)}
    assert min(result.defender.hp) == 20


def test_withdrawal():
    assert civ("10 withdraw=20%", "10", exact=True).events["withdraws"] == Fraction(1, 10)
    assert civ("horse archer", "archer", amphibious=True).events["withdraws"] == 0


def test_experience_and_winning_unharmed():
    duel = civ("axeman", "axeman", exact=True).duel
    # The defender's bonus against melee cancels the attacker's.
    assert (duel.attacker.experience, duel.defender.experience) == (4, 2)
    assert duel.attacker.wins_unharmed == Fraction(1, 32)
    assert civ("axeman leadership", "axeman").duel.attacker.experience == 8
    assert civ("warrior xp=4", "bear").duel.attacker.experience == 1


def test_each_modifier_says_whom_it_helps():
    modifiers = civ("swordsman combat1", "archer", city=40).duel.modifiers
    assert [(m.percent, m.applies_to, m.helps) for m in modifiers] == [
        (10, "attacker", "attacker"),
        (40, "defender", "defender"),
        (50, "defender", "defender"),
        (-10, "defender", "attacker"),
    ]


@pytest.mark.parametrize(
    ("attacker", "stack", "tile", "picked", "why"),
    [
        ("chariot", "axeman, spearman, archer", {}, "spearman", "score"),
        ("swordsman", "axeman, spearman, archer", {}, "axeman", "score"),
        ("ballista elephant", "pikeman, chariot", {}, "chariot", "targets"),
        ("ballista elephant", "pikeman, chariot", {"city": 0}, "pikeman", "score"),
        ("catapult", "rifleman hp=25, warrior", {}, "warrior", "limit"),
        ("archer", "impi leader, spearman, destroyer", {}, "spearman", "Great General"),
        ("archer", "spearman, impi", {}, "impi", "later type"),
    ],
)
def test_who_defends(attacker, stack, tile, picked, why):
    battle = civ(attacker, stack, **tile).battle
    assert battle["defender"] == {picked: 1}
    assert why in battle["picked_because"]


@pytest.mark.parametrize(
    "text",
    ["CR2 Swordsman", "swordsman City Raider II", "Swordsman (CR1, CR2)", "sword city-raider 2"],
)
def test_spellings(text):
    assert civ(text, "archer", city=20) == civ(
        "swordsman city_raider1 city_raider2", "archer", city=20
    )


def test_every_name_in_the_game_can_be_typed():
    for key, unit in unit_types().items():
        assert civ("5", unit["name"], model="engine").battle["defender"] == {key: 1}
    for key, promotion in promotions().items():
        assert key in civ(f"axeman {promotion['name']}", "5").battle["attacker_unit"]["promotions"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--att 0 --def 5", "strength"),
        ("--att '5 hp=9 hp=8' --def 5", "twice"),
        ("--att 5.125 --def 5 --model engine", "hundredths"),
        ("--att 'axeman fortify=2' --def 5", "only a defender"),
        ("--att bear --def wolf", "do not fight each other"),
        ("--att axeman --def wolf --free-win --model formula", "--model engine"),
        ("--att 10,1 --def 5", "10.1"),
        ("--att '5 hp=140' --def 5", "hp"),
        ("--att '5 withdraw=0.3' --def 5", "withdraw=30"),
        ("--att '5 hpp=3' --def 5", "Did you mean 'hp'"),
        ("--att swordman --def 5", "'swordsman'"),
        ("--att '2 axeman' --def 5 --rounds 1", "several attackers"),
        ("--att '101 axeman' --def 5", "limit"),
        ("--att 'machine gun' --def 5", "only defend"),
        ("--att catapult --def 'archer hp=25'", "siege limit"),
        ("--att catapult --def archer --amphibious", "from a ship"),
        ("--att axeman --def galley", "land and sea"),
        ("--att galley --def galley --terrain hills", "'hills' cannot apply"),
        ("--att 6 --def 5 --terrain hills", "--model engine"),
        ("--att 6 --def '5 withdraw=20'", "only to an attacker"),
        ("--att axeman --def archer --terrain forest,jungle", "no tile is both"),
        ("--att axeman --def archer --bombarded 50", "only to a city"),
        ("--att axeman --def archer --free-win", "only against barbarians"),
        ("--att axeman --def wolf --free-win --difficulty deity", "no free wins"),
    ],
)
def test_refusal(refusal, line, words):
    assert words in refusal(f"civ {line}")
