"""A turn file whose attacks share some spare units, as `batch --share` asks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from importlib import import_module
from types import ModuleType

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

SHARING_MODULES = {"aa": "battlecalc.games.aa.turns.spare", "risk": "battlecalc.games.risk.spare"}
"""Each has a `SpareLine`, made from a line's keywords, and a function to `share` among them."""

PLURALS = {"army": "armies"}


class SharedTurn:
    """A turn's lines, each with its share of the spare units.

    Lines are known by their numbers. A good one is in `asked`, and a bad one in `faults`.
    """

    def __init__(self, turn: TurnFile, texts: Iterable[str], spare: str, aim: TurnAim) -> None:
        """Read the lines, and divide the spare units among them as best serves the aim."""
        self.turn = turn
        self.asked: dict[int, AskedBattle] = {}
        self.faults: dict[int, LineFault] = {}
        self.shares: dict[int, Share] = {}
        self._read(texts)
        if self.asked:
            with progress_bar():
                self._divide(spare, aim)

    def _read(self, texts: Iterable[str]) -> None:
        """Put each line in `asked` or in `faults`. Too many battles are an error at once."""
        for number, text in enumerate(texts, 1):
            try:
                if asked := self.turn.read(text):
                    self.asked[number] = asked
            except FAULTS as error:
                self.faults[number] = LineFault.of(error)
            check_size("--share", len(self.asked))

    def _sharing_module(self) -> ModuleType:
        """The module that divides an army in the one game that all the lines are of."""
        games = list(dict.fromkeys(asked.game for asked in self.asked.values()))
        if len(games) > 1 or games[0] not in SHARING_MODULES:
            raise OptionError(
                f"--share needs lines that are all aa or all risk, not {listing(games)}."
            )
        return import_module(SHARING_MODULES[games[0]])

    def _divide(self, spare: str, aim: TurnAim) -> None:
        """Add to each attack in `asked` its share of the spare units, and keep that in `shares`."""
        sharing = self._sharing_module()
        attacks = {}
        for number, asked in list(self.asked.items()):
            if asked.label and asked.label.endswith(SCRAMBLE.strip()):
                continue  # It is a what-if on another line's battle, and no attack of its own.
            try:
                attacks[number] = sharing.SpareLine(asked.keywords)
            except FAULTS as error:
                self.faults[number] = LineFault.of(error)
                del self.asked[number]
        if not attacks:
            return
        divided = sharing.share(list(attacks.values()), spare, aim)
        for number, (keywords_with_share, share) in zip(attacks, divided, strict=True):
            self.asked[number] = self.asked[number]._replace(keywords=keywords_with_share)
            self.shares[number] = share

    def solved_lines(self) -> Iterator[SolvedLine]:
        """Each line's result or fault, in the order of the file."""
        for number in sorted([*self.asked, *self.faults]):
            if number in self.faults:
                yield SolvedLine(number, None, self.faults[number])
            else:
                yield self._solve(number)

    def _solve(self, number: int) -> SolvedLine:
        """Solve one line, and begin its advice with the units that it was given."""
        label, game, keywords = self.asked[number]
        try:
            result = game_called(game).solve(keywords)
        except FAULTS as error:
            return SolvedLine(number, None, LineFault.of(error))
        share = self.shares.get(number)
        added_units = _in_words(share.units) if share else ""
        story = result.story.advising([f"Add {added_units or 'nothing'}."])
        return SolvedLine(number, label, result._replace(share=share, story=story))

    def closing_sentences(self) -> list[str]:
        """The sentences on the units left over, and on whether the division is proven best."""
        if not self.shares:
            return []
        share = next(iter(self.shares.values()))  # Every share says the same of these.
        return verdict(_in_words(share.left), share.proven)

    def as_turn_file(self) -> Iterator[str]:
        """The turn as divided, as the lines of a turn file."""
        for label, game, keywords in self.asked.values():
            yield write_line(label, game, self._options_to_write(game, keywords))

    def _options_to_write(self, game: str, keywords: Params) -> Params:
        """The keywords that a line must spell out, which are those that are not the defaults."""
        # The rules are written even if they are the environment's, which may change.
        defaults = self.turn.defaults(game) | {"rules": None}
        options = {}
        for name, value in keywords.items():
            if value not in (defaults[name], None, ""):
                options[name] = value
        # In Risk the defenders may be a path of territories, which is written as one list.
        if "defender" in options and not isinstance(options["defender"], str):
            options["defender"] = ", ".join(options["defender"])
        return options


def _in_words(army: Army) -> str:
    return printable(spell(army, PLURALS))
