"""Real dice, rolled by code that shares nothing with the package, agree within their error."""

from collections import Counter
from math import sqrt
from random import Random

import civ_simulation
import pytest
from aa_simulation import EDITIONS, Simulation, random_battle
from map_simulation import MapBattle
from rarer_simulation import RareBattle

from battlecalc import aa, britannia, civ, risk

TRIALS = 1000


def assert_agrees(times, trials, chance):
    if chance in (0, 1):
        assert times == chance * trials
    assert abs(times - chance * trials) <= 4.5 * sqrt(trials * chance * (1 - chance)) + 2


def assert_losses_agree(result, survivors):
    for place, side in enumerate((result.attacker, result.defender)):
        lost = Counter(len(side.losses) - 1 - left[place] for left in survivors)
        for count, chance in enumerate(side.losses):
            assert_agrees(lost[count], len(survivors), chance)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("at_sea", [False, True])
@pytest.mark.parametrize("edition", EDITIONS)
def test_axis_and_allies(edition, at_sea, seed, trials=TRIALS):
    random = Random(f"{edition} {at_sea} {seed}")
    attack, defence, options = random_battle(random, edition, at_sea)
    result = aa(attack, defence, rules=edition, **options)
    plays = [
        Simulation(random, edition, attack, defence, at_sea, options).play() for _ in range(trials)
    ]
    assert_losses_agree(result, plays)
    assert_agrees(sum(taken for _, _, taken in plays), trials, result.events["captures"])


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("at_sea", [False, True])
def test_a_maps_own_rules(at_sea, seed, tmp_path, trials=TRIALS):
    battle = MapBattle(Random(f"{at_sea} {seed}"), at_sea)
    (tmp_path / "map.xml").write_text(battle.xml())
    options = {"landed": {"marine": battle.landed}} if battle.landed else {}
    result = aa(
        *battle.armies, rules=tmp_path / "map.xml", att_lose="listed", def_lose="listed", **options
    )
    assert_losses_agree(result, [battle.play() for _ in range(trials)])


@pytest.mark.parametrize("seed", range(10))
def test_the_rarer_rules(seed, tmp_path):
    battle = RareBattle(Random(seed))
    (tmp_path / "map.xml").write_text(battle.xml())
    orders = {"att_lose": "listed", "def_lose": "listed"}
    result = aa(*battle.armies, rules=tmp_path / "map.xml", terrain="Mud", **orders)
    assert_losses_agree(result, [battle.play() for _ in range(TRIALS)])


def test_standard_battle():
    random = Random(1)

    def play(ours, theirs):
        while ours and theirs:
            dealt, taken = (sum(random.randint(1, 6) <= v for v in side) for side in (ours, theirs))
            ours, theirs = ours[: max(0, len(ours) - taken)], theirs[: max(0, len(theirs) - dealt)]
        return len(ours), len(theirs)

    plays = [play([4, 3, 2, 1], [4, 2, 2, 2]) for _ in range(10 * TRIALS)]
    assert_losses_agree(aa("bmb, arm, arty, inf", "ftr, 3 inf"), plays)


@pytest.mark.parametrize("difficult", [False, True])
def test_britannia(difficult):
    random = Random(2)

    def throw(side, bonus, uphill):
        scores = [(random.randint(1, 6) + bonus, 4 if piece == "hard" else 5) for piece in side]
        return [score >= 6 for score, needs in scores if score >= (6 if uphill else needs)]

    def suffer(side, hits):
        for strong in sorted(hits, reverse=True):
            targets = (
                ["hard", "army", "fort"] if strong else ["army"] + ["fort"] * ("hard" not in side)
            )
            for piece in [target for target in targets if target in side][:1]:
                side.remove(piece)

    def play(ours, theirs):
        while ours and theirs:
            dealt, taken = throw(ours, 1, difficult), throw(theirs, 0, False)
            suffer(theirs, dealt)
            suffer(ours, taken)
        return len(ours), len(theirs)

    plays = [play(["hard", "army", "army"], ["hard", "army", "fort"]) for _ in range(10 * TRIALS)]
    result = britannia("cavalry, 2 armies, leader", "roman, army, fort", difficult=difficult)
    assert_losses_agree(result, plays)


def test_risk_with_a_fortification_that_wears_out():
    random = Random(3)

    def play(ours, theirs):
        wear = 0
        while ours and theirs:
            attack = sorted((random.randint(1, 6) for _ in range(min(3, ours))), reverse=True)
            defence = sorted((random.randint(1, 6) for _ in range(min(2, theirs))), reverse=True)
            for high, other in zip(attack, defence, strict=False):
                beaten = high <= min(6, other + (wear < 10))
                ours, theirs = ours - beaten, theirs - (not beaten)
            wear += len(attack) == 3
        return ours, theirs

    plays = [play(24, 12) for _ in range(5 * TRIALS)]
    assert_losses_agree(risk(24, 12, variant="fortification"), plays)


def test_civ():
    random = Random(4)

    def play():
        ours, theirs, strikes = 100, 80, 1 - random.randint(0, 2)
        while ours > 0 and theirs > 0:
            if random.random() < 6 / 11.5:
                theirs -= 20 * (strikes >= 0)
            elif strikes <= 0:
                if ours <= 19 and random.random() < 0.3:
                    break
                ours -= 19
            strikes -= (strikes > 0) - (strikes < 0)
        return max(0, ours)

    left = Counter(play() for _ in range(10 * TRIALS))
    result = civ("6 strikes=1 withdraw=30", "5.5 hp=80 chances=2")
    assert set(left) == set(result.attacker.hp)
    for hp, chance in result.attacker.hp.items():
        assert_agrees(left[hp], 10 * TRIALS, chance)


@pytest.mark.parametrize(("seed", "size"), [*((seed, 2 + seed % 4) for seed in range(12)), (0, 9)])
def test_civ_stacks(seed, size, trials=2 * TRIALS):
    random, names = Random(seed), list(civ_simulation.UNITS)
    attackers = ["catapult", *random.choices(names, k=size + 2)]
    defenders = [(random.choice(names), random.choice([100, 100, 70, 30])) for _ in range(size)]
    result = civ(", ".join(attackers), ", ".join(f"{name} hp={hp}" for name, hp in defenders))
    assert bool(result.sampled) == (size > 7)
    assert_losses_agree(
        result, [civ_simulation.play(random, attackers, defenders) for _ in range(trials)]
    )
