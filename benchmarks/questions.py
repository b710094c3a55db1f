"""The commands that are timed, and the targets."""

from typing import NamedTuple

from battles import MOSCOW, PACIFIC

EVERYDAY = {
    "`risk 5 3`": "risk 5 3",
    "The paper's A&A battle": "aa --att bmb,ftr,arm,arty,inf2,inf --def ftr,inf,inf,inf",
    "Sea, 10 v 10": "aa --rules 1942 --att bb,2ftr,cru,2dst,4sub --def bb,ac,2ftr,dst,3sub,2trn",
    "Sea, 10 v 10, no destroyers": (
        "aa --rules global --att bb,3ftr,bmb,cru,4sub --def bb,2ac,3ftr,cru,3sub"
    ),
}

IN_MOSCOW, IN_THE_PACIFIC = (f"aa --rules g40 {' vs '.join(each)}" for each in (MOSCOW, PACIFIC))
WEAKER_MOSCOW = f"aa --rules g40 {MOSCOW[0]} vs 42 inf, 6 art, 3 arm, 8 ftr, 5 aaa"
WAVE = "40 inf, 10 art, 15 arm, 4 ftr"


def stacks(catapults: int, swords: int, archers: int, spears: int, axes: int) -> str:
    return (
        f"civ {catapults} catapult, {swords} swordsman cr1 vs {archers} archer cg2 fortify=5, "
        f"{spears} spearman, {axes} axeman --city 60"
    )


LARGE = {
    "Best order, Moscow": f"{IN_MOSCOW} --att-lose best",
    "`--retreat best`, Moscow": f"{IN_MOSCOW} --retreat best",
    "Best order, Pacific": f"{IN_THE_PACIFIC} --att-lose best",
    "`--retreat best`, Pacific": f"{IN_THE_PACIFIC} --retreat best",
    "Best order, 9 v 7 at sea": (
        "aa --rules g40 2 ac, 3 ftr, tac, 2 dst, sub vs ac, 2 ftr, 2 cru, 2 dst --att-lose best"
    ),
    "Civilization, 14 v 7": stacks(4, 10, 4, 2, 1),
    "Civilization, 40 v 20, sampled": stacks(10, 30, 10, 5, 5),
    "`risk 1000 1000 --full --all`": "risk 1000 1000 --full --all",
    "Three waves of 69 v 150, `--rounds 3`": (
        f"aa --rules g40 {WAVE} vs 140 inf, 10 ftr --then '{WAVE}' --then '{WAVE}' --rounds 3"
    ),
    "60 aircraft and 100 inf v an anniversary gun": (
        "aa --rules aa50 100 inf, 30 ftr, 30 bmb vs 150 inf, aaa"
    ),
    "Sea, 100 v 100, no attacking destroyer": (
        "aa --rules 1942 5 bb, 10 bmb, 10 ac, 30 ftr, 5 cru, 40 sub vs "
        "8 bb, 25 ftr, 13 ac, 9 cru, 5 dst, 40 sub"
    ),
}

FRANCE = "7 inf, 3 art, 4 mech, 3 tank, 3 ftr, 3 tactical vs 6 inf, 2 art, 2 tank, ftr"
SEARCHES = {
    "`--need 90%`, 23 v 11": f"{FRANCE} --need 90%",
    "Best order, 23 v 11": f"{FRANCE} --att-lose best",
    "`--hold 90%`, 13 v 23": "8 inf, 2 art, 3 tank vs 14 inf, 3 art, 3 tank, 3 ftr --hold 90%",
    "`--att-buy 30`, 13 v 11": "8 inf, 2 art, 2 tank, tactical vs 10 inf, ftr --att-buy 30",
}

BOARDS = ["--targets", "--threats", "--targets --counter all-in", "--targets --need 90%"]
BOARDS += ["--targets --counter best"]

GOOD_PLAY = "--take Capital,Hills,Coast,StraitSea,NorthSea --counter best"
"""Five attacks in the `opening` of `files.py`."""

WHAT_IFS = "--threats --place '4 inf in Oilfields' --move '3 inf from Coast to Capital'"
DEFENCE = "--defend Capital,Oilfields,InnerSea"
"""These two are about the `siege` of `files.py`."""

BASELINE = "4f0e5f4"
"""The commit of version 1.2, which the targets' gains are measured from."""


class Target(NamedTuple):
    line: str
    """Its `{file}` is the one that `files.py` writes under the name `file`."""
    file: str | None = None
    gain: float | None = None
    """How many times as fast as the baseline it must be."""
    seconds: float | None = None
    """Or the most that it may take."""
    megabytes: float | None = None
    """The most memory that it may take."""
    is_new: bool = False
    """Whether the baseline cannot answer it."""
    divides: bool = False
    """Whether its chance that all attacks succeed is shown, and held to the baseline's."""


MOST_CHANCE_LOST = 0.001
"""A division may fall short of the baseline's by a tenth of a point."""

TARGETS = {
    "`--take` of five, with scrambles and at sea": Target(
        "triplea {file} --scramble --take Capital,Hills,Coast,StraitSea,NorthSea",
        "opening",
        gain=2.5,
        divides=True,
    ),
    "`--take` of five, `--counter best`": Target(
        f"triplea {{file}} {GOOD_PLAY}", "opening", seconds=10, megabytes=500, is_new=True
    ),
    "`--targets --counter best`": Target(
        "triplea {file} --targets --counter best", "world", seconds=3, is_new=True
    ),
    "`--threats`, with its openings": Target("triplea {file} --threats", "world", seconds=3),
    "`--threats` after edits": Target(
        f"triplea {{file}} {WHAT_IFS}", "siege", seconds=3, is_new=True
    ),
    "`--defend` of three, with a purchase": Target(
        f"triplea {{file}} {DEFENCE}", "siege", seconds=10, megabytes=500, is_new=True
    ),
    "`--targets --need 90%`": Target("triplea {file} --targets --need 90%", "world", gain=1.5),
    "`--need 90%`, Moscow with 42 inf": Target(f"{WEAKER_MOSCOW} --need 90%", gain=1.5),
    "`--att-buy 40`, Moscow": Target(f"{IN_MOSCOW} --att-buy 40", gain=1.5),
    "`--att-buy 30`, under a map": Target(
        f"aa {SEARCHES['`--att-buy 30`, 13 v 11']} --rules {{file}}", "world", gain=1.5
    ),
    "`batch --share 1000`, five Risk lines": Target(
        "batch {file} --share 1000", "risk_turn", seconds=3, divides=True
    ),
    "A grid of 20 by 20 land battles": Target(
        "aa 1-20 inf, 2 art vs 1-20 inf --rules 1942", seconds=1.5, is_new=True
    ),
    "`--targets`, rarer rules": Target("triplea {file} --targets", "rare_world", seconds=15),
    "`--take` of three, rarer rules": Target(
        "triplea {file} --take A,B,C", "rare_world", seconds=15
    ),
}
"""Besides these, an everyday query and a single solve must be no slower than the baseline's."""


def rare_battle(attackers: int, defenders: int) -> str:
    kinds = "pike", "bow", "gun", "horse", "tank", "hawk", "trap", "flak"
    armies = (
        ", ".join(f"{len(range(at, size, len(kinds)))} {kind}" for at, kind in enumerate(kinds))
        for size in (attackers, defenders)
    )
    return f"aa {' vs '.join(armies)} --terrain Hills"


def everyday(n: int) -> str:
    """Battles of up to about ten a side, in all four games, no two neighbours alike."""
    a, d = n % 7 + 1, n % 9 + 1
    return [
        f"aa --rules 1942 --att {a}inf,art,2arm,ftr --def {d}inf,ftr,aaa",
        f"aa --rules global --att {a}sub,dst,ftr,bb --def {d % 4}dst,sub,ac,2ftr",
        f"britannia --att {a},leader --def {d},fort",
        f"risk {2 * a} {d}",
        f"civ --att 'swordsman cr1' --def 'archer hp={10 * d}' --city 20",
    ][n % 5]
