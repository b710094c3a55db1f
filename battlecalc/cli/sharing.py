"""A turn file whose attacks share some spare units."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from importlib import import_module
from types import ModuleType

from battlecalc.cli.progress import progress_bar
from battlecalc.cli.turn import FAULTS, Asked, Fault, Outcome, Turn, game_called
from battlecalc.cli.turnfile import write_line
from battlecalc.errors import OptionError
from battlecalc.games.common.dividing import check_size
from battlecalc.games.common.dividing.problem import Aim
from battlecalc.games.common.dividing.telling import verdict
from battlecalc.result import SCRAMBLE, Share
from battlecalc.story import spell
from battlecalc.text import listing, printable

SHARERS = {"aa": "battlecalc.games.aa.turns.spare", "risk": "battlecalc.games.risk.spare"}
"""Each has a `SpareLine`, made from a line's keywords, and a function to `share` among them."""

PLURALS = {"army": "armies"}


class SharedTurn:
    def __init__(self, turn: Turn, texts: Iterable[str], spare: str, aim: Aim) -> None:
        self.turn = turn
        self.asked: dict[int, Asked] = {}
        self.faults: dict[int, Fault] = {}
        for number, text in enumerate(texts, 1):
            try:
                if asked := turn.read(text):
                    self.asked[number] = asked
            except FAULTS as error:
                self.faults[number] = Fault.of(error)
            check_size("--share", len(self.asked))
        with progress_bar():
            self.shares = dict(self._divide(spare, aim))

    def _sharer(self) -> ModuleType:
        games = list(dict.fromkeys(asked.game for asked in self.asked.values()))
        if games[1:] or games[0] not in SHARERS:
            raise OptionError(
                f"--share needs lines that are all aa or all risk, not {listing(games)}."
            )
        return import_module(SHARERS[games[0]])

    def _divide(self, spare: str, aim: Aim) -> Iterator[tuple[int, Share]]:
        lines, sharer = {}, self._sharer() if self.asked else None
        for number, asked in list(self.asked.items()):
            try:
                if sharer and not (asked.label or "").endswith(SCRAMBLE.strip()):
                    lines[number] = sharer.SpareLine(asked.keywords)
            except FAULTS as error:
                self.faults[number] = Fault.of(error)
                del self.asked[number]
        divided = sharer.share(list(lines.values()), spare, aim) if sharer and lines else ()
        for number, (keywords, share) in zip(lines, divided, strict=True):
            self.asked[number] = self.asked[number]._replace(keywords=keywords)
            yield number, share

    def outcomes(self) -> Iterator[Outcome]:
        for number in sorted([*self.asked, *self.faults]):
            if number in self.faults:
                yield number, None, self.faults[number]
                continue
            label, game, keywords = self.asked[number]
            try:
                result, share = game_called(game).solve(keywords), self.shares.get(number)
            except FAULTS as error:
                yield number, None, Fault.of(error)
                continue
            given = printable(spell(share.units, PLURALS)) if share else ""
            story = result.story.advising([f"Add {given or 'nothing'}."])
            yield number, label, result._replace(share=share, story=story)

    def closing(self) -> list[str]:
        share = next(iter(self.shares.values()), None)
        return verdict(printable(spell(share.left, PLURALS)), share.proven) if share else []

    def lines(self) -> Iterator[str]:
        for label, game, keywords in self.asked.values():
            usual = self.turn.defaults(game) | {"rules": None}
            given = {k: v for k, v in keywords.items() if v != usual[k] and v not in (None, "")}
            if not isinstance(path := given.get("defender", ""), str):
                given["defender"] = ", ".join(path)
            yield write_line(label, game, given)
