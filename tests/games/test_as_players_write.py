"""Battles as they are posted on forums, and the notes that save a player from a mistake."""

import pytest

FIGURES = "outcome", "attacker", "defender"


@pytest.mark.parametrize(
    ("posted", "spelt_out"),
    [
        (
            "aa 6 inf, 2 mech inf, a tac bomber vs 5 UK infantry, 1 AA artillery --rules g40",
            "aa --att 6inf,2mech,tac --def 5inf,aaa --rules global",
        ),
        (
            "aa Infantry 4, Artillery 2 against two German tanks --rules AA50",
            "aa --att 4inf,2art --def 2arm --rules anniversary",
        ),
        ("aa 'inf (3) / ftr (1)' v 2 inf --rules v5", "aa 3inf,ftr vs 2inf --rules 1942"),
        (
            "aa bb, trn, 2 inf vs 2 scrambled ftr --rules g40",
            "aa bb, trn vs 2 scrambled ftr --at-sea --rules g40",
        ),
        ("britannia 2 Roman legions vs 3 Belgae", "britannia --att '2 roman' --def 3"),
        ("britannia 3 Danes vs 2 Saxons, Saxon burh", "britannia --att 3 --def '2, burh'"),
        ("risk 12 vs 7 --on-board", "risk 11 7"),
        ("risk 8v5", "risk 8 5"),
        (
            "civ C1 Axe vs fortified CG archer --city 20",
            "civ --att 'axeman combat1' --def 'archer cg1 fortify=5' --city 20",
        ),
        ("civ sword 60hp vs archer fortify=10%", "civ swordsman hp=60 vs archer fortify=2"),
        ("civ 'sword (4.50/6)' vs archer", "civ swordsman hp=75 vs archer"),
    ],
)
def test_it_reads_as_it_was_meant(posted, spelt_out, solve):
    ours, theirs = solve(posted), solve(spelt_out)
    assert [ours[key] for key in FIGURES] == [theirs[key] for key in FIGURES]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("aa 2 heavy bombers vs inf --rules g40", "--att-tech"),
        ("aa --att 'British defend with 2 infantry' --def inf", "--def"),
        ("aa inf vs inf --rules v4", "first edition"),
        ("aa inf vs inf --rules lhtr", "not built in"),
        ("aa 2 fighter bombers vs inf --rules g40", "one unit or two"),
    ],
)
def test_what_could_mislead_is_refused(line, words, refusal):
    assert words in refusal(line)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("aa 2 art, 3 inf vs 3 inf", "--rules"),
        ("aa inf vs inf --rules europe", "1940"),
        ("aa 2 inf, tanks vs inf --rules g40", "no count"),
        ("aa 2 sub vs 2 trn --rules g40 --att-submerge", "survive"),
        ("aa 3 inf vs inf --rules g40 --att-tech super-subs", "nothing in this battle"),
        ("aa inf, 3 ftr vs 3 inf --rules g40", "--keep-land"),
        ("risk 10 10 --def-dice 8", "2d8"),
        ("civ shock axeman vs archer", "Combat I"),
        ("civ warrior vs 1.8 hp=60", "full health"),
    ],
)
def test_a_note(line, words, run):
    status, _, notes = run(line)
    assert status == 0 and words in notes


@pytest.mark.parametrize(
    "line",
    ["aa 3 inf vs 2 inf", "aa 5 inf, art vs 2 inf --rules g40", "risk 5 3", "civ c1 axe vs archer"],
)
def test_no_note_where_none_applies(line, run):
    assert run(line)[::2] == (0, "")
