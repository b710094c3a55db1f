"""The evaluator, and searches whose counter-attacks depend on the force that is sent."""

import pytest

from battlecalc import aa
from battlecalc.games.aa.advice.sending import Sending
from battlecalc.games.aa.armies.sources import load
from battlecalc.games.aa.options import read_request
from battlecalc.games.aa.planning.evaluator import Evaluator
from battlecalc.games.aa.planning.question import ask
from battlecalc.games.aa.planning.weigher import weigher_for
from battlecalc.games.common.target import Target


def request(attacker, defender, **options):
    return read_request({"attacker": attacker, "defender": defender, "rules": "1942", **options})


@pytest.mark.parametrize("attacking", [True, False])
def test_either_side_is_scored_as_it_is_reported(attacking):
    plan = ask(load("1942", []), request("6 inf", "6 inf")).plan
    whole = plan.side(attacking)
    evaluator = Evaluator.for_side(plan, attacking, lambda count: whole.part({"inf": count}))
    scores = [evaluator.score(1), *evaluator.score_all([4, 1, 6])]
    for count, score in zip([1, 4, 1, 6], scores, strict=True):
        sides = (f"{count} inf", "6 inf") if attacking else ("6 inf", f"{count} inf")
        result = aa(*sides, rules="1942")
        assert (score.success, score.swing) == pytest.approx((result.chance, result.expected_swing))
    # The force that was asked about twice is paid for once.
    assert evaluator.spent == pytest.approx(sum(score.work for score in scores[1:]))


def test_weighers_are_equal_for_equal_options():
    asked = [request("inf", "inf"), request("arm", "inf"), request("inf", "inf", low_luck=True)]
    assert len({weigher_for(each) for each in asked}) == 2


class Journey:
    def __init__(self, only_way):
        self.only_way = only_way

    def trips_for(self, force):
        return None if force.army() == {"arm": 3} else []

    def is_only_way(self, force):
        return self.only_way


@pytest.mark.parametrize("only_way", [True, False])
def test_each_part_meets_its_own_counters(only_way):
    plan = ask(load("1942", []), request("5 arm", "inf", counter="9 arm")).plan

    def find_counters(force):
        assert force.journey.trips_for(force) is not None
        # Tanks that stay at home block the road.
        return plan.counters if force.army()["arm"] > 2 else []

    find_counters.is_only_way = lambda force: only_way
    attack = plan.waves[0]._replace(journey=Journey(only_way))
    blocked = plan._replace(counter_finder=find_counters).with_side(True, attack)
    search = Sending(blocked, True, Target("--need", "80%"))
    assert search.cheapest() == ([(2,)], only_way)
    assert search.plan_for((2,)).counters == []
    assert blocked.without_board().counter_finder is None
