"""The options of `aa`: checked, put in one form, and sorted by subject into a `Request`."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from battlecalc.errors import LimitError, OptionError
from battlecalc.games.common.arguments import joined
from battlecalc.games.common.options import SolveOptions, choice, exclude, given, within
from battlecalc.games.common.score import Goal
from battlecalc.story import Army
from battlecalc.text import quote, squash

MOST_UNITS = 2_000
MOST_WAVES = 10
MOST_DAMAGE = 1_000
MOST_WORTH = 100_000
MOST_BUDGET = 1_000

MOST_TOKENS = 20
MOST_EDITS = 200

AIRCRAFT, ALL_IN, BEST_COUNTER = "air", "all-in", "best"
NO_COUNTER = "nobody"
"""As a counter-attack, it asks for the chance to take and hold where no enemy can come."""

Keywords = Mapping[str, Any]
"""The arguments of `aa`, by name. Each has a type of its own, which a `Request` then states."""


class PlaceOptions(NamedTuple):
    """Where on a board, and between whom."""

    in_: str | None = None
    from_: str | Sequence[str] = ()
    att_player: str | None = None
    def_player: str | None = None
    scramble: bool = False
    all_in: bool = False
    war: str | Sequence[str] = ()


class ArmyOptions(NamedTuple):
    attacker: str | Army = ""
    defender: str | Army = ""
    att_lose: str | Sequence[str] | None = None
    def_lose: str | Sequence[str] | None = None
    att_tech: str | Sequence[str] = ()
    def_tech: str | Sequence[str] = ()
    landed: str | Army | None = None
    at_sea: bool = False
    terrain: str | Sequence[str] = ()
    then: Sequence[str | Army] = ()
    counter: Sequence[str | Army] = ()
    raid: int | None = None

    @property
    def adds_attackers(self) -> bool:
        """Whether the typed attackers are added to the board's, as in `--att "+2 inf"`."""
        return _is_added(self.attacker)

    @property
    def adds_defenders(self) -> bool:
        return _is_added(self.defender)

    @property
    def has_board_counters(self) -> bool:
        """Whether the counter-attacks are to be found on the board."""
        return ALL_IN in self.counter or BEST_COUNTER in self.counter


def _is_added(army: str | Army) -> bool:
    return isinstance(army, str) and army.lstrip().startswith("+")


class TacticOptions(NamedTuple):
    keep_land: int | None = None
    retreat_at: int | str | None = None
    retreat: str | None = None
    retreat_below: str | float | None = None
    low_luck: bool | None = None
    no_low_luck: bool = False
    att_submerge: bool = False
    def_submerge: bool = False
    kamikaze: int | None = None
    in_progress: bool = False

    def low_luck_scope(self, default: str) -> str:
        """Which dice use Low Luck: "all", "aa" for AA fire only, or "none".

        --low-luck or --no-low-luck decides. Without either it is `default`, the rule set's choice.
        """
        if self.no_low_luck:
            return "none"
        if self.low_luck is None:
            return default
        return "all" if self.low_luck else "none"


class AdviceOptions(NamedTuple):
    need: str | float | None = None
    hold: str | float | None = None
    goal: Goal | None = None
    worth: int | None = None
    att_buy: int | None = None
    def_buy: int | None = None
    buy_from: str | Sequence[str] | None = None

    @property
    def budget(self) -> int | None:
        """The money given to --att-buy or --def-buy, or None. The two never come together."""
        return self.def_buy if self.att_buy is None else self.att_buy

    @property
    def buys_for_a_chance(self) -> bool:
        """Whether --att-buy comes with --need, or --def-buy with --hold."""
        if self.att_buy is not None:
            return self.need is not None
        return self.def_buy is not None and self.hold is not None

    @property
    def chooses_units(self) -> bool:
        """Whether a search decides which units fight: by buying some, or by sending only some."""
        return self.budget is not None or self.need is not None or self.hold is not None


class EditOptions(NamedTuple):
    """What-ifs that change the board first. Each may be given several times."""

    place: Sequence[str] = ()
    move: Sequence[str] = ()
    remove: Sequence[str] = ()
    keep: Sequence[str] = ()

    @property
    def change_the_board(self) -> bool:
        """Whether any unit is placed, moved or removed. --keep only holds units back."""
        return bool(self.place or self.move or self.remove)


class Request(NamedTuple):
    """One question, parsed once. With a rule set or a position, it is all that an answer needs."""

    rules: str | os.PathLike[str] | None = None
    place: PlaceOptions = PlaceOptions()
    armies: ArmyOptions = ArmyOptions()
    tactics: TacticOptions = TacticOptions()
    advice: AdviceOptions = AdviceOptions()
    solving: SolveOptions = SolveOptions()
    edits: EditOptions = EditOptions()

    @property
    def goal(self) -> Goal:
        """What every search maximises: --goal, or else whatever suits the other options."""
        if self.advice.goal:
            return self.advice.goal
        if BEST_COUNTER in self.armies.counter:
            return Goal.GAIN  # The enemy counter-attacks for gain, so the attack is judged alike.
        if self.tactics.retreat:
            return Goal.SWING  # A retreat saves money, but never helps to win.
        return Goal.WIN

    @property
    def typed_goal(self) -> Goal | None:
        """--goal if the player typed it, and otherwise None. `goal` has a default instead."""
        return self.advice.goal

    @property
    def is_threat(self) -> bool:
        """Whether it asks what --threats does: how all enemies together would fare in a place."""
        # It is typed as `--in PLACE --def-player NAME --all-in --then all-in`.
        every_enemy_goes_all_in = self.place.all_in and ALL_IN in self.armies.then
        names_the_defender = bool(self.place.def_player)
        return every_enemy_goes_all_in and names_the_defender

    def about(self, site: str, attacker: str | None) -> "Request":
        """The same request, for an attack on the place `site` by the player `attacker`."""
        return self._replace(place=self.place._replace(in_=site, att_player=attacker))

    def with_scramble(self, scramble: bool) -> "Request":
        return self._replace(place=self.place._replace(scramble=scramble))

    def with_all_in(self, all_in: bool) -> "Request":
        return self._replace(place=self.place._replace(all_in=all_in))

    def with_goal(self, goal: Goal | None) -> "Request":
        """The same request with this --goal, or with none."""
        return self._replace(advice=self.advice._replace(goal=goal))

    def without_advice(self) -> "Request":
        """The same request with no --need, --hold, --worth or purchase. It keeps --goal."""
        return self._replace(advice=AdviceOptions(goal=self.typed_goal))

    def without_counters(self) -> "Request":
        return self._replace(armies=self.armies._replace(counter=()))

    def without_keep_land(self) -> "Request":
        return self._replace(tactics=self.tactics._replace(keep_land=None))

    def without_what_ifs(self) -> "Request":
        """The same request, for a position in which its what-ifs have been made already."""
        return self._replace(edits=EditOptions())

    def for_bare_battle(self) -> "Request":
        """Only the rules, place and tactics: no typed army, order of loss, counter or advice."""
        return Request(self.rules, self.place, tactics=self.tactics)

    def keywords(self) -> dict[str, object]:
        """The keywords with which `aa` would make this request. Defaults are left out."""
        keywords: dict[str, object] = {} if self.rules is None else {"rules": self.rules}
        for part in (self.place, self.armies, self.tactics, self.advice, self.solving, self.edits):
            for name, value in part._asdict().items():
                if value != part._field_defaults[name]:
                    keywords[name] = value
        return keywords


_PARTS = PlaceOptions, ArmyOptions, TacticOptions, AdviceOptions, SolveOptions, EditOptions
_DEFAULTS: dict[str, object] = {"rules": None, "game": None}
for _part in _PARTS:
    _DEFAULTS.update(_part._field_defaults)

_ONE_SIDE = "only one side can be chosen at a time"
_CLASHES = (
    ("game", "rules", "they are two names for one option"),
    ("low_luck", "no_low_luck", "each undoes the other"),
    ("need", "hold", _ONE_SIDE),
    ("att_buy", "def_buy", _ONE_SIDE),
    ("retreat", "rounds retreat_at retreat_below first_loss", "both say when to stop"),
    ("in_progress", "kamikaze all_in", "that comes before the first round"),
    ("then", "first_loss retreat states diagram", "it describes a single battle"),
    (
        "raid",
        "keep_land retreat_at retreat retreat_below landed at_sea att_submerge def_submerge "
        "all_in terrain kamikaze scramble then counter need hold worth rounds first_loss states "
        "diagram in_progress",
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


def read_request(keywords: Keywords) -> Request:
    """The request that the keywords of `aa` make, once each is checked."""
    values = _tidied({**_DEFAULTS, **keywords})
    for name, (low, high) in _RANGES.items():
        within(flag_for(name), values[name], low, high)
    _check_together(values)

    # --game is another name for --rules.
    rules = values["rules"] if values["game"] is None else values["game"]
    if isinstance(rules, int):
        rules = str(rules)  # It is an edition's year.
    return Request(
        rules,
        PlaceOptions(**_fields_of(PlaceOptions._fields, values)),
        ArmyOptions(**_fields_of(ArmyOptions._fields, values)),
        TacticOptions(**_fields_of(TacticOptions._fields, values)),
        AdviceOptions(**_fields_of(AdviceOptions._fields, values)),
        SolveOptions(**_fields_of(SolveOptions._fields, values)),
        EditOptions(**_fields_of(EditOptions._fields, values)),
    )


def _fields_of(names: Sequence[str], values: Keywords) -> Keywords:
    return {name: values[name] for name in names}


def _tidied(keywords: Keywords) -> Keywords:
    """The keywords in one standard form: `then="2 inf"` becomes `then=("2 inf",)`, and so on."""
    values = dict(keywords)
    if values["retreat"] is not None:
        values["retreat"] = choice("--retreat", values["retreat"], ["best"])
    if values["goal"] is not None:
        values["goal"] = Goal(choice("--goal", values["goal"], [goal.value for goal in Goal]))
    for name in ("attacker", "defender", "landed"):
        values[name] = joined(values[name])
    later_waves = MOST_WAVES - 1  # The first wave is --att.
    values["then"] = _armies_in_turn(values["then"], "--then", most=later_waves, words=[ALL_IN])
    values["counter"] = _armies_in_turn(
        values["counter"], "--counter", most=MOST_WAVES, words=[ALL_IN, BEST_COUNTER]
    )
    for name in EditOptions._fields:
        values[name] = _edits(values[name], flag_for(name))
    values["retreat_at"] = _retreat_at(values["retreat_at"])
    return values


def flag_for(keyword: str) -> str:
    """The command's option for a keyword of `aa`: `--att-lose` for `att_lose`."""
    special = {"diagram": "--format dot", "retreat": "--retreat best"}
    if keyword in special:
        return special[keyword]
    return "--" + keyword.rstrip("_").replace("_", "-")  # `in_` is --in.


def _check_together(values: Keywords) -> None:
    """Refuse options that cannot go together."""
    for name, others, why in _CLASHES:
        if not given(values[name]):
            continue
        clashing = {flag_for(other): values[other] for other in others.split()}
        if name == "retreat" and values["retreat_at"] == 0:
            del clashing["--retreat-at"]  # `--retreat-at 0` never stops a battle, so it may stay.
        exclude(flag_for(name), clashing, why)
    if given(values["buy_from"]) and values["att_buy"] is None and values["def_buy"] is None:
        raise OptionError("--buy-from needs a budget. Add --att-buy or --def-buy.")


def _armies_in_turn(
    armies: str | Army | Sequence[str | Army] | None, option: str, most: int, words: list[str]
) -> tuple[str | Army, ...]:
    """The armies that are given to --then or --counter, in order.

    One of the `words`, such as `all-in`, may stand for them all. It must then be given alone.
    """
    if isinstance(armies, str | Mapping):
        armies = [armies]
    listed = list(armies or ())
    if len(listed) > most:
        raise LimitError(f"{option} is given too often: the limit is {MOST_WAVES} waves in all.")
    for word in words:
        if any(isinstance(army, str) and squash(army) == squash(word) for army in listed):
            if len(listed) > 1:
                raise OptionError(f"{option} {word} already has every enemy. Give it once, alone.")
            return (word,)
    return tuple(map(joined, listed))


def _edits(texts: str | Sequence[str], option: str) -> tuple[str, ...]:
    """The texts of a what-if such as --place, which may be given once or many times."""
    listed = (texts,) if isinstance(texts, str) else tuple(texts)
    if len(listed) > MOST_EDITS:
        raise LimitError(f"{option} is given too often: the limit is {MOST_EDITS} times.")
    return listed


def _retreat_at(value: int | str | None) -> int | str | None:
    """The value of --retreat-at, as a number of units or as `AIRCRAFT`."""
    if isinstance(value, str):
        text = value.strip().lower()
        if text in (AIRCRAFT, "aircraft"):
            return AIRCRAFT
        if not re.fullmatch("[0-9]{1,9}", text):
            raise OptionError(f"--retreat-at takes a number of units, or air; not {quote(value)}.")
        value = int(text)
    within("--retreat-at", value, 0, MOST_UNITS)
    return value
