"""What a player can ask of `aa`, and the combinations that have no meaning."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from battlecalc.errors import LimitError, OptionError
from battlecalc.games.common.options import Request, choice, exclude, given, within
from battlecalc.story import Army
from battlecalc.text import quote

MOST_UNITS = 2_000
MOST_WAVES = 10
MOST_DAMAGE = 1_000
MOST_WORTH = 100_000
MOST_BUDGET = 1_000

WIN, SWING, AIRCRAFT = "win", "swing", "air"


class Options(NamedTuple):
    """The arguments of `aa`, which says what each may be."""

    attacker: str | Army
    defender: str | Army
    rules: Any
    game: Any
    att_lose: str | Sequence[str] | None
    def_lose: str | Sequence[str] | None
    keep_land: int | None
    retreat_at: Any
    retreat: str | None
    retreat_below: str | float | None
    landed: str | Army | None
    at_sea: bool
    low_luck: bool | None
    no_low_luck: bool
    att_submerge: bool
    def_submerge: bool
    att_tech: str | Sequence[str]
    def_tech: str | Sequence[str]
    att_player: str | None
    def_player: str | None
    in_: str | None
    from_: str | Sequence[str]
    scramble: bool
    then: Any
    counter: str | Army | None
    raid: int | None
    need: str | float | None
    hold: str | float | None
    goal: str | None
    worth: int | None
    att_buy: int | None
    def_buy: int | None
    buy_from: str | Sequence[str] | None
    exact: bool
    rounds: int | None
    first_loss: bool
    states: bool
    diagram: bool

    @property
    def request(self) -> Request:
        return Request(self.exact, self.rounds, self.first_loss, self.states, self.diagram)

    def checked(self) -> "Options":
        """The options with each value in one form: `then` a list, and `rules` for `game`."""
        if self.game is not None:
            exclude("--game", {"--rules": self.rules}, "they are two names for one option")
        options = self._replace(
            rules=self.rules if self.game is None else self.game,
            then=[self.then] if isinstance(self.then, str | Mapping) else list(self.then),
            retreat=None if self.retreat is None else choice("--retreat", self.retreat, ["best"]),
            goal=None if self.goal is None else choice("--goal", self.goal, [WIN, SWING]),
            retreat_at=_retreat_at(self.retreat_at),
        )
        options._check_ranges()
        options._check_together()
        return options

    def _check_ranges(self) -> None:
        within("--keep-land", self.keep_land, 0, MOST_UNITS)
        within("--raid", self.raid, 1, MOST_DAMAGE)
        within("--worth", self.worth, -MOST_WORTH, MOST_WORTH)
        within("--att-buy", self.att_buy, 0, MOST_BUDGET)
        within("--def-buy", self.def_buy, 0, MOST_BUDGET)
        if len(self.then) >= MOST_WAVES:
            raise LimitError(f"--then is given too often: the limit is {MOST_WAVES} waves in all.")

    def _check_together(self) -> None:
        request, one_side = self.request, "only one side can be chosen at a time"
        below = {"--retreat-below": self.retreat_below}
        if self.low_luck:
            exclude("--low-luck", {"--no-low-luck": self.no_low_luck}, "each undoes the other")
        if self.need is not None:
            exclude("--need", {"--hold": self.hold}, one_side)
            exclude(
                "--need", {"--att-buy": self.att_buy}, "one takes units away, and one adds them"
            )
        if self.hold is not None:
            exclude(
                "--hold", {"--def-buy": self.def_buy}, "one takes units away, and one adds them"
            )
        if self.att_buy is not None:
            exclude("--att-buy", {"--def-buy": self.def_buy}, one_side)
        if given(self.buy_from) and self.att_buy is None and self.def_buy is None:
            raise OptionError("--buy-from needs a budget. Add --att-buy or --def-buy.")
        if self.retreat:
            stops = {"--rounds": self.rounds, "--retreat-at": self.retreat_at or None, **below}
            exclude(
                "--retreat best", stops | {"--first-loss": self.first_loss}, "both say when to stop"
            )
        if self.then:
            single = {"--first-loss": self.first_loss, "--retreat best": self.retreat}
            exclude("--then", single | request.tracing(), "it describes a single battle")
        if self.raid is not None:
            names = (
                "keep_land retreat_at retreat retreat_below landed at_sea att_submerge "
                "def_submerge "
                "scramble then counter need hold worth rounds first_loss"
            )
            others = {"--" + name.replace("_", "-"): getattr(self, name) for name in names.split()}
            exclude("--raid", others | request.tracing(), "a raid is a single pass, not a battle")


def _retreat_at(value: Any) -> Any:
    if isinstance(value, str):
        text = value.strip().lower()
        if text in (AIRCRAFT, "aircraft"):
            return AIRCRAFT
        if not (text.isascii() and text.isdigit() and len(text) < 10):
            raise OptionError(f"--retreat-at takes a number of units, or air; not {quote(value)}.")
        value = int(text)
    within("--retreat-at", value, 0, MOST_UNITS)
    return value
