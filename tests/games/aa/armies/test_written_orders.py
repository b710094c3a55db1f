"""Orders of loss and names, as AACalc and the forums write them."""

import pytest

from battlecalc import aa
from battlecalc.errors import BattlecalcError


def order(defence, written, rules="global"):
    result = aa("2 ftr", defence, rules=rules, def_lose=written)
    return ", ".join(result.battle["def_lose"])


@pytest.mark.parametrize(
    ("defence", "written", "meant"),
    [
        ("bb, dst", "battleship, destroyer, damaged battleship", "bb-hit, dst, bb"),
        ("bb, sub", "Bat, Sub, dBat", "bb-hit, sub, bb"),
        ("bb, sub, dst", "Sub-Bat-Des-dBat", "sub, bb-hit, dst, bb"),
        ("bb, sub, dst", "sub-bb-hit-dst-bb", "sub, bb-hit, dst, bb"),
        ("bb, sub, dst", "sub > bb > dst -> bbd", "sub, bb-hit, dst, bb"),
        ("bb, sub, dst", "sub, then bb-hit, then dst, then bb", "sub, bb-hit, dst, bb"),
        ("bb, sub, dst", "sub, undamaged battleship, dst", "sub, bb-hit, dst, bb"),
        ("bb, bbd, dst", "bb, dst, bbd", "bb-hit, dst, bbd, bb"),
        ("2 bb, dst, cru", "bb, dst, 1 bbd, cru, bbd", "bb-hit, dst, 1 bb, cru, 1 bb"),
        ("ac, dst, bb", "carrier, bb, dst, damaged carrier, bbd", "ac-hit, bb-hit, dst, ac, bb"),
        ("bb, bbd, dst", "bbd, dst, undamaged bb", "bb-hit, bbd, dst, bb"),
        ("bb, bbd, dst", "bb-hit, bb, dst, bbd", "bb-hit, bb, dst, bbd"),
        (
            "bb, sub, ac, ftr, trn",
            "Bat-Inf-Art-AArt-Arm-Sub-SSub-Des-Fig-JFig-Cru-Bom-HBom-Car-dBat-Tra",
            "bb-hit, sub, ftr, ac-hit, ac, bb, trn",
        ),
        ("inf, bmb, ftr", "Bom-Inf-Fig", "bmb, inf, ftr"),
        ("inf, aa, ftr", "Fig-anti-air-Inf", "ftr, aaa, inf"),
        ("inf, tac, bmb", "tac-bomber, inf", "tac, inf, bmb"),
    ],
)
def test_what_an_order_means(defence, written, meant):
    assert order(defence, written) == meant


def test_the_figure():
    written = "battleship, destroyer, cruiser, damaged battleship"
    result = aa("2 sub, 2 ftr, bmb", "bb, 2 dst, cru", rules="1942", def_lose=written)
    assert result.outcome.attacker_wins == pytest.approx(0.5943759939395972)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("bb, dst, bbd", "2 bb-hit, dst, 2 bb-hit, bb, sub"),
        ("bb, dst, bbd-2", "bb-hit, dst, bb, sub"),
        ("sub, bb, dst, bbd, bbd-2", "sub, 2 bb-hit, dst, 2 bb-hit, bb"),
    ],
)
def test_a_unit_with_three_hits(tmp_path, written, meant):
    rules = tmp_path / "house.toml"
    rules.write_text('format = 1\nextends = "global"\n[units.bb]\nhit_points = 3')
    assert order("2 bb, dst, sub", written, str(rules)) == meant


def test_a_best_order_reads_back_with_whole_and_damaged_ships():
    armies = "3 sub, 2 dst", "bb, bbd, ac, acd"
    best = aa(*armies, rules="global", def_lose="best")
    again = aa(*armies, rules="global", def_lose=best.orders.defender)
    assert again.battle["def_lose"] == best.battle["def_lose"]


@pytest.mark.parametrize(
    ("army", "meant"),
    [
        ("btl, dbb, undamaged carrier", {"bb": 1, "bbd": 1, "ac": 1}),
        ("2 Pz, Ari, Jg, Fla", {"arm": 2, "art": 1, "ftr": 1, "aaa": 1}),
        ("Ub, Zst, Fzt", {"sub": 1, "dst": 1, "ac": 1}),
    ],
)
def test_abbreviations(army, meant):
    assert aa("ftr", army, rules="global").battle["defender"] == meant


@pytest.mark.parametrize(
    ("name", "edition"),
    [("AAAE", "anniversary"), ("AAG", "global"), ("AA40", "global"), ("AA2", "revised")],
)
def test_editions(name, edition):
    assert aa("inf", "inf", rules=name).battle["rules"] == edition


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"defender": "2 JFTR"}, "--att-tech jets"),
        ({"defender": "JFig"}, "--att-tech jets"),
        ({"defender": "HBom"}, "--att-tech heavy-bombers"),
        ({"defender": "AArt"}, "--att-tech advanced-artillery"),
        ({"defender": "undamaged bbd"}, "both damaged and undamaged"),
        ({"defender": "inf", "def_lose": "Bom-Imf"}, "bom-imf"),
        ({"defender": "inf", "def_lose": "damaged inf"}, "never damaged"),
    ],
)
def test_refusals(options, said):
    with pytest.raises(BattlecalcError, match=said):
        aa("ftr", rules="global", **options)
