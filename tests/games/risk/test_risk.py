"""Risk's variants. The standard battle is in test_papers.py."""

from collections import Counter
from fractions import Fraction
from itertools import product

import pytest
from conftest import at, by_counts
from hypothesis import given
from hypothesis import strategies as st

from battlecalc.games.risk.dice import Hand, round_odds

hands = st.builds(
    Hand,
    st.lists(st.integers(2, 6), min_size=1, max_size=3).map(lambda d: tuple(sorted(d)[::-1])),
    st.integers(-2, 2),
    st.integers(0, 1),
    st.booleans(),
)


@given(hands, hands, st.booleans())
def test_round_odds_are_those_of_trying_every_throw(attacker, defender, ties):
    def throws(hand):
        for faces in product(*(range(1, sides + 1) for sides in hand.sides)):
            scores = [face + hand.every_bonus for face in sorted(faces, reverse=True)]
            scores[0] += hand.highest_bonus
            yield sorted((min(6, max(1, s)) if hand.clamp else s for s in scores), reverse=True)

    lost = Counter(
        sum(a < d or (a == d and not ties) for a, d in zip(ours, theirs, strict=False))
        for ours, theirs in product(throws(attacker), throws(defender))
    )
    weights = round_odds(attacker, defender, ties)
    assert all(
        Fraction(w, sum(weights)) == Fraction(lost[k], lost.total()) for k, w in enumerate(weights)
    )


@pytest.mark.parametrize(
    ("options", "wins"),
    [
        ("", "5/12"),
        ("--variant zombie-defender", "7/12"),
        ("--ties attacker", "7/12"),
        # Beating 2, 3, 4, 5, 6, 6: 4 + 3 + 2 + 1 of 36.
        ("--variant bunker", "5/18"),
        ("--variant fortification", "5/18"),
        # Beating 1, 1, 2, 3, 4, 5: 5 + 5 + 4 + 3 + 2 + 1 of 36. Unclamped, the first is a 0.
        ("--variant ammo-shortage", "5/9"),
        ("--def-bonus -1", "7/12"),
        ("--variant bunker --variant ammo-shortage", "5/12"),
        ("--variant space-station", "5/16"),
        ("--att-dice 6,8", "9/16"),
    ],
)
def test_one_die_each(solve, options, wins):
    assert solve(f"risk 1 1 --exact {options}")["outcome"]["attacker_wins"] == wins


@pytest.mark.parametrize(
    ("line", "figure", "value"),
    [
        ("11 5 --reserve 7", "events.captures", 0.358606233),
        ("11 5 --retreat-at 7", "events.captures", 0.507141119),
        ("5 3 --balanced", "events.captures", 0.909055103076),
        ("30 15 --variant capital", "attacker.losses.12", 0.0222128001707),
        ("30 15 --variant capital --balanced", "attacker.losses.12", 0.0100282888709),
        ("10 3 2 4", "stages.0.captures", 0.981099562),
        ("10 3 2 4", "stages.1.captures", 0.895452583),
        ("--att 10 --def '3, 2, 4'", "events.captures", 0.501581067),
        ("5 3 --balanced --full", "grid.4.2", 0.909055103076),
        ("1000 1000", "events.captures", 0.998911315),
        ("--def 50 --need 80% --balanced", "advice.attacker", 49),
    ],
)
def test_reference_figures(solve, line, figure, value):
    assert at(solve(f"risk {line}"), figure) == pytest.approx(value, abs=5e-8)


def test_an_army_stays_in_each_territory_taken(solve):
    result = solve("risk 1 1 1 --exact")
    assert by_counts(result["endings"]) == {(1, 1): "5/12", (0, 2): "7/12"}
    assert [stage["captures"] for stage in result["stages"]] == ["5/12", "0"]


def test_the_tournament_rule_ends_an_attack_with_fewer_dice(solve):
    endings = by_counts(solve("risk 2 2 --variant risiko-tournament --exact")["endings"])
    assert endings[0, 2] == "581/1296"
    endings = by_counts(solve("risk 3 3 --variant risiko-tournament --exact")["endings"])
    assert endings[1, 2] == str(Fraction(12348, 46656))


def test_the_report_says_which_stop_applies(run):
    assert "never fights" in run("risk 11 5 --reserve 7").out
    assert "retreat once 7" in run("risk 11 5 --retreat-at 7 --plain").out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("0 3", "'0'"),
        ("5", "attackers and the defenders"),
        ("5 3.5", "'3.5'"),
        ("20001 3", "limit"),
        ("5 1,500", "one territory or two"),
        ("5 3 --def 4", "attackers or defenders"),
        ("5 3 --reserve 5", "less than"),
        ("5 3 --reserve 1 --retreat-at 1", "two ways"),
        ("5 3 --balanced --exact", "irrational"),
        ("5 3 --balanced --rounds 1", "--rounds"),
        ("5 3 2 --full", "path"),
        ("5000 3 --full", "limit"),
        ("5 3 --variant capitol", "Did you mean 'capital'"),
        ("5 3 --variant wall --variant wall", "repeats"),
        ("5 3 --variant zombie-defender --ties defender", "contradicts"),
        ("2 3 --variant risiko-tournament", "forbid"),
        ("5 3 --att-dice 100d6", "limit"),
        ("5 3 --att-dice 1000000", "limit"),
        ("5 3 --att-dice 9d99 --def-dice 9d99", "limit"),
        ("5 3 --att-dice six", "8,6,6"),
        ("--def 3 --need 100%", "out of reach"),
    ],
)
def test_refusal(refusal, line, words):
    assert words in refusal(f"risk {line}")
