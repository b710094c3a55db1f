"""Control of a sea zone, which lurking submarines and aircraft cannot deny."""

from fractions import Fraction as F

from battlecalc import aa


def test_a_submarine_that_looks_on_keeps_no_zone():
    # The fighter hits with 1/2 and the destroyer misses with 2/3, of 2/3 that anything happens.
    result = aa("ftr", "dst, sub", rules="global", exact=True)
    assert (result.events["controls"], result.outcome.attacker_wins) == (F(1, 2), 0)


def test_nothing_sunk_is_nothing_won():
    assert aa("3 ftr", "sub", rules="global").events["controls"] == 0


def test_a_retreat_controls_nothing():
    result = aa("bb, dst", "trn, dst, sub", rules="revised", rounds=1, exact=True)
    assert result.events["controls"] == result.outcome.attacker_wins


def test_it_is_the_headline_and_a_turns_chance(run, tmp_path):
    line = "aa ftr vs dst, sub --rules global"
    assert "50.0% chance of controlling the zone" in run(line).out
    (tmp_path / "turn.txt").write_text(line)
    assert "succeeds with a chance of 50.0%" in run("batch", tmp_path / "turn.txt").out


def test_the_searches_aim_for_it():
    result = aa("4 ftr", "dst, sub", rules="global", need="90%")
    assert result.advice.attacker == {"ftr": 2}


def test_a_fleet_is_held_by_a_surface_ship():
    result = aa("2 ftr", "sub, 3 dst", rules="global", hold="40%")
    assert result.advice.defender["dst"] >= 2


def test_a_typed_goal_of_win_means_the_outcome_of_that_name(solve, run):
    battle = "aa --rules 1942 3 sub, dst, 2 ftr, bmb vs bb, ac, 2 ftr, dst, sub --att-lose best"
    control, win = solve(battle), solve(f"{battle} --goal win")
    assert control["events"]["controls"] > win["events"]["controls"] + 0.1
    assert win["outcome"]["attacker_wins"] > control["outcome"]["attacker_wins"] + 0.2
    assert win["orders"]["usual_chance"] < control["orders"]["usual_chance"]
    assert "only outright wins" in run(f"{battle} --goal win").err


def test_a_forced_dive_is_no_success(tmp_path, solve, run):
    rules = tmp_path / "diving.toml"
    rules.write_text(
        'format = 1\nextends = "global"\n'
        "[rules]\nsubs_dive_from_aircraft = true\n"
        '[units.sub]\nhidden_from = ["ftr"]\n'
    )
    typed = solve("aa ftr vs sub --rules", rules)
    assert (typed["chance"], typed["events"]["controls"]) == (0, 1)
    assert " 0.0% " in run("aa ftr vs sub --rules", rules).out.splitlines()[0]
    assert run("aa 2 ftr vs sub --need 90% --rules", rules).status == 1
    bought = solve("aa ftr vs sub --att-buy 10 --buy-from ftr --rules", rules)
    assert (bought["chance"], bought["events"]["controls"]) == (0, 0)
