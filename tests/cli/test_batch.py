"""A whole turn at once."""

import json
import subprocess
import sys
from math import prod

import pytest
from conftest import ROOT
from savings import each_saving

from battlecalc.cli.turnfile import read_line

TURN = ROOT / "examples/turn.txt"


@pytest.fixture
def batch(run, tmp_path):
    def batch(content, options=""):
        path = tmp_path / "turn.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return run(f"batch {options}", path)

    return batch


def test_the_totals(batch):
    status, out, _ = batch("A: aa --att arm --def inf\nbritannia --att 1 --def 1\n")
    assert status == 0
    # 1/2 * 2/5, and losses of 1/2 + 3/5 and 3/4 + 3/5.
    assert "Both attacks succeed with a chance of 20.0%" in out
    assert "attacker 1.10, defender 1.35" in out


def test_json_lines_are_the_single_results(run, solve):
    lines = [json.loads(line) for line in run("batch --json", TURN).out.splitlines()]
    assert lines[-1] == {"label": "Côte d'Ivoire", "line": 8, **solve("risk 7 3")}
    chances = [line["events"]["captures"] or line["outcome"]["attacker_wins"] for line in lines]
    assert f"{prod(chances):.1%}" in run("batch", TURN).out


@each_saving
def test_any_way_of_saving(run, batch, save):
    assert batch(save(TURN.read_text("utf-8")), "--json") == run("batch --json", TURN)


def test_capitals_and_dashes(batch):
    clean = batch('X: aa --rules global --att "2 inf" --def inf --low-luck', "--json")
    assert batch('X: AA —RULES GLOBAL –ATT "2 INF" --Def INF --LOW-LUCK', "--json") == clean


@pytest.mark.parametrize(
    ("line", "label", "args"),
    [
        ("risk 5 3", None, ["5", "3"]),
        ("battlecalc risk 5 3  # it's a gamble: risk it", None, ["5", "3"]),
        ("risk 5 3:capital", None, ["5", "3:capital"]),
        ("Attack #2: 10:30 sharp: risk 5 3", "Attack #2: 10:30 sharp", ["5", "3"]),
        ("Risk it all: risk 5 3", "Risk it all", ["5", "3"]),
        ("aa --att inf:3", None, ["--att", "inf:3"]),
        (r"aa --rules C:\games\my.toml", None, ["--rules", r"C:\games\my.toml"]),
        ("x: aa --att $(reboot) `id`;", "x", ["--att", "$(reboot)", "`id`;"]),
    ],
)
def test_labels_and_words(line, label, args):
    order = read_line(line)
    assert (order.label, order.args) == (label, args)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("aa --att inff --def inf", "'inff'"),
        ("Paris: riks 5 3", "Did you mean 'risk'"),
        ('aa --att "2 inf --def inf', "not closed"),
        ("risk 5 3 --json", "whole turn"),
        ("risk 5 3 --help", "--help"),
        ("batch turn.txt", "'batch'"),
        ("risk 5 3 --rounds", "--rounds"),
    ],
)
def test_a_bad_line_does_not_stop_the_others(batch, line, words):
    status, out, err = batch(f"risk 1 1\n\n{line}\nrisk 1 1")
    assert status == 1
    assert "line 3" in err
    assert words in err
    assert "17.4%" in out
    assert "leave out 1 bad line" in out


def test_a_script_gets_each_answer_before_it_asks_the_next():
    command = [sys.executable, "-m", "battlecalc", "batch", "--json"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        for number in (1, 2):
            print(f"risk {number} 1", file=process.stdin, flush=True)
            assert json.loads(process.stdout.readline())["line"] == number
    assert process.returncode == 0


@pytest.mark.parametrize("format", ["table", "plain", "markdown", "bbcode", "csv"])
def test_every_format_shows_each_lines_advice(format, run, tmp_path):
    (tmp_path / "turn.txt").write_text(
        "Zone#7: aa 5 inf, 2 art, 3 arm, ftr vs 4 inf --rules 1942 --need 90%\n"
        "Москва: aa inf, ftr vs inf --rules 1942 --att-lose best # A comment.\n",
        "utf-8",
    )
    out = " ".join(run("batch --format", format, tmp_path / "turn.txt").out.split())
    assert all(words in out for words in ("send 4 inf, art, arm", "ftr, inf", "#7", "Москва"))


def test_a_turn_says_whether_each_search_is_proven(batch):
    turn = "aa 5 inf, 2 art vs 2 inf --rules 1942 --need 80%\n"
    turn += "aa 5 inf, 2 art vs 2 inf --rules 1942 --need 80% --att-lose best\n"
    _, alone, together, _ = batch(turn, "--format csv").out.splitlines()
    assert "This is proven." in alone
    assert "is not proven." in together
    assert "This is proven." not in together


HALF, QUARTER = "aa arm vs inf", "aa inf vs inf"


@pytest.mark.parametrize(
    ("lines", "without", "with_them"),
    [
        ([f"A: {HALF}", f"B: {HALF}", f"A (scramble): {QUARTER}"], "25.0%", "12.5%"),
        ([f"A (scramble): {QUARTER}", f"A: {HALF}"], "50.0%", "25.0%"),
        ([f"A: {HALF}", f"B (scramble): {QUARTER}"], "50.0%", "12.5%"),
        ([f"A: {HALF}", f"A: {HALF}", f"A (scramble): {QUARTER}"], "25.0%", "12.5%"),
        ([HALF, HALF, f"A (opened): {HALF}", f"A (scramble): {HALF}"], "25.0%", "12.5%"),
    ],
)
def test_the_total_is_given_without_scrambles_and_with_them(lines, without, with_them, batch):
    out = batch("\n".join(lines)).out
    assert f"a chance of {without}\nAgainst the scramble" in out
    assert f" with {with_them}\n" in out


def test_taking_and_holding_are_counted_apart(batch):
    turn = f"{QUARTER} --counter inf\n{HALF}\n"
    # The infantry that takes the place loses it again one time in four.
    assert "a chance of 12.5%, and also hold with 9.4%" in batch(turn).out
    total = batch(turn, "--format csv").out.splitlines()[-1]
    assert float(total.split(",")[4]) == pytest.approx(3 / 32)


def test_advice_that_changes_nothing_is_not_given(batch):
    idle = batch("aa 3 inf vs inf --att-lose best\naa 9 arm vs inf --retreat-below 0.001%\n").out
    assert not any(words in idle for words in ("best", "usual", "proven", "After each round"))
    useful = "aa inf, ftr vs inf --att-lose best\naa 3 arm vs 4 inf --retreat best\n"
    out = " ".join(batch(useful).out.split())
    assert all(words in out for words in ("does best to lose", "proven", "After each round"))
