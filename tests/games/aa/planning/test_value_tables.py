"""Tables of values, held to single solves."""

import random
from pathlib import Path

import pytest

from battlecalc.core import limits
from battlecalc.core.method import Method
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.sources import load
from battlecalc.games.aa.combat import battle_table
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.combat.usual_order import UsualOrders, slots_of
from battlecalc.games.aa.options import read_request
from battlecalc.games.aa.planning.battle_values import BattleValues
from battlecalc.games.aa.planning.evaluator import Evaluator, score
from battlecalc.games.aa.planning.memo import Memo
from battlecalc.games.aa.planning.objective import objective_of
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.plan_tables import PlanTables
from battlecalc.games.aa.planning.question import ask

LAND = "4 inf, 2 art, 2 arm, 2 ftr, bmb", "4 inf, art, arm, ftr, aaa"
GLOBAL = "3 inf, 2 mech, 2 art, 2 arm, 2 tac, ftr", "3 inf, art, arm, tac, ftr, 2 aaa"
SEA = "2 sub, dst, ac, 2 ftr, bb", "2 sub, dst, ac, ftr, bb, trn"
LANDING = "3 inf, art, arm, ftr, 2 bb", "4 inf, ftr, aaa"

CASES = [
    *[(rules, *LAND, {}) for rules in ("revised", "aa50", "1942", "g40")],
    *[(rules, *SEA, {}) for rules in ("revised", "aa50", "1942", "g40")],
    ("1942", "40 inf, 9 art, 6 arm", "52 inf, 3 ftr", {}),
    ("g40", *GLOBAL, {"low_luck": True}),
    ("g40", *GLOBAL, {"keep_land": 1, "worth": 7}),
    ("g40", *GLOBAL, {"att_lose": "1 inf, ftr, art, inf", "def_lose": "1 inf, arm, inf"}),
    ("g40", *GLOBAL, {"att_lose": "listed", "def_lose": "listed", "retreat_at": 3}),
    ("g40", *SEA, {"low_luck": True, "def_submerge": True}),
    ("revised", *SEA, {"att_submerge": True}),
    ("1942", *LANDING, {"amphibious": True}),
    ("revised", *LANDING, {"amphibious": True, "retreat_at": 2}),
    ("1942", *LAND, {"counter": ["2 inf, arm", "ftr, inf"], "worth": 3}),
    ("aa50", *LAND, {"counter": "3 inf, ftr", "att_lose": "listed"}),
    ("g40", "sub, dst, ac, ftr, bb", "sub, dst, cru", {"counter": "sub, 2 ftr"}),
    ("1942", *LAND, {"then": ["2 inf, ftr", "2 arm"]}),
    ("1942", "3 inf, ftr", "3 inf, arm", {"then": "2 arm", "counter": "2 inf"}),
    ("g40", "sub, 2 ftr", "sub, dst, bb, trn", {"then": "dst, bmb"}),
]


def plan_of(rules, attacker, defender, triplea_order=False, **options):
    request = read_request({"attacker": attacker, "defender": defender, "rules": rules, **options})
    plan = ask(load(rules, []), request).plan
    if not triplea_order:
        return plan

    def as_on_a_map(force):
        switches = force.rules.switches._replace(
            usual_order="weakest-first", support_goes_to="strongest", restricted_hits="in-turn"
        )
        return force._replace(rules=force.rules._replace(switches=switches))

    waves = list(map(as_on_a_map, plan.waves))
    return plan._replace(waves=waves, defence=as_on_a_map(plan.defence))


def parts_of(force, number, seed=1):
    rng = random.Random(seed)
    armies = [{name: rng.randint(0, n) for name, n in force.army().items()} for _ in range(number)]
    return [force.part(army) for army in armies if any(army.values())]


def figures(found):
    return found.success, found.withstood, found.swing, found.spoils


@pytest.fixture
def whatever_the_work(monkeypatch):
    monkeypatch.setattr(battle_table, "FIRST_CREDIT", 100)


@pytest.mark.usefixtures("whatever_the_work")
@pytest.mark.parametrize("triplea_order", [False, True])
@pytest.mark.parametrize("attacking", [True, False])
@pytest.mark.parametrize(("rules", "attacker", "defender", "options"), CASES)
def test_a_table_agrees_with_single_solves(
    rules, attacker, defender, options, attacking, triplea_order
):
    plan = plan_of(rules, attacker, defender, triplea_order, **options)
    plans = [plan.with_side(attacking, part) for part in parts_of(plan.side(attacking), 7)]
    tables = PlanTables(attacking)
    scores = [tables.scores([each], 0)[0] for each in plans[:4]] + tables.scores(plans[4:], 0)
    for each, found in zip(plans, scores, strict=True):
        assert figures(found) == pytest.approx(figures(score(each)), abs=1e-10, rel=0)


@pytest.mark.parametrize("triplea_order", [False, True])
def test_remembered_orders_are_the_usual_ones(triplea_order):
    army = "5 inf, 3 mech, 4 art, 3 arm, 4 tac, 2 ftr, bmb"
    force = plan_of("g40", army, "inf", triplea_order).waves[0]
    orders = UsualOrders(force.rules, attacking=True, at_sea=False)
    for part in parts_of(force, 100):
        assert orders.slots_of(part) == slots_of(part, attacking=True, at_sea=False)


def test_neighbours_share_their_rows():
    plan = plan_of("1942", "12 inf, 3 art, 3 arm", "8 inf, ftr")
    evaluator = Evaluator.for_side(
        plan, True, lambda inf: plan.waves[0].part({"inf": inf, "art": 3, "arm": 3})
    )
    first = evaluator.score(11)
    assert evaluator.score(4).work < evaluator.score(12).work < first.work / 4


@pytest.mark.usefixtures("whatever_the_work")
def test_a_full_table_begins_again(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 100_000)
    plan = plan_of("1942", "6 inf, 4 art, 4 arm, 3 ftr", "5 inf")
    plans = [plan.with_side(True, part) for part in parts_of(plan.waves[0], 12)]
    for each, found in zip(plans, PlanTables(True).scores(plans, 0), strict=True):
        assert figures(found) == pytest.approx(figures(score(each)), abs=1e-10, rel=0)


def test_rows_that_would_not_pay_are_not_filled():
    plan = plan_of("g40", "60 inf, 20 arm, 9 ftr, 9 bmb", "70 inf, 5 aaa")
    assert PlanTables(True).scores([plan], 0) == [None]


def survival(end):
    return bool(end.occupiers), sum(count for _, count in end.defenders)


def solved_singly(attack, defence, tactics):
    battle = Battle(attack, defence, tactics)
    taken = left = 0
    for end, chance in battle.fight([(defence, 1)]).solution.ends.items():
        taken += chance * bool(battle.occupiers(end))
        left += chance * sum(count for _, count in battle.surviving_defenders(end.defender))
    return taken, left


@pytest.mark.parametrize(
    ("options", "limit"),
    [
        ({}, {}),
        ({"rounds": 2}, {}),
        ({"exact": True}, {}),
        ({}, {"TABLE_COLUMNS": 3}),
        ({}, {"TABLE_BYTES": 60_000}),
    ],
)
def test_a_battlefield_always_answers(options, limit, monkeypatch):
    for name, value in limit.items():
        monkeypatch.setattr(limits, name, value)
    plan = plan_of("1942", "3 inf, arm, ftr", "4 inf, 2 art, 2 arm, ftr, aaa", **options)
    attack, garrisons = plan.waves[0], parts_of(plan.defence, 12)
    battlefield = BattleValues(attack, True, plan.tactics, survival)
    for garrison in garrisons:
        expected = solved_singly(attack, garrison, plan.tactics)
        assert battlefield.values([garrison])[0] == pytest.approx(expected, abs=1e-10)
    assert battlefield.work > 0


def test_battlefields_can_be_chained():
    plan = plan_of("1942", "3 inf, arm", "4 inf, 2 art", then="2 inf, ftr")
    first, second = plan.waves
    later = BattleValues(second, True, plan.tactics, lambda end: [bool(end.occupiers)])

    def taken(end):
        return [1] if end.occupiers else later.values([plan.defence.part(dict(end.defenders))])[0]

    ((chance,),) = BattleValues(first, True, plan.tactics, taken).values([plan.defence])
    assert chance == pytest.approx(score(plan).success, abs=1e-10)


@pytest.mark.usefixtures("whatever_the_work")
@pytest.mark.parametrize("attacking", [True, False])
@pytest.mark.parametrize("at_sea", [False, True])
def test_a_table_agrees_under_a_map(at_sea, attacking):
    rules = load(Path(__file__).parents[3] / "released" / "outposts_1_2.xml", []).rules()
    units = [unit for unit in rules.units.values() if unit.domain != ("land" if at_sea else "sea")]
    rng, held = random.Random(2), 0

    def any_force():
        troops = [(unit, rng.randint(1, 3)) for unit in rng.sample(units, min(4, len(units)))]
        return Force(rules, troops, OrderOfLoss(listed=False))

    for _ in range(4):
        waves = [any_force()]
        tactics = Tactics(Method(), at_sea)
        plan = Plan(waves, any_force(), None, tactics, objective_of(waves, at_sea))
        plans = [plan.with_side(attacking, part) for part in parts_of(plan.side(attacking), 5)]
        for each, found in zip(plans, PlanTables(attacking).scores(plans, 0), strict=True):
            if found:
                held += 1
                assert figures(found) == pytest.approx(figures(score(each)), abs=1e-10, rel=0)
    assert held >= 10


@pytest.mark.parametrize(
    ("attacker", "defender", "answers"),
    [
        ("3 inf, 2 art, 2 arm, ftr", "2 inf, aaa", ["3 inf, ftr", "2 arm"]),
        ("3 sub, dst, ac, ftr, bb", "dst", ["sub, 2 ftr", "dst"]),
    ],
)
def test_enemies_that_are_shared_give_the_same_scores_for_less_work(attacker, defender, answers):
    plan = plan_of("g40", attacker, defender, counter=answers)._replace(worth=4)
    plan = plan._replace(counters=[each._replace(if_it_pays=True) for each in plan.counters])
    known = Memo()
    whole = plan.waves[0]
    for force in [*parts_of(whole, 8), whole.part({whole.units()[0].name: 3}), whole]:
        alone = plan.with_side(True, force)
        shared = alone._replace(memo=known)
        assert figures(score(shared)) == pytest.approx(figures(score(alone)), abs=1e-9)
    assert score(shared).work < score(alone).work / 2
