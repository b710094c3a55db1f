"""Armies as players type and paste them."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from battlecalc import ArmyError, BattlecalcError, aa, britannia, civ, risk
from battlecalc.cli.turnfile import read_line
from battlecalc.games.aa.armies.order import read_order
from battlecalc.games.aa.armies.reading import ArmyReader
from battlecalc.games.aa.rulesets.builtin import BUILT_IN, built_in
from battlecalc.games.britannia.pieces import PLURALS, read_force
from battlecalc.games.common.armies import totals
from battlecalc.story import spell


def army(text, rules="global"):
    return totals(
        (unit.name, n) for unit, n in ArmyReader(built_in(rules), []).read(text, "--att").troops
    )


@pytest.mark.parametrize(
    "text",
    [
        "3 inf, 2 art, arm",
        "3inf 2rtl 1arm",
        "3x INF + 2x Art + Tank",
        "3xinf; 2*art; tank",
        "inf x3 art x 2 armor",
        "inf*3, art*2, arm*1",
        "inf:3,art:2,arm:1,bmb:0",
        "Infantry: 3\nArtillery: 2\nTank: 1",
        "Infantry 3, Artillery (2) / tank x1",
        "inf,inf,art,inf,art,arm",
        "{ 3 INF, 2 ARTY, ARM }",
        "“3\xa0inf, 2\u202fart & tank”",
        "3×inf, art×2, arm.",
        "3 Infantry\r\n2 Artillery\r\n1 Tank\r\n",
        "> 3 infantry, 2\n> artillery, 1 tank",
        "1 armour, 2 artilleries and 3 infantry",
        "Germans attack with 1 armour, 2 artilleries and 3 infantry",
        "1 armour owned by the Germans, 2 artilleries owned by\nthe Germans "
        "and 3 infantry owned by the UK_Pacific",
        "Russians attack with 1 armour, 2 artilleries, 1 factory and 3 infantry",
    ],
)
def test_forms(text):
    assert army(text) == {"inf": 3, "art": 2, "arm": 1}


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("ss, bs, 2 bbs", {"sub": 1, "bb": 3}),
        ("2 aaGuns, aa gun, 2 AA-guns, flak", {"aaa": 6}),
        ("2 mech_infantrys, mechanized infantry, inf", {"mech": 3, "inf": 1}),
        ("2 tactical_bombers tactical\nbomber bomber", {"tac": 3, "bmb": 1}),
        ("damaged battleship, dbat, 2 damaged carriers", {"bbd": 2, "acd": 2}),
        ("mech\ninfantry", {"mech": 1, "inf": 1}),
        ("bmb 3 inf", {"bmb": 1, "inf": 3}),
        ("inf:3,100 art", {"inf": 3, "art": 100}),
    ],
)
def test_names(text, wanted):
    assert army(text) == wanted


def test_a_glued_digit_is_part_of_the_name():
    assert army("inf2, 3inf2, BBd", "standard") == {"inf2": 4, "BBd": 1}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("inf3", "'3 inf'"),
        ("infx3", "'3 inf'"),
        ("inf 3, art", "'3 inf'"),
        ("inf 3\nart", "'3 inf'"),
        ("2 inff", "Did you mean 'inf'"),
        ("arn", "'arm'"),
        ("-2 inf", "'-2'"),
        ("1.5 inf", "'1.5'"),
        ("1,000 inf", "'1,000'"),
        ("2 inf x3", "two counts"),
        ("3, inf", "no unit"),
        ("2 fighter bombers", "'2 fighter, 1 bombers'"),
        ("tank destroyer", "one unit or two"),
        ("3 t", "'tank' or 'transport'"),
        ("2 heavy bombers", "--att-tech heavy-bombers"),
        ("3 Germans", "is a nation"),
        ("Russians defend with 3 infantry", "Give it to --def"),
        ("\x1b[31m", r"'\x1b'"),
    ],
)
def test_what_is_unclear_is_refused(text, words):
    with pytest.raises(ArmyError) as error:
        army(text)
    assert words in str(error.value)


@given(st.data(), st.sampled_from(BUILT_IN))
def test_a_printed_army_parses_back(data, rules):
    names = st.sampled_from(list(built_in(rules).by_name()))
    wanted = data.draw(st.dictionaries(names, st.integers(1, 2000)))
    assert list(army(spell(wanted), rules).items()) == list(wanted.items())


@given(st.dictionaries(st.sampled_from(list(PLURALS)), st.integers(1, 200)))
def test_a_printed_force_parses_back(force):
    force = {"army": 1, **force}
    assert read_force(spell(force, PLURALS), "--def", []) == force


WORDS = (
    "inf bb aa gun army axeman cr2 hp withdraw x and owned by the hit risk capital 0 1 2 07 1e9 ² ٣"
)
scraps = st.sampled_from([*WORDS.split(), *" ,;:+*=-.%#'\"{}()\n\\\0×"])
noise = st.one_of(st.text(), st.lists(scraps).map("".join), st.lists(scraps).map(" ".join))


@settings(max_examples=200)
@given(noise)
def test_the_parsers_raise_only_their_own_errors(text):
    for parse in (
        lambda: aa(text, "inf", rounds=1),
        lambda: aa("bmb", "inf", rules="global", att_tech=text),
        lambda: read_order(text, ArmyReader(built_in("global"), []), "--att-lose"),
        lambda: britannia(text, 1, rounds=1),
        lambda: risk(3, text, rounds=1),
        lambda: risk(3, 2, att_dice=text),
        lambda: risk(None, 2, need=text),
        lambda: civ("axeman", text),
        lambda: civ("axeman", "archer", terrain=text),
        lambda: read_line(text),
    ):
        with suppress(BattlecalcError):
            assert parse() != ""


def test_escorts_against_aircraft_alone_are_told_of_the_sea_battle():
    with pytest.raises(BattlecalcError, match=r"'dst' has no part in a landing.*--at-sea"):
        aa("2 trn, 2 inf, dst", "2 ftr", rules="global")
