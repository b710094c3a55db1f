"""A turn file whose attacks share some spare units."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from importlib import import_module
from types import ModuleType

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

SHARERS = {"aa": "battlecalc.games.aa.turns.spare", "risk": "battlecalc.games.risk.spare"}
"""Each has a `SpareLine`, made from a line's keywords, and a function to `share` among them."""

PLURALS = {"army": "armies"}


class SharedTurn:
    """Its lines are known by their numbers. Each is in `asked` or in `faults`."""

    def __init__(self, turn: TurnFile, texts: Iterable[str], spare: str, aim: TurnAim) -> None:
        self.turn = turn
        self.asked: dict[int, AskedBattle] = {}
        self.faults: dict[int, LineFault] = {}
        self.shares: dict[int, Share] = {}
        for number, text in enumerate(texts, 1):
            try:
                if asked := turn.read(text):
                    self.asked[number] = asked
            except FAULTS as error:
                self.faults[number] = LineFault.of(error)
            check_size("--share", len(self.asked))
        if self.asked:
            with progress_bar():
                self._divide(spare, aim)

    def _sharer(self) -> ModuleType:
        games = list(dict.fromkeys(asked.game for asked in self.asked.values()))
        if len(games) > 1 or games[0] not in SHARERS:
            raise OptionError(
                f"--share needs lines that are all aa or all risk, not {listing(games)}."
            )
        return import_module(SHARERS[games[0]])

    def _divide(self, spare: str, aim: TurnAim) -> None:
        """Add its share of the spare units to each line that is not a scramble."""
        sharer = self._sharer()
        lines = {}
        for number, asked in list(self.asked.items()):
            if (asked.label or "").endswith(SCRAMBLE.strip()):
                continue
            try:
                lines[number] = sharer.SpareLine(asked.keywords)
            except FAULTS as error:
                self.faults[number] = LineFault.of(error)
                del self.asked[number]
        if not lines:
            return
        divided = sharer.share(list(lines.values()), spare, aim)
        for number, (keywords, share) in zip(lines, divided, strict=True):
            self.asked[number] = self.asked[number]._replace(keywords=keywords)
            self.shares[number] = share

    def solved_lines(self) -> Iterator[SolvedLine]:
        for number in sorted([*self.asked, *self.faults]):
            if number in self.faults:
                yield SolvedLine(number, None, self.faults[number])
            else:
                yield self._solve(number)

    def _solve(self, number: int) -> SolvedLine:
        label, game, keywords = self.asked[number]
        try:
            result = game_called(game).solve(keywords)
        except FAULTS as error:
            return SolvedLine(number, None, LineFault.of(error))
        share = self.shares.get(number)
        given = _in_words(share.units) if share else ""
        story = result.story.advising([f"Add {given or 'nothing'}."])
        return SolvedLine(number, label, result._replace(share=share, story=story))

    def closing(self) -> list[str]:
        """The sentences on what is left over, and on the proof. Every share has the same."""
        share = next(iter(self.shares.values()), None)
        return verdict(_in_words(share.left), share.proven) if share else []

    def lines(self) -> Iterator[str]:
        """The turn as divided, as the lines of a turn file."""
        for label, game, keywords in self.asked.values():
            # The rules are written even if they are the environment's, which may change.
            defaults = self.turn.defaults(game) | {"rules": None}
            given = {}
            for name, value in keywords.items():
                if value not in (defaults[name], None, ""):
                    given[name] = value
            if not isinstance(given.get("defender", ""), str):
                given["defender"] = ", ".join(given["defender"])  # It is a path in Risk.
            yield write_line(label, game, given)


def _in_words(army: Army) -> str:
    return printable(spell(army, PLURALS))
