"""The rules that only some maps have, each against a value worked out on paper."""

import json
from fractions import Fraction as F

import pytest
from played_maps import as_map
from small_boards import board
from written_maps import attachment, game, support, unit

from battlecalc import LimitError, aa
from battlecalc.core import limits
from battlecalc.core.firefight import stepwise

GUN = {"isAAforCombatOnly": True, "targetsAA": "tank", "attackAA": 3}
UNITS = {
    "dummy": unit(),
    "tank": unit(3, 3, 6),
    "heavy": unit(3, 3, 9, hitPoints=2),
    "wall": unit(isInfrastructure=True),
    "ship": unit(3, 3, 12, isSea=True, canBombard=True),
    "bomber": unit(4, 1, 12, isAir=True, isStrategicBomber=True, airAttack=1),
}


@pytest.fixture
def fight(tmp_path):
    def fight(attack, defence, odd=None, *more, properties=(), exact=True, **options):
        path = tmp_path / "map.xml"
        path.write_text(game({**UNITS, "odd": odd or unit()}, *more, properties=properties))
        return aa(attack, defence, rules=path, exact=exact, **options)

    return fight


def hinders(to="tank", **options):
    return support("odd", to, **{"faction": "enemy", "side": "defence", "bonus": -2, **options})


def test_enemy_support_lasts_as_long_as_its_giver(fight):
    assert fight("2 tank", "9 dummy, odd", None, hinders(), rounds=1).defender.expected_loss == F(
        4, 6
    )
    # 1/6 until the first hit, which takes the giver, and then 1/2.
    assert fight("tank", "dummy, odd", None, hinders(), def_lose="odd").expected_rounds == 6 + 2


def test_enemy_support_that_leaves_no_shot_is_a_stalemate(fight):
    assert fight("tank", "odd", None, hinders(bonus=-3)).events["stalemate"] == 1
    assert fight("2 tank", "odd", None, hinders(bonus=-3)).events["captures"] == 1


@pytest.mark.parametrize(
    ("gun", "attack", "more", "rounds", "lost"),
    [
        ({}, "2 tank, dummy", [], 1, 1),
        ({"maxAAattacks": 1}, "2 tank", [], 1, F(1, 2)),
        ({"maxAAattacks": 2}, "tank, dummy", [], 1, F(1, 2)),
        ({"maxAAattacks": 2, "mayOverStackAA": True}, "tank, dummy", [], 1, F(3, 4)),
        ({}, "tank, dummy", [], 2, F(1, 2)),
        ({"maxRoundsAA": 2}, "tank, dummy", [], 3, F(3, 4)),
        ({"maxRoundsAA": -1}, "tank, dummy", [], 3, F(7, 8)),
        ({"willNotFireIfPresent": "dummy"}, "tank, dummy", [], 1, 0),
        ({"targetsAA": "heavy"}, "heavy", [], 1, F(1, 2)),
        ({"targetsAA": "heavy", "damageableAA": True}, "heavy", [], 1, 0),
        # Two hits come one time in four, and fall on one of two units' four points one in three.
        ({"targetsAA": "heavy", "damageableAA": True}, "2 heavy", [], 1, F(1, 12)),
        ({}, "tank", [support("dummy", "odd", side="defence", dice="AAstrength")], 1, F(4, 6)),
        (
            {},
            "tank",
            [support("tank", "odd", faction="enemy", dice="AAstrength", bonus=-2)],
            1,
            F(1, 6),
        ),
        (
            {"maxAAattacks": 1},
            "2 tank",
            [support("dummy", "odd", side="defence", dice="AAroll")],
            1,
            1,
        ),
    ],
)
def test_aa_fire(fight, gun, attack, more, rounds, lost):
    odd = unit(isInfrastructure=True, **GUN | gun)
    assert fight(attack, "9 dummy, odd", odd, *more, rounds=rounds).attacker.expected_loss == lost


def test_each_type_of_gun_has_a_volley_of_its_own(tmp_path):
    guns = {name: unit(**GUN, typeAA=name) for name in ("mine", "trap")}
    (tmp_path / "map.xml").write_text(game(UNITS | guns))
    result = aa("tank", "mine, trap", rules=tmp_path / "map.xml", exact=True)
    assert result.events["captures"] == F(1, 4)


def test_offensive_aa_fire_kills_before_its_victim_can_fire(fight):
    odd = unit(offensiveAttackAA=3, **GUN)
    assert fight("odd", "tank", odd).events["captures"] == F(1, 2)


def test_a_suicide_unit_is_spent_though_its_aa_fire_has_won(fight):
    result = fight("tank", "odd", unit(isSuicide=True, **GUN))
    assert result.outcome == (F(1, 2), 0, F(1, 2), 0)


def test_terrain_changes_values_and_bombardment(fight, refusal):
    effects = {"combatOffenseEffect": "-2:tank:ship", "combatDefenseEffect": "1:dummy"}
    hills = attachment("TerritoryEffectAttachment", "effect", "Hills", effects)
    result = fight(
        "tank, ship", "3 dummy", None, hills, terrain="hills", properties={"Land Battle Rounds": 1}
    )
    assert (result.defender.expected_loss, result.battle["terrain"]) == (F(2, 6), ["Hills"])
    # The dummy hits with 1/6 too, so each side alone is hit in 5 of 11 rounds that matter.
    assert fight("tank", "dummy", None, hills, terrain="Hills").events["captures"] == F(5, 11)
    assert "have none" in refusal("aa inf vs inf --rules 1942 --terrain hills")


def test_support_reaches_ships_that_bombard(fight):
    spotter = support("dummy", "ship", bonus=2)
    assert fight("dummy, ship", "dummy", None, spotter).events["captures"] == F(5, 6)


@pytest.mark.parametrize(("rounds", "lost"), [(1, F(1, 3)), (2, F(4, 9)), (-1, F(1, 2))])
def test_an_air_battle_comes_first(fight, rounds, lost):
    # A round kills the attacker with 1/3, and neither with 1/3.
    odd = unit(isAir=True, canAirBattle=True, airAttack=3, airDefense=2)
    properties = {"Battles May Be Preceeded By Air Battles": True, "Air Battle Rounds": rounds}
    assert fight("odd", "odd", odd, properties=properties).attacker.expected_loss == lost


def test_a_unit_that_changes_when_damaged(fight):
    odd = unit(0, 6, hitPoints=2, whenHitPointsDamagedChangesInto="1:true:dummy")
    # It kills a tank in the first round for sure. If it has been hit, the other finishes a dummy.
    assert fight("2 tank", "odd", odd).events["captures"] == F(3, 4)


def test_a_damaged_unit_changes_wherever_the_order_of_loss_has_it(fight):
    odd = unit(hitPoints=2, whenHitPointsDamagedChangesInto="1:false:dummy")
    # Three hits damage both, and sink the one that is lost first. The other must still change.
    order = "odd-hit, 1 odd, tank, odd"
    result = fight("6 tank", "2 odd, tank", odd, def_lose=order, low_luck=True, rounds=1)
    assert {tuple(sorted(end.defender.items())) for end in result.endings} == {
        (("dummy", 1), ("tank", 1))
    }


def test_a_unit_that_changes_instead_of_dying(fight):
    odd = unit(whenHitPointsDamagedChangesInto="1:false:dummy")
    result = fight("3 tank", "odd", odd, rounds=1)
    assert result.defender.expected_left == {"odd": F(1, 8), "dummy": F(7, 8)}


def test_a_unit_that_heals_must_be_destroyed_in_one_round(fight):
    odd = unit(hitPoints=2, whenHitPointsDamagedChangesInto="1:false:odd")
    assert fight("2 tank", "odd", odd).expected_rounds == 4


def test_a_unit_that_dies_with_its_hit(fight):
    result = fight("2 odd", "dummy", unit(3, 0, isSuicideOnHit=True))
    assert result.attacker.losses == [0, F(2, 3), F(1, 3)]


def test_three_sets_of_targets(tmp_path):
    prey = {name: unit() for name in "xyz"}
    hunters = {f"{n}er": unit(3, 0, canNotTarget=":".join(sorted(prey.keys() - {n}))) for n in prey}
    (tmp_path / "map.xml").write_text(game(prey | hunters))
    result = aa("xer, yer, 2 zer", "x, y, z", rules=tmp_path / "map.xml", exact=True, rounds=1)
    assert result.defender.expected_left == {"x": F(1, 2), "y": F(1, 2), "z": F(1, 4)}


def test_raids_that_last_spend_their_bombers_or_meet_few_guns(fight):
    long = {"Raids May Be Preceeded By Air Battles": True, "Air Battle Rounds": 2}
    hunter = unit(isAir=True, canIntercept=True, airDefense=3)
    # 1/2 at once, and 1/2 again if both missed.
    lost = fight("bomber", "odd", hunter, properties=long, raid=6).attacker.expected_loss
    assert lost == F(1, 2) + F(5, 12) / 2
    rocket = unit(isAir=True, isStrategicBomber=True, isSuicideOnAttack=True)
    spent = fight("odd", "", rocket, raid=6)
    assert (spent.attacker.expected_loss, spent.raid.expected_damage) == (1, F(7, 2))
    flak = unit(isAAforBombingThisUnitOnly=True, isInfrastructure=True, maxAAattacks=1)
    assert fight("3 bomber", "odd", flak, raid=6).attacker.expected_loss == F(1, 6)


def test_low_luck_for_bombing(fight):
    luck = {"Low Luck for Bombing and Territory Damage": True}
    assert fight("bomber", "", properties=luck, raid=4).raid.damage == [0, 0, 0, F(1, 2), F(1, 2)]


def test_kamikaze_tokens_go_where_they_help_most(refusal):
    # The cruiser outlives two tokens with 4/9, and then wins a third of its battles.
    result = aa("cru", "cru", rules="global", kamikaze=2, exact=True)
    assert result.outcome.attacker_wins == F(4, 9) * F(1, 3)
    strikes = aa("ac, cru, 2 sub, trn", "2 cru", rules="global", kamikaze=1).battle["strikes"]
    assert strikes == [{"ship": "cru", "tokens": 1}]
    assert "no such strikes" in refusal("aa cru vs cru --rules 1942 --kamikaze 1")


LATER = unit(1, 1, maxRoundsAA=-1, maxAAattacks=1, **GUN | {"targetsAA": "tank:heavy"})


@pytest.mark.parametrize("options", [{}, {"rounds": 2}, {"then": "2 tank"}, {"counter": "2 tank"}])
def test_sampling_plays_the_same_rules(fight, options, monkeypatch):
    battle = "4 tank, 2 heavy, dummy", "3 odd, 2 tank", LATER, hinders()
    solved = fight(*battle, exact=False, **options)
    monkeypatch.setattr(limits, "THRIFTY_OUTCOMES", 10)
    sampled, again = (fight(*battle, exact=False, **options) for _ in range(2))
    assert not solved.sampled and sampled == again and sampled.sampled.standard_error <= 0.005
    assert sampled.events == pytest.approx(solved.events, abs=0.02)
    assert sampled.expected_swing == pytest.approx(solved.expected_swing, abs=1)


def test_a_solve_that_is_on_course_for_too_much_is_given_up_early(fight, monkeypatch):
    lucks = []
    solve = stepwise.solve
    monkeypatch.setattr(stepwise, "solve", lambda *given: lucks.append(given[-1]) or solve(*given))
    monkeypatch.setattr(limits, "THRIFTY_OUTCOMES", 20_000)
    assert fight("25 tank, 5 heavy", "2 odd, 25 tank", LATER, exact=False).sampled
    assert 0 < lucks[0].outcomes < 10_000


def test_an_all_in_attack_is_sampled_within_its_budget(run, tmp_path, monkeypatch):
    path = tmp_path / "map.xml"
    path.write_text(as_map(board("A-B", A="Reds 4 infantry, tank", B="Blues 4 infantry")))
    solved = json.loads(run(f"aa --rules {path} --in B --all-in --json").out)

    def refuse(*_):
        raise limits.too_large()

    monkeypatch.setattr("battlecalc.games.aa.combat.battle.solve", refuse)
    counts = []
    for budget in (1e-6, 0.15, 10):
        monkeypatch.setattr(limits, "ALL_IN_SAMPLING", budget)
        result = json.loads(run(f"aa --rules {path} --in B --all-in --json").out)
        sampled = result["sampled"]
        counts.append(sampled["battles"])
        assert abs(result["chance"] - solved["chance"]) < 4 * sampled["standard_error"]
        told = " ".join(run(f"triplea {path} --targets").out.split())
        assert f"from {counts[-1]:,} sampled battles" in told
    assert 1_000 == counts[0] < counts[1] < counts[2] == 10_000


@pytest.mark.parametrize("look", ["table", "plain", "markdown", "bbcode", "csv"])
def test_every_format_says_that_it_is_sampled(look, run, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "THRIFTY_OUTCOMES", 1)
    (tmp_path / "map.xml").write_text(game({**UNITS, "odd": LATER}))
    line = f"aa tank vs odd --rules {tmp_path / 'map.xml'}"
    (tmp_path / "turn.txt").write_text(line)
    for command in (line, f"batch {tmp_path / 'turn.txt'}"):
        assert "standard error" in " ".join(
            run(command, "--format", look).out.replace("_", " ").split()
        )
    assert "sampled" not in json.loads(run(line, "--exact", "--json").out)


def test_retreats_and_searches_work_round_by_round(fight, monkeypatch):
    battle = "3 tank, heavy", "2 odd, tank", LATER
    plain, best = fight(*battle), fight(*battle, retreat="best")
    assert best.expected_swing == plain.expected_swing + best.retreat.gain > plain.expected_swing
    assert fight(*battle, need="30%").advice.proven
    monkeypatch.setattr(limits, "OUTCOMES", 10)
    with pytest.raises(LimitError, match="only be sampled, and --retreat needs it solved"):
        fight(*battle, exact=False, retreat="best")


def test_a_rule_file_can_say_the_same(fight, tmp_path):
    (tmp_path / "my.toml").write_text(
        "format = 1\n[rules]\naa_aimed = true\n[terrain.hills]\nattack = { tank = -1 }\n"
        '[units]\ntank = { domain = "land", cost = 6, attack = 4, defence = 3 }\n'
        '[units.odd]\ndomain = "land"\ncost = 3\nattack = 1\ndefence = 1\nanti_air = 3\n'
        'aa_shots = 1\naa_rounds = 0\naa_targets = ["tank"]\naa_any_target = true\n'
        'supports = [{ to = ["tank"], side = "enemies", role = "defence", bonus = -2 }]\n'
    )
    ours = aa("3 tank", "2 odd", rules=tmp_path / "my.toml", terrain="hills", exact=True)
    assert ours.outcome == fight("3 tank", "2 odd", LATER, hinders()).outcome


def test_best_retreats_where_no_round_is_fought(tmp_path, run):
    """A unit that dies with its hit makes the battle go round by round, and here there are none."""
    rules = tmp_path / "mines.toml"
    rules.write_text(
        'format = 1\nextends = "1942"\n[units.mine]\ndomain = "sea"\ncost = 2\n'
        "attack = 2\ndefence = 2\ndies_on_hit = true\n"
    )
    result = aa("2 mine", "trn", rules=rules, retreat="best", exact=True)
    assert (result.chance, result.retreat.gain) == (1, 0)
    assert "100" in run(f"aa 2 mine vs trn --rules '{rules}' --retreat best").out
