"""What a turn's summary says of each battle.

A *summary* is TripleA's report of a turn, as players post it. A *throw* is one line of dice in it:
`Germans roll dice for 3 infantry in France, round 2 : 1/3 hits, 0.50 expected hits`.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from battlecalc.games.aa.triplea.posts import SIDE_LINE, lines_of

LARGEST_SUMMARY = 5_000_000
"""The limit in bytes, which is far beyond a whole game's summaries."""
MOST_COMPARED = 50
"""A battle is compared with only so many others in its place, so that a long text stays quick."""

EDITIONS = {
    r"World War II Classic": "classic",
    r"World War II Revised(?!.*LHTR)": "revised",
    r"World War II v3": "anniversary",
    r"World War II v6 1941": "1941",
    r"World War II v5 1942": "1942",
    r"World War II (?:Global|Pacific|Europe) 1940 2nd Edition": "global",
}
"""The built-in edition for each game whose name begins so."""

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
    dice: int
    expected: float | None
    hits: int | None


class Event(NamedTuple):
    """Units that were lost, damaged or submerged."""

    what: str
    """`LOST`, `DAMAGED` or `SUBMERGED`."""
    owner: str
    units: str
    throws_before: int
    """The number of the battle's throws that came before it."""


LOST, DAMAGED, SUBMERGED = "lost", "damaged", "submerged"


class Fought:
    """All that the text says of one battle."""

    def __init__(self, site: str, arrivals: list[tuple[str, str]]) -> None:
        self.site = site
        self.arrivals = arrivals
        """Each list of units that moved there, and where from."""
        self.attacker = ""
        self.defender = ""
        self.attack = ""
        self.defence = ""
        """These two are the lines that list each side's units, with semicolons between them."""
        self.throws: list[Throw] = []
        self.casualties: list[tuple[str, str]] = []
        """Each player, with the list of the units that it lost."""
        self.score: int | None = None
        self.retreated = False
        self.had_aa_fire = False
        self.events: list[Event] = []
        self.allies: list[str] = []
        """The attacker's allies that have units there."""
        self.interceptors = 0
        """The number of aircraft that were launched from here against a raid."""

    def starts_with(self, other: Fought) -> bool:
        """Whether `other` is a copy of this battle or of its first throws, as in a quoted post."""
        if (self.site, self.attack, self.defence) != (other.site, other.attack, other.defence):
            return False
        return self.throws[: len(other.throws)] == other.throws


class Summary(NamedTuple):
    game: str | None
    battles: list[Fought]
    raids: list[str]
    """Where there were raids and air battles, whose units are not listed."""
    only_moves: bool
    kamikaze_damage: list[Event]
    """Ships that kamikaze strikes damaged before the battles."""


def edition_of(game: str) -> str | None:
    """The built-in edition that has the rules of the game of this name, if one has."""
    for start, edition in EDITIONS.items():
        if re.match(start, game):
            return edition
    return None


def read_summary(text: str) -> Summary | None:
    """All that the text says of a turn's battles, or None if it is no summary."""
    reader = _SummaryReader()
    for line in lines_of(text):
        reader.read(line)
    return reader.summary()


class _SummaryReader:
    """What has been learnt from a summary's lines so far."""

    def __init__(self) -> None:
        self.has_heading = False
        self.game: str | None = None
        self.battles: list[Fought] = []
        self.raids: list[str] = []
        self.kamikaze_damage: list[Event] = []
        self.battle: Fought | None = None
        """The battle that the lines are now about."""
        self.after_kamikaze = False
        """Whether damage outside a battle is now that of kamikaze strikes, and not of a raid."""
        self.arrivals: dict[str, list[tuple[str, str]]] = {}
        """By place, each list of units that moved there and where from, until its battle begins."""
        self.interceptors: dict[str, int] = {}
        """By place, the aircraft launched from it against a raid, until its battle begins."""

    def read(self, line: str) -> None:
        """Take in one line, which may begin a battle, end one, or tell more of it."""
        if "TripleA " in line and " Summary" in line:
            self.has_heading = True
            if heading := _HEADING.search(line):
                self.game = heading[1].strip()
        elif line.startswith("Battle in "):
            self._begin_battle(line.removeprefix("Battle in "))
        elif launch := re.search(r" launches (\d{1,4}) interceptors? out of (.+)", line):
            count, base = launch.groups()
            self.interceptors[base] = int(count)
        elif line.startswith("Kamikaze"):
            self.battle = None
            self.after_kamikaze = True
        elif line.startswith(("Strategic bombing raid in ", "Air Battle in ")):
            self.battle = None
            self.after_kamikaze = False
            _, _, site = line.partition(" in ")
            self.raids.append(site)
        elif " moved from " in line:
            units, _, route = line.partition(" moved from ")
            origin, _, site = route.rpartition(" to ")
            self.arrivals.setdefault(site, []).append((units, origin))
        elif line.startswith(("Combat Move - ", "Non Combat Move - ")):
            # A new phase begins, so the moves so far lead to none of the battles to come.
            self.battle = None
            self.arrivals = {}
        elif self.battle:
            _add_line(self.battle, line)
        elif line.startswith("Units damaged:") and self.after_kamikaze:
            ships = line.removeprefix("Units damaged:")
            self.kamikaze_damage += _events(DAMAGED, ships, throws_before=0)

    def _begin_battle(self, site: str) -> None:
        self.battle = Fought(site, self.arrivals.pop(site, []))
        self.battle.interceptors = self.interceptors.pop(site, 0)
        self.battles.append(self.battle)

    def summary(self) -> Summary | None:
        """All that the lines have said, or None if they had neither a heading nor a battle."""
        if not (self.has_heading or any(battle.attack for battle in self.battles)):
            return None
        return Summary(
            game=self.game,
            battles=_without_repeats(self.battles),
            raids=list(dict.fromkeys(self.raids)),
            only_moves=not self.battles and bool(self.arrivals),
            kamikaze_damage=self.kamikaze_damage,
        )


def _without_repeats(battles: list[Fought]) -> list[Fought]:
    """The battles in their order. Of one that is told more than once, the fullest telling stays."""
    # The fullest telling has the most throws and, among equals, gets as far as the score.
    fullest_first = sorted(
        battles, key=lambda battle: (len(battle.throws), battle.score is not None), reverse=True
    )
    kept_by_place: dict[str, list[Fought]] = {}
    repeats = set()
    for battle in fullest_first:
        kept_here = kept_by_place.setdefault(battle.site, [])
        if any(fuller.starts_with(battle) for fuller in kept_here[:MOST_COMPARED]):
            repeats.add(battle)
        else:
            kept_here.append(battle)
    return [battle for battle in battles if battle not in repeats]


def _events(what: str, unit_list: str, throws_before: int) -> list[Event]:
    """An event for each part of a list such as `2 infantry owned by the Russians and 1 ...`."""
    # The owner's name ends at a comma, at "and" with the next count, or with the list.
    part_pattern = r"(\d+ .{1,80}?) owned by the (.{1,80}?)(?=,| and \d|$)"
    parts = re.findall(part_pattern, unit_list.strip())
    return [Event(what, owner, units, throws_before) for units, owner in parts]


def _add_line(battle: Fought, line: str) -> None:
    """Record what one of the battle's lines says. A line of no known kind is passed over."""
    throws_so_far = len(battle.throws)
    if dice := _DICE.match(line):
        battle.throws.append(_throw(dice, battle.site))
    elif re.search(r" roll .{1,60} dice in |^AA .*fire in ", line):  # As in "roll AA dice in".
        battle.had_aa_fire = True
    elif line.startswith("Units damaged:"):
        battle.events += _events(DAMAGED, line.removeprefix("Units damaged:"), throws_so_far)
    elif gone := re.match(r"(?P<units>.+) (?P<how>lost|submerged)(?: in |$)", line):
        what = LOST if gone["how"] == "lost" else SUBMERGED
        battle.events += _events(what, gone["units"], throws_so_far)
    elif line.startswith("Casualties for "):
        player, _, units = line.removeprefix("Casualties for ").partition(":")
        battle.casualties.append((player, units))
    elif score := re.search(r"Battle score for attacker is (-?\d{1,9})", line):
        battle.score = int(score[1])
    elif re.search(r" retreated(?: to |$)", line):
        battle.retreated = True
    elif throws_so_far == 0 and (side := SIDE_LINE.match(line)):
        # The sides are listed before any dice. Of several who defend, the first is the defender.
        player, verb = side.groups()
        if verb == "defend":
            battle.defender = battle.defender or player
            battle.defence = _joined(battle.defence, line)
        else:
            _add_attackers(battle, line)


def _throw(dice: re.Match[str], site: str) -> Throw:
    """The throw that a line tells of. It gives either the hits, or only the dice's faces."""
    player = dice["player"]
    # The units may be followed by "in" and the place, which is cut off.
    units_without_place, _, _ = dice["units"].rpartition(f" in {site}")
    units = units_without_place or dice["units"]
    round_number = int(dice["round"])
    result = _RESULT.search(dice["result"])
    if result is None:
        faces = re.findall(r"\d+", dice["result"])
        return Throw(player, units, round_number, len(faces), expected=None, hits=None)
    hits, thrown, mean = result.groups()
    # Some players' computers write a decimal comma.
    expected = float(mean.replace(",", ".")) if mean else None
    return Throw(player, units, round_number, int(thrown), expected, int(hits))


def _add_attackers(battle: Fought, line: str) -> None:
    """Record a line that lists the attacker's units, or its allies', which "loiter and taunt".

    One line may have both: `Italians loiter and taunt; Germans attack with 3 infantry`.
    """
    if attacker := re.search(r"(?:^|; )([^;]{1,80}?) attack(?: with\b|;|$)", line):
        battle.attacker = attacker[1]
    battle.attack = _joined(battle.attack, line)
    battle.allies += re.findall(r"(?:^|; )([^;]{1,80}?) loiter and taunt", line)


def _joined(earlier: str, line: str) -> str:
    """The lines so far and one more, with a semicolon between them."""
    return f"{earlier}; {line}".removeprefix("; ")
