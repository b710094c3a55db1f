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
