"""Enemies who play well, held to trying every choice."""

from functools import cache
from random import Random

import pytest
from played_maps import as_map
from small_boards import board
from written_maps import attachment

from battlecalc import aa
from battlecalc.story import spell

TROOPS = "infantry", "artillery", "tank"
UNITS = *TROOPS, "fighter", "bomber"


def worth(place, production, **more):
    options = {"production": production, **more}
    return attachment("TerritoryAttachment", "territoryAttachment", place, options)


@pytest.fixture
def written(tmp_path):
    def written(on, *attachments):
        path = tmp_path / "map.xml"
        path.write_text(as_map(on, attachments=attachments), "utf-8")
        return path

    return written


def best_play(path, enemies, production):
    """A function from a garrison to the enemies' gain, their swing, and its chance to hold."""

    @cache
    def play(garrison, turn=0):
        if turn == len(enemies):
            return 0, 0, 1
        choices = [play(garrison, turn + 1)]
        has_troops = any(name in TROOPS for name in enemies[turn])
        if not garrison:
            return (production, 0, 0) if has_troops and production > choices[0][0] else choices[0]
        for keep_land in (0, 1) if has_troops else (0,):
            fought = aa(enemies[turn], dict(garrison), rules=path, keep_land=keep_land)
            swing, held = fought.expected_swing, 0
            for end in fought.endings:
                if end.defender or not any(name in TROOPS for name in end.attacker):
                    _, later, holds = play(tuple(sorted(end.defender.items())), turn + 1)
                    swing += end.probability * later
                    held += end.probability * holds
            choices.append((swing + production * (1 - held), swing, held))
        return max(choices, key=lambda choice: round(choice[0], 9))

    return lambda garrison: play(tuple(sorted(garrison.items())))


def random_army(rng, names, most):
    return {name: rng.randint(1, most) for name in rng.sample(names, 2)}


@pytest.mark.parametrize("seed", range(8))
def test_counter_best_is_the_best_of_every_choice(seed, written, solve):
    rng = Random(seed)
    enemies = [random_army(rng, UNITS, 2) for _ in range(2)]
    production = rng.choice([1, 4, 12])
    armies = {"Home": f"Reds {spell(random_army(rng, TROOPS, 3))}", "Ford": "Blues infantry"}
    armies |= {"East": f"Blues {spell(enemies[0])}", "West": f"Greens {spell(enemies[1])}"}
    path = written(board("Home-Ford-East Ford-West", **armies), worth("Ford", production))
    row = solve("aa --in Ford --all-in --counter best --game", path)

    play = best_play(path, enemies, production)
    wins = [end for end in row["endings"] if end["attacker"]]
    answers = sum(end["probability"] * play(end["attacker"])[1] for end in wins)
    holds = sum(end["probability"] * play(end["attacker"])[2] for end in wins)
    assert row["events"]["holds"] == pytest.approx(holds)
    assert row["swing_after_counter"] == pytest.approx(row["expected_swing"] - answers)
    spoils = production * (row["events"]["captures"] + holds)
    assert row["expected_gain"] == pytest.approx(row["swing_after_counter"] + spoils)


@pytest.mark.parametrize("seed", range(8))
def test_a_threats_gain_is_the_best_of_every_choice(seed, written, rows):
    rng = Random(seed)
    enemies = [random_army(rng, UNITS, 2) for _ in range(2)]
    garrison = random_army(rng, TROOPS, 2)
    armies = {"East": f"Blues {spell(enemies[0])}", "West": f"Greens {spell(enemies[1])}"}
    path = written(
        board("East-Keep-West", Keep=f"Reds {spell(garrison)}", **armies), worth("Keep", 6)
    )
    keep = rows("triplea --threats", path)["Keep"]
    assert keep["expected_gain"] == pytest.approx(best_play(path, enemies, 6)(garrison)[0])


@pytest.fixture
def thin_line(mapped):
    armies = {"Keep": "Reds 4 infantry", "Field": "Blues infantry, 4 fighter"}
    return mapped(board("Keep-Field", **armies))


def test_an_attack_that_we_make_up_keeps_a_land_unit(thin_line, rows, solve):
    typed = "aa infantry, 4 fighter vs 4 infantry --game"
    usual, kept = solve(typed, thin_line), solve(typed, thin_line, "--keep-land", 1)
    assert usual["chance"] < 0.1 < 0.8 < kept["chance"]
    assert rows("triplea --threats", thin_line)["Keep"]["chance"] == pytest.approx(kept["chance"])
    for released in ("--keep-land 0", "--att-lose usual", "--goal swing"):
        row = rows(f"triplea --threats {released}", thin_line)["Keep"]
        assert (row["chance"], row["battle"]["keep_land"]) == (pytest.approx(usual["chance"]), 0)


def test_an_all_in_answer_keeps_one_too(mapped, solve):
    armies = {"Home": "Reds 4 infantry", "Ford": "Blues", "Field": "Blues infantry, 4 fighter"}
    path = mapped(board("Home-Ford-Field", **armies))
    line = "aa --in Ford --all-in --counter all-in --game"
    assert solve(line, path)["chance"] < 0.2 < 0.9 < solve(line, path, "--keep-land", 0)["chance"]


def test_a_tie_stays_at_home_and_the_report_says_so(mapped, run, solve):
    path = mapped(board("Home-Ford-Field", Home="Reds tank", Ford="Blues", Field="Blues tank"))
    line = "aa --in Ford --all-in --counter best --game"
    assert [stage.get("comes") for stage in solve(line, path)["stages"]] == [None, 0]
    assert "the Blues would stay at home" in run(line, path).out


def test_at_sea_and_in_fractions(mapped, solve):
    fleets = {"Sea1": "Reds 2 cruiser", "Sea2": "Blues transport", "Sea3": "Blues 3 submarine"}
    path = mapped(board("Sea1-Sea2-Sea3", **fleets))
    line = "aa --in Sea2 --all-in --game"
    best, always = solve(line, path, "--counter", "best"), solve(line, path, "--counter", "all-in")
    assert best["chance"] == pytest.approx(always["chance"])
    exact = solve(line, path, "--counter", "best", "--exact")["expected_gain"]
    numerator, denominator = map(int, exact.split("/"))
    assert numerator / denominator == pytest.approx(best["expected_gain"])


def test_a_retreat_weighs_the_prize_and_the_answer(written, solve):
    on = board("Home-Ford-Field", Home="Reds 3 tank", Ford="Blues 4 infantry", Field="Blues tank")
    line = "aa --in Ford --all-in --counter best --game"
    retreats = []
    for production in (0, 20):
        path = written(on, worth("Ford", production))
        best = solve(line, path, "--retreat", "best")
        assert best["expected_gain"] >= solve(line, path)["expected_gain"]
        retreats.append(best["events"]["retreats"])
    assert retreats[0] > retreats[1]


def test_a_typed_answer_may_come_only_if_it_pays(solve, refusal):
    line = "aa 6 inf vs inf --rules 1942 --counter"
    row = solve(line, "bmb, if it pays")
    assert row["swing_after_counter"] == pytest.approx(row["expected_swing"], abs=0.01)
    assert "only for --counter" in refusal("aa inf, if it pays vs inf")
    assert "needs a TripleA map" in refusal(line, "best")
