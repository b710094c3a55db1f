"""The figures printed in the five publications, with their errata mended (docs/method.md)."""

from fractions import Fraction
from math import comb

import pytest
from conftest import by_counts
from hypothesis import given
from hypothesis import strategies as st

from battlecalc import civ
from battlecalc.games.risk.dice import Hand, round_odds


@pytest.mark.parametrize(
    ("line", "endings"),
    [
        ("aa --att arm --def inf", {(1, 0): "1/2", (0, 0): "1/4", (0, 1): "1/4"}),
        (
            "aa --att 2arm --def inf",
            {(2, 0): "3/5", (1, 0): "7/20", (0, 0): "1/40", (0, 1): "1/40"},
        ),
        ("aa --att arm --def 2inf", {(1, 0): "1/7", (0, 0): "1/14", (0, 1): "3/7", (0, 2): "5/14"}),
        (
            "aa --att 2arm --def 2inf",
            {
                (2, 0): "11/40",
                (1, 0): "199/560",
                (0, 0): "61/560",
                (0, 1): "207/1120",
                (0, 2): "17/224",
            },
        ),
        ("britannia --att 1 --def 1", {(1, 0): "2/5", (0, 1): "2/5", (0, 0): "1/5"}),
        ("britannia --att 1 --def 1 --difficult", {(1, 0): "1/4", (0, 1): "5/8", (0, 0): "1/8"}),
        ("britannia --att roman --def 1", {(1, 0): "5/7", (0, 1): "1/7", (0, 0): "1/7"}),
        (
            "britannia --att roman --def 1 --difficult",
            {(1, 0): "5/11", (0, 1): "5/11", (0, 0): "1/11"},
        ),
        (
            "britannia --att 2 --def 1 --rounds 1",
            {(2, 1): "8/27", (1, 1): "4/27", (2, 0): "10/27", (1, 0): "5/27"},
        ),
        (
            "britannia --att 2 --def 1 --first-loss",
            {(1, 1): "4/19", (2, 0): "10/19", (1, 0): "5/19"},
        ),
        (
            "britannia --att 2 --def 2",
            {
                (2, 0): "236/1235",
                (0, 2): "236/1235",
                (1, 0): "1644/6175",
                (0, 1): "1644/6175",
                (0, 0): "527/6175",
            },
        ),
    ],
)
def test_worked_examples(solve, line, endings):
    assert by_counts(solve(line, "--exact")["endings"]) == endings


def test_the_headline_battle(solve):
    result = solve("aa --att bmb,ftr,arm,arty,inf2,inf --def ftr,inf,inf,inf")
    assert result["outcome"]["attacker_wins"] == pytest.approx(0.9499614083517524, abs=1e-14)


def test_three_hits_from_six_attackers(solve):
    result = solve("aa --att '3 arm, 3 inf' --def '6 inf' --rounds 1 --exact")
    assert result["defender"]["losses"][3] == "11/48"


def test_expectations(solve):
    result = solve("aa --att 2arm --def 2inf --exact")
    assert (result["expected_rounds"], result["attacker"]["expected_cost"]) == (
        "1149/560",
        "613/112",
    )


def test_passing_through_states(solve):
    states = by_counts(solve("britannia --att 2 --def 2 --exact --states")["states"])
    # 1 v 1 is reached at once, or by way of 2 v 1 or 1 v 2.
    through = Fraction(16, 65) * (1 + 2 * Fraction(4, 19))
    assert (states[2, 2], states[2, 1], states[1, 1]) == ("1", "16/65", str(through))


@pytest.mark.parametrize(
    ("line", "percentages"),
    [
        ("--att 3 --def 2", [26.6, 36.3, 18.8, 3.7, 9.8, 4.9]),
        ("--att 4 --def 2", [31.7, 40.4, 18.8, 5.0, 0.9, 2.2, 0.9]),
        ("--att 2 --def 1 --difficult", [37.9, 29.7, 5.4, 26.9]),
        ("--att 3 --def 2 --difficult", [13.9, 22.5, 15.2, 3.7, 23.0, 21.6]),
        ("--att 4 --def 2 --difficult", [18.6, 29.2, 20.0, 9.2, 2.1, 12.1, 8.9]),
        ("--att roman --def 2", [38.0, 7.6, 31.0, 23.4]),
        ("--att 1 --def 2 --att-kills-on 4 --def-kills-on 6", [38.0, 7.6, 31.0, 23.4]),
    ],
)
def test_britannia_sample_cases(solve, line, percentages):
    endings = by_counts(solve(f"britannia {line}")["endings"])
    best_first = sorted(endings, key=lambda left: left[1] - left[0])
    assert [round(100 * endings[left], 1) for left in best_first] == percentages


@pytest.mark.parametrize(
    ("attack", "defence", "throws"),
    [
        (1, 1, [15, 21]),
        (2, 1, [125, 91]),
        (3, 1, [855, 441]),
        (1, 2, [55, 161]),
        (2, 2, [295, 420, 581]),
        (3, 2, [2890, 2611, 2275]),
        (3, 3, [6420, 10017, 12348, 17871]),
    ],
)
def test_risk_round_odds(attack, defence, throws):
    weights = round_odds(Hand((6,) * attack), Hand((6,) * defence), False)
    assert [Fraction(w, sum(weights)) for w in weights] == [
        Fraction(t, sum(throws)) for t in throws
    ]


OSBORNE = """
0.417 0.106 0.027 0.007 0.002 0.000 0.000 0.000 0.000 0.000
0.754 0.363 0.206 0.091 0.049 0.021 0.011 0.005 0.003 0.001
0.916 0.656 0.470 0.315 0.206 0.134 0.084 0.054 0.033 0.021
0.972 0.785 0.642 0.477 0.359 0.253 0.181 0.123 0.086 0.057
0.990 0.890 0.769 0.638 0.506 0.397 0.297 0.224 0.162 0.118
0.997 0.934 0.857 0.745 0.638 0.521 0.423 0.329 0.258 0.193
0.999 0.967 0.910 0.834 0.736 0.640 0.536 0.446 0.357 0.287
1.000 0.980 0.947 0.888 0.818 0.730 0.643 0.547 0.464 0.380
1.000 0.990 0.967 0.930 0.873 0.808 0.726 0.646 0.558 0.480
1.000 0.994 0.981 0.954 0.916 0.861 0.800 0.724 0.650 0.568
"""


def test_risk_table_of_winning_chances(solve):
    grid = solve("risk --full 10 10")["grid"]
    assert [" ".join(f"{p:.3f}" for p in row) for row in grid] == OSBORNE.strip().splitlines()


SCRIPT = """\
5 attackers have a 76.9% winning chance vs 3 defenders
The attacker will lose the following number of units:
 0: 24.5%
 1: 20.8%
 2: 17.5%
 3: 9.7%
 4: 4.5%
 5: 23.1%
(the expected loss is 2.18)
The defender will lose the following number of units:
 0: 6.4%
 1: 10.4%
 2: 6.2%
 3: 76.9%
(the expected loss is 2.54)
"""


def test_plain_risk_is_the_script(run):
    assert run("risk 5 3 --plain") == (0, SCRIPT, "")
    assert run("risk 1 1 --plain").out.startswith(
        "1 attackers have a 41.7% winning chance vs 1 defenders\n"
    )
    assert "\n 0: 0.0%\n" in run("risk 2 11 --plain").out


def closed_form(p, needed, taken, strikes):
    """The chance of landing `needed` hits, each with chance p, while taking exactly `taken`."""
    q, total = 1 - p, 0
    for j in range(abs(strikes) + 1):
        if strikes >= 0:
            opening, left, suffered = (
                comb(strikes, j) * p**j * q ** (strikes - j),
                needed - j,
                taken,
            )
        else:
            opening, left, suffered = (
                comb(-strikes, j) * q**j * p ** (-strikes - j),
                needed,
                taken - j,
            )
        if left <= 0:
            total += opening * (taken == 0)
        elif suffered >= 0:
            total += opening * comb(suffered + left - 1, suffered) * p**left * q**suffered
    return total


small = st.integers(0, 3)


@given(
    st.integers(10, 99),
    st.integers(10, 99),
    st.integers(1, 100),
    small,
    small,
    small,
    small,
    st.integers(0, 100),
)
def test_civ_closed_forms(a, d, hp, our_strikes, their_strikes, t, w, withdraw):
    ratio, escape = Fraction(a, d), Fraction(withdraw, 100)
    p = ratio / (1 + ratio)
    dealt, taken = 20 * (3 * ratio + 1) // (3 + ratio), 20 * (3 + ratio) // (3 * ratio + 1)
    ours, theirs = -(-100 // taken), -(-hp // dealt)
    s = our_strikes - their_strikes
    nets = range(s - w, s + t + 1)
    wanted = {}
    for n in range(ours):
        wanted[100 - n * taken, 0] = sum(closed_form(p, theirs, n, k) for k in nets) / len(nets)
    for n in range(theirs):
        beaten = sum(closed_form(1 - p, ours, n, -k) for k in nets) / len(nets)
        wanted[0, hp - n * dealt] = beaten * (1 - escape)
        wanted[100 - (ours - 1) * taken, hp - n * dealt] = beaten * escape

    result = civ(
        f"{a / 10} strikes={our_strikes} chances={t} withdraw={withdraw}",
        f"{d / 10} strikes={their_strikes} chances={w} hp={hp}",
        exact=True,
    )
    got = {(end.attacker_hp, end.defender_hp): end.probability for end in result.endings}
    assert got == {end: chance for end, chance in wanted.items() if chance}
