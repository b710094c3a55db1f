"""The first attack of a question about a board: whose it is, and which pieces make it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.aa.armies.force import Weigh
from battlecalc.games.aa.armies.refusals import no_enemy, out_of_reach
from battlecalc.games.aa.armies.wars import declare_war, enemies_named
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import RAID, Board
from battlecalc.games.aa.board.forces import forces_in
from battlecalc.games.aa.board.naming import all_named, named
from battlecalc.games.aa.board.pieces import Piece, UnitType, spell_pieces
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.games.aa.options import ALL_IN, Request
from battlecalc.story import spell
from battlecalc.text import listing, printable, quote, the

if TYPE_CHECKING:
    from battlecalc.games.aa.armies.all_in_force import AllInForce
    from battlecalc.games.aa.board.combat_move import CombatMove

OUT_OF_RANGE = NoteKind(
    "--from: {units} cannot reach {site} in one move, but is counted. --all-in sends only what can."
)
STRANDED = NoteKind(
    "Aircraft that cannot stay where they are count nowhere until they are moved. "
    "They are in {aircraft}.",
    is_general=True,
)


class Where(NamedTuple):
    """The names in a request, as the board spells them."""

    site: str | None
    origins: list[str]
    war: list[str]


class FirstWave(NamedTuple):
    player: str | None
    start: Position
    """The position before its moves, if they have yet to be made."""
    pieces: list[Piece]
    """The board's part of it. Typed units come besides."""
    journey: AllInForce | None = None
    """The moves that bring those pieces, as far as there are legal ones."""
    drawn: Mapping[str, Sequence[Piece]] = {}
    """By origin, the pieces that --from takes, whether or not they can reach."""


def where_on(board: Board, request: Request) -> Where:
    """The places and players of --in, --from and --war, as the board spells them."""
    asked = request.place
    return Where(
        None if asked.in_ is None else named("--in", asked.in_, board.territories),
        all_named("--from", asked.from_, board.territories),
        enemies_named(board, asked.war),
    )


def first_wave(
    position: Position, request: Request, where: Where, weigh: Weigh, notes: list[Note]
) -> FirstWave:
    """The first attack: all-in, pending in a save, typed, or drawn from the places of --from."""
    player = _attacker(position.board, request, where)
    _check_place_and_attacker(request, where, player)
    if request.place.all_in:
        chosen = player if request.place.att_player or where.origins else None
        return _all_in(position, chosen, request, where, weigh, notes)
    if player:
        position = declare_war(position, player, where.war, notes)
    is_typed = request.armies.attacker and not request.armies.adds_attackers
    if where.site and not (is_typed or where.origins):
        return FirstWave(player, position, _pending(position.board, where.site, player, request))

    # An attack by someone else comes in a later turn, when this turn is over.
    turn = position.board.turn
    if where.site and turn and turn.player != player:
        position = position_before_move(position, player, notes)
    if not where.origins:
        return FirstWave(player, position, [])
    assert player
    return _drawn_from(position, player, request, where, notes)


def position_before_move(position: Position, player: str | None, notes: list[Note]) -> Position:
    """The position that the player's combat move finds, with a note on the aircraft that left."""
    found = position.before_move_of(player)
    if position.stranded_aircraft() and found is not position:
        aircraft = []
        for place, pieces in position.stranded_aircraft().items():
            aircraft.append(f"{place} ({spell_pieces(pieces)})")
        notes.append(STRANDED(aircraft=aircraft))
    return found


def _check_place_and_attacker(request: Request, where: Where, player: str | None) -> None:
    """Refuse all-in and --war if the place, or an attacker that they need, is not known."""
    has_follow_ups = ALL_IN in request.armies.then or request.armies.has_board_answers
    if not (request.place.all_in or has_follow_ups or where.war):
        return
    if where.site is None:
        raise OptionError("all-in and --war need a place. Add --in.")
    if player is None and not request.place.all_in:
        raise OptionError("all-in and --war need to know the attacker. Add --att-player.")


def _attacker(board: Board, request: Request, where: Where) -> str | None:
    """The player who attacks, if the request or the board tells."""
    if request.place.att_player is not None:
        return named("--att-player", request.place.att_player, board.players)
    if where.origins:
        return _owner_of_origins(board, where.origins)
    to_move = board.turn.player if board.turn else None
    if where.site is None:
        return to_move
    if request.armies.raid:
        battle = board.pending_in(where.site, RAID)
    else:
        battle = board.battle_for(where.site)
    owner = board.territories[where.site].owner
    if battle:
        # Attackers who are typed against a place that has fallen already come to take it back.
        has_fallen = board.between(battle.attacker, owner).allied
        if not (has_fallen and request.armies.attacker):
            return battle.attacker
    # Whoever asks about their own land is asking about a defence.
    if to_move and board.between(to_move, owner).allied:
        return None
    return to_move


def _owner_of_origins(board: Board, origins: list[str]) -> str:
    """The player whose units --from means: the one to move, the only one, or the land's owner."""
    owners = set()
    for name in origins:
        for piece in board.territories[name].pieces:
            if board.types[piece.type].hit_points:
                owners.add(piece.owner)
    if not owners:
        raise ImpossibleBattleError(f"--from: there are no units in {quote(listing(origins))}.")
    if board.turn and board.turn.player in owners:
        return board.turn.player
    if len(owners) == 1:
        return owners.pop()
    at_home = owners & {board.territories[name].owner for name in origins}
    if len(at_home) == 1:
        return at_home.pop()
    raise OptionError(
        printable(f"--from: {listing(sorted(owners))} have units there. Choose with --att-player.")
    )


def _pending(board: Board, site: str, player: str | None, request: Request) -> list[Piece]:
    """The attackers of the battle or raid that waits there. It is an error if none waits."""
    raid = board.pending_in(site, RAID)
    battle = raid if request.armies.raid else board.battle_for(site)
    if battle and battle.begun:
        raise ImpossibleBattleError.about(
            "--in",
            f"the battle in {quote(site)} has begun, and the save does not hold the hits that are "
            "yet to be taken. Type what is left with --att and --def.",
        )
    if raid and battle is raid:
        return list(raid.attackers)
    if player and board.turn:
        scramble = request.place.scramble
        pieces = forces_in(board, site, player, scramble).attackers
        if battle:
            return pieces
        # No battle is listed, but the player's units there have someone to fight.
        if pieces and (scramble or battles.is_defended(board, site, player)):
            return pieces
    hint = " A raid is: add --raid." if raid else ""
    raise ImpossibleBattleError.about(
        "--in", f"no battle is pending in {quote(site)}.{hint} Give attackers with --att or --from."
    )


def _all_in(
    position: Position,
    chosen: str | None,
    request: Request,
    where: Where,
    weigh: Weigh,
    notes: list[Note],
) -> FirstWave:
    """The all-in attack on the place.

    The attacker is the chosen player, or else the player to move. If the place is no enemy's of
    that one, it is whichever player has the best chance.
    """
    from battlecalc.games.aa.armies.all_in import AllInFinder

    assert where.site
    site, board = where.site, position.board
    finder = AllInFinder(weigh, request.place.scramble)

    def position_for(player: str) -> Position:
        enemies = [enemy for enemy in where.war if enemy != player]
        return position.with_war(player, enemies).before_move_of(player)

    def move_of(player: str) -> CombatMove:
        return position_for(player).combat_move(player, finder.scramble, [site])

    if chosen and not move_of(chosen).is_target(site):
        raise no_enemy("--all-in", chosen, site)
    first = chosen or board.to_move
    if first and move_of(first).is_target(site):
        players = [first]
    else:
        possible = [player for player in board.order if player not in where.war]
        players = [player for player in possible if move_of(player).is_target(site)]

    found = [finder.find(position_for(player), player, site, where.origins) for player in players]
    forces = [force for force in found if force]
    if not forces:
        raise out_of_reach("--all-in", [move_of(player) for player in players], site)
    best = finder.likeliest(forces)
    # Only the chosen player's war is checked and noted.
    start = position_before_move(
        declare_war(position, best.player, where.war, notes), best.player, notes
    )
    notes += best.doubts()
    return FirstWave(best.player, start, best.forces.attackers, best)


def _drawn_from(
    position: Position, player: str, request: Request, where: Where, notes: list[Note]
) -> FirstWave:
    """The attack of --from: every unit there that could fight, whether or not it can reach."""
    board = position.board
    if where.site:
        at_sea = board.territories[where.site].water
    else:
        at_sea = request.armies.at_sea or all(board.territories[n].water for n in where.origins)
    is_raid = bool(request.armies.raid)
    drawn = {name: _able_in(board, name, player, at_sea, is_raid) for name in where.origins}
    pieces = [piece for origin in drawn.values() for piece in origin]
    if where.site is None or is_raid:
        return FirstWave(player, position, pieces, drawn=drawn)

    from battlecalc.games.aa.armies.all_in import nearest_to

    journey, missing = nearest_to(position, player, where.site, where.origins, pieces)
    # A place with no neighbours tells nothing of what is in range.
    if missing and board.territories[where.site].neighbours:
        notes.append(OUT_OF_RANGE(units=spell(missing), site=where.site))
    return FirstWave(player, position, pieces, journey, drawn)


def _able_in(board: Board, origin: str, player: str, at_sea: bool, is_raid: bool) -> list[Piece]:
    """The player's units there that can join. From a sea zone, troops land and ships bombard."""
    is_landing = board.territories[origin].water and not at_sea

    def can_go(unit_type: UnitType) -> bool:
        if is_raid:
            return unit_type.raids or unit_type.escorts
        is_carried = is_landing and unit_type.is_land
        return unit_type.can_attack and (unit_type.movement > 0 or is_carried)

    pieces = []
    for piece in battles.able(board, board.territories[origin].pieces, at_sea):
        unit_type = board.type_of(piece)
        if piece.owner == player and can_go(unit_type):
            pieces.append(piece._replace(landed=is_landing and unit_type.is_land))
    if not pieces:
        raise ImpossibleBattleError(
            printable(f"--from: {quote(origin)} has no units of {the(player)} that can fight here.")
        )
    if any(piece.landed for piece in pieces):
        pieces += battles.bombarding_from(board, origin, player)
    return pieces
