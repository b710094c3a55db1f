"""The division of made-up stocks, whatever the game, held to trying every division."""

from itertools import product
from math import exp, prod
from operator import mul
from random import Random

import pytest

from battlecalc.games.common.dividing import divide, proving
from battlecalc.games.common.dividing.annealing import Annealer, Heat
from battlecalc.games.common.dividing.problem import Assignment, Attack, Problem, TurnAim
from battlecalc.games.common.score import Score
from battlecalc.games.common.target import Target


class Logistic:
    """An evaluator whose chance grows with the lead in strength."""

    can_prove = True
    spent = 0.0

    def __init__(self, strengths, enemy, attacking=True):
        self.strengths, self.enemy, self.attacking = strengths, enemy, attacking
        self.scores = {}

    def chance(self, mix):
        return 1 / (1 + exp((self.enemy - sum(map(mul, mix, self.strengths))) / 3))

    def score(self, mix):
        chance = self.chance(mix)
        sides = (chance, 1 - chance) if self.attacking else (1 - chance, chance)
        self.scores[mix] = Score(*sides, swing=20 * sides[0])
        return self.scores[mix]


def attack(strengths, enemy, attacking=True, target=None):
    # The search is told no strengths, so that only its walk on true scores can find the answer.
    evaluator = Logistic(strengths, enemy, attacking)
    return Attack(evaluator, [0] * len(strengths), 0, enemy, target=target)


@pytest.fixture(params=["proving", "searching"])
def proven(request, monkeypatch):
    if request.param == "searching":
        monkeypatch.setattr(proving, "MOST_PORTIONS", 0)
    return request.param == "proving"


def test_one_attack_is_cheap_and_the_others_share_the_rest(proven):
    stocks, costs, strengths = [4, 3], [3, 8], [3, 5]
    attacks = [attack(strengths, 6, target=Target("--need", "80%"))]
    attacks += [attack(strengths, 4), attack(strengths, 9)]
    assignments = [
        Assignment({kind: 1}, ((at, kind),), costs[kind]) for at in range(3) for kind in range(2)
    ]
    problem = Problem(attacks, stocks, assignments, TurnAim())
    chosen, is_proven = divide(problem)

    def rank(mixes):
        first, *others = [a.evaluator.chance(mix) for a, mix in zip(attacks, mixes, strict=True)]
        return first >= 0.8, -sum(map(mul, mixes[0], costs)), prod(others)

    every = product(product(range(5), range(4)), repeat=3)
    possible = [m for m in every if all(sum(x[k] for x in m) <= stocks[k] for k in range(2))]
    assert rank(problem.mixes(chosen)) == max(map(rank, possible))
    assert is_proven == proven


@pytest.mark.parametrize(("room", "bought"), [(9, (4, 0)), (2, (0, 1))])
def test_a_defence_spends_money_within_a_factory_s_room(room, bought, proven):
    purchases = [
        Assignment({0: cost, 1: 1}, ((0, kind),), cost) for kind, cost in enumerate([3, 10])
    ]
    too_dear = Assignment({0: 100, 1: 1}, ((0, 1),), 100)
    place = attack([2, 7], 6, attacking=False)
    problem = Problem([place], [12, room], [*purchases, too_dear], TurnAim(attacking=False))
    assert problem.mixes(divide(problem)[0]) == [bought]


@pytest.mark.parametrize(
    ("goal", "risk", "is_sent"),
    [("gain", 2, True), ("gain", 7, False), ("swing", 7, True), ("swing", 700, False)],
)
def test_a_risk_is_paid_in_full_only_for_gain(goal, risk, is_sent, proven):
    trip = Assignment({0: 1}, ((0, 0),), cost=3, risk=risk)  # It adds 4.6 to the swing.
    chosen, _ = divide(Problem([attack([3], 3)], [1], [trip], TurnAim(goal)))
    assert bool(chosen) == is_sent


def test_a_cold_walk_swaps_one_dear_purchase_for_several_cheap_ones():
    purchases = [Assignment({0: cost}, ((0, kind),), cost) for kind, cost in enumerate([2, 14])]
    problem = Problem([attack([1, 6.5], 6)], [14], purchases, TurnAim())
    annealer = Annealer(problem, problem.merit, problem.penalties)
    # Only all seven cheap ones are better, so no smaller step leads there.
    assert annealer.walk([1], Random(0), Heat(1e-9), steps=300) == [0] * 7


class Dear(Logistic):
    """Its scores take these amounts of work, and then always the last."""

    def __init__(self, *works):
        super().__init__([1], 50)
        self.works = works

    def score(self, mix):
        self.spent += self.works[min(len(self.scores), len(self.works) - 1)]
        return super().score(mix)


def one_attack(evaluator):
    trip = Assignment({0: 1}, ((0, 0),), cost=3)
    return Problem([Attack(evaluator, [1], 0, 50)], [200], [trip], TurnAim())


def test_a_first_score_that_builds_the_tables_does_not_cost_the_proof():
    assert divide(one_attack(Dear(0.5, 0.001)))[1]


def test_a_proof_whose_work_was_misjudged_is_given_up():
    evaluator = Dear(*[0.001] * proving.SAMPLE, 0.5)
    assert proving.best_of_all(one_attack(evaluator)) is None
    assert evaluator.spent < 6


def test_a_search_goes_on_from_the_start_and_with_the_work_that_it_is_given(monkeypatch):
    monkeypatch.setattr(proving, "MOST_PORTIONS", 0)
    evaluator = Dear(0.1)
    chosen, _ = divide(one_attack(evaluator), work=0.5, start=[0] * 7)
    assert next(iter(evaluator.scores)) == (7,) and len(chosen) >= 7
    assert evaluator.spent < 1
