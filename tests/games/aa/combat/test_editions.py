"""Each rule of Axis & Allies, in a battle small enough to work out by hand.

A duel at chances p and q is won with p(1-q) / (p + q - pq). So inf v inf is won with 1/4.
"""

import pytest
from conftest import at

WINS, CAPTURES, RETREATS = "outcome.attacker_wins", "events.captures", "events.retreats"

# The rule; the edition, the attackers and the defenders, with any options; the figure; its value.
RULES = [
    # 1/3 * 1/3 * 1/6
    ("artillery lifts one infantry", "1942 2inf,art 3inf --rounds 1", "defender.losses.3", "1/54"),
    # 15/19 at once, or 4/19 of a duel by the infantry at 1, or by the artillery at 2.
    ("support ends with the artillery", "1942 inf,art inf --att-lose art", WINS, "16/19"),
    ("infantry goes first", "1942 inf,art inf", WINS, "83/95"),
    ("artillery lifts mech", "global mech,art 2inf --rounds 1", "defender.losses.2", "1/9"),
    ("a fighter lifts a tac", "global tac,ftr 2inf --rounds 1", "defender.losses.2", "1/3"),
    ("a tank lifts a tac", "global tac,arm 2inf --rounds 1", "defender.losses.2", "1/3"),
    ("no support in defence", "global 2inf tac,ftr --rounds 1", "attacker.losses.2", "1/3"),
    ("the classic tank defends at 2", "classic inf arm", WINS, "1/4"),
    # One hit in two dice, 10/36, always takes the fighter; or each plane has its own die.
    ("the attacker picks AA losses", "classic ftr,bmb aaa", "endings.1.probability", "5/18"),
    ("AA dice are aimed", "revised ftr,bmb aaa", "endings.1.probability", "5/36"),
    ("a gun with no hit points is no loss", "anniversary inf 2aaa", "defender.losses", ["1"]),
    # Three AA hits and the infantry's: 1/216 * 1/3.
    ("three shots a gun", "1942 4ftr inf,aaa --rounds 1", "attacker.losses.4", "1/648"),
    ("lone guns do not shoot", "1942 ftr 2aaa", WINS, "1"),
    (
        "a gun outlives the last attacker",
        "1942 inf inf,aaa --def-lose inf",
        "outcome.defender_wins",
        "3/4",
    ),
    # 2/3 survive round 1, in which the defender dies with 13/18, or 49/54 under two ships.
    ("one ship a landed unit", "1942 inf,2bb inf", CAPTURES, "19/36"),
    ("battleships before cruisers", "1942 inf,cru,bb inf", CAPTURES, "19/36"),
    ("any number of ships", "classic inf,2bb inf", CAPTURES, "67/108"),
    # 2/3 + 1/3 * 1/4
    ("the bombarded do not fire back", "revised inf,bb inf", CAPTURES, "3/4"),
    ("landed units fight on", "1942 inf inf --landed inf --rounds 1", CAPTURES, "1/4"),
    ("overland units retreat", "1942 2inf inf --landed inf --rounds 1", RETREATS, "25/36"),
    ("no land unit retreats", "revised 2inf inf --landed inf --rounds 1", RETREATS, "0"),
    ("aircraft retreat", "revised inf,ftr inf --landed inf --rounds 1", RETREATS, "5/12"),
    ("nobody retreats", "classic inf,ftr inf --landed inf --rounds 1", RETREATS, "0"),
    # 1/3 / (1 - 2/3 * 1/2)
    ("surprise strike", "1942 sub cru", WINS, "1/2"),
    ("a destroyer cancels it", "1942 sub dst", WINS, "2/5"),
    ("only the attacker strikes", "classic sub sub", WINS, "3/5"),
    ("both strike at once", "revised sub sub", WINS, "2/5"),
    ("a sunk sub still fires", "revised sub sub,dst --rounds 1", "defender.losses.1", "1/3"),
    ("a sunk sub never fires", "1942 sub sub,dst --rounds 1", "defender.losses.1", "5/18"),
    ("aircraft cannot hit subs", "1942 ftr sub", "events.stalemate", "1"),
    ("aircraft can hit subs", "classic ftr sub", WINS, "1"),
    # 1 - 1/2 * 2/3
    ("a destroyer spots for them", "1942 ftr,dst sub --rounds 1", "defender.losses.1", "2/3"),
    ("subs dive before the dice", "1942 cru sub --def-submerge", "outcome.both_survive", "1"),
    ("subs dive after a round", "revised ftr sub --def-submerge", WINS, "1/2"),
    ("a destroyer keeps them up", "1942 sub dst --att-submerge", WINS, "2/5"),
    # The sub survives the strike with 5/6; its hit must go to the sub, the fighter's to the dst.
    (
        "no hit is wasted",
        "1942 sub,ftr dst,sub --def-lose dst --rounds 1",
        "defender.losses.2",
        "5/36",
    ),
    ("lone transports sink", "1942 dst 3trn", "expected_rounds", "0"),
    ("aircraft sink them past subs", "1942 ftr sub,trn", "defender.losses", ["0", "1", "0"]),
    ("transports go last", "1942 dst,trn dst,trn --def-lose trn", "events.stalemate", "1/5"),
    # 1/3 / (1 - 2/3 * 5/6)
    ("transports fight", "classic sub trn", WINS, "3/4"),
    ("the first hit only damages", "1942 bb cru --rounds 1", "attacker.expected_cost", "0"),
    ("damaged ships", "1942 bbd bbd", WINS, "1/4"),
    # The carrier is hit before it sinks the sub with 3/5, and then holds neither plane.
    ("stranded aircraft", "global sub ac,2ftr", "defender.expected_stranded", "6/5"),
    ("a carrier's hit comes late", "global dst ac,sub --rounds 1", "defender.losses.1", "1/3"),
    (
        "or where it is put",
        "global dst ac,sub --def-lose ac-hit --rounds 1",
        "defender.losses.1",
        "0",
    ),
    # (7/12 * 2/3) / (13/18), and (7/12 + 5/36 * 1/4) / (13/18)
    ("aircraft cannot capture", "1942 inf,ftr inf", CAPTURES, "7/13"),
    ("keeping a land unit", "1942 inf,ftr inf --keep-land 1", CAPTURES, "89/104"),
    # 1/4 * 1/3 / (5/6)
    ("retreat at a size", "1942 2arm inf --retreat-at 1", RETREATS, "1/10"),
    ("one round is always fought", "1942 arm inf --retreat-at 5", RETREATS, "1/3"),
    (
        "low luck",
        "1942 3arm 3inf --low-luck --rounds 1",
        "defender.losses",
        ["0", "1/2", "1/2", "0"],
    ),
    # Six fighters lose one for certain, wherever they are listed; the bomber has its own die.
    (
        "low luck AA counts by type",
        "anniversary 5ftr,bmb,ftr aaa --low-luck --att-lose listed",
        "endings.0.probability",
        "5/6",
    ),
    ("low luck AA", "anniversary 6ftr,3bmb aaa --low-luck", "attacker.expected_cost", "16"),
    (
        "best of two dice",
        "global bmb inf --att-tech heavy-bombers --rounds 1",
        "defender.losses.1",
        "8/9",
    ),
    (
        "both dice",
        "revised bmb 2inf --att-tech heavy-bombers --rounds 1",
        "defender.losses.2",
        "4/9",
    ),
    (
        "three dice",
        "classic bmb 3inf --att-tech heavy-bombers --rounds 1",
        "defender.losses.3",
        "8/27",
    ),
    (
        "heavy low luck",
        "global bmb inf --att-tech heavy-bombers --low-luck --rounds 1",
        "defender.losses.1",
        "5/6",
    ),
    ("jets defend", "classic inf ftr --def-tech jets --rounds 1", "attacker.losses.1", "5/6"),
    ("jets attack", "global ftr inf --att-tech jets --rounds 1", "defender.losses.1", "2/3"),
    ("super subs", "revised sub trn --att-tech super-subs --rounds 1", "defender.losses.1", "1/2"),
    ("radar", "anniversary ftr aaa --def-tech radar", "attacker.losses.1", "1/3"),
    (
        "advanced artillery",
        "global 2inf,art 3inf --att-tech advanced-artillery --rounds 1",
        "defender.losses.3",
        "1/27",
    ),
    (
        "improved mech",
        "global mech,arm 2inf --att-tech improved-mech --rounds 1",
        "defender.losses.2",
        "1/6",
    ),
    ("destroyers bombard", "revised inf,dst inf --att-tech combined-bombardment", CAPTURES, "5/8"),
    # 1/4 at once, 1/8 walk in where both died, and 5/8 * 1/4.
    ("a second wave", "1942 inf inf --then inf", "stages.1.captures", "17/32"),
    ("damage stays", "global sub bb --then sub --rounds 1", "defender.losses.1", "1/9"),
    ("damage is repaired", "1942 sub bb --then sub --rounds 1", "defender.losses.1", "0"),
    # 1/4 * 3/4
    ("take and hold", "1942 inf inf --counter inf", "events.holds", "3/16"),
    # The fighter alone survives or not, but never defends: 7/13 * 3/4.
    ("aircraft fly home", "1942 inf,ftr inf --counter inf", "events.holds", "21/52"),
    # A round is worth 3/2 - 10/3, and a fight to the end 3/2 times that.
    ("the best retreat", "1942 ftr inf --retreat best", "retreat.gain", "11/12"),
    (
        "its policy",
        "1942 ftr inf --retreat best",
        "retreat.thresholds",
        [{"defenders": 1, "press_on_with": None}],
    ),
    # 5/6 * (7/2 + 2)
    ("a raid", "global bmb '' --raid 20", "raid.expected_damage", "55/12"),
    ("its net", "global bmb '' --raid 20", "raid.expected_net", "31/12"),
    ("no gun, no fire", "classic bmb '' --raid 3", "raid.damage", ["0", "1/6", "1/6", "2/3"]),
    ("a gun", "anniversary bmb aaa --raid 6", "raid.expected_damage", "35/12"),
    ("each bomber is capped", "revised 2bmb '' --raid 3", "raid.expected_damage", "5"),
    (
        "the better die",
        "anniversary bmb '' --raid 6 --att-tech heavy-bombers",
        "raid.expected_damage",
        "161/36",
    ),
    ("interceptors", "global bmb ftr --raid 20", "attacker.expected_loss", "11/36"),
    ("escorts", "global bmb,ftr ftr --raid 20", "raid.expected_damage", "55/12"),
    (
        "radar at a factory",
        "global bmb '' --raid 20 --def-tech radar",
        "attacker.expected_loss",
        "1/3",
    ),
]


def command(battle):
    edition, attack, defence, *options = battle.split()
    return f"aa --rules {edition} --att {attack} --def {defence} {' '.join(options)}"


@pytest.mark.parametrize(("rule", "battle", "figure", "value"), RULES, ids=[r[0] for r in RULES])
def test_rule(solve, rule, battle, figure, value):
    assert at(solve(command(battle), "--exact"), figure) == value


@pytest.mark.parametrize(
    ("battle", "words"),
    [
        ("1942 inf bb", "'inf' is a land unit"),
        ("1942 aaa,inf inf", "'aaa' is an AA gun"),
        ("1942 sub bmb,dst", "never defends at sea"),
        ("1942 inf,sub inf", "'sub' cannot bombard"),
        ("1941 inf,bb inf", "'bb' cannot bombard"),
        ("1941 art inf", "revised, anniversary, 1942 or global"),
        ("1942 inf2 inf", "Support is automatic"),
        ("standard cru inf", "anniversary, 1942 or global"),
        ("1942 bmb inf --att-tech jets", "classic, revised, anniversary or global"),
        ("global bmb inf --att-tech jetz", "Did you mean 'jets'"),
        ("anniversary bmb inf --att-tech heavy-bombers,heavy-bombers-both-dice", "Choose one"),
        ("1942 inf inf --landed 2inf", "--landed has 2 'inf'"),
        ("standard inf inf --landed inf", "--landed needs an edition"),
        ("1942 sub sub --keep-land 1", "no land unit"),
        ("1942 dst dst --att-submerge", "no submarine"),
        ("standard sub sub --att-submerge", "never leave"),
        ("1942 inf inf --att-lose inf,inf", "twice with no count"),
        ("1942 bb bb --att-lose bb,bb-hit", "must come before"),
        ("1942 inf inf --retreat best --rounds 1", "--rounds cannot go with"),
        ("1942 inf inf --retreat worst", "'worst'"),
        ("1942 inf inf --need 90% --hold 90%", "--hold cannot go with"),
        ("1942 inf inf --need 90", "90% or 0.9"),
        ("1942 inf inf --then inf --states", "single battle"),
        ("1942 ftr dst --counter sub", "no ship"),
        ("1941 bmb '' --raid 5", "no raids"),
        ("1942 ftr '' --raid 5", "needs a bomber"),
        ("1942 bmb aaa --raid 5", "its own guns"),
        ("classic bmb ftr --raid 5", "cannot defend against a raid"),
        ("1942 bmb '' --raid 5 --rounds 1", "single pass"),
        ("1942 2001inf inf", "limit"),
        ("1942 41inf inf --exact", "limit"),
        ("1942 200sub,200ftr,200cru 200sub,200ftr,200ac", "limit"),
        ("1492 inf inf", "Did you mean '1942'"),
    ],
)
def test_refusal(refusal, battle, words):
    assert words in refusal(command(battle))


@pytest.mark.parametrize(
    ("battle", "words"),
    [
        ("standard inf,arm arm,inf", "--att-lose usual"),
        ("standard arm,inf inf,ftr", "--def-lose usual"),
        ("1942 inf,2bb inf", "Only 1 of 2 ships"),
        ("1942 inf inf --landed inf --rounds 1", "No unit may retreat"),
        ("global tac '' --raid 20", "up to 6"),
    ],
)
def test_note(run, battle, words):
    status, _, err = run(command(battle))
    assert (status, err.count("\n")) == (0, 1)
    assert words in err


def test_the_standard_battle_says_that_it_is_not_an_edition(run, monkeypatch):
    assert "--rules" in "".join(run("aa --att inf --def inf").out.splitlines()[-3:])
    monkeypatch.setenv("BATTLECALC_RULES", "1942")
    out = run("aa --att inf --def inf").out
    assert "--rules" not in out
    assert "25.0% chance of taking the territory" in out


def test_usual_under_standard_is_cheapest_then_weakest_first(solve):
    result = solve("aa --att inf,inf2,bmb,arm --def inf --att-lose usual")
    assert result["battle"]["att_lose"] == ["inf", "inf2", "arm", "bmb"]
