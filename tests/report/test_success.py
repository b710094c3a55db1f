"""Success as one figure: the headline, a turn's table and the JSON all give the same."""

import csv

import pytest


@pytest.mark.parametrize(
    ("line", "goal"),
    [
        ("aa 3 inf vs 2 inf", "takes"),
        ("aa inf, 2 ftr vs 2 inf --att-lose inf", "takes"),
        ("aa 2 ftr vs 2 inf --rules global", "wins"),
        ("aa 2 ftr vs dst, sub --rules global", "controls"),
        ("aa 3 inf vs inf --rules global --counter inf", "holds"),
        ("britannia 3 vs 2", "wins"),
        ("britannia 3 vs 2 --def-retreat-at 1", "takes"),
        ("risk 5 2 2", "takes"),
        ("civ axe vs archer", "wins"),
        ("civ 3 axe vs 2 archer", "clears"),
    ],
)
def test_one_figure_everywhere(line, goal, run, solve, tmp_path):
    result = solve(line)
    assert result["goal"] == goal
    assert f" {result['chance']:.1%}" in run(line).out.split("\n\n")[0]
    if "stages" in result:
        assert result["stages"][-1]["chance"] == result["chance"]
    (tmp_path / "turn.txt").write_text(line)
    row = next(csv.DictReader(run("batch --format csv", tmp_path / "turn.txt").out.splitlines()))
    assert (row["goal"], float(row["chance"])) == (goal, pytest.approx(result["chance"]))


def test_the_stages_at_sea_count_control(run, solve):
    line = "aa 2 bb, 2 cru vs dst, 2 sub --rules global --def-submerge --counter ftr"
    result = solve(line)
    first = result["stages"][0]
    assert first["clears"] == 0
    assert first["chance"] == result["events"]["controls"] > 0.99
    assert "2 bb, 2 cru >99.9%" in " ".join(run(line).out.split())
