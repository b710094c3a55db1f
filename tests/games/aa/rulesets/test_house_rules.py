"""Rule sets in players' own files."""

import pytest
from conftest import ROOT
from savings import each_saving

from battlecalc.games.aa.rulesets.model import Switches
from battlecalc.games.aa.rulesets.schema import UNIT_FIELDS

EXAMPLE = ROOT / "examples/house.toml"
HEAD = 'format = 1\nextends = "1942"\n'


@pytest.fixture
def file(tmp_path):
    def file(content):
        path = tmp_path / "my.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return file


def test_a_changed_unit_and_a_new_one(solve):
    line = "aa --att 'leatherneck, art, tank' --landed marine --def 3inf --rounds 1 --exact"
    result = solve(line, "--rules", EXAMPLE)
    assert result["battle"]["att_lose"] == ["art", "mar", "arm"]
    duel = solve("aa --att mar --landed mar --def inf --exact --rules", EXAMPLE)
    assert duel["events"]["captures"] == "2/5"
    assert (
        solve("aa --att arm --def inf --exact --rules", EXAMPLE)["attacker"]["expected_cost"]
        == "5/2"
    )


def test_a_pair_of_rules_that_is_not_exact_is_noted(run, file):
    rules = file('format = 1\nextends = "revised"\n[rules]\nsurprise_strike = "attacker"')
    assert "counted as firing back" in run("aa sub, dst vs sub --rules", rules).err
    assert not run("aa sub vs sub --rules", rules).err
    assert not run("aa sub, dst vs sub --rules revised").err


def test_another_die(solve, file):
    result = solve(
        "aa --att arm --def inf --rounds 1 --exact --rules", file(HEAD + "[rules]\ndie_sides = 12")
    )
    assert result["defender"]["losses"] == ["3/4", "1/4"]


def test_a_rule_set_from_nothing(solve, file):
    rules = file('format = 1\nunits.orc = { domain = "land", cost = 1, attack = 6, defense = 6 }')
    assert solve("aa --att 2orcs --def orc --exact --rules", rules)["events"]["captures"] == "1"


@each_saving
def test_any_way_of_saving(solve, file, save):
    line = "aa --att 'marine, 2 tanks, bb' --def '3 inf' --rules"
    clean = solve(line, file(EXAMPLE.read_text()))
    assert solve(line, file(save(EXAMPLE.read_text()))) == clean


def test_letter_case(solve, file):
    line = "aa --att 'marine, 2 tanks, bb' --def '3 inf' --rules"
    assert solve(line, file(EXAMPLE.read_text().upper())) == solve(line, file(EXAMPLE.read_text()))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('extends = "1942"', "'format' is missing"),
        ("format = 2", "reads only the number 1"),
        ('format = 1\nextends = "1943"', "'extends' must be one of"),
        ("format = 1", "'units' is empty"),
        (HEAD + "colour = 3", "'colour' is an unknown key"),
        (
            HEAD + "[units.inf]\natack = 2",
            "'units.inf.atack' is an unknown key. Did you mean 'attack'",
        ),
        (HEAD + "[units.inf]\nattack = 7", "'units.inf.attack' is above"),
        (HEAD + "[units.inf]\nattack = true", "'units.inf.attack' must be a whole number"),
        (HEAD + "[units.inf]\nsubmarine = true", "only for sea units"),
        (HEAD + "[units.inf]\ntakes = 'artillery'", "must be a list"),
        (HEAD + "[units.inf]\ntakes = ['artilery']", "no unit gives"),
        (HEAD + "[units.inf]\nnames = ['tank']", "both called 'tank'"),
        (HEAD + "[units.tank]\ncost = 5", "'units.tank' is a new unit"),
        (HEAD + "[units.trn]\ndefence = 1", "defenceless = false"),
        (HEAD + "[rules]\ndie_sides = 1", "'rules.die_sides'"),
        (HEAD + "[rules]\nsubs_leave = 'often'", "'rules.subs_leave' must be"),
        (HEAD + "[order]\nland_attack = ['orc']", "'order.land_attack' names 'orc'"),
        (HEAD + "[tech.lasers]\norc = { attack = 6 }", "'tech.lasers.orc'"),
        (HEAD + "units = 3", "'units' must be a table"),
        (HEAD + "[units", "not a TOML rule file"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a TOML rule file"),
    ],
)
def test_a_mistake_names_the_file_and_the_key(refusal, file, content, words):
    message = refusal("aa --att inf --def inf --rules", file(content))
    assert "my.toml" in message
    assert words in message


def test_a_file_that_cannot_be_read(refusal, tmp_path):
    assert "holds no game" in refusal("aa --att inf --def inf --rules", tmp_path)
    assert "nowhere.toml" in refusal("aa --att inf --def inf --rules nowhere.toml")


def test_the_manual_explains_every_key():
    manual = (ROOT / "docs/house-rules.md").read_text()
    assert [key for key in (*UNIT_FIELDS, *Switches._fields) if f"`{key}`" not in manual] == []
