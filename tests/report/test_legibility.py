"""What a player must be able to read off a report."""

from fractions import Fraction as F

from battlecalc import aa

MOSCOW = "aa --rules global 20 inf, 6 mech, 8 art, 10 arm, 4 ftr, 3 tac, 2 bmb vs 45 inf, 5 ftr"


def test_each_types_expected_survivors(run):
    result = aa("arm", "inf", rules="1942", exact=True)
    assert result.attacker.expected_left == {"arm": F(1, 2)}
    assert result.defender.expected_left == {"inf": F(1, 4)}
    assert "on average that leaves 0.50 arm" in run("aa arm vs inf").out


def test_long_lists_of_survivors_become_what_each_row_loses(run, monkeypatch):
    report = run(MOSCOW).out
    table = report[report.index("Lost") : report.index("(the expected loss")].splitlines()
    assert "Also lost" in table[0] and sum("%" not in row for row in table[1:]) <= 2
    monkeypatch.setenv("COLUMNS", "150")
    assert "Also lost" not in run(MOSCOW).out


def test_a_type_that_comes_twice_has_a_count_at_each_place():
    order = aa("5 inf, art", "inf", rules="1942", att_lose="2 inf, art, inf").battle["att_lose"]
    assert order == ["2 inf", "art", "3 inf"]


def test_a_turn_shows_the_swing_where_there_is_one(run, tmp_path):
    (tmp_path / "risk.txt").write_text("risk 3 2")
    assert "Swing" not in run("batch", tmp_path / "risk.txt").out
    (tmp_path / "aa.txt").write_text("aa arm vs inf --rules 1942")
    # 3/4 of an infantry against 1/2 of a tank.
    assert "-0.75" in run("batch", tmp_path / "aa.txt").out
