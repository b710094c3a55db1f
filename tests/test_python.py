"""The package as a Python caller meets it."""

import numpy as np
import pytest

import battlecalc
from battlecalc import aa, britannia, civ, risk


@pytest.mark.parametrize("exact", [False, True])
def test_a_result_gives_its_json_and_prints_briefly(run, solve, exact):
    line = "aa 3 inf, arm vs 2 inf --rules 1942" + " --exact" * exact
    result = aa("3 inf, arm", "2 inf", rules=1942, exact=exact)
    assert result.to_dict() == solve(line)
    assert f"{result}\n" == run(line, "--brief", "--plain").out


def test_changing_the_dict_leaves_the_result_alone():
    result = risk(2, 1)
    result.to_dict()["endings"][0]["attacker"]["army"] = 99
    assert result.to_dict() == risk(2, 1).to_dict()


def test_numpy_numbers_are_numbers():
    one, two, three = np.arange(1, 4)
    pairs = [
        (risk(three, np.array([2, 1]), rounds=three), risk(3, [2, 1], rounds=3)),
        (risk(three, [two], att_dice=np.array([8, 6])), risk(3, 2, att_dice=[8, 6])),
        (britannia(three, two, retreat_at=one), britannia(3, 2, retreat_at=1)),
        (civ(three, np.float32(2.5)), civ(3, 2.5)),
        (aa({"inf": three}, "inf", rules=np.int64(1942)), aa("3 inf", "inf", rules="1942")),
    ]
    for with_numpy, plain in pairs:
        assert with_numpy.to_dict() == plain.to_dict()


@pytest.mark.parametrize(
    ("game", "attackers", "defenders"),
    [
        (aa, ["arm", "inf", "2 inf"], ("inf", "ftr")),
        (britannia, ["army", "army", "leader"], ["roman", "fort"]),
        (civ, ["axeman c1", "axeman"], ["archer"]),
    ],
)
def test_an_army_may_be_a_list_of_names(game, attackers, defenders):
    written = game(", ".join(attackers), ", ".join(defenders))
    assert game(attackers, defenders).to_dict() == written.to_dict()


def test_a_list_of_anything_else_is_refused():
    with pytest.raises(battlecalc.ArmyError, match="not a unit's name"):
        aa([("inf", 3)], "inf")


def test_a_goal_comes_back_as_a_plain_string():
    result = battlecalc.aa("2 inf, arm", "2 inf", att_lose="best", goal="Swing")
    for goal in (result.battle["goal"], result.orders.goal):
        assert (type(goal), goal) == (str, "swing")
