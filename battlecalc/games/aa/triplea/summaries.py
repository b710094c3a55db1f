"""What a turn's summary says of each battle."""

from __future__ import annotations

import re
from typing import NamedTuple

from battlecalc.games.aa.triplea.posts import SIDE, lines_of

LARGEST_SUMMARY = 5_000_000

EDITIONS = {
    r"World War II Classic": "classic",
    r"World War II Revised(?!.*LHTR)": "revised",
    r"World War II v3": "anniversary",
    r"World War II v6 1941": "1941",
    r"World War II v5 1942": "1942",
    r"World War II (?:Global|Pacific|Europe) 1940 2nd Edition": "global",
}

_HEADING = re.compile(r"TripleA (?:Turn|Move) Summary for game: (.+?)(?:, version: .*)?$")
_DICE = re.compile(
    r"(?P<player>.{1,80}?) roll dice for (?P<units>.+), round (?P<round>\d{1,5}) ?:(?P<result>.*)"
)
_RESULT = re.compile(r"(\d{1,5})/(\d{1,5}) hits(?:, (?:expectedHits=)?(\d{1,5}[.,]\d{1,5}))?")


class Throw(NamedTuple):
    """One firing group's dice."""

    player: str
    units: str
    round: int
    dice: int | None
    expected: float | None
    hits: int | None


class Event(NamedTuple):
    """Units that were lost, damaged or submerged, after so many of the battle's throws."""

    what: str
    owner: str
    units: str
    after: int


LOST, DAMAGED, SUBMERGED = "lost", "damaged", "submerged"


class Fought:
    """All that the text says of one battle."""

    def __init__(self, site: str, arrivals: list[tuple[str, str]]) -> None:
        self.site, self.arrivals = site, arrivals
        """Each list of units that moved there, and where from."""
        self.attacker = self.defender = self.attack = self.defence = ""
        self.throws: list[Throw] = []
        self.casualties: list[tuple[str, str]] = []
        self.score: int | None = None
        self.retreated = self.had_aa_fire = False
        self.events: list[Event] = []
        self.allies: list[str] = []
        """The attacker's."""
        self.interceptors = 0
        """Those that were launched from here against a raid."""

    def is_begun_by(self, other: Fought) -> bool:
        """Whether the other is this battle again, or its start, as in a quoted post."""
        armies = [(each.site, each.attack, each.defence) for each in (self, other)]
        return armies[0] == armies[1] and self.throws[: len(other.throws)] == other.throws


class Summary(NamedTuple):
    game: str | None
    battles: list[Fought]
    raids: list[str]
    """Where there were raids and air battles, whose units are not listed."""
    only_moves: bool
    struck: list[Event]
    """Ships that kamikaze strikes damaged before the battles."""


def edition_of(game: str) -> str | None:
    return next((name for start, name in EDITIONS.items() if re.match(start, game)), None)


def read_summary(text: str) -> Summary | None:
    """None if the text is no summary."""
    game, battles, raids, recognised = None, [], [], False
    moves: dict[str, list[tuple[str, str]]] = {}
    battle: Fought | None = None
    struck: list[Event] = []
    launched: dict[str, int] = {}
    after_strike = False
    for line in lines_of(text):
        if "TripleA " in line and " Summary" in line:
            recognised, heading = True, _HEADING.search(line)
            game = heading[1].strip() if heading else game
        elif line.startswith("Battle in "):
            site = line.removeprefix("Battle in ")
            battles.append(battle := Fought(site, moves.pop(site, [])))
            battle.interceptors = launched.pop(site, 0)
        elif flown := re.search(r" launches (\d{1,4}) interceptors? out of (.+)", line):
            launched[flown[2]] = int(flown[1])
        elif line.startswith("Kamikaze"):
            battle, after_strike = None, True
        elif line.startswith(("Strategic bombing raid in ", "Air Battle in ")):
            battle, after_strike = None, False
            raids.append(line.partition(" in ")[2])
        elif " moved from " in line:
            units, _, route = line.partition(" moved from ")
            origin, _, site = route.rpartition(" to ")
            moves.setdefault(site, []).append((units, origin))
        elif line.startswith(("Combat Move - ", "Non Combat Move - ")):
            battle, moves = None, {}
        elif battle:
            _add(battle, line)
        elif line.startswith("Units damaged:") and after_strike:
            struck += _events(DAMAGED, line.partition(":")[2], 0)
    if not (recognised or any(each.attack for each in battles)):
        return None
    only_moves = not battles and bool(moves)
    return Summary(game, _once(battles), list(dict.fromkeys(raids)), only_moves, struck)


def _once(battles: list[Fought]) -> list[Fought]:
    by_site: dict[str, list[Fought]] = {}
    for battle in sorted(battles, key=lambda each: (-len(each.throws), each.score is None)):
        others = by_site.setdefault(battle.site, [])
        if not any(other.is_begun_by(battle) for other in others[:50]):
            others.append(battle)
    kept = {id(battle) for some in by_site.values() for battle in some}
    return [battle for battle in battles if id(battle) in kept]


def _events(what: str, owned: str, after: int) -> list[Event]:
    found = re.findall(r"(\d+ .{1,80}?) owned by the (.{1,80}?)(?=,| and \d|$)", owned.strip())
    return [Event(what, owner, units, after) for units, owner in found]


def _add(battle: Fought, line: str) -> None:
    if dice := _DICE.match(line):
        units = dice["units"].rpartition(f" in {battle.site}")[0] or dice["units"]
        result = _RESULT.search(dice["result"])
        thrown = int(result[2]) if result else len(re.findall(r"\d+", dice["result"]))
        expected = float(result[3].replace(",", ".")) if result and result[3] else None
        hits = int(result[1]) if result else None
        battle.throws.append(
            Throw(dice["player"], units, int(dice["round"]), thrown, expected, hits)
        )
    elif re.search(r" roll .{1,60} dice in |^AA .*fire in ", line):
        battle.had_aa_fire = True
    elif line.startswith("Units damaged:"):
        battle.events += _events(DAMAGED, line.partition(":")[2], len(battle.throws))
    elif gone := re.match(r"(.+) (lost|submerged)(?: in |$)", line):
        battle.events += _events(gone[2], gone[1], len(battle.throws))
    elif line.startswith("Casualties for "):
        player, _, units = line.removeprefix("Casualties for ").partition(":")
        battle.casualties.append((player, units))
    elif score := re.search(r"Battle score for attacker is (-?\d{1,9})", line):
        battle.score = int(score[1])
    elif re.search(r" retreated(?: to |$)", line):
        battle.retreated = True
    elif not battle.throws and (side := SIDE.match(line)):
        if side[2] == "defend":
            battle.defender = battle.defender or side[1]
            battle.defence = f"{battle.defence}; {line}".removeprefix("; ")
        else:
            attacker = re.search(r"(?:^|; )([^;]{1,80}?) attack(?: with\b|;|$)", line)
            battle.attacker = attacker[1] if attacker else battle.attacker
            battle.attack = f"{battle.attack}; {line}".removeprefix("; ")
            battle.allies += re.findall(r"(?:^|; )([^;]{1,80}?) loiter and taunt", line)
