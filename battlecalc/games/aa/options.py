"""What a player can ask of `aa`, in one small value for each room that needs some of it."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from battlecalc.errors import LimitError, OptionError
from battlecalc.games.common.options import SolveOptions, choice, exclude, given, within
from battlecalc.story import Army
from battlecalc.text import quote, squash

MOST_UNITS = 2_000
MOST_WAVES = 10
MOST_DAMAGE = 1_000
MOST_WORTH = 100_000
MOST_BUDGET = 1_000

MOST_TOKENS = 20

WIN, SWING, AIRCRAFT, ALL_IN = "win", "swing", "air", "all-in"


class PlaceOptions(NamedTuple):
    """Where on a board, and between whom."""

    in_: str | None
    from_: str | Sequence[str]
    att_player: str | None
    def_player: str | None
    scramble: bool
    all_in: bool
    war: str | Sequence[str]


class ArmyOptions(NamedTuple):
    attacker: str | Army
    defender: str | Army
    att_lose: str | Sequence[str] | None
    def_lose: str | Sequence[str] | None
    att_tech: str | Sequence[str]
    def_tech: str | Sequence[str]
    landed: str | Army | None
    at_sea: bool
    terrain: str | Sequence[str]
    then: Sequence[str | Army]
    counter: Sequence[str | Army]
    raid: int | None


class TacticOptions(NamedTuple):
    keep_land: int | None
    retreat_at: int | str | None
    retreat: str | None
    retreat_below: str | float | None
    low_luck: bool | None
    no_low_luck: bool
    att_submerge: bool
    def_submerge: bool
    kamikaze: int | None

    def dice(self, usual: str) -> str:
        """The dice that Low Luck applies to, given the rule set's own setting."""
        if self.no_low_luck:
            return "none"
        if self.low_luck is None:
            return usual
        return "all" if self.low_luck else "none"


class AdviceOptions(NamedTuple):
    need: str | float | None
    hold: str | float | None
    goal: str | None
    worth: int | None
    att_buy: int | None
    def_buy: int | None
    buy_from: str | Sequence[str] | None

    @property
    def budget(self) -> int | None:
        return self.def_buy if self.att_buy is None else self.att_buy

    @property
    def chooses_units(self) -> bool:
        return (self.budget, self.need, self.hold) != (None,) * 3


class Request(NamedTuple):
    rules: str | os.PathLike[str] | None
    place: PlaceOptions
    armies: ArmyOptions
    tactics: TacticOptions
    advice: AdviceOptions
    solving: SolveOptions


_ONE_SIDE = "only one side can be chosen at a time"
_OPPOSITE = "one takes units away, and one adds them"
_CLASHES = (
    ("game", "rules", "they are two names for one option"),
    ("low_luck", "no_low_luck", "each undoes the other"),
    ("need", "hold", _ONE_SIDE),
    ("need", "att_buy", _OPPOSITE),
    ("hold", "def_buy", _OPPOSITE),
    ("att_buy", "def_buy", _ONE_SIDE),
    ("retreat", "rounds retreat_at retreat_below first_loss", "both say when to stop"),
    ("then", "first_loss retreat states diagram", "it describes a single battle"),
    (
        "raid",
        "keep_land retreat_at retreat retreat_below landed at_sea att_submerge def_submerge "
        "all_in terrain kamikaze scramble then counter need hold worth rounds first_loss states "
        "diagram",
        "a raid is a single pass, not a battle",
    ),
)
"""An option, those that cannot go with it, and why."""
_RANGES = {
    "keep_land": (0, MOST_UNITS),
    "raid": (1, MOST_DAMAGE),
    "kamikaze": (0, MOST_TOKENS),
    "worth": (-MOST_WORTH, MOST_WORTH),
    "att_buy": (0, MOST_BUDGET),
    "def_buy": (0, MOST_BUDGET),
}


def read_options(keywords: Mapping[str, Any]) -> Request:
    """Each of the keywords of `aa` goes to the value that has a field of its name."""
    values = dict(keywords)
    for name, choices in (("retreat", ["best"]), ("goal", [WIN, SWING])):
        if values[name] is not None:
            values[name] = choice(flag_for(name).split()[0], values[name], choices)
    values["then"] = _several(values["then"], "--then", MOST_WAVES - 1)
    values["counter"] = _several(values["counter"], "--counter", MOST_WAVES)
    values["retreat_at"] = _retreat_at(values["retreat_at"])
    for name, (low, high) in _RANGES.items():
        within(flag_for(name), values[name], low, high)
    _check_together(values)

    def part(kind: Any) -> Any:
        return kind._make([values[name] for name in kind._fields])

    rules = values["rules"] if values["game"] is None else values["game"]
    parts = PlaceOptions, ArmyOptions, TacticOptions, AdviceOptions, SolveOptions
    return Request(rules, *map(part, parts))


def flag_for(keyword: str) -> str:
    special = {"diagram": "--format dot", "retreat": "--retreat best"}
    return special.get(keyword) or "--" + keyword.rstrip("_").replace("_", "-")


def _check_together(values: Mapping[str, Any]) -> None:
    for name, others, why in _CLASHES:
        if given(values[name]):
            # `--retreat-at 0` never stops a battle.
            idle = "retreat_at" if name == "retreat" and not values["retreat_at"] else ""
            exclude(
                flag_for(name), {flag_for(k): values[k] for k in others.split() if k != idle}, why
            )
    if given(values["buy_from"]) and values["att_buy"] is None and values["def_buy"] is None:
        raise OptionError("--buy-from needs a budget. Add --att-buy or --def-buy.")


def _several(
    armies: str | Army | Sequence[str | Army] | None, option: str, most: int
) -> list[str | Army]:
    listed = [armies] if isinstance(armies, str | Mapping) else list(armies or ())
    if len(listed) > most:
        raise LimitError(f"{option} is given too often: the limit is {MOST_WAVES} waves in all.")
    listed = [ALL_IN if isinstance(a, str) and squash(a) == squash(ALL_IN) else a for a in listed]
    if ALL_IN in listed and listed[1:]:
        raise OptionError(f"{option} all-in already has every enemy. Give it once, by itself.")
    return listed


def _retreat_at(value: int | str | None) -> int | str | None:
    if isinstance(value, str):
        text = value.strip().lower()
        if text in (AIRCRAFT, "aircraft"):
            return AIRCRAFT
        if not (text.isascii() and text.isdigit() and len(text) < 10):
            raise OptionError(f"--retreat-at takes a number of units, or air; not {quote(value)}.")
        value = int(text)
    within("--retreat-at", value, 0, MOST_UNITS)
    return value
