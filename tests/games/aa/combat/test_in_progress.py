"""A battle whose first round is over, against battles that never had what it leaves out."""

import json

import pytest

from battlecalc import aa
from battlecalc.errors import BattlecalcError

FLAK = "3 inf, 2 arm, 3 ftr", "4 inf, 2 aa"


@pytest.fixture
def house(tmp_path):
    def write(text, edition="global"):
        path = tmp_path / "house.toml"
        path.write_text(f'format = 1\nextends = "{edition}"\n{text}')
        return str(path)

    return write


def same(one, other):
    assert one.chance == pytest.approx(other.chance, abs=1e-9)
    assert one.expected_swing == pytest.approx(other.expected_swing, abs=1e-9)


@pytest.mark.parametrize(
    "options", [{}, {"rounds": 2}, {"low_luck": True}, {"att_lose": "best"}, {"need": "60%"}]
)
def test_guns_are_silent_but_still_take_hits(house, options):
    silent = house("[units.aaa]\nanti_air = 0")
    going_on = aa(*FLAK, rules="global", in_progress=True, **options)
    same(going_on, aa(*FLAK, rules=silent, **options))
    assert going_on.battle["in_progress"]


def test_ships_do_not_bombard_and_the_landed_still_cannot_leave():
    options = {"rules": "1942", "in_progress": True}
    same(aa("2 inf, bb", "2 inf", **options), aa("2 inf", "2 inf", rules="1942"))
    stuck = aa("inf, bb", "6 inf", retreat="best", **options)
    assert (stuck.retreat.now, stuck.events["retreats"]) == (False, 0)
    partly = aa("inf, ftr, bb", "6 inf", retreat="best", **options)
    assert partly.retreat.now
    assert partly.expected_swing == pytest.approx(aa("inf", "6 inf", rules="1942").expected_swing)


def test_later_battles_begin_at_the_beginning():
    options = {"rules": "1942", "in_progress": True}
    waves = aa("inf", "3 inf, aa", then="3 inf, 2 ftr, bb", retreat_at=1, **options)
    alone = aa("3 inf, 2 ftr, bb", "3 inf, aa", rules="1942", retreat_at=1)
    assert waves.chance == pytest.approx(alone.chance)
    answered = {"rules": "revised", "counter": "inf, 2 ftr"}
    same(aa("3 inf", "inf, aa", in_progress=True, **answered), aa("3 inf", "inf, aa", **answered))


@pytest.mark.parametrize(
    ("attack", "option", "now"),
    [
        ("2 arm", "--retreat best", True),
        ("9 arm", "--retreat best", False),
        ("2 arm", "--retreat best --exact", True),
        ("2 arm", "--retreat best --states", True),
        ("2 arm", "--retreat-below 50%", True),
        ("9 arm", "--retreat-below 50%", False),
        ("2 arm", "--retreat-at 2", True),
        ("3 arm", "--retreat-at 2", False),
        ("9 ftr", "--retreat-at air", True),
        ("2 arm", "--rounds 1", False),
    ],
)
def test_every_retreat_option_says_whether_to_go_now(run, attack, option, now):
    words = ["aa", attack, "vs", "6 inf", "--rules", "1942", "--in-progress", *option.split()]
    result = json.loads(run(*words, "--json")[1])
    assert result["retreat"]["now"] is now
    assert (result["expected_rounds"] in (0, "0")) is now
    assert run(*words)[1].startswith("Retreat now." if now else "Do not retreat now")


@pytest.mark.parametrize("size", [3, 40])
def test_it_retreats_just_when_another_round_would_lose_swing(size):
    seen = set()
    for tanks in (size // 2, size - 1, size, size + 1, 2 * size):
        armies = f"{tanks} arm", f"{size} inf"
        one_more = aa(*armies, rules="1942", retreat="best").expected_swing
        going_on = aa(*armies, rules="1942", retreat="best", in_progress=True)
        assert going_on.retreat.now is (one_more < 0)
        assert going_on.expected_swing == pytest.approx(max(0, one_more), abs=1e-7)
        seen.add(going_on.retreat.now)
    assert seen == {True, False}


def test_submarines_that_leave_after_a_round_leave_at_once():
    result = aa("bb", "sub", rules="revised", def_submerge=True, in_progress=True)
    assert (result.outcome.attacker_wins, result.expected_swing) == (0, 0)


def test_a_limit_on_rounds_has_one_fewer_left(house):
    going_on = aa("4 arm", "4 inf", rules=house("[rules]\nland_rounds = 3"), in_progress=True)
    assert any("--rounds" in note for note in going_on.notes)
    same(going_on, aa("4 arm", "4 inf", rules=house("[rules]\nland_rounds = 2")))
    with pytest.raises(BattlecalcError, match="only one round"):
        aa("4 arm", "4 inf", rules=house("[rules]\nland_rounds = 1"), in_progress=True)


def test_guns_that_fire_for_some_rounds_have_one_fewer_left(house):
    going_on = aa(*FLAK, rules=house("[units.aaa]\naa_rounds = 2"), in_progress=True)
    same(going_on, aa(*FLAK, rules="global"))
    rules = house("[units.aaa]\naa_rounds = 0")
    assert aa("ftr", "4 inf, aa", rules=rules, in_progress=True, retreat="best").retreat.now


def test_what_belongs_to_the_first_round_is_refused(house):
    with pytest.raises(BattlecalcError, match="spent in the first round"):
        aa("inf, bmb", "inf", rules=house('[units.bmb]\nsuicide = "attack"'), in_progress=True)
    for option in ({"raid": 5}, {"kamikaze": 2}, {"all_in": True}):
        with pytest.raises(BattlecalcError, match="--in-progress"):
            aa("bmb", "", rules="global", in_progress=True, **option)


def test_a_note_says_when_it_changes_nothing():
    assert "--in-progress" in " ".join(aa("2 inf", "inf", rules="1942", in_progress=True).notes)
    assert "--in-progress" not in " ".join(aa(*FLAK, rules="1942", in_progress=True).notes)


def test_in_a_batch_line(run, tmp_path):
    turn = tmp_path / "turn.txt"
    turn.write_text("Ukraine: aa 2 arm vs 6 inf --rules 1942 --in-progress --retreat best\n")
    assert "Retreat now." in run("batch", str(turn))[1]


def test_a_sampled_battle_can_be_left_at_once(house):
    rules = house("[units.aaa]\naa_rounds = 0\naa_any_target = true")
    armies = "30 inf, 10 art, 8 arm, 6 ftr, 4 tac", "40 inf, 4 aa"
    leaving = aa(*armies, rules=rules, in_progress=True, retreat_at=58)
    assert (leaving.retreat.now, leaving.expected_swing) == (True, 0)
    staying = aa(*armies, rules=rules, in_progress=True, retreat_at=57)
    assert staying.sampled
    assert not staying.retreat.now


def test_a_retreat_now_is_not_followed_by_a_chance_of_nothing(run):
    battle = "aa 2 ftr vs inf --rules 1942 --in-progress --retreat best --brief"
    advice, headline, *_ = run(*battle.split())[1].splitlines()
    assert "95.0%" in advice
    assert headline == "The retreat ends the battle, with no more losses"
