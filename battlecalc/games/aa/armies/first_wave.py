"""The first attack of a question about a board: whose it is, and which pieces make it.

The site is the place of --in, and the origins are those of --from. A battle is pending if a save's
moves have begun it, and its dice are yet to be rolled. Typed attackers are those of --att.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.aa.armies.force import Weigh
from battlecalc.games.aa.armies.refusals import no_enemy, out_of_reach
from battlecalc.games.aa.armies.wars import declare_war, enemies_named
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import BattleKind, Board, Pending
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
    """The players on whom --war has the attacker declare war."""


class FirstWave(NamedTuple):
    """The first attack, as far as the board supplies it."""

    player: str | None
    start: Position
    """The position before its moves, if they have yet to be made."""
    pieces: list[Piece]
    """The attackers that are on the board. Any typed ones are added to these later."""
    journey: AllInForce | None = None
    """The moves that bring those pieces, as far as there are legal ones."""
    drawn: Mapping[str, Sequence[Piece]] = {}
    """By origin, the pieces that --from takes, whether or not they can reach."""

    @property
    def board_after_moves(self) -> Board:
        if self.journey:
            return self.journey.position.board
        return self.start.board


def where_on(board: Board, request: Request) -> Where:
    """The places and players of --in, --from and --war, as the board spells them."""
    typed = request.place
    site = None
    if typed.in_ is not None:
        site = named("--in", typed.in_, board.territories)
    origins = all_named("--from", typed.from_, board.territories)
    return Where(site, origins, war=enemies_named(board, typed.war))


def first_wave(
    position: Position, request: Request, where: Where, weigh: Weigh, notes: list[Note]
) -> FirstWave:
    """The first attack: all-in, pending in a save, drawn from the places of --from, or typed."""
    player = _attacker(position.board, request, where)
    _check_place_and_attacker(request, where, player)
    if request.place.all_in:
        # An attacker that was only guessed is dropped, since --all-in makes a better guess.
        was_named = request.place.att_player or where.origins
        named_player = player if was_named else None
        return _all_in_wave(position, named_player, request, where, weigh, notes)

    if player:
        position = declare_war(position, player, where.war, notes)
    # Typed attackers replace those of a pending battle, unless they are added, as in "+2 inf".
    is_typed_in_full = request.armies.attacker and not request.armies.adds_attackers
    replaces_pending = is_typed_in_full or where.origins
    if where.site and not replaces_pending:
        pieces = _pending_attackers(position.board, where.site, player, request)
        return FirstWave(player, position, pieces)

    turn = position.board.turn
    comes_in_a_later_turn = turn and turn.player != player
    if where.site and comes_in_a_later_turn:
        position = position_before_move(position, player, notes)
    if where.origins:
        assert player  # With --from, `_attacker` always finds one.
        return _wave_from_origins(position, player, request, where, notes)
    return FirstWave(player, position, pieces=[])  # All its units are typed.


def position_before_move(position: Position, player: str | None, notes: list[Note]) -> Position:
    """The position at the player's next combat move.

    If this turn must end first, aircraft that have nowhere to land are gone, and a note says so.
    """
    later = position.before_move_of(player)
    turn_has_ended = later is not position
    if turn_has_ended:
        notes += stranded_aircraft_notes(position)
    return later


def position_after_this_turn(position: Position, notes: list[Note]) -> Position:
    """The position once the current turn has ended.

    Aircraft that have nowhere to land are gone, and a note says so.
    """
    return position_before_move(position, player=None, notes=notes)  # None is any later player.


def stranded_aircraft_notes(position: Position) -> list[Note]:
    """The note on any aircraft that have nowhere to land, and so are lost as the turn ends."""
    stranded = position.stranded_aircraft()
    aircraft = [f"{place} ({spell_pieces(pieces)})" for place, pieces in stranded.items()]
    return [STRANDED(aircraft=aircraft)] if aircraft else []


def _check_place_and_attacker(request: Request, where: Where, player: str | None) -> None:
    """Refuse --war, or any use of all-in, if there is no --in, or if the attacker is not known."""
    has_all_in_follow_ups = ALL_IN in request.armies.then or request.armies.has_board_counters
    needs_the_board = request.place.all_in or has_all_in_follow_ups or where.war
    if not needs_the_board:
        return
    if where.site is None:
        raise OptionError("all-in and --war need a place. Add --in.")
    # --all-in can choose an attacker for itself.
    if player is None and not request.place.all_in:
        raise OptionError("all-in and --war need to know the attacker. Add --att-player.")


def _attacker(board: Board, request: Request, where: Where) -> str | None:
    """The player who attacks. None if neither the request nor the board tells."""
    if request.place.att_player is not None:
        return named("--att-player", request.place.att_player, board.players)
    if where.origins:
        return _owner_of_origins(board, where.origins)
    to_move = board.turn.player if board.turn else None
    if where.site is None:
        return to_move

    owner = board.territories[where.site].owner
    if battle := _battle_asked_about(board, where.site, request):
        # If the battle's attacker holds the place already, --att is an enemy who would retake it.
        has_fallen = board.between(battle.attacker, owner).allied
        is_retaking = has_fallen and request.armies.attacker
        if not is_retaking:
            return battle.attacker
    # The player to move cannot attack its own side's land, so the attacker could be any enemy.
    if to_move and board.between(to_move, owner).allied:
        return None
    return to_move


def _battle_asked_about(board: Board, site: str, request: Request) -> Pending | None:
    """The raid that is pending there, if the request has --raid, and otherwise the battle."""
    if request.armies.raid:
        return board.pending_in(site, BattleKind.RAID)
    return board.battle_for(site)


def _owner_of_origins(board: Board, origins: list[str]) -> str:
    """The player whose units --from means: the one to move, the only one, or the land's owner."""
    owners = set()
    for name in origins:
        for piece in board.territories[name].pieces:
            if board.types[piece.type].hit_points:  # Buildings have none, and do not count.
                owners.add(piece.owner)
    if not owners:
        raise ImpossibleBattleError(f"--from: there are no units in {quote(listing(origins))}.")
    if board.turn and board.turn.player in owners:
        return board.turn.player
    if len(owners) == 1:
        return owners.pop()
    landowners = {board.territories[name].owner for name in origins}
    landowners_with_units = owners & landowners
    if len(landowners_with_units) == 1:
        return landowners_with_units.pop()
    raise OptionError(
        printable(f"--from: {listing(sorted(owners))} have units there. Choose with --att-player.")
    )


def _pending_attackers(
    board: Board, site: str, player: str | None, request: Request
) -> list[Piece]:
    """The attackers of the battle or raid that is pending there. It is an error if none is."""
    battle = _battle_asked_about(board, site, request)
    if battle and battle.begun:  # The game was saved in the middle of its dice.
        raise ImpossibleBattleError.about(
            "--in",
            f"the battle in {quote(site)} has begun, and the save does not hold the hits that are "
            "yet to be taken. Type what is left with --att and --def.",
        )
    if battle and battle.kind is BattleKind.RAID:
        return list(battle.attackers)  # Only those that were sent to raid take part.
    if not player or board.turn is None:  # A map, unlike a save, has no turn under way.
        raise _none_pending_error(board, site)

    scramble = request.place.scramble
    attackers = forces_in(board, site, player, scramble).attackers
    if battle:
        return attackers
    # The save lists no battle, but the player's units there may have someone to fight.
    may_meet_defenders = scramble or battles.is_defended(board, site, player)
    if attackers and may_meet_defenders:
        return attackers
    raise _none_pending_error(board, site)


def _none_pending_error(board: Board, site: str) -> ImpossibleBattleError:
    hint = " A raid is: add --raid." if board.pending_in(site, BattleKind.RAID) else ""
    return ImpossibleBattleError.about(
        "--in", f"no battle is pending in {quote(site)}.{hint} Give attackers with --att or --from."
    )


def _all_in_wave(
    position: Position,
    named_player: str | None,
    request: Request,
    where: Where,
    weigh: Weigh,
    notes: list[Note],
) -> FirstWave:
    """The all-in attack on the site. Of several players, the likeliest to take it attacks."""
    from battlecalc.games.aa.armies.all_in import AllInFinder

    assert where.site
    scramble = request.place.scramble
    players = _possible_attackers(position, named_player, where, scramble)
    finder = AllInFinder(weigh, scramble)
    forces = []
    for player in players:
        start = _position_at_war(position, player, where)
        if force := finder.find(start, player, where.site, where.origins):
            forces.append(force)
    if not forces:
        tried = [_combat_move_for(position, player, where, scramble) for player in players]
        raise out_of_reach("--all-in", tried, where.site)
    best = finder.likeliest(forces)

    # These repeat `_position_at_war` for the chosen player, but can refuse the war, and add notes.
    position = declare_war(position, best.player, where.war, notes)
    position = position_before_move(position, best.player, notes)
    notes += best.doubts()  # What its odds take for granted, such as a sea battle won on the way.
    return FirstWave(best.player, position, best.forces.attackers, journey=best)


def _possible_attackers(
    position: Position, named_player: str | None, where: Where, scramble: bool
) -> list[str]:
    """The players whose all-in attack the question could mean.

    That is the named player; or else the player to move, if it has an enemy at the site; or else
    everyone who has an enemy there.
    """
    site, board = where.site, position.board
    assert site

    def has_enemy_there(player: str) -> bool:
        return _combat_move_for(position, player, where, scramble).is_target(site)

    if named_player:
        if not has_enemy_there(named_player):
            raise no_enemy("--all-in", named_player, site)
        return [named_player]
    if board.to_move and has_enemy_there(board.to_move):
        return [board.to_move]
    # The players that --war names are the victims, so none of them is the attacker.
    return [player for player in board.order if player not in where.war and has_enemy_there(player)]


def _position_at_war(position: Position, player: str, where: Where) -> Position:
    """The position at the player's next combat move, once it has declared any --war."""
    enemies = [enemy for enemy in where.war if enemy != player]
    return position.with_war(player, enemies).before_move_of(player)


def _combat_move_for(position: Position, player: str, where: Where, scramble: bool) -> CombatMove:
    """All that the player could do in its next combat move, if it declares the --war."""
    assert where.site
    return _position_at_war(position, player, where).combat_move(player, scramble, [where.site])


def _wave_from_origins(
    position: Position, player: str, request: Request, where: Where, notes: list[Note]
) -> FirstWave:
    """The attack of --from: every unit there that could fight, whether or not it can reach."""
    board = position.board
    at_sea = _is_at_sea(board, request, where)
    is_raid = bool(request.armies.raid)
    drawn = {origin: _draw_from(board, origin, player, at_sea, is_raid) for origin in where.origins}
    pieces = list(chain.from_iterable(drawn.values()))
    if where.site is None or is_raid:  # Moves are worked out only to a battle in a known place.
        return FirstWave(player, position, pieces, drawn=drawn)

    from battlecalc.games.aa.armies.all_in import closest_legal_force

    journey, missing = closest_legal_force(position, player, where.site, where.origins, pieces)
    range_is_known = bool(board.territories[where.site].neighbours)
    if missing and range_is_known:
        notes.append(OUT_OF_RANGE(units=spell(missing), site=where.site))
    return FirstWave(player, position, pieces, journey, drawn)


def _is_at_sea(board: Board, request: Request, where: Where) -> bool:
    """Whether the attack of --from is at sea. With no site, it is if all its origins are."""
    if where.site:
        return board.territories[where.site].water
    if request.armies.at_sea:
        return True
    return all(board.territories[origin].water for origin in where.origins)


def _draw_from(board: Board, origin: str, player: str, at_sea: bool, is_raid: bool) -> list[Piece]:
    """The player's pieces in the origin that could join. It is an error if there are none.

    From a sea zone to a battle on land, the troops make a landing and the ships bombard.
    """
    territory = board.territories[origin]
    is_landing = territory.water and not at_sea
    pieces = []
    # These leave out troops for a battle at sea, ships for one on land, and disabled units.
    fit_to_fight = battles.able_to_fight(board, territory.pieces, at_sea)
    for piece in fit_to_fight:
        unit_type = board.type_of(piece)
        is_carried = is_landing and unit_type.is_land
        if piece.owner == player and _can_join(unit_type, is_raid, is_carried):
            pieces.append(piece._replace(landed=is_carried))
    if not pieces:
        raise ImpossibleBattleError(
            printable(f"--from: {quote(origin)} has no units of {the(player)} that can fight here.")
        )
    if any(piece.landed for piece in pieces):
        pieces += battles.ships_able_to_bombard_from(board, origin, player)
    return pieces


def _can_join(unit_type: UnitType, is_raid: bool, is_carried: bool) -> bool:
    """Whether such a unit can be sent to a raid or a battle, were the place near enough."""
    if is_raid:
        return unit_type.raids or unit_type.escorts
    can_travel = unit_type.movement > 0 or is_carried
    return unit_type.can_attack and can_travel
