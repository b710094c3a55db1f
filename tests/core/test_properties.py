"""What must hold of every battle."""

from collections import Counter
from fractions import Fraction
from random import Random

import pytest
from aa_simulation import EDITIONS, random_battle
from hypothesis import given, settings
from hypothesis import strategies as st

from battlecalc import aa, britannia, civ, risk
from battlecalc.core.method import using

# A small battle, swept as a large one would be.
IN_STRIPS = {
    "layout.SMALL_LAYOUT": 0,
    "forward.STRIP": 3,
    "backward.STRIP": 3,
    "exchange.LONG_ROW": 0,
    "throws.LARGE_TILE": 0,
}

stops = st.fixed_dictionaries(
    {}, optional={"rounds": st.integers(1, 4), "first_loss": st.booleans()}
)


def armies(*names):
    return st.dictionaries(st.sampled_from(names), st.integers(1, 3), min_size=1, max_size=3)


def figures(result):
    """Every number that the back ends must agree on."""
    found = {"rounds": result.expected_rounds, **result.outcome._asdict(), **result.events}
    for ending in result.endings:
        found[repr(ending._replace(probability=0))] = ending.probability
    return found


def check(game, *args, **options):
    exact = game(*args, **options, exact=True)
    assert all(isinstance(number, Fraction) for number in figures(exact).values())
    assert sum(exact.outcome) == sum(ending.probability for ending in exact.endings) == 1
    assert sum(exact.attacker.losses) == sum(exact.defender.losses) == 1
    assert exact.dropped == 0
    for backend, board in (("scalar", {}), ("vector", {}), ("vector", IN_STRIPS)):
        with using(backend), pytest.MonkeyPatch.context() as patch:
            for name, value in board.items():
                patch.setattr(f"battlecalc.core.firefight.vector.{name}", value)
            result = game(*args, **options)
        assert 0 <= result.dropped <= 1e-12
        wanted, got = figures(exact), figures(result)
        assert set(got) <= set(wanted)
        for name, number in wanted.items():
            assert got.get(name, 0) == pytest.approx(float(number), abs=1e-12), name
    return exact


@given(
    armies("inf", "inf2", "arty", "ftr", "bmb", "tn", "BB"),
    armies("inf", "arm", "ftr", "AC"),
    stops,
)
def test_standard_battles(attack, defence, stop):
    check(aa, attack, defence, **stop)


@settings(max_examples=150)
@given(st.sampled_from(EDITIONS), st.booleans(), st.integers(0, 10**6), st.booleans())
def test_editions(edition, at_sea, seed, first_loss):
    attack, defence, options = random_battle(Random(seed), edition, at_sea)
    check(aa, attack, defence, rules=edition, first_loss=first_loss, **options)


@given(st.sampled_from(EDITIONS), st.booleans(), st.integers(0, 10**6))
def test_the_best_retreat_beats_every_fixed_one(edition, at_sea, seed):
    attack, defence, options = random_battle(Random(seed), edition, at_sea)
    options = {key: value for key, value in options.items() if key not in ("rounds", "retreat_at")}
    best = check(aa, attack, defence, rules=edition, retreat="best", **options)
    for stop in ({}, {"rounds": 1}, {"rounds": 2}, {"retreat_at": 1}, {"retreat_at": 2}):
        other = aa(attack, defence, rules=edition, **options, **stop)
        assert best.expected_swing >= other.expected_swing - 1e-8


@settings(max_examples=30)
@given(st.sampled_from(EDITIONS), st.booleans(), st.integers(0, 10**6))
def test_chains_of_attacks(edition, at_sea, seed):
    random = Random(seed)
    attack, defence, options = random_battle(random, edition, at_sea)
    then = random_battle(random, edition, at_sea)[0]
    counter = None if at_sea else random_battle(random, edition, at_sea)[0]
    result = check(aa, attack, defence, rules=edition, then=then, counter=counter, **options)
    assert result.stages[0].captures <= result.stages[1].captures
    assert result.events.get("holds", 0) <= result.events["captures"]


@given(
    armies("army", "roman", "cavalry"),
    armies("army", "roman", "fort"),
    st.booleans(),
    st.booleans(),
    stops,
)
def test_britannia(attack, defence, led, difficult, stop):
    check(britannia, {**attack, "leader": int(led)}, defence, difficult=difficult, **stop)


risk_variants = st.lists(
    st.sampled_from(
        ["capital", "wall", "zombie-attacker", "zombie-defender", "ammo-shortage", "fortification"]
    ),
    unique=True,
    max_size=3,
)
risk_stops = st.sampled_from([{}, {"reserve": 2}, {"retreat_at": 2}, {"rounds": 3}])


@given(
    st.integers(3, 25),
    st.lists(st.integers(1, 12), min_size=1, max_size=3),
    risk_variants,
    risk_stops,
)
def test_risk(attackers, path, variant, stop):
    check(risk, attackers, path, variant=variant, **stop)


@settings(max_examples=25)
@given(
    st.integers(3, 14),
    st.integers(1, 7),
    risk_variants,
    risk_stops,
    st.sampled_from(["scalar", "vector"]),
)
def test_the_risk_grid_is_each_battle_solved_alone(attackers, defenders, variant, stop, backend):
    with using(backend):
        grid = risk(attackers, defenders, variant=variant, full=True, **stop).grid
    for a in (3, attackers):
        for d in (1, defenders):
            alone = risk(a, d, variant=variant, **stop).outcome.attacker_wins
            assert grid[a - 1][d - 1] == pytest.approx(alone, abs=1e-12)


duellists = st.builds(
    "{} hp={} strikes={} chances={}".format,
    st.integers(1, 12),
    st.integers(30, 100),
    st.integers(0, 2),
    st.integers(0, 3),
)


@given(
    duellists,
    duellists,
    st.sampled_from(["", " withdraw=30", " limit=75"]),
    st.sampled_from(["formula", "engine"]),
    stops,
)
def test_civ(attacker, defender, more, model, stop):
    check(civ, attacker + more, defender, model=model, **stop)


@given(st.sampled_from(EDITIONS), st.booleans(), st.integers(0, 10**6))
def test_states_include_every_ending(edition, at_sea, seed):
    attack, defence, options = random_battle(Random(seed), edition, at_sea)
    result = aa(attack, defence, rules=edition, states=True, exact=True, **options)
    passing = {repr(state[:2]): state.probability for state in result.states}
    assert all(0 < chance <= 1 for chance in passing.values())
    assert all(passing[repr(ending[:2])] >= ending.probability for ending in result.endings)


@pytest.mark.parametrize(
    ("attack", "defence", "options"),
    [
        ("2 bmb, 4 ftr, 8 arm, 6 art, 20 inf", "4 ftr, 4 arm, 30 inf, aaa", {}),
        ("200 inf", "200 inf", {"low_luck": True}),
        ("3 inf, bb", "12 inf, 10 arm, 5 ftr", {"rounds": 2}),
        ("bb, 4 ftr, cru, 5 sub", "bb, 3 ftr, 2 ac, dst, 5 sub, trn", {}),
    ],
)
def test_the_back_ends_agree_on_larger_battles(attack, defence, options):
    with using("scalar"):
        wanted = figures(aa(attack, defence, rules="1942", **options))
    with using("vector"):
        got = figures(aa(attack, defence, rules="1942", **options))
    for name, number in wanted.items():
        assert got.get(name, 0) == pytest.approx(number, abs=1e-12, rel=1e-12)


def test_a_large_battle_between_equals_is_even():
    result = aa("400 dst", "400 dst")
    assert result.outcome.attacker_wins == pytest.approx(result.outcome.defender_wins, abs=1e-12)
    assert sum(result.outcome) == pytest.approx(1, abs=1e-12)
    assert 0 < result.dropped <= 1e-12


@settings(max_examples=40)
@given(
    st.sampled_from(EDITIONS),
    st.booleans(),
    st.integers(0, 10**6),
    st.sampled_from([{"retreat_below": "40%"}, {"retreat_at": "air"}, {"rounds": 1}]),
)
def test_retreats_with_other_options(edition, at_sea, seed, retreat):
    attack, defence, options = random_battle(Random(seed), edition, at_sea)
    options = {key: value for key, value in options.items() if key != "retreat_at"} | retreat
    if not at_sea:
        options["worth"] = 3
    result = check(aa, attack, defence, rules=edition, **options)
    assert sum(result.swing.values()) == 1
    assert sum(swing * chance for swing, chance in result.swing.items()) == result.expected_swing


@given(
    st.integers(2, 14),
    st.lists(st.integers(1, 4), min_size=2, max_size=3),
    st.sampled_from([(), ("capital",), ("risiko",)]),
    st.sampled_from([{}, {"balanced": True}]),
)
def test_a_path_is_its_battles_chained(attackers, path, variant, options):
    arriving = {attackers: 1.0}
    for defenders in path:
        winning = Counter()
        for armies, chance in arriving.items():
            for end in risk(armies, defenders, variant=variant, **options).endings:
                if not end.defender:
                    winning[sum(end.attacker.values())] += chance * end.probability
        arriving = {left - 1: chance for left, chance in winning.items() if left > 1}
    result = risk(attackers, path, variant=variant, **options)
    assert result.events["captures"] == pytest.approx(sum(winning.values()), abs=1e-9)
    assert sum(result.outcome) == pytest.approx(1)


@settings(max_examples=25)
@given(armies("inf", "art", "arm"), armies("inf", "art"), armies("inf", "arm", "ftr"), stops)
def test_waves_are_their_battles_chained(first, second, defence, stop):
    options = {"rules": "1942", "rounds": stop.get("rounds")}
    taken = 0
    for end in aa(first, defence, **options).endings:
        follows = aa(second, end.defender, **options).events["captures"] if end.defender else 1
        taken += end.probability * follows
    chain = check(aa, first, defence, then=second, **options)
    assert chain.events["captures"] == pytest.approx(taken, abs=1e-12)


@given(st.integers(1, 4), st.integers(1, 4), st.integers(1, 3), st.booleans(), stops)
def test_britannias_defender_withdraws(attack, defence, least, fort, stop):
    defenders = f"{defence} armies, leader" + (", fort" if fort else "")
    check(britannia, f"{attack} armies, cavalry", defenders, def_retreat_at=least, **stop)
