"""Mixed forces, which the paper leaves open. Its own tables are in test_papers.py."""

import pytest
from conftest import by_counts


@pytest.mark.parametrize(
    ("line", "percent"),
    [
        ("--att '2 cavalry, 2 armies' --def 4", 68.57),
        ("--att 3 --def 'roman, fort'", 56.76),
        ("--att 2 --def roman --difficult", 54.41),
    ],
)
def test_the_doubtful_readings(solve, line, percent):
    assert round(100 * solve(f"britannia {line}")["outcome"]["attacker_wins"], 2) == percent


def test_a_fort_falls_only_after_its_roman(solve):
    losses = solve("britannia --att 2 --def 'roman, fort' --rounds 1 --exact")["defender"]["losses"]
    # No 6 in 25 throws; 6,5 and 5,6 and 6,6 take both.
    assert losses == ["25/36", "2/9", "1/12"]


def test_a_leader_adds_one_and_is_no_loss(solve):
    result = solve("britannia --att 'cavalry, 2 leaders' --def 1 --rounds 1 --exact")
    assert (result["defender"]["losses"], len(result["attacker"]["losses"])) == (["1/3", "2/3"], 2)


def test_retreat(solve):
    endings = by_counts(solve("britannia --att 2 --def 1 --retreat-at 1 --exact")["endings"])
    assert endings == {(1, 1): "4/19", (2, 0): "10/19", (1, 0): "5/19"}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--att fort --def 1", "'fort' never attacks"),
        ("--att leader --def 1", "cannot fight alone"),
        ("--att 0 --def 1", "--att has no units"),
        ("--att 1 --def 1 --att-kills-on 0", "--att-kills-on"),
        ("--att 1 --def 1 --att-kills-on 4 --difficult", "cannot go with"),
        ("--att 1,500 --def 1", "'1,500'"),
        ("--att 3 --def '2 Saxon burh'", "one unit or two"),
        ("--att 999 --def 1", "limit"),
    ],
)
def test_refusal(refusal, line, words):
    assert words in refusal(f"britannia {line}")


def test_the_defender_withdraws_before_the_attacker_decides(solve):
    # One army against two. Each kills on a third, and the two miss together with 4/9.
    line = "britannia --att 1 --def 2 --def-retreat-at 1 --exact"
    # Of 27 rounds, 8 change nothing, 4 only kill a defender, and 15 kill the attacker.
    for result in (solve(line), solve(line, "--retreat-at", 0)):
        assert result["events"]["defender_retreats"] == result["events"]["captures"] == "4/19"
        assert result["outcome"]["both_survive"] == "4/19"
    both = solve(line, "--retreat-at", 1)
    assert (both["events"]["captures"], both["outcome"]["both_survive"]) == ("4/27", "4/9")


def test_a_fort_fights_on_when_its_armies_withdraw(solve):
    result = solve("britannia --att 3 --def 'army, fort' --def-retreat-at 2")
    held = [end["defender"] for end in result["endings"] if end["attacker"]]
    assert {"army": 1} in held and all("fort" not in pieces for pieces in held)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("3 2", "3 vs 2"),
        ("2 cavalry, Arthur vs 4 Angles", "2 cavalry, leader vs 4"),
        ("4 Normans led by William vs 4 Saxons with Harold", "4, leader vs 4, leader"),
        ("3 Danes, Ivar and Halfdan vs 2 Saxons and Alfred the Great", "3, leader vs 2, leader"),
        ("Harald Hardrada and 3 Norwegians vs 2", "leader, 3 vs 2"),
    ],
)
def test_as_players_write(solve, typed, meant):
    assert solve(f"britannia {typed}") == solve(f"britannia {meant}")


@pytest.mark.parametrize("line", ["3 2 1", "3 Saxons 2 Welsh", "3 2 --def 4"])
def test_only_two_bare_numbers_need_no_vs(refusal, line):
    assert "vs" in refusal(f"britannia {line}")
