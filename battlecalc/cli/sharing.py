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

    def _sharing_module(self) -> ModuleType:
        """The module that divides an army in the lines' game. They must all be of the same game."""
        games = list(dict.fromkeys(battle.game for battle in self.battles.values()))
        if len(games) > 1 or games[0] not in SHARING_MODULES:
            raise OptionError(
                f"--share needs lines that are all aa or all risk, not {listing(games)}."
            )
        return import_module(SHARING_MODULES[games[0]])

    def _divide(self, spare: str, aim: TurnAim) -> None:
        """Give each attack in `battles` its part of the spare units, and note that in `shares`."""
        sharing = self._sharing_module()
        attacks = self._attacks_to_reinforce(sharing)
        if not attacks:
            return
        divided = sharing.share(list(attacks.values()), spare, aim)
        for number, (keywords_with_share, share) in zip(attacks, divided, strict=True):
            self.battles[number] = self.battles[number]._replace(keywords=keywords_with_share)
            self.shares[number] = share

    def _attacks_to_reinforce(self, sharing: ModuleType) -> dict[int, object]:
        """Each line that may be given spare units, in the form that `sharing.share` takes.

        A line that the game refuses is moved from `battles` to `faults`.
        """
        attacks = {}
        for number, battle in list(self.battles.items()):
            # A line such as "Ford (scramble)" is a what-if on Ford's battle, and no further attack.
            if battle.label and battle.label.endswith(SCRAMBLE.strip()):
                continue
            try:
                attacks[number] = sharing.SpareLine(battle.keywords)
            except FAULTS as error:
                self.faults[number] = LineFault.of(error)
                del self.battles[number]
        return attacks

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
        # The default of --rules is $BATTLECALC_RULES, which may change. So any rules are written.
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
