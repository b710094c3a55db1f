"""Every format, in every game."""

import csv
import io
import json
import re
import subprocess
from fractions import Fraction

import jsonschema
import pytest
from conftest import needs

from battlecalc.report.numbers import Numbers

BATTLES = [
    "aa --att 'bmb, 2 inf' --def 'ftr, inf'",
    "britannia --att '2 armies, leader' --def 'roman, fort'",
    "risk 4 3",
    "civ --att 'chariot c1' --def 'axeman, archer' --terrain hills",
]
OTHERS = [
    "aa --rules global --att '2 sub, dst, ftr, bb' --def 'ac, 2 ftr, 2 sub, trn' --states",
    "aa --rules 1942 --att '4 inf, ftr' --def '3 inf, aaa' --retreat best",
    "aa --rules 1942 --att '4 inf, arm' --def '2 inf' --then 2inf --counter 2arm --need 40%",
    "aa --rules 1942 --att '2 inf' --def '4 inf, arm' --hold 90%",
    "aa --rules global --att '2 bmb, ftr' --def ftr --raid 12",
    "risk 10 3 2 4:capital",
    "risk 14 12 --full",
    "risk --def 5 --need 80%",
    "civ --att 'catapult' --def 'archer' --states",
]
every_battle = pytest.mark.parametrize("line", BATTLES + OTHERS)
LABELS = ["=1+1", "[b]|x", "[/code][red]*_<b>&amp;", "@SUM(A1)"]


@every_battle
@pytest.mark.parametrize("exact", ["", "--exact"])
def test_json_follows_the_schema(run, solve, line, exact):
    schema = json.loads(run("schema").out)
    document = solve(f"{line} {exact}")
    jsonschema.validate(document, closed(schema))
    if exact:
        assert sum(map(Fraction, document["outcome"].values())) == 1
        assert not re.search(r"\d\.\d", json.dumps({**document, "battle": None}))


def closed(schema):
    """The published schema allows later fields; today's output must have none that it lacks."""
    if isinstance(schema, list):
        return list(map(closed, schema))
    if not isinstance(schema, dict):
        return schema
    strict = {key: closed(value) for key, value in schema.items()}
    if "properties" in schema and "exact" not in schema["properties"]:
        strict["additionalProperties"] = False
    return strict


def test_a_blitz_and_a_batch_follow_the_schema(run, solve, tmp_path):
    schema = closed(json.loads(run("schema").out))
    (tmp_path / "turn").write_text("risk 5 3 --balanced")
    document = solve("batch", tmp_path / "turn")
    jsonschema.validate(document, schema)
    assert document["expected_rounds"] is None


@every_battle
@pytest.mark.parametrize("exact", ["", "--exact"])
@pytest.mark.parametrize("width", [60, 80])
def test_tables_fit_and_write_no_escape_codes_to_a_pipe(run, monkeypatch, line, width, exact):
    monkeypatch.setenv("COLUMNS", str(width))
    out = run(f"{line} {exact}").out
    assert max(map(len, out.splitlines())) <= width
    assert not re.search("[\x1b…]", out)


@pytest.mark.parametrize("line", BATTLES)
@pytest.mark.parametrize("format", ["table", "plain", "markdown", "bbcode"])
def test_every_game_reads_like_the_script(run, solve, line, format):
    out = run(f"{line} --format {format}").out
    assert f"{solve(line)['outcome']['attacker_wins']:.1%} winning chance vs" in out.splitlines()[0]
    parts = "The attacker will lose the following", "expected loss", "The defender will lose"
    if "The terms of the duel" in out:
        parts = "The attacker's health", "The defender's health"
    assert re.search(".*".join(parts), out, re.DOTALL)


@every_battle
def test_csv_has_the_figures_in_full(run, solve, line):
    heading, *rows = csv.reader(io.StringIO(run(f"{line} --format csv").out))
    assert {len(row) for row in rows} == {len(heading)}
    document = solve(line)
    if "grid" in document:
        assert [list(map(float, row[1:])) for row in rows] == document["grid"]
    else:
        assert {item: float(p) for part, item, p, _ in rows if part == "outcome"} == document[
            "outcome"
        ]


def test_long_tails_fold(run):
    line = "aa --rules 1942 --att '80 inf, 20 arm' --def '80 inf'"
    assert len(run(line).out.splitlines()) < 70 < 130 < len(run(line, "--all").out.splitlines())


def test_folded_rows_still_sum_to_one(run):
    out = run("risk 300 280 --digits 6").out.partition("The attacker will lose")[2]
    chances = re.findall(r" <?([0-9.]+)% +>?[0-9.]+%", out)
    assert sum(map(float, chances)) == pytest.approx(200, abs=1e-4)


@pytest.mark.parametrize(
    ("chance", "digits", "text"),
    [
        (0.99999, 1, ">99.9%"),
        (1e-30, 1, "<0.1%"),
        (1.0, 1, "100.0%"),
        (0.0, 1, "0.0%"),
        (0.999, 0, ">99%"),
        (0.5, 3, "50.000%"),
    ],
)
def test_percentages(chance, digits, text):
    assert Numbers(digits).percent(chance) == text


@pytest.mark.parametrize(
    "line",
    [
        "risk 1000 3",
        "aa --att '60 arm' --def inf",
        "risk 200 1 --full",
        "risk 1 1000 --full",
        "aa --att 700bmb --def inf",
        "aa --rules classic --att 500ftr --def aaa",
        "aa --att 700bmb --def inf --rounds 1",
    ],
)
def test_a_doubt_too_small_for_a_float_is_still_a_doubt(run, line):
    out = run(line).out.partition("The attacker will lose")[0]
    assert re.search(r">99\.9%|<0\.1%", out)
    assert not re.search(r"\b(100|0)\.0%", out)


def test_a_certainty_is_shown_as_one(run):
    assert "100.0% winning chance" in run("aa --rules classic --att '3 ftr' --def '5 sub'").out


def test_fractions_of_any_length(solve):
    result = solve("aa --rules 1942 --att '20 inf, 5 art, 5 arm' --def '25 inf, 5 ftr' --exact")
    assert len(result["outcome"]["attacker_wins"]) > 2 * 4300


@pytest.fixture
def labelled(run, tmp_path):
    (tmp_path / "turn").write_text("".join(f"{label}: risk 2 1\n" for label in LABELS))
    return lambda format: run(f"batch --format {format}", tmp_path / "turn").out


def test_labels_stay_text_in_a_table(labelled):
    assert all(label in labelled("table") for label in LABELS)


def test_labels_stay_text_in_csv(labelled):
    labels = [row["label"] for row in csv.DictReader(io.StringIO(labelled("csv")))]
    assert labels == ["'=1+1", *LABELS[1:3], "'@SUM(A1)", "all"]


def test_labels_stay_text_in_markdown(labelled):
    from html import escape

    from markdown_it import MarkdownIt

    html = MarkdownIt("commonmark").enable("table").render(labelled("markdown"))
    assert re.findall(r"<tr>\n<td[^>]*>(.*)</td>", html) == list(map(escape, LABELS))


def test_labels_stay_text_in_bbcode(labelled):
    out = labelled("bbcode")
    assert re.findall(r"\[/?\w+\]", out) == ["[code]", "[/code]", "[b]", "[/b]"]
    assert all(label in out.replace("\u200b", "") for label in LABELS)


def test_the_diagram_is_the_papers(run):
    dot = run("britannia --att 2 --def 1 --format dot --exact").out
    assert re.findall(r's0 -> s\d \[label="(.*)"', dot) == ["8/27", "10/27", "4/27", "5/27"]


@needs("dot")
@pytest.mark.parametrize("line", BATTLES)
def test_graphviz_draws_it(run, solve, line):
    dot = run(f"{line} --format dot").out
    drawn = subprocess.run(
        ["dot", "-Tplain"], input=dot, text=True, capture_output=True, check=True
    )
    assert drawn.stderr == ""
    assert drawn.stdout.count("\nnode ") == len(solve(line, "--states")["states"])


def test_a_large_diagram_is_refused(refusal):
    assert "limit" in refusal("risk 30 30 --format dot")
