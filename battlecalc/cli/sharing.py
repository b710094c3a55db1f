"""A turn file whose attacks share some spare units, as `batch --share` asks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias, TypeVar

from battlecalc.cli.command import Params
from battlecalc.cli.progress import progress_bar
from battlecalc.cli.turn import FAULTS, AskedBattle, LineFault, SolvedLine, TurnFile, game_called
from battlecalc.cli.turnfile import write_line
from battlecalc.errors import OptionError
from battlecalc.games.common.dividing import check_size
from battlecalc.games.common.dividing.problem import TurnAim
from battlecalc.games.common.dividing.telling import verdict
from battlecalc.result import SCRAMBLE, Share
from battlecalc.story import Army, spell
from battlecalc.text import listing, printable

GameLine = TypeVar("GameLine")
"""A line as its own game's search takes it: an `AaLine` or a `RiskLine`."""

Division: TypeAlias = Sequence[tuple[Mapping[str, object], Share]]
"""For each line in turn: its keywords with its spare units added, and its share of those."""

PLURALS = {"army": "armies"}


class SharedTurn:
    """A turn's lines, each with its share of the spare units.

    Each dict is keyed by a line's number. A good line is in `battles`, and a bad one in `faults`.
    """

    def __init__(self, turn: TurnFile, texts: Iterable[str], spare: str, aim: TurnAim) -> None:
        """Read the lines, and divide the spare units among them as best serves the aim."""
        self.turn = turn
        self.battles: dict[int, AskedBattle] = {}
        self.faults: dict[int, LineFault] = {}
        self.shares: dict[int, Share] = {}
        self._read(texts)
        if self.battles:
            with progress_bar():
                self._divide(spare, aim)

    def _read(self, texts: Iterable[str]) -> None:
        """Put each line in `battles` or in `faults`. Too many battles are an error at once."""
        for number, text in enumerate(texts, 1):
            try:
                if battle := self.turn.read(text):  # A blank line or a comment has none.
                    self.battles[number] = battle
            except FAULTS as error:
                self.faults[number] = LineFault.of(error)
            check_size("--share", len(self.battles))

    def _divide(self, spare: str, aim: TurnAim) -> None:
        """Divide the spare units with the search of the lines' game. All must be of one game."""
        games = list(dict.fromkeys(battle.game for battle in self.battles.values()))
        if games == ["aa"]:
            from battlecalc.games.aa.turns import spare as aa_spare

            aa_lines = self._lines_to_reinforce(aa_spare.AaLine)
            if aa_lines:
                self._record(aa_lines.keys(), aa_spare.share([*aa_lines.values()], spare, aim))
        elif games == ["risk"]:
            from battlecalc.games.risk import spare as risk_spare

            risk_lines = self._lines_to_reinforce(risk_spare.RiskLine)
            if risk_lines:
                self._record(
                    risk_lines.keys(), risk_spare.share([*risk_lines.values()], spare, aim)
                )
        else:
            raise OptionError(
                f"--share needs lines that are all aa or all risk, not {listing(games)}."
            )

    def _lines_to_reinforce(self, make_line: Callable[[Params], GameLine]) -> dict[int, GameLine]:
        """Each line that may be given spare units, as `make_line` makes it from its keywords.

        A line that `make_line` refuses is moved from `battles` to `faults`.
        """
        lines = {}
        for number, battle in list(self.battles.items()):
            if _is_scramble(battle.label):
                continue  # It is a what-if on another line's battle, and no further attack.
            try:
                lines[number] = make_line(battle.keywords)
            except FAULTS as error:
                self.faults[number] = LineFault.of(error)
                del self.battles[number]
        return lines

    def _record(self, numbers: Iterable[int], division: Division) -> None:
        """Give the lines with these numbers their new keywords, and note their `shares`."""
        for number, (keywords, share) in zip(numbers, division, strict=True):
            self.battles[number] = self.battles[number]._replace(keywords=dict(keywords))
            self.shares[number] = share

    def solved_lines(self) -> Iterator[SolvedLine]:
        """Each line's result or fault, in the order of the file."""
        for number in sorted([*self.battles, *self.faults]):
            if number in self.faults:
                yield SolvedLine(number, label=None, answer=self.faults[number])
            else:
                yield self._solve(number)

    def _solve(self, number: int) -> SolvedLine:
        """Solve one line, and begin its advice with the units that it was given."""
        label, game, keywords = self.battles[number]
        try:
            result = game_called(game).solve(keywords)
        except FAULTS as error:
            return SolvedLine(number, label=None, answer=LineFault.of(error))
        share = self.shares.get(number)
        added_units = _in_words(share.units) if share else ""
        story = result.story.advising([f"Add {added_units or 'nothing'}."])
        return SolvedLine(number, label, result._replace(share=share, story=story))

    def closing_sentences(self) -> list[str]:
        """The sentences on the units left over, and on whether the division is proven best."""
        if not self.shares:
            return []
        # `left` and `proven` are about the whole turn, and so are the same in every share.
        any_share = next(iter(self.shares.values()))
        return verdict(left_at_home=_in_words(any_share.left), proven=any_share.proven)

    def as_turn_file(self) -> Iterator[str]:
        """The turn as divided, as the lines of a turn file."""
        for label, game, keywords in self.battles.values():
            yield write_line(label, game, self._options_to_write(game, keywords))

    def _options_to_write(self, game: str, keywords: Params) -> Params:
        """The keywords that a line must spell out, which are those that are not the defaults."""
        defaults = self.turn.defaults(game)
        options = {}
        for name, value in keywords.items():
            if value in (None, ""):
                continue  # The line does not have this option.
            # --rules is written even if it is the default, since $BATTLECALC_RULES may change that.
            if name == "rules" or value != defaults[name]:
                options[name] = value
        # In Risk the defenders may be a path of territories, which is written as one list.
        if "defender" in options and not isinstance(options["defender"], str):
            options["defender"] = ", ".join(options["defender"])
        return options


def _is_scramble(label: str | None) -> bool:
    """Whether the label is like "Ford (scramble)". A typed one may lack the space."""
    return label is not None and label.endswith(SCRAMBLE.strip())


def _in_words(army: Army) -> str:
    return printable(spell(army, PLURALS))
