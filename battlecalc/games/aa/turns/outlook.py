"""Before the move: a row for each place that a player can attack, or can be attacked in."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from battlecalc.core import progress
from battlecalc.errors import BattlecalcError, OptionError
from battlecalc.games.aa.armies.all_in import AllInForce, scouts_of
from battlecalc.games.aa.armies.marching import at_war
from battlecalc.games.aa.board.board import RAID
from battlecalc.games.aa.board.naming import all_named
from battlecalc.games.aa.options import ALL_IN
from battlecalc.games.aa.planning.glance import weigher_for
from battlecalc.games.aa.triplea.rules import GameRules
from battlecalc.games.aa.turns.rows import Row, TripleaTurn, options_for
from battlecalc.text import listing, printable


def players_named(source: GameRules, typed: Sequence[str], several: bool) -> list[str]:
    """An alliance stands for its members. The default is the player to move."""
    board = source.board
    alliances = {k: v for k, v in source.game.alliances.items() if k not in board.players}
    names = all_named("--player", typed, [*board.players, *alliances])
    players = [p for p in board.players if any(p in alliances.get(n, [n]) for n in names)]
    if not (players := players or list(filter(None, [board.to_move]))):
        raise OptionError("It is nobody's turn in this game. Name a player with --player.")
    if players[1:] and not several:
        raise OptionError(printable(f"--player: name one, not the {listing(players)}."))
    return players


def with_wars(
    source: GameRules, players: list[str], war: Sequence[str], notes: list[str]
) -> GameRules:
    board, enemies = source.board, all_named("--war", war, source.board.players)
    for player in players:
        board = at_war(board, player, enemies, notes)
    return source if board is source.board else source.on(board)


class Outlook:
    def __init__(self, source: GameRules, asked: Mapping[str, Any], notes: list[str]) -> None:
        """`asked` are the keywords of `aa` that every row gets."""
        self.source, self.board, self.asked, self.notes = source, source.board, asked, notes
        self.scouts = scouts_of(source, source.board)
        self.weigh = weigher_for(options_for(asked))

    def targets(self, player: str) -> TripleaTurn:
        combat_move = self.scouts.combat_move(player)
        sites = list(filter(combat_move.is_target, self.board.territories))
        rows = [row for site in progress.each(sites) for row in self._row(site, [player], {})]
        return self._turn(rows, f"What the {player} can attack")

    def threats(self, players: list[str]) -> TripleaTurn:
        board, rows = self.board, list[Row]()
        pending = [battle.site for battle in board.battles if battle.kind != RAID]
        for site in progress.each([name for name in board.territories if name not in pending]):
            territory = board.territories[site]
            here = [] if territory.water else [territory.owner]
            here += [piece.owner for piece in territory.pieces]
            if player := next((each for each in here if each in players), None):
                before = board.moving_between(None, player)
                enemies = [each for each in before if board.between(each, player).at_war]
                rows += self._row(site, enemies, {"def_player": player, "then": ALL_IN})
        if pending:
            self.notes.append(
                f"Battles are pending, and have no rows here: {listing(sorted(pending))}. "
                "For what would answer them, give --counter all-in alone."
            )
        return self._turn(rows, f"What can hit the {listing(players)}")

    def _turn(self, rows: list[Row], title: str) -> TripleaTurn:
        return TripleaTurn(self.source.name, self.source, rows, self.notes, title)

    def _row(self, site: str, attackers: list[str], more: dict[str, Any]) -> Iterator[Row]:
        """The first of them that can reach begins the attack."""
        able = (p for p in attackers if self.scouts.combat_move(p).is_target(site))
        try:
            found = next(
                filter(None, (self.scouts.all_in(p, site, self.weigh) for p in able)), None
            )
        except BattlecalcError as error:
            yield Row(site, {}, fault=error)
            return
        if found:
            options = {"in_": site, "all_in": True, "att_player": found.player, **more}
            yield Row(site, options).asking(self.asked).without(*self._idle(found))

    def _idle(self, force: AllInForce) -> Iterator[str]:
        """The options that have no meaning for this battle."""
        types = [self.board.type_of(piece) for piece in force.pieces]
        water = self.board.territories[force.site].water
        if not any(own.is_ship if water else own.takes_land for own in types):
            yield "counter"
        if not force.combat_move.context.guards_in(force.site):
            yield from ("then", "hold", "att_lose", "def_lose")
