"""An army divided against an enemy who plays well."""

import json
from itertools import product
from random import Random

import pytest
from played_maps import as_map
from small_boards import board
from written_maps import attachment, tag

from battlecalc.games.common.dividing import proving
from battlecalc.story import spell

FORDS = {"Home": "Reds 9 infantry", "Ford": "Blues infantry", "Mill": "Blues 4 infantry"}


def sent(found):
    return {label: row["share"]["units"] for label, row in found.items() if "share" in row}


def test_an_attack_may_have_a_chance_of_its_own(mapped, rows, run, refusal):
    path = mapped(board("Ford-Home-Mill", **FORDS))
    found = rows("triplea --take 'Ford 60%, Mill'", path)
    assert sent(found) == {"Ford": {"infantry": 2}, "Mill": {"infantry": 7}}
    status, _, err = run("triplea --take 'Ford, Mill 99.9%'", path)
    assert status == 1 and "short in Mill (99.9%)" in err
    assert "needs a place" in refusal("triplea --take '60%'", path)


def test_a_chance_that_is_nearly_1_is_not_certain(mapped, run, tmp_path):
    (tmp_path / "turn.txt").write_text("aa 90 inf, 40 arm vs 9 inf --rules 1942\n")
    assert "falls short" in run("batch --share inf --need 100%", tmp_path / "turn.txt").err
    path = mapped(board("Home-Ford", Home="Reds 9 infantry, 20 tank", Ford="Blues infantry"))
    status, _, err = run("triplea --take 'Ford 100%'", path)
    assert status == 1 and "short in Ford (100%)" in err
    path = mapped(board("Home-Ford", Home="Reds 2 infantry", Ford="Blues"))
    assert run("triplea --take 'Ford 100%'", path).status == 0


def test_units_may_be_kept_at_home(mapped, rows, refusal):
    path = mapped(board("Ford-Home-Mill", **FORDS))
    found = rows("triplea --take Mill --keep '3 inf in Home'", path)
    assert sent(found) == {"Mill": {"infantry": 6}}
    assert found["Mill"]["battle"]["keep"] == ["3 inf in Home"]
    assert not rows("triplea --targets --keep Home", path)
    assert "It has 9 infantry of the Reds" in refusal(
        "triplea --targets --keep 'tank in Home'", path
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_division_for_gain_is_the_best_of_all(seed, tmp_path, rows, solve):
    rng = Random(seed)
    army = {"infantry": 2, "tank": rng.randint(1, 2), "fighter": 1}
    enemy = spell({"infantry": rng.randint(1, 3), "tank": rng.randint(1, 3)})
    on = board(
        "Home-Ford-Far", Home=f"Reds {spell(army)}", Ford="Blues infantry", Far=f"Blues {enemy}"
    )
    income = {"production": rng.choice([2, 5, 12])}
    path = tmp_path / "map.xml"
    path.write_text(
        as_map(on, attachments=[attachment("TerritoryAttachment", "t", "Ford", income)])
    )
    gains = []
    for counts in product(*[range(count + 1) for count in army.values()]):
        part = spell({name: count for name, count in zip(army, counts, strict=True) if count})
        for kept in (0, 1) if any(counts[:2]) else ():
            line = f"aa --in Ford --att-player Reds --att '{part}' --keep-land {kept}"
            gains.append(solve(f"{line} --counter best --game", path)["expected_gain"])
    ford = rows("triplea --take Ford --counter best", path)["Ford"]
    assert ford["expected_gain"] == pytest.approx(max(gains), abs=0.02)
    assert ford["share"]["proven"]


def test_a_division_that_changes_the_answers_is_not_proven(mapped, rows):
    armies = {"Home": "Reds 2 infantry", "Ford": "Blues infantry", "Far": "Blues 3 tank"}
    found = rows("triplea --take Ford --counter best", mapped(board("Far-Home-Ford", **armies)))
    assert not found["Ford"]["share"]["proven"]


def test_a_search_still_keeps_a_land_unit_where_the_attack_is_in_doubt(tmp_path, rows, monkeypatch):
    on = board("Home-Ford", Home="Reds infantry, 3 fighter", Ford="Blues 4 infantry")
    income = attachment("TerritoryAttachment", "t", "Ford", {"production": 30})
    path = tmp_path / "map.xml"
    path.write_text(as_map(on, attachments=[income]))
    monkeypatch.setattr(proving, "MOST_PORTIONS", 0)
    share = rows("triplea --take Ford --counter best", path)["Ford"]["share"]
    assert share["units"] == {"fighter": 3, "infantry": 1} and not share["proven"]


@pytest.fixture
def strait(tmp_path):
    armies = {"Port": "Reds 2 infantry", "Sea1": "Reds transport, cruiser, destroyer"}
    on = board("Port-Sea1-Sea2-Isle", Isle="Blues infantry, fighter, airfield", **armies)
    (tmp_path / "map.xml").write_text(as_map(on))
    return tmp_path / "map.xml"


def test_a_landing_gets_escorts_against_the_scramble(strait, rows, run):
    found = rows("triplea --take Isle", strait)
    assert list(found) == ["Isle", "Sea2 (scramble)"]
    assert found["Isle"]["battle"]["attacker"] == {"cruiser": 1, "infantry": 2}
    assert "destroyer" in found["Sea2 (scramble)"]["battle"]["attacker"]
    assert any("destroyer" in move["units"] for move in found["Isle"]["moves"])
    assert "scramble" in run("triplea --take Isle", strait).out.split("succeeds")[1]
    as_released = rows("triplea --take Isle --no-scramble", strait)
    assert "destroyer" not in as_released["Sea2 (scramble)"]["battle"]["attacker"]


def test_a_transport_that_would_be_sunk_is_part_of_the_price(mapped, rows, run):
    armies = {"Home": "Reds 2 infantry", "Port": "Reds 2 infantry", "Sea1": "Reds transport"}
    roads = "Home-Ford-Sea2-Sea1-Port Sea2-Sea3"
    line = "triplea --take Ford --counter best"
    safe = board(roads, Ford="Blues 2 infantry", **armies)
    assert rows(line, mapped(safe))["Ford"]["battle"]["landed"]
    hunted = board(roads, Ford="Blues 2 infantry", Sea3="Blues destroyer", **armies)
    assert not rows(line, mapped(hunted))["Ford"]["battle"]["landed"]
    assert "about 7.0 in Sea2" in run("triplea --take Ford", mapped(hunted)).err


def test_aircraft_land_where_it_is_safe(mapped, rows):
    armies = {"Rear": "Reds fighter", "Home": "Reds infantry", "Far": "Blues 4 infantry"}
    on = board("Rear-Home-Ford Home-Far", Ford="Blues infantry", **armies)
    ford = rows("triplea --take Ford", mapped(on))["Ford"]
    assert [move["lands"] for move in ford["moves"] if "lands" in move] == ["Rear"]


def test_those_at_peace_are_named_and_an_alliance_can_be_fought(tmp_path, run, rows):
    text = as_map(board("Home-Ford", Home="Reds infantry", Ford="Blues infantry"))
    peace = [
        tag("relationship", type="Peace", player1="Reds", player2=other, roundValue=1)
        for other in ("Blues", "Greens")
    ]
    kind = attachment(
        "RelationshipTypeAttachment",
        "relationshipTypeAttachment",
        "Peace",
        {"archeType": "neutral"},
    )
    text = text.replace(
        "<attachmentList>",
        tag("relationshipTypes", tag("relationshipType", name="Peace")) + "<attachmentList>" + kind,
    )
    path = tmp_path / "map.xml"
    path.write_text(
        text.replace("</initialize>", tag("relationshipInitialize", *peace) + "</initialize>")
    )
    for question in ("--targets", "--threats"):
        assert "add --war Blues." in run(f"triplea {question}", path).err
    status, out, err = run("triplea --targets --war Cool --json", path)
    assert (status, err, json.loads(out)["battle"]["war"]) == (0, "", ["Blues", "Greens"])
