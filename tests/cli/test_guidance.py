"""What the command tells a user who does not know what to type."""

import pytest


def test_a_missing_argument_lists_its_choices_on_one_line(refusal):
    assert "Choose from: bash, zsh, fish" in refusal("completion")


def test_bare_units_lists_the_names_that_errors_point_to(run):
    status, out, _ = run("units")
    assert status == 0
    assert all(name in out for name in ("destroyer", "cavalry", "battlecalc units civ"))
    assert run("units --rules 1942").out == run("units aa --rules 1942").out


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


def test_the_help_says_what_a_swing_is(run):
    assert "The swing is the cost" in run("aa --help").out
