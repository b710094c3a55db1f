"""What the command tells a user who does not know what to type."""

import re

import pytest
from conftest import ROOT


def test_a_missing_argument_lists_its_choices_on_one_line(refusal):
    assert "Choose from: bash, zsh, fish" in refusal("completion")


def test_bare_units_lists_the_names_that_errors_point_to(run):
    status, out, _ = run("units")
    assert status == 0
    assert all(name in out for name in ("destroyer", "cavalry", "battlecalc units civ"))
    assert run("units --rules 1942").out == run("units aa --rules 1942").out


def test_brief_units_have_no_other_names(run):
    out = run("units --brief").out
    assert "bombards at 4" in out
    assert "destroyer" not in out


@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("aa ftree vs inf", "Did you mean 'ftr'?"),
        ("aa fiter vs inf --rules global", "Did you mean 'fighter' or 'ftr'?"),
        ("aa lino vs inf", "'battlecalc units' lists the names."),
        ("civ lioon vs archer", "'battlecalc units civ' lists the names."),
    ],
)
def test_a_suggestion_is_a_name_that_players_know(refusal, line, ending):
    assert refusal(line).endswith(f"{ending}\n")


@pytest.mark.parametrize("name", ["aa", "britannia", "risk", "civ", "batch", "triplea"])
def test_the_help_and_the_man_page_list_the_everyday_options_first(run, name):
    help = run(name, "--help").out
    everyday = help.partition("Everyday options:")[2].partition("\n\n")[0]
    listed = re.findall(r"(?m)^  (--[a-z-]+)", help.partition("Everyday options:")[2])
    assert "--brief" in everyday
    assert listed[0] in everyday
    page = (ROOT / "man" / f"battlecalc-{name}.1").read_text().replace("\\-", "-")
    assert re.findall(r"(?m)^\\fB(--[a-z-]+)", page) == listed


def test_the_help_says_what_a_swing_is(run):
    assert "The swing is the cost" in run("aa --help").out
