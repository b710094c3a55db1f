"""The cheapest purchase for a chance, against trying every one; and hints where none will do."""

import json
from itertools import product
from random import Random

import pytest
from conftest import ROOT

from battlecalc import aa
from battlecalc.games.aa.advice import buying

LAND = {"inf": 3, "art": 4, "arm": 6, "ftr": 10}
SEA = {"sub": 6, "dst": 8, "cru": 12}
BUDGET = 20


def every_purchase(attack, defence, costs, attacking):
    """The cost of each, and its side's chance."""
    for counts in product(*[range(BUDGET // cost + 1) for cost in costs.values()]):
        cost = sum(count * each for count, each in zip(counts, costs.values(), strict=True))
        if cost > BUDGET:
            continue
        more = "".join(f", {count} {name}" for name, count in zip(costs, counts, strict=True))
        if attacking:
            yield cost, aa(attack + more, defence, rules="1942").chance
        else:
            yield cost, 1 - aa(attack, defence + more, rules="1942").chance


@pytest.mark.parametrize("seed", range(12))
def test_against_trying_everything(seed, monkeypatch):
    rng, attacking = Random(seed), seed % 2 == 0
    costs = SEA if seed % 6 == 0 else LAND
    first = list(costs)[1]
    attack, defence = (", ".join([first, *rng.choices(list(costs), k=4)]) for _ in range(2))
    target = rng.choice([0.6, 0.8, 0.95, 0.9999])
    options = {"att_buy": BUDGET, "need": target}
    if not attacking:
        options = {"def_buy": BUDGET, "hold": target}
    every = list(every_purchase(attack, defence, costs, attacking))
    enough = [(cost, -chance) for cost, chance in every if chance >= target]

    result = aa(attack, defence, rules="1942", buy_from=list(costs), **options)
    assert result.purchase.proven
    assert result.advice.reached is bool(enough)
    if enough:
        assert (result.purchase.cost, -result.purchase.chance) == pytest.approx(min(enough))
    else:
        assert result.purchase.chance == pytest.approx(max(chance for _, chance in every))

    monkeypatch.setattr(buying, "MOST_PURCHASES", 0)
    searched = aa(attack, defence, rules="1942", buy_from=list(costs), **options)
    assert not searched.purchase.proven
    assert searched.advice.reached is bool(enough)
    if enough:
        assert searched.purchase.cost == result.purchase.cost


def test_the_command(run):
    words = ["aa", "6 inf, 3 arm, 2 ftr vs 5 inf", "--rules", "1942", "--hold", "80%", "--def-buy"]
    status, out, _ = run(*words, "60")
    assert (status, out[:30]) == (0, "For 80%, buy 8 inf (cost 24): ")
    status, out, _ = run(*words, "9")
    assert (status, out[:51]) == (1, "No purchase for 9 reaches 80%. The nearest is 3 inf")
    assert json.loads(run(*words, "9", "--json")[1])["purchase"]["units"] == {"inf": 3}


def test_nothing_is_bought_where_the_army_will_do():
    result = aa("9 inf", "inf", rules="1942", att_buy=30, need="90%")
    assert (result.purchase.units, result.advice.reached, result.advice.cost) == ({}, True, 0)


@pytest.mark.parametrize(
    ("attack", "defence", "options", "hint"),
    [
        ("5 inf, 3 arm, 2 ftr", "6 inf, art", {"need": "95%"}, "with --keep-land 1"),
        ("5 inf, 3 arm, 2 ftr", "6 inf, art", {"need": "95%", "att_buy": 2}, "with --keep-land 1"),
        ("5 inf, 3 arm", "4 inf", {"need": "95%", "rounds": 1}, "with no retreat"),
        ("4 inf, 3 arm", "6 inf", {"need": "65%", "att_lose": "arm"}, "with --att-lose usual"),
        ("6 arm", "4 inf, 2 ftr", {"hold": "45%", "def_lose": "ftr"}, "with --def-lose usual"),
        ("2 ac, 3 ftr, tac, 2 dst, sub", "ac, 2 ftr, 2 cru, 2 dst", {"need": "90%"}, "-lose best"),
        ("5 inf, 3 arm, 2 ftr", "6 inf, art", {"need": "99.9%"}, None),
    ],
)
def test_a_shortfall_names_what_would_mend_it(attack, defence, options, hint):
    result = aa(attack, defence, rules="global", **options)
    assert not result.advice.reached
    hints = [note for note in result.notes if note.startswith("It would reach")]
    assert [hint in each for each in hints] == ([True] if hint else [])


def test_a_search_finds_a_mix_that_is_cheaper_than_any_one_type(monkeypatch):
    options = {"rules": "1942", "att_buy": 150, "need": "90%", "buy_from": "inf, art, arm"}
    proven = aa("arm", "16 inf", **options).purchase
    assert proven.proven
    assert len(proven.units) > 1
    monkeypatch.setattr(buying, "MOST_PURCHASES", 0)
    assert aa("arm", "16 inf", **options).purchase.cost == proven.cost


def test_an_empty_territory_may_buy_its_whole_garrison(solve):
    question = "--rules 1942 --def-buy 60 --hold 80%"
    from_nothing = solve(f"aa 6 inf, 3 arm vs 0 inf {question}")
    from_three = solve(f"aa 6 inf, 3 arm vs 3 inf {question}")
    assert from_nothing["purchase"]["units"] == from_three["battle"]["defender"] == {"inf": 11}
    assert from_nothing["chance"] == pytest.approx(from_three["chance"])


def test_an_empty_sea_zone_may_buy_a_fleet_against_a_counter_attack(solve):
    question = "aa --rules 1942 --att '2 dst' --at-sea --counter '2 sub'"
    bought = solve(f"{question} --def-buy 12")
    assert bought["purchase"]["units"] == {"cru": 1}
    assert bought["chance"] == pytest.approx(solve(f"{question} --def cru")["chance"])


def test_a_player_with_no_price_list_is_told_why_nothing_is_bought(run):
    game = ROOT / "examples" / "outposts"
    battle = f"aa --game '{game}' 5 inf, 2 tank vs 3 inf --def-buy 20"
    assert "no unit for sale to the defender" in run(f"{battle} --def-player Reds").err
    assert "for sale" not in run(battle).err
    assert "--def-buy changes nothing" in run(f"triplea '{game}' --defend Quay --def-buy 20").err


def test_a_part_that_counts_on_later_waves_says_so(run):
    battle = "aa 4 inf, 2 arm vs 3 inf --rules 1942 --need 80% --brief"
    assert "as the first wave (cost" in " ".join(run(f"{battle} --then '2 arm'").out.split())
    assert "wave" not in run(battle).out


def test_a_slight_chance_is_the_same_in_the_report_and_its_note(run):
    _, out, err = run("aa 6 inf, 3 arm, 2 ftr vs 5 inf --rules 1942 --hold 80% --brief")
    assert "its chance is <0.1%." in out
    assert "its chance is <0.1%." in err
