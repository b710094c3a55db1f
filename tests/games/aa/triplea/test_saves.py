"""Saves of every engine, written by the tests, and the turns that they hold."""

import gzip
import json
from contextlib import suppress
from io import BytesIO, TextIOWrapper
from struct import pack
from unittest.mock import patch

import javaobj.v2
import pytest
from conftest import ROOT
from hypothesis import given
from hypothesis import strategies as st
from java_streams import Array, Enum, Java, array_list, boxed, hash_map, hash_set, stream
from outposts import ENGINES, Save, a_turn

from battlecalc import BattlecalcError, RulesError, aa
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.triplea.saves.containers import field, items, map_entries
from battlecalc.games.aa.triplea.saves.stream import read_stream
from battlecalc.games.aa.turns.turn import battles_in

TURN = gzip.decompress(a_turn().bytes())

# The same battles, typed out.
TYPED = {
    "Ford": ("4 inf, art, ftr", "4 inf", {}),
    "Isle": ("inf, 2 arm", "inf, ftr", {"landed": "inf, 2 arm"}),
    "Sound": ("bb, 2 sub, trn", "dst, sub", {"def_lose": "sub, dst"}),
}


@pytest.fixture
def rows(run, tmp_path):
    def rows(save, *more):
        status, out, err = run("triplea --json", save.write(tmp_path / "turn.tsvg"), *more)
        assert status == 0, err
        return {row["label"]: row for row in map(json.loads, out.splitlines())}, err

    return rows


def test_the_example_is_fresh():
    """If this fails, run `python tests/outposts.py`."""
    assert gzip.decompress((ROOT / "examples/outposts.tsvg").read_bytes()) == TURN


@pytest.mark.parametrize("engine", ENGINES)
def test_every_engine_gives_the_same_turn(engine, rows):
    found, notes = rows(a_turn(engine))
    assert list(found) == ["Ford", "Isle", "Mill (raid)", "Sound", "Sound (scramble)"]
    for label, (attack, defence, options) in TYPED.items():
        wins = aa(attack, defence, rules="1942", **options).outcome.attacker_wins
        assert found[label]["outcome"]["attacker_wins"] == pytest.approx(wins, abs=1e-12)
    assert found["Sound (scramble)"]["battle"]["defender"]["fighter"] == 1
    # No damage needs both bombers shot down, and the factory can take 8 more.
    assert found["Mill (raid)"]["raid"]["damage"][0] == pytest.approx(1 / 36)
    assert len(found["Mill (raid)"]["raid"]["damage"]) == 9
    assert "Moor is undefended" in notes and "waits on the sea battle in Sound" in notes
    assert "unknown" not in notes


@pytest.mark.parametrize(
    ("engine", "restricted", "wins"),
    [(engine, True, False) for engine in ENGINES]
    + [("1.9", False, True), ("2.0", False, False), ("2.5", False, True), ("2.6", False, True)],
)
def test_whether_aircraft_hit_a_submarine_whose_lists_are_null(engine, restricted, wins, tmp_path):
    path = a_turn(engine, {"Air Attack Sub Restricted": restricted}).write(tmp_path / "a.tsvg")
    assert aa("fighter", "submarine", rules=path).outcome.attacker_wins == wins


def test_live_values(tmp_path):
    save = a_turn(properties={"Low Luck": True})
    save.attachment(save.players["Reds"])["superSub"] = True
    save.attachment(save.types["destroyer"])["defense"] = 6
    save.territory("Reef", water=True)
    save.place("Reef", "Blues", {"battleship": 1}, hits=1)
    path = save.write(tmp_path / "a.tsvg")
    result = aa("2 submarine", "2 destroyer", rules=path)
    assert (result.attacker.losses[2], result.defender.losses[1]) == (1, 1)
    assert aa("fighter", rules=path, in_="Reef").battle["defender"] == {"damaged battleship": 1}


def test_ships_bombard_a_landing_that_nothing_holds_up(rows):
    save = Save()
    save.territory("Sound", water=True)
    save.territory("Isle", "Sound")
    save.place("Sound", "Reds", {"battleship": 1})
    landed = save.place("Isle", "Reds", {"infantry": 1}, wasAmphibious=True)
    save.battle("Isle", landed, save.place("Isle", "Blues", {"infantry": 1}), origin="Sound")
    typed = aa("inf, bb", "inf", rules="1942").events["captures"]
    assert rows(save)[0]["Isle"]["events"]["captures"] == pytest.approx(typed)


def test_nothing_pending_goes_unmentioned(rows):
    save = a_turn()
    save.battles[0].fields["stack"].fields["currentStep"] = Java("game.Step")
    save.battles[1].fields["isOver"] = True
    save.battle("Camp", [], [], "AirBattle", battleType=Enum("AIR_BATTLE"))
    found, notes = rows(save)
    assert "Ford" not in found and "Ford: this battle has begun" in notes
    assert "Isle" in found and "waits on" not in notes
    assert "Camp: its air battle cannot be modelled" in notes


def test_an_unknown_kind_of_battle_is_named_by_its_class(rows):
    save = a_turn()
    save.battle("Camp", [], [], "SiegeBattle")
    found, notes = rows(save)
    assert "Camp" not in found and "Camp: its SiegeBattle cannot be modelled" in notes


def test_a_save_with_no_battle(rows):
    found, notes = rows(Save())
    assert not found and "Reds" in notes and "redCombatMove" in notes and "--targets" in notes


def test_an_unknown_engine_gets_a_note(rows):
    assert "engine 3.1, which is unknown" in rows(a_turn("3.1"))[1]


def test_a_missing_field_is_named_with_the_engine(tmp_path, refusal):
    save = a_turn("2.6")
    del save.attachment(save.types["armour"])["hitPoints"]
    message = refusal("triplea", save.write(tmp_path / "a.tsvg"))
    assert "'hitPoints'" in message and "2.6" in message


@pytest.mark.parametrize("name", ["my turn.tsvg", "a\\b #1's.tsvg"])
def test_its_lines_give_batch_the_same_figures(name, run, tmp_path):
    path = a_turn(ford="Côte d'Or: #2").write(tmp_path / name)
    (tmp_path / "turn.txt").write_text(run("triplea --lines --att-lose best", path).out, "utf-8")
    direct = run("triplea --att-lose best --format csv", path).out
    assert run("batch --format csv", tmp_path / "turn.txt").out == direct
    assert "fighter, artillery" in direct


@pytest.mark.parametrize(
    ("collection", "expected"),
    [
        (Java("java.util.TreeSet", [None, pack(">i", 1), "a"]), ["a"]),
        (Java("java.util.LinkedList", [pack(">i", 1), "a"]), ["a"]),
        (Java("java.util.LinkedHashSet", parent=hash_set("a")), ["a"]),
        (Java("java.util.CollSer", [pack(">i", 2), "a", "b"], tag=1), ["a", "b"]),
        (Java("java.util.Arrays$ArrayList", a=Array([boxed(7)])), [7]),
        (Java("java.util.Collections$UnmodifiableList", c=array_list("a")), ["a"]),
        (Java("java.util.Collections$EmptyList"), []),
        (Java("java.util.Collections$SingletonSet", element="a"), ["a"]),
        (Java("guava.ImmutableList$SerializedForm", elements=Array("ab")), ["a", "b"]),
    ],
)
def test_lists_and_sets(collection, expected):
    assert items(read_stream(stream(collection))[0]) == expected


@pytest.mark.parametrize(
    "mapping",
    [
        Java("java.util.LinkedHashMap", parent=hash_map({"a": 1}), accessOrder=False),
        Java("java.util.TreeMap", [pack(">i", 1), "a", boxed(1)], comparator=None),
        Java("java.util.CollSer", [pack(">i", 2), "a", boxed(1)], tag=3),
        Java("java.util.Collections$UnmodifiableMap", m=hash_map({"a": 1})),
        Java("java.util.Collections$SingletonMap", k="a", v=boxed(1)),
        Java("guava.ImmutableMap$SerializedForm", keys=Array("a"), values=Array([boxed(1)])),
    ],
)
def test_maps(mapping):
    assert map_entries(read_stream(stream(mapping))[0]) == [("a", 1)]


@given(st.lists(st.text(st.characters(codec="utf-8"))), st.integers(-(2**31), 2**31 - 1))
def test_any_text_and_number_is_read_back(texts, number):
    [read] = read_stream(stream(Java("game.Thing", number=number, texts=Array(texts))))
    assert (field(read, "number"), field(read, "texts")) == (number, texts)


def test_javaobj_reads_the_same():
    inner = Java("game.Unit", parent=Java("game.Named", name="Łódź"), hits=2, submerged=True)
    data = stream(Java("game.Pair", first=inner, second=inner, more=Array(["a", None])))
    theirs, [ours] = javaobj.v2.loads(data), read_stream(data)
    assert theirs.first is theirs.second and field(ours, "first") is field(ours, "second")
    for name in ("name", "hits", "submerged"):
        assert getattr(theirs.first, name) == field(field(ours, "first"), name)
    assert list(theirs.more) == field(ours, "more")


ARRAY = stream(Array())[:-4]
NESTING = ARRAY + pack(">i", 1) + (b"\x75\x71\x00\x7e\x00\x00" + pack(">i", 1)) * 500_000


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (gzip.compress(TURN)[:900], "cut short"),
        (gzip.compress(TURN[:9000]), "cut short"),
        (gzip.compress(TURN)[:500] + bytes(50) + gzip.compress(TURN)[550:], "damaged"),
        (gzip.compress(b"a shopping list"), "not a TripleA save"),
        (stream("a shopping list"), "no TripleA save"),
        (ARRAY + pack(">i", 2_000_000_000), "2,000,000,000 items"),
        (NESTING, "deep"),
        (gzip.compress(bytes(10_000_000)) * 100, "limit"),
    ],
    ids=range(9),
)
def test_what_is_no_save(data, cause, tmp_path, refusal):
    (tmp_path / "a.tsvg").write_bytes(data)
    assert cause in refusal("triplea", tmp_path / "a.tsvg")


@given(st.lists(st.tuples(st.integers(0, len(TURN) - 1), st.integers(0, 255)), max_size=3))
def test_an_altered_save_is_read_or_refused(changes):
    data, rows = bytearray(TURN), []
    for place, byte in changes:
        data[place] = byte
    with suppress(BattlecalcError), patch("sys.stdin", TextIOWrapper(BytesIO(data))):
        rows = battles_in("-", Request()).rows
    assert changes or len(rows) == 5


def test_an_endless_list_is_refused_before_its_end():
    with pytest.raises(RulesError, match="over the limit of 1,000,000 items"):
        read_stream(b"\xac\xed\x00\x05" + b"p" * 2_000_000)
