"""Stack against stack."""

from fractions import Fraction
from itertools import permutations

import pytest

from battlecalc import civ


def test_wounds_carry_over():
    first = civ("swordsman", "archer", exact=True)
    after = sum(
        chance * (civ("axeman", f"archer hp={hp}", exact=True).outcome.attacker_wins if hp else 1)
        for hp, chance in first.defender.hp.items()
    )
    both = civ("swordsman, axeman", "archer", exact=True)
    assert [stage.captures for stage in both.stages] == [first.outcome.attacker_wins, after]
    assert isinstance(both.events["captures"], Fraction)


def test_siege_never_clears_a_tile():
    result = civ("4 catapult", "warrior")
    assert (result.events["captures"], result.defender.losses) == (0, [1, 0])


@pytest.mark.parametrize(("tile", "left"), [({"city": 40}, 20), ({"walls": 50}, 8)])
def test_bombardment_comes_first(tile, left):
    bombarded = civ("2 swordsman, catapult bombard", "archer", **tile)
    assert bombarded.events == civ("2 swordsman", "archer", bombarded=left, **tile).events


def test_a_flank_attack_can_kill():
    assert civ("knight", "warrior, catapult hp=10").defender.losses[2] > 0
    assert len(civ("knight", "warrior, catapult hp=10", city=0).defender.losses) == 2


def test_the_best_order_is_the_best_of_all():
    units, stack = ["axeman", "catapult", "swordsman cr1", "chariot"], "archer, spearman"
    top = max(civ(", ".join(o), stack, city=20).events["captures"] for o in permutations(units))
    found = civ(", ".join(units), stack, city=20, att_order="best")
    assert found.orders.proven and found.events["captures"] == pytest.approx(top, abs=1e-12)
    assert civ(found.orders.attacker, stack, city=20).events == pytest.approx(found.events)


LARGE = "civ --att '3 catapult, 12 swordsman' --def '9 archer'"


@pytest.mark.parametrize("format", ["table", "plain", "markdown", "bbcode", "csv", "json"])
def test_a_sample_says_so_in_every_format(format, run):
    assert "sampled" in run(LARGE, "--format", format).out


def test_a_sample_is_the_same_every_time_and_never_exact(solve, refusal):
    assert solve(LARGE) == solve(LARGE)
    assert 0 < solve(LARGE)["sampled"]["standard_error"] < 0.005
    assert "--exact" in refusal(LARGE, "--exact")


def test_blitz_attacks_once_with_a_note():
    assert "once" in " ".join(civ("2 tank", "2 archer").notes)


def test_a_stage_has_the_figures_of_its_duel():
    duel = civ("catapult", "longbowman", exact=True)
    first = civ("catapult, swordsman", "longbowman", exact=True).stages[0]
    assert (first.dies, first.defender_hp) == (duel.attacker.losses[1], duel.defender.expected_hp)


@pytest.mark.parametrize(
    ("units", "stack"),
    [
        (["swordsman", "axeman", "swordsman", "axeman"], "3 archer, 2 spearman"),
        (["swordsman", "axeman", "catapult"], "3 archer, 2 spearman"),
        (["axeman", "knight", "knight"], "pikeman, 2 catapult, catapult hp=15"),
    ],
)
def test_a_stage_does_not_depend_on_who_comes_later(units, stack):
    """The solver forgets what later attackers cannot meet, and cuts corners for the last."""
    whole = civ(", ".join([*units, "catapult", "catapult"]), stack, exact=True)
    for count in range(1, len(units) + 1):
        part = civ(", ".join(units[:count]), stack, exact=True)
        figures = [(stage.dies, stage.defender_hp) for stage in part.stages]
        assert figures == [(stage.dies, stage.defender_hp) for stage in whole.stages[:count]]
        assert sum(dies for dies, _ in figures) == part.attacker.expected_loss


def test_collateral_damage_is_shown(run):
    duel = civ("catapult", "archer").defender.expected_hp
    # A catapult takes 12 hp from each other archer.
    assert f" {duel + 2 * 88:.2f} " in run("civ catapult vs 3 archers").out
    assert f" {duel + 2 * 88:.2f} " in run("civ catapult, axeman vs 3 archers").out


def test_sampled_stages_agree_with_the_duel():
    duel = civ("catapult", "archer")
    first = civ("2 catapult", "9 archer").stages[0]
    assert first.dies == pytest.approx(duel.attacker.losses[1], abs=0.003)
    assert first.defender_hp == pytest.approx(duel.defender.expected_hp + 800 - 6 * 12, abs=0.1)


def test_lots_for_the_last_attacker_leave_the_chances_exact():
    result = civ("axeman, catapult", "9 archer")
    assert result.sampled is None and "sampled" in result.notes[0]
    assert 0 < result.stages[1].defender_hp < result.stages[0].defender_hp - 6 * 12
    exact = civ("axeman, catapult", "9 archer", exact=True)
    assert exact.stages[1].defender_hp is None and "left out" in exact.notes[0]


def test_fortified_applies_to_those_that_can_be_and_do_not_say(solve, run):
    found = solve("civ 3 swords vs archer, spear fortify=2, axe unfortified, chariot --fortified")
    typed = solve("civ 3 swords vs archer fortified, spear fortify=2, axe, chariot")
    assert found == typed | {"battle": typed["battle"] | {"fortified": True}}
    assert "--fortified changes nothing" in run("civ axe vs chariot --fortified").err


def test_a_duel_tells_the_health_of_a_survivor(run, solve):
    duel = solve("civ axe vs archer")
    health = duel["attacker"]["expected_hp"] / duel["outcome"]["attacker_wins"]
    assert duel["duel"]["attacker"]["hp_if_survives"] == pytest.approx(health)
    for look in ("", "--plain", "--brief"):
        out = run(f"civ axe vs archer {look}").out
        assert f"{health:.2f}" in out and "will lose" not in out


def test_two_strengths_need_no_vs(solve):
    assert solve("civ 6 5.5") == solve("civ 6 vs 5.5")
