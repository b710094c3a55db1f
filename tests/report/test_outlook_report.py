"""A board's table: its order, its marks, and what it folds."""

import csv
import io
import json

import pytest
from conftest import ROOT
from small_boards import board

import battlecalc
from battlecalc.drawing import Drawing, Region
from battlecalc.report import Look
from battlecalc.report.outlook import Outlook, write_outlook
from battlecalc.report.rows import Entry
from battlecalc.result import Before, Opening, Prize, Side

OUTPOSTS = ROOT / "examples" / "outposts"
PLAIN, FACTORY = Prize(1, False, False, 0), Prize(1, False, True, 0)
CAPITAL = Prize(1, True, True, 0)


def place(gain, prize=PLAIN, attacker="3 inf", defender="inf", **fields):
    result = battlecalc.aa(attacker, defender, rules="1942")
    return result._replace(prize=prize, expected_gain=gain, **fields)


def report(places, format="table", drawing=None):
    out = io.StringIO()
    entries = [Entry(1, label, result) for label, result in places.items()]
    write_outlook(entries, Outlook("Threats", are_threats=True), Look(format), out, drawing)
    return out.getvalue()


def table_names(out):
    table = out[out.index("Place  ") :].split("\n\n")[0]
    return [line.split("  ")[0] for line in table.splitlines()[1:]]


@pytest.fixture
def places():
    return {
        "Field": place(9.0, attacker="2 inf"),
        "Hill": place(2.0, attacker="9 inf"),
        "Works": place(1.0, FACTORY),
        "Throne": place(0.0, CAPITAL, attacker="inf"),
        "Bombed": place(5.0, CAPITAL, attacker="bomber"),
        "Safe": place(0.0, CAPITAL, defender="20 inf"),
    }


def test_what_is_in_danger_comes_first_and_last(places):
    out = report(places)
    assert table_names(out) == ["Throne *", "Works *", "Field", "Bombed", "Hill"]
    assert "Under 1%  Safe" in out
    assert out.endswith("capture: Throne (capital) 25.0%, Works (factory) 89.8%\n")
    assert "Chance is the worst case" in out


def test_scripts_get_the_rows_by_swing(places):
    found = list(map(json.loads, report(places, "json").splitlines()))
    swings = [row["expected_swing"] for row in found]
    assert swings == sorted(swings, reverse=True)
    records = list(csv.DictReader(io.StringIO(report(places, "csv"))))
    assert [record["label"] for record in records] == [row["label"] for row in found]
    assert list(records[0])[10:14] == ["swing", "armies", "moves", "gain"]


def test_a_long_table_names_every_place_and_keeps_every_factory():
    places = {f"Field {number}": place(float(number)) for number in range(30)}
    places |= {f"Works {number}": place(0.0, FACTORY) for number in range(12)}
    out = report(places)
    assert all(name.startswith("Works") for name in table_names(out)[:12])
    assert table_names(out)[12:] == [f"Field {number}" for number in range(29, 24, -1)]
    assert all(f"Field {number} 90%" in " ".join(out.split()) for number in range(25))
    assert out.index("Less gain") < out.index("Place  ")


def test_an_undefended_factory_keeps_its_row():
    nobody = Side(losses=[1.0], expected_loss=0.0)
    field = place(1.0)._replace(defender=nobody, chance=1.0)
    out = report({"Field": field, "Works": field._replace(prize=FACTORY)})
    assert table_names(out) == ["Works *"]
    assert "Undefended  Field" in out


def test_a_building_is_no_defender(run, mapped):
    path = mapped(board("Home-Ford", Home="Reds tank", Ford="Blues infantry, airfield"))
    assert "Reds: tank v infantry\n" in run("triplea --targets", path).out


def test_an_opened_threat_names_its_opening():
    opened = place(5.0, opened_by=Opening("Greens", "Gate", 0.8))
    places = {"Field": place(0.0, attacker="inf"), "Field (opened)": opened}
    out = report(places)
    assert "Threats: 1 place\n" in out
    assert "Opened  Field: by the Greens in Gate (80.0%)" in out
    assert ",Greens,Gate,0.8" in report(places, "csv")
    field = Region([[(0, 0), (900, 0), (900, 600)]], (600, 200), False, "Reds", None)
    picture = report(places, "svg", Drawing(900, 600, {"Field": field}))
    assert ">25% (90%)<" in picture
    assert "Opened by the Greens in Gate" in picture


def test_both_chances_are_shown_if_any_row_has_them():
    places = {"Field": place(2.0, before=Before(0.125)), "Hill": place(1.0)}
    assert "Field  takes   12.5%   89.8%" in report(places)
    records = csv.DictReader(io.StringIO(report(places, "csv")))
    assert [record["chance_before"] for record in records] == ["0.125", ""]
    assert "Before" not in report({"Hill": place(1.0)})


def test_routes_are_shown_on_request(run):
    route = "from Camp to Ford"
    assert route not in run("triplea --targets", OUTPOSTS).out
    assert route in run("triplea --targets --moves", OUTPOSTS).out
    assert route in run("triplea --targets --all", OUTPOSTS).out
    assert "--moves changes nothing" in run("triplea --targets --moves --json", OUTPOSTS).err


def test_advice_is_never_folded_away():
    advised = battlecalc.aa("5 inf", "inf", rules="1942", need="80%")
    assert report({f"Field {number}": advised for number in range(20)}).count("send 3 inf") == 20
