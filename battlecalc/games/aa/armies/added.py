"""The what-ifs of one question about a board, including a `+` before the defenders."""

from __future__ import annotations

from collections import Counter

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.edits import (
    PLACE,
    DefaultOwners,
    WhatIf,
    list_what_ifs,
    make_what_ifs,
)
from battlecalc.games.aa.armies.reading import ArmyReader
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import NEUTRAL, Board
from battlecalc.games.aa.board.naming import named
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.options import Request


def with_what_ifs(
    position: Position, request: Request, notes: list[Note]
) -> tuple[Position, Request]:
    """The position once the what-ifs are made, and the request that is left to ask of it.

    Defenders that were typed after a `+` are put on the board, and taken out of the request.
    """
    board, asked = position.board, request.place
    site = None if asked.in_ is None else named("--in", asked.in_, board.territories)
    attacker = _player("--att-player", asked.att_player, board)
    defender = _player("--def-player", asked.def_player, board)
    if site:
        defender = defender or _defender_in(board, site, attacker)

    owners = _owners_of_land(board, [attacker, defender, board.to_move])
    attacks_from_afar = asked.all_in or asked.from_ or request.armies.attacker
    # If the attackers come from elsewhere, units that are placed at the site must be defenders.
    if site and defender and attacks_from_afar:
        owners[site] = defender
    editor = DefaultOwners(attacker or board.to_move, owners)
    position, _ = make_what_ifs(position, list_what_ifs(request.edits), editor, notes)
    if not request.armies.adds_defenders:
        return position, request

    if site is None:
        raise OptionError('--def: "+" adds to the units in a place. Add --in.')
    # "+0 inf" is the garrison as it stands, with which a table of odds begins.
    units = str(request.armies.defender)
    if ArmyReader(position.rules(), []).read_with_nations(units, "--def"):
        added = WhatIf(PLACE, f"{units} in {site}", flag="--def")
        position, _ = make_what_ifs(position, [added], DefaultOwners(defender), notes)
    armies = request.armies._replace(defender="")
    return position, request._replace(armies=armies)


def _player(option: str, name: str | None, board: Board) -> str | None:
    return None if name is None else named(option, name, [*board.players, NEUTRAL])


def _defender_in(board: Board, site: str, attacker: str | None) -> str | None:
    """The player who gets new defenders: the land's owner, or at sea whoever has the most."""
    territory, battle = board.territories[site], board.battle_for(site)
    if not territory.water:
        return territory.owner
    attacker = battle.attacker if battle else attacker
    present = Counter([piece.owner for piece in battles.defenders(board, site, attacker)])
    if present:
        owner, _ = present.most_common(1)[0]
        return owner
    return None if board.to_move == attacker else board.to_move


def _owners_of_land(board: Board, players: list[str | None]) -> dict[str, str]:
    """For each territory with no battle, the player who gets the units that are placed there.

    That is the first of `players` who is on its owner's side, or else the owner.
    """
    owners = {}
    for name, territory in board.territories.items():
        if territory.water or board.battle_for(name):
            continue
        at_home = [each for each in players if each and board.between(each, territory.owner).allied]
        owners[name] = at_home[0] if at_home else territory.owner
    return owners
