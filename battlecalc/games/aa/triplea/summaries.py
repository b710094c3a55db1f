"""The text of a turn, as TripleA posts it: plain, on a forum, or in an HTML mail."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from battlecalc.errors import RulesError
from battlecalc.text import clean

LARGEST_SUMMARY = 5_000_000
LONGEST_LINE = 5_000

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
_SIDE = re.compile(r"(.{1,80}?) (attack|defend|loiter and taunt)(?: with\b|;|$)")
_STEP = re.compile(r"Round: ?\d|.{1,40} - [^\d]{1,60}$|Combat Hit Differential")
_EVENT = re.compile(
    r" roll | fire in | lost in | moved from |retreated|submerged|Units damaged|killed by|"
    r"Battle score|Casualties for| win\b|stalemate|transformed"
)


class Throw(NamedTuple):
    """One firing group's dice."""

    player: str
    units: str
    round: int
    dice: int | None
    expected: float | None


class Fought:
    """All that the text says of one battle."""

    def __init__(self, site: str, arrivals: list[tuple[str, str]]) -> None:
        self.site, self.arrivals = site, arrivals
        """Each list of units that moved there, and where from."""
        self.attacker = self.defender = self.attack = self.defence = ""
        self.throws: list[Throw] = []
        self.casualties: list[tuple[str, str]] = []
        self.score: int | None = None
        self.broken_off = False


class Summary(NamedTuple):
    game: str | None
    battles: list[Fought]
    raids: list[str]
    """Where there were raids and air battles, whose units are not listed."""
    only_moves: bool


def edition_of(game: str) -> str | None:
    return next((name for start, name in EDITIONS.items() if re.match(start, game)), None)


def read_summary(text: str) -> Summary | None:
    """None if the text is no summary."""
    game, battles, raids, recognised = None, [], [], False
    moves: dict[str, list[tuple[str, str]]] = {}
    battle: Fought | None = None
    for line in _unwrapped(_lines(text)):
        if "TripleA " in line and " Summary" in line:
            recognised, heading = True, _HEADING.search(line)
            game = heading[1].strip() if heading else game
        elif line.startswith("Battle in "):
            site = line.removeprefix("Battle in ")
            battles.append(battle := Fought(site, moves.pop(site, [])))
        elif line.startswith(("Strategic bombing raid in ", "Air Battle in ")):
            battle = None
            raids.append(line.partition(" in ")[2])
        elif " moved from " in line:
            units, _, route = line.partition(" moved from ")
            origin, _, site = route.rpartition(" to ")
            moves.setdefault(site, []).append((units, origin))
        elif line.startswith(("Combat Move - ", "Non Combat Move - ")):
            battle, moves = None, {}
        elif battle:
            _add(battle, line)
    if not (recognised or any(each.attack for each in battles)):
        return None
    return Summary(game, battles, list(dict.fromkeys(raids)), not battles and bool(moves))


def _add(battle: Fought, line: str) -> None:
    if dice := _DICE.match(line):
        units = dice["units"].rpartition(f" in {battle.site}")[0] or dice["units"]
        result = _RESULT.search(dice["result"])
        thrown = int(result[2]) if result else len(re.findall(r"\d+", dice["result"]))
        expected = float(result[3].replace(",", ".")) if result and result[3] else None
        battle.throws.append(Throw(dice["player"], units, int(dice["round"]), thrown, expected))
    elif line.startswith("Casualties for "):
        player, _, units = line.removeprefix("Casualties for ").partition(":")
        battle.casualties.append((player, units))
    elif score := re.search(r"Battle score for attacker is (-?\d{1,9})", line):
        battle.score = int(score[1])
    elif re.search(r" (?:retreated|submerged)(?: to |$)", line):
        battle.broken_off = True
    elif not battle.throws and (side := _SIDE.match(line)):
        if side[2] == "defend":
            battle.defender = battle.defender or side[1]
            battle.defence = f"{battle.defence}; {line}".removeprefix("; ")
        else:
            attacker = re.search(r"(?:^|; )([^;]{1,80}?) attack(?: with\b|;|$)", line)
            battle.attacker = attacker[1] if attacker else battle.attacker
            battle.attack = f"{battle.attack}; {line}".removeprefix("; ")


def _lines(text: str) -> Iterator[str]:
    if re.search(r"(?im)^content-transfer-encoding: *(?:quoted-printable|base64)", text[:100_000]):
        text = _body(text)
    if re.search(r"(?i)<(?:br|pre|html|p|div)\b", text):
        text = re.sub(r"(?i)<(?:br|/?p|/?pre|/?div|/li)\b[^<>]{0,200}>", "\n", text)
        text = re.sub(r"<[^<>]{0,500}>", "", text)
    for line in clean(html.unescape(re.sub(r"&#(\d{9,})", "", text))).split("\n"):
        if len(line) > LONGEST_LINE:
            raise RulesError(f"a line is over the limit of {LONGEST_LINE:,} characters")
        # A forum's quotes, bullets and headings, and Markdown's escapes.
        line = re.sub(r"\\(?=\W|_)|\*\*|`|\[/?(?:code|quote|b)\]", "", line).lstrip(" >#*-")
        if line := " ".join(line.split()):
            yield line


def _body(mail: str) -> str:
    from email import message_from_string

    parts = [p for p in message_from_string(mail).walk() if p.get_content_maintype() == "text"]
    body = parts[0].get_payload(decode=True) if parts else b""
    return body.decode("utf-8", "replace") if isinstance(body, bytes) else mail


def _unwrapped(lines: Iterable[str]) -> Iterator[str]:
    """A mail client may have broken a long list, and half an army must not pass for the whole."""
    held = ""
    for line in lines:
        starts_anew = _EVENT.search(line) or _SIDE.match(line) or _STEP.match(line)
        unfinished = re.search(r"(?:[,;]|\band|\bwith|\b\d+)$", held)
        continues = unfinished or (not starts_anew and re.match(r"(?:\d+ |and |with )", line))
        if held and continues and len(held) < LONGEST_LINE:
            held += " " + line
            continue
        if held:
            yield held
        is_list = (_SIDE.match(line) and " roll " not in line) or line.startswith("Casualties for ")
        held = line if is_list else ""
        if not is_list:
            yield line
    if held:
        yield held
