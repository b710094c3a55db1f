"""The what-ifs of one question about a board, and who owns their units if no nation is named.

They are --place, --move, --remove and --keep, and a `+` before the defenders, as in --def "+2 inf".
"""

from __future__ import annotations

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.edits import (
    PLACE,
    DefaultOwners,
    WhatIf,
    list_what_ifs,
    make_what_ifs,
)
from battlecalc.games.aa.armies.from_board import owner_of_most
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
    board = position.board
    site = None
    if request.place.in_ is not None:
        site = named("--in", request.place.in_, board.territories)
    attacker = _player_named("--att-player", request.place.att_player, board)
    defender = _player_named("--def-player", request.place.def_player, board)
    if site and not defender:
        defender = _defender_in(board, site, attacker)

    owners = _default_owners(board, request, site, attacker, defender)
    position, _ = make_what_ifs(position, list_what_ifs(request.edits), owners, notes)
    if request.armies.adds_defenders:
        units = str(request.armies.defender)
        position = _with_defenders_added(position, units, site, defender, notes)
        request = request._replace(armies=request.armies._replace(defender=""))
    return position, request


def _with_defenders_added(
    position: Position, units: str, site: str | None, defender: str | None, notes: list[Note]
) -> Position:
    """The position with units such as `+2 inf` placed at the site, for the defender."""
    if site is None:
        raise OptionError('--def: "+" adds to the units in a place. Add --in.')
    reader = ArmyReader(position.rules(), notes=[])
    units_to_add = reader.read_with_nations(units, "--def")
    if not units_to_add:
        # "+0 inf" is the garrison as it stands, with which a table of odds begins.
        return position
    placement = WhatIf(PLACE, f"{units} in {site}", blamed_option="--def")
    position, _ = make_what_ifs(position, [placement], DefaultOwners(defender), notes)
    return position


def _default_owners(
    board: Board, request: Request, site: str | None, attacker: str | None, defender: str | None
) -> DefaultOwners:
    """Who owns the units of the what-ifs that name no nation."""
    known_players = [player for player in (attacker, defender, board.to_move) if player]
    by_place = _owners_of_new_units(board, known_players)
    # If the attackers come from elsewhere, units that are placed at the site must be defenders.
    attacks_from_elsewhere = request.place.all_in or request.place.from_ or request.armies.attacker
    if site and defender and attacks_from_elsewhere:
        by_place[site] = defender
    return DefaultOwners(attacker or board.to_move, by_place)


def _player_named(option: str, name: str | None, board: Board) -> str | None:
    if name is None:
        return None
    return named(option, name, [*board.players, NEUTRAL])


def _defender_in(board: Board, site: str, attacker: str | None) -> str | None:
    """The player who gets new defenders: the land's owner, or at sea whoever has most there."""
    territory = board.territories[site]
    if not territory.water:
        return territory.owner
    if battle := board.battle_for(site):
        attacker = battle.attacker
    defenders = battles.defenders(board, site, attacker)
    if defenders:
        return owner_of_most(defenders)
    # In an empty zone, the player to move gets them, unless that player is the attacker.
    if board.to_move == attacker:
        return None
    return board.to_move


def _owners_of_new_units(board: Board, players: list[str]) -> dict[str, str]:
    """For each land territory with no battle, the player who gets the units that --place adds.

    That is the first of `players` who is the territory's owner or an ally, or else the owner.
    """
    owners = {}
    for name, territory in board.territories.items():
        if territory.water or board.battle_for(name):
            continue
        friends = [player for player in players if board.between(player, territory.owner).allied]
        owners[name] = friends[0] if friends else territory.owner
    return owners
