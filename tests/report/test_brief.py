"""The answer is in view: alone with --brief, and at the end of a long report without it."""

import sys

import pytest
from conftest import ROOT

import battlecalc
from battlecalc.report import FOR_READING, brief
from battlecalc.story import UNPROVEN

OUTPOSTS = ROOT / "examples" / "outposts"
BATTLES = ["aa 3 inf, arm vs 3 inf --rules 1942", "risk 5 3", "britannia 3 vs 2", "civ 6 vs 5"]


@pytest.mark.parametrize("format", FOR_READING)
@pytest.mark.parametrize("line", BATTLES)
def test_a_brief_report_is_the_headline_and_the_losses(run, solve, line, format):
    result = solve(line)
    headline, losses, *more = filter(None, run(line, "--brief", "--format", format).out.split("\n"))
    assert f"{result['chance']:.1%}" in headline
    assert f"attacker {result['attacker']['expected_loss']:.2f}" in losses
    assert f"defender {result['defender']['expected_loss']:.2f}" in losses
    assert len(more) <= 1


@pytest.mark.parametrize(
    ("line", "kept"),
    [
        ("aa 8 inf, 3 arm vs 5 inf --rules 1942 --need 90%", "send 6 inf, 2 arm"),
        ("aa 3 inf, arm vs 3 inf --rules 1942 --retreat best", "press on with 4 or more"),
        ("aa 3 inf vs inf --rules 1942 --counter arm", "after the counter-attack"),
        ("aa 3 inf, art vs 3 inf", "no special abilities"),
        ("aa 3 inf vs 3 inf --rounds 1", "Stop: after round 1"),
        ("aa 3 bmb --rules 1942 --raid 16", "Expected net: +2.74"),
        ("risk 10 3 --rounds 2", "Stop: after round 2"),
        ("risk 3 3 --full", "A/D"),
    ],
)
def test_it_keeps_what_the_figure_depends_on(run, line, kept):
    assert kept in run(line, "--brief").out


def test_it_says_when_advice_is_not_proven():
    result = battlecalc.risk(5, 3)
    story = result.story.advising(["Attack."], proven=False)
    assert brief.as_text(result._replace(story=story)).splitlines()[:2] == ["Attack.", UNPROVEN]


@pytest.mark.parametrize("format", ["json", "csv"])
def test_data_stays_whole(run, format):
    asked = run("risk 5 3 --brief --format", format)
    assert asked.out == run("risk 5 3 --format", format).out
    assert "--brief changes nothing" in asked.err


def test_a_brief_turn_is_its_table_and_totals(run):
    whole = run("triplea", OUTPOSTS.with_suffix(".tsvg")).out.splitlines()
    short = run("triplea --brief", OUTPOSTS.with_suffix(".tsvg")).out.splitlines()
    table = whole[: whole.index("") + 1]
    assert short == table + whole[len(whole) - whole[::-1].index("") :]
    assert len(short) < len(whole)


def test_a_brief_turn_keeps_the_advice_that_a_row_assumes(run, tmp_path):
    (tmp_path / "turn").write_text("Kiev: aa 8 inf, 3 arm vs 5 inf --rules 1942 --need 90%")
    assert "send 6 inf, 2 arm" in run("batch --brief", tmp_path / "turn").out


def test_brief_threats_leave_out_the_armies(run):
    assert "3 tank v " in run("triplea --threats", OUTPOSTS).out
    assert "3 tank v " not in run("triplea --threats --brief", OUTPOSTS).out


def test_a_long_report_ends_with_its_advice_and_headline(run):
    lines = run("aa 8 inf, 3 arm vs 5 inf --rules 1942 --need 90%").out.splitlines()
    assert lines[-3:] == ["", *lines[:2]]


@pytest.mark.parametrize("line", ["risk 3 3 --full", "risk 30 30 --plain"])
def test_a_short_report_and_plain_text_repeat_nothing(run, line):
    first, *others = run(line).out.splitlines()
    assert first not in others


@pytest.mark.parametrize(
    ("line", "last", "in_view"),
    [
        ("civ 2 axe shock vs 2 archer", "2 attackers have a", "Note: Shock needs"),
        ("civ axe shock vs archer --brief", "Health if it survives", "Note: Shock needs"),
        ("risk 0-2 1-2", "Attackers down", "Note: No odds"),
    ],
)
def test_on_a_terminal_the_answer_comes_after_the_notes(run, monkeypatch, line, last, in_view):
    with monkeypatch.context() as terminal:
        terminal.setenv("TERM", "dumb")
        terminal.setattr(sys.stdout, "isatty", lambda: True)
        terminal.setattr(sys, "stderr", sys.stdout)
        screen = run(line).out.splitlines()[-23:]
    assert screen[-1].startswith(last)
    assert any(row.startswith(in_view) for row in screen)
