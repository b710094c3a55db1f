"""The fewest defenders that hold, variants named with the armies, and how a defeat is worded."""

import pytest

from battlecalc import risk


def test_the_fewest_defenders_under_balanced_blitz(solve):
    found = solve("risk --att 20 --hold 90% --balanced")
    assert found["advice"]["defender"] == found["battle"]["defender"]["army"] == 29
    assert found["battle"]["hold"] == 0.9
    assert solve("risk 20 --hold 90% --balanced") == found


@pytest.mark.parametrize("before", ["", "3, 2 wall, "])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"balanced": True},
        {"variant": "capital"},
        {"variant": "fortification"},
        {"variant": "risiko-tournament"},
        {"reserve": 4},
        {"retreat_at": 4},
        {"att_dice": "3d8"},
        {"on_board": True},
    ],
    ids=str,
)
def test_it_is_the_first_number_that_holds(before, options):
    fewest = risk(16, f"{before}any", hold="80%", **options).advice.defender
    holds = [1 - risk(16, f"{before}{n}", **options).chance for n in range(1, fewest + 1)]
    assert max(holds[:-1]) < 0.8 <= holds[-1]


@pytest.mark.parametrize("before", ["", "50, "])
def test_large_armies_are_swept_with_numpy_to_the_same_end(before):
    fewest = risk(400, f"{before}any", hold="90%").advice.defender
    assert risk(400, f"{before}{fewest}").chance <= 0.1 < risk(400, f"{before}{fewest - 1}").chance


def test_a_territory_that_cannot_be_reached_or_attacked_holds():
    assert risk(2, "1, 1, any", hold="99%").advice.defender == 1
    assert risk(2, hold="99%", variant="risiko-tournament").advice.defender == 3


def test_the_defenders_given_are_the_most_available(run, solve):
    status, out, _ = run("risk 20 10 --hold 90%")
    assert status == 1 and "10 armies falls short of 90%" in out
    assert solve("risk 20 99 --hold 90%") == solve("risk 20 --hold 90%")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("24 vs 11 capital", "24 11 --variant capital"),
        ("24 11 on a capital", "24 11 --variant capital"),
        ("24 vs capital 11", "24 11 --variant capital"),
        ("24 vs '11 (capital, wall)'", "24 11:capital:wall"),
        ("24 11 Space Station", "24 11 --variant space-station"),
        ("24 3 11 capital 2", "24 3 11:capital 2"),
        ("20 vs 45 zombies", "20 45 --variant zombie-defender"),
        ("45 zombies vs 20", "45 20 --variant zombie-attacker"),
        ("45 zombies 20 3", "45 20 3 --variant zombie-attacker"),
        ("11 capital --need 80%", "--def 11 --variant capital --need 80%"),
        ("20 vs capital --hold 80%", "--att 20 --variant capital --hold 80%"),
    ],
)
def test_a_variant_is_named_with_its_armies(typed, meant, solve):
    assert solve(f"risk {typed}") == solve(f"risk {meant}")


def test_zombies_stay_zombies_when_armies_are_shared(rows, tmp_path, solve):
    (tmp_path / "turn.txt").write_text("north: risk 5 zombies vs 4\n")
    shared = rows("batch --share 3", tmp_path / "turn.txt")
    assert shared["north"]["chance"] == solve("risk 8 zombies vs 4")["chance"]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("24 capital vs 11", "describes the defenders"),
        ("24 vs 11 captial", "capital"),
        ("24 vs capital 3 11", "after the number"),
        ("24 vs 3, capital", "no number"),
        ("24 vs any, 3 --hold 90%", "last territory"),
        ("--def 5 --hold 90%", "needs the attackers"),
        ("5 --hold 90% --need 90%", "--need"),
        ("5 --hold 100%", "99.9%"),
    ],
)
def test_what_is_unclear_is_refused(line, advice, refusal):
    assert advice in refusal(f"risk {line}")


@pytest.mark.parametrize("line", ["30 1 1 28", "11 5 --reserve 7", "11 5 --retreat-at 7"])
def test_an_attack_that_can_fail_never_says_that_the_defender_cannot_win(line, run, solve):
    out = run(f"risk {line}").out
    fails = 1 - solve(f"risk {line}")["chance"]
    assert "Defender wins" not in out
    assert f" short {100 * fails:.1f}%" in " ".join(out.split())
