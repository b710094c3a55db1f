"""Tables of odds: ranges and `or`, in every game and format."""

import csv
import json
import re
from random import Random

import pytest
from conftest import ROOT

import battlecalc
from battlecalc.core import series, workers
from battlecalc.core.firefight.vector import forward
from battlecalc.games.common.ranges import Armies

GRID = "aa 4-6 inf, 2 art vs 3-4 inf --rules 1942"
LARGE_GRID = "aa 1-20 inf, 2 art vs 1-5 inf --rules 1942"


def figures(data, path=""):
    """Every value in a JSON document, by its path."""
    if isinstance(data, dict):
        items = data.items()
    elif isinstance(data, list):
        items = enumerate(data)
    else:
        return {path: data}
    return {
        at: value for key, item in items for at, value in figures(item, f"{path}.{key}").items()
    }


@pytest.mark.parametrize(
    ("typed", "armies"),
    [
        ("1-2 inf,0-1art", ["1 inf,0art", "1 inf,1art", "2 inf,0art", "2 inf,1art"]),
        ("inf x2–3 OR arm", ["inf x2", "inf x3", "arm"]),
        ("1-2 axe 2-5 first strikes", ["1 axe 2-5 first strikes", "2 axe 2-5 first strikes"]),
        ("axe 1-2 fs, or axe strikes = 2-5", ["axe 1-2 fs", "axe strikes = 2-5"]),
        ("1-2 T-34-85, warrior", ["1 T-34-85, warrior", "2 T-34-85, warrior"]),
        ("twenty-one anti-air", ["twenty-one anti-air"]),
        ("1.5-2.5", ["1.5-2.5"]),
    ],
)
def test_what_a_side_stands_for(typed, armies):
    side = Armies(typed, "--att")
    assert [variant.army for variant in side.variants()] == armies
    assert side.count() == len(armies)


@pytest.mark.parametrize(
    ("game", "attackers", "defenders", "options", "battles"),
    [
        ("aa", "1-10 inf, 2 art, ftr", "1-5 inf, 0-1 aa", "--rules 1942", 100),
        ("aa", "1-5 inf, art", "1-20 inf", "--rules 1942 --retreat-at 2", 100),
        ("aa", "inf, 1-25 arm, 0-1 ftr", "1-2 inf, 2 aa", "--rules g40 --keep-land 1", 100),
        ("aa", "0-4 sub, 0-1 dst, 1-2 bb", "1-5 sub, trn", "--rules g40", 100),
        ("aa", "1-10 inf", "1-10 inf", "--first-loss", 100),
        ("britannia", "1-10, leader", "1-10", "--def-retreat-at 2", 100),
        ("britannia", "1-10", "1-10", "--first-loss", 100),
        ("aa", "1-2 sub, dst or 2 ftr", "bb, 0-1 sub", "--rules g40 --retreat best", 6),
        ("aa", "4-5 inf, 2 arm", "2 inf", "--rules 1942 --need 80%", 2),
        ("risk", "1-10", "1-5, 1-2", "", 100),
        ("risk", "8-10", "6 or 4:capital", "--balanced", 6),
        ("britannia", "1-10", "1-5, 0-1 fort", "--difficult", 100),
        ("civ", "1-2 axe c1 or sword 1-2 fs", "1-2 archer", "--city 40", 6),
    ],
)
def test_each_line_is_the_single_query(rows, solve, game, attackers, defenders, options, battles):
    table = rows(f"{game} --att '{attackers}' --def '{defenders}' {options}")
    assert len(table) == battles
    for label in Random(1).sample(sorted(table), min(battles, 6)):
        single = solve(f"{game} {label} {options}")
        line = table[label]
        del line["label"]
        expected = figures(by_armies(single))
        # An ending that is too unlikely to matter may have been dropped from either.
        zeros = dict.fromkeys(figures(by_armies(line)) | expected, 0)
        assert zeros | figures(by_armies(line)) == pytest.approx(zeros | expected, abs=1e-11)


def by_armies(result):
    """Endings that are equally likely come in no fixed order."""
    endings = {}
    for ending in result["endings"]:
        endings[str(ending | {"probability": None})] = ending["probability"]
    return result | {"endings": endings}


def test_the_attackers_vary_slowest(rows):
    assert list(rows("risk 1-2 3-4")) == ["1 vs 3", "1 vs 4", "2 vs 3", "2 vs 4"]


@pytest.mark.parametrize("line", [GRID, f"{LARGE_GRID} --json"])
def test_workers_change_nothing(run, monkeypatch, line):
    alone = run(f"{line} --jobs 1")
    monkeypatch.setattr(workers, "PATIENCE", 0)
    assert run(f"{line} --jobs 2") == alone


@pytest.mark.parametrize(("seconds", "sweeps"), [(series.SECONDS_A_BATTLE, 1), (1e-9, 100)])
def test_a_large_grid_shares_its_work_if_that_is_cheap(rows, monkeypatch, seconds, sweeps):
    swept = []
    sweep = forward.sweep
    monkeypatch.setattr(forward, "sweep", lambda *args: swept.append(args) or sweep(*args))
    monkeypatch.setattr(series, "SECONDS_A_BATTLE", seconds)
    table = rows(f"{LARGE_GRID} --jobs 1")
    assert table["4 inf, 2 art vs 4 inf"]["chance"] == pytest.approx(0.8817010695164793)
    assert len(swept) == sweeps


@pytest.mark.parametrize("format", ["table", "plain", "markdown", "bbcode"])
def test_a_grid_in_each_format(run, format):
    status, out, err = run(f"{GRID} --format {format}")
    assert (status, err) == (0, "")
    assert re.search(r"A/D\W+3\W+4\W+4\W+97.8%\W+88.2%\W+5\W+99.5%\W+95.7%", out)
    assert "second edition" in out
    assert "second edition" not in run(f"{GRID} --format {format} --brief").out


@pytest.mark.parametrize("format", ["table", "plain", "bbcode"])
def test_a_wide_grid_is_split_and_loses_nothing(run, format):
    out = run(f"risk 1-2 1-30 --format {format}").out
    assert max(map(len, out.splitlines())) <= 80
    assert out.count("%") == 60


def test_a_terminal_shades_the_chances_and_not_the_gaps(run, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm-256color")
    monkeypatch.delenv("COLORTERM", raising=False)
    shades = re.findall(r"48;5;(\d+)m *(\S+?)\x1b", run("britannia 0-1 or 4 vs 1-2").out)
    assert len(shades) == 4
    assert (shades[1][0], shades[2][0]) == ("167", "71")


def test_one_side_varying_gives_rows_and_no_totals(run):
    out = run("aa 2 arm vs 1-2 inf --rules 1942 --plain --brief").out.splitlines()
    assert re.split("  +", out[1]) == [
        "Defender",
        "Goal",
        "Chance",
        "Att. loss",
        "Def. loss",
        "Swing",
    ]
    assert [line[:5] for line in out[2:]] == ["1 inf", "2 inf"]


def test_csv_is_a_grid_unless_there_is_advice(run):
    heading, first, *_ = csv.reader(run(f"{GRID} --format csv").out.splitlines())
    assert heading == ["attackers", "3 inf", "4 inf"]
    assert float(first[2]) == pytest.approx(0.8817010695164793)
    advised = list(csv.DictReader(run(f"{GRID} --need 50% --format csv").out.splitlines()))
    assert len(advised) == 6
    assert "send" in advised[0]["advice"]


def test_long_armies_go_in_a_key(run):
    out = run("civ 1-2 axe vs archer or longbowman cg2 fortified").out
    assert "D2  longbowman cg2 fortified" in out
    assert re.search("A/D +D1 +D2", out)


def test_a_cell_with_another_goal_is_marked(run):
    out = run("civ 1-3 axe vs 1-2 archer").out
    assert "Goal: clears or *wins." in out
    assert len(re.findall(r"\*\d", out)) == 2


def test_a_side_with_no_units_is_a_gap(run):
    status, out, err = run("aa 0-1 inf vs 0-1 inf --rules 1942")
    assert re.search(r"0 +- +-\n +1 +- +25.0%", out)
    assert (status, err.count("Note")) == (0, 1)
    assert "0 inf vs 0 inf (and 2 more)" in err


def test_other_gaps_and_missed_targets_fail(run):
    status, out, err = run("britannia leader or 2 vs 2")
    assert status == 1
    assert "cannot fight alone" in err
    assert "%" in out
    assert run("risk 2-3 9 --need 90%").status == 1


def test_notes_are_said_once(run):
    err = run("aa 1-3 inf vs 1-3 inf, fighters --rules 1942").err
    assert err == "Note: --def: 'fighters' has no count, so it is taken as one.\n"
    err = run("aa 1-3 inf vs inf or fighters --rules 1942").err
    assert err.startswith("Note: 1 inf vs fighters (and 2 more): --def")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("aa 8-4 inf vs inf", "Write '4-8'"),
        ("aa 1-101 inf vs 1-100 inf", "limit of 10,000"),
        ("risk 1-999999999999 3", "limit of 10,000"),
        ("aa 1-2 inf or 3 xyz vs inf", "unknown unit 'xyz'"),
        ("aa inf or vs inf", "each side of 'or'"),
        ("aa 0-0 inf vs inf", "no units"),
        ("risk 2-3 3 --format dot", "draws one battle"),
        ("risk 2-3 3 --full", "a table already"),
    ],
)
def test_bad_tables_are_refused(run, line, words):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert words in err


def test_a_name_that_looks_like_a_range_keeps_its_meaning():
    def game(attacker, defender):
        return battlecalc.risk({"Type 1-2": 3}[attacker], defender)

    (result,) = battlecalc.table(game, "Type 1-2", 2)
    assert result.label == "Type 1-2 vs 2"


def test_a_batch_line_is_rows_outside_the_totals(run, tmp_path):
    turn = tmp_path / "turn.txt"
    turn.write_text("Ural: risk 3-4 2\nSiam: risk 5 3\n")
    lines = map(json.loads, run("batch --json", turn).out.splitlines())
    assert [line["label"] for line in lines] == ["Ural: 3 vs 2", "Ural: 4 vs 2", "Siam"]
    out = run("batch", turn).out
    assert "The attack succeeds with a chance of 76.9%" in out
    assert "leave out 2 alternatives" in out


def test_a_board_supplies_the_defenders(rows, solve):
    place = f"--game '{ROOT}/examples/outposts.tsvg' --in Ford"
    table = rows(f"aa 3-4 infantry {place}")
    assert list(table) == ["3 infantry", "4 infantry"]
    single = solve(f"aa 4 infantry {place}")
    assert table["4 infantry"]["chance"] == pytest.approx(single["chance"], abs=1e-12)


def test_python():
    results = battlecalc.table(battlecalc.aa, {"inf": "0-2"}, {"inf": 1}, rules="1942")
    assert [result.label for result in results] == ["1 inf vs 1 inf", "2 inf vs 1 inf"]
    assert results[0].chance == pytest.approx(0.25)
    assert "No odds for 0 inf vs 1 inf" in results[0].notes[0]


@pytest.mark.parametrize(
    "line", ["risk 10-11 5-6 --need 80%", "aa 3 inf vs 1-2 inf --rules 1942 --def-buy 6 --brief"]
)
def test_a_table_says_when_its_figures_are_of_other_armies(run, line):
    assert "as advised" in run(line).out
    assert "as advised" not in run(GRID).out


def test_a_brief_table_says_when_its_battles_stop(run):
    assert re.search("Stop +after round 1", run(f"{GRID} --rounds 1 --brief").out)


def test_states_are_not_dropped_in_silence(run):
    assert "--states changes nothing" in run("risk 3-4 3 --states").err
    assert run("risk 3-4 3 --states --json").err == ""
