"""Who takes part in a battle on the board, and which battles are fought at all."""

from __future__ import annotations

from collections.abc import Iterable

from battlecalc.games.aa.board.board import BattleKind, Board, Pending
from battlecalc.games.aa.board.pieces import Piece, UnitType
from battlecalc.games.aa.rulesets.model import LAND, SEA


def able_to_fight(board: Board, pieces: Iterable[Piece], water: bool) -> list[Piece]:
    """The pieces that can fight: no troops at sea, ships on land, or absent or disabled units."""
    misplaced = LAND if water else SEA
    fighters = []
    for piece in pieces:
        is_misplaced = board.types[piece.type].domain == misplaced
        if not (is_misplaced or piece.absent or board.is_disabled(piece)):
            fighters.append(piece)
    return fighters


def attackers(board: Board, site: str, player: str) -> list[Piece]:
    """The units that attack: those that moved in and those that were there, less any on a raid."""
    raid = board.pending_in(site, BattleKind.RAID)
    raiders = set(raid.attackers) if raid else set()
    fight = board.pending_in(site, BattleKind.FIGHT)
    # In some games, an ally's aircraft that came along on a carrier join the attack, unless the
    # board has them as the carrier's cargo.
    came_along = set(fight.attackers) if fight and board.rules.allied_air_fights else set()
    territory = board.territories[site]
    attacking = []
    for piece in able_to_fight(board, territory.pieces, territory.water):
        if piece in raiders:
            continue
        ally_joins_in = piece in came_along and not _is_stowed(board, piece)
        if piece.owner == player or ally_joins_in:
            attacking.append(piece)
    return attacking


def defenders(
    board: Board, site: str, attacker: str | None, at_war_only: bool = True
) -> list[Piece]:
    """The units that would defend the place against this attacker, or with None against anyone.

    With `at_war_only=False`, a place that no enemy defends is defended by the units of players
    who are at peace with the attacker, as if it had declared war on them.
    """
    territory = board.territories[site]
    present = able_to_fight(board, territory.pieces, territory.water)
    pieces = [piece for piece in present if not _is_stowed(board, piece)]
    if attacker is None:
        return pieces
    enemies = [piece for piece in pieces if board.between(attacker, piece.owner).at_war]
    an_enemy_defends = any(board.types[piece.type].hit_points for piece in enemies)
    if at_war_only or an_enemy_defends:
        return enemies
    return [piece for piece in pieces if not board.between(attacker, piece.owner).allied]


def _is_stowed(board: Board, piece: Piece) -> bool:
    """Whether it is an aircraft that rides an ally's carrier as cargo, and so cannot fight."""
    return piece.aboard is not None and board.types[piece.type].is_air


def is_defended(board: Board, site: str, attacker: str) -> bool:
    """Whether an enemy there can take a hit. Buildings alone are no defence."""
    return any(board.types[piece.type].hit_points for piece in defenders(board, site, attacker))


def is_ignorable(board: Board, piece: Piece) -> bool:
    """Whether enemies may pass the piece, or stop beside it, without a battle."""
    unit_type = board.types[piece.type]
    is_infrastructure = not unit_type.hit_points
    is_ignorable_transport = unit_type.defenceless and board.rules.transports_ignorable
    return is_infrastructure or is_ignorable_transport or unit_type.ignorable


def is_cancelled(board: Board, site: str, player: str) -> bool:
    """Whether there is no battle after all: the attackers have gone, or nobody could fire."""
    attacking = _fighting_types(board, attackers(board, site, player))
    defending = _fighting_types(board, defenders(board, site, player))
    if not attacking:
        return True
    only_transports = all(unit_type.defenceless for unit_type in attacking + defending)
    if only_transports and board.rules.transports_ignorable:
        return True
    is_opposed_at_sea = board.territories[site].water and bool(defending)
    if not is_opposed_at_sea:
        return False
    # A sea battle is also dropped if neither of its two sides could ever score a hit.
    attacker_fires = any(unit_type.attack or unit_type.helps for unit_type in attacking)
    defender_fires = any(unit_type.defence for unit_type in defending)
    return not (attacker_fires or defender_fires)


def _fighting_types(board: Board, pieces: Iterable[Piece]) -> list[UnitType]:
    """The type of each piece that can take a hit."""
    return [unit_type for unit_type in map(board.type_of, pieces) if unit_type.hit_points]


def may_decline(board: Board, site: str, player: str) -> bool:
    """Whether the player may stay beside the enemies there without fighting them."""
    if not board.territories[site].water:
        return board.rules.landings_may_be_declined
    return board.rules.battles_may_be_declined or _may_ignore_all(board, site, player)


def _may_ignore_all(board: Board, site: str, player: str) -> bool:
    return all(is_ignorable(board, piece) for piece in defenders(board, site, player))


def is_contested(board: Board, site: str, player: str) -> bool:
    """Whether the player's units there face a battle, whether they moved in or began there.

    If all the enemies can be ignored, as submarines can, there is a battle only once the player
    has chosen to fight.
    A game's rule that lets any battle be declined is not applied here: see `may_decline`.
    """
    if not is_defended(board, site, player) or is_cancelled(board, site, player):
        return False
    # A fight that is still pending in the battle phase is one that the player did not decline.
    if board.turn and board.turn.battles_have_begun and board.pending_in(site, BattleKind.FIGHT):
        return True
    return not _may_ignore_all(board, site, player)


def landing_zones(board: Board, battle: Pending) -> list[str]:
    """The sea zones from which troops have landed for this battle."""
    zones = []
    for origin, pieces in battle.came_from.items():
        has_troops = any(board.types[piece.type].is_land for piece in pieces)
        if has_troops and board.territories[origin].water:
            zones.append(origin)
    return sorted(zones)


def bombarding(board: Board, wanted: Pending) -> list[Piece]:
    """The ships that do bombard for the `wanted` battle, which is one of `board.battles`.

    A ship that lies beside two landings bombards only for the first that can use it.
    """
    if board.turn and board.turn.bombarders_are_listed:
        return list(wanted.bombarding)
    # Deal out the ships battle by battle, until the wanted battle has had its share.
    taken_by_earlier_battles: set[Piece] = set()
    for battle in board.battles:
        able = ships_able_to_bombard_for(board, battle)
        ships = [ship for ship in able if ship not in taken_by_earlier_battles]
        if board.rules.bombard_needs_a_landed_unit:
            # Only one ship may bombard for each unit that lands.
            ships = ships[: len(board.landed(battle.attackers))]
        if battle is wanted:
            return ships
        taken_by_earlier_battles.update(ships)
    return []


def ships_able_to_bombard_for(board: Board, battle: Pending) -> list[Piece]:
    """The attacker's ships in the zones that a landing comes from, the strongest first."""
    if battle.kind is not BattleKind.FIGHT:
        return []
    ships = []
    for zone in landing_zones(board, battle):
        ships += ships_able_to_bombard_from(board, zone, battle.attacker)
    return sorted(ships, key=lambda ship: -board.type_of(ship).bombard)


def ships_able_to_bombard_from(board: Board, zone: str, player: str) -> list[Piece]:
    """The player's ships in the zone that can bombard. None can if it has a battle to fight."""
    is_forbidden = board.turn and zone in board.turn.no_bombardment  # As after a kamikaze strike.
    if is_forbidden or is_contested(board, zone, player):
        return []
    pieces = board.territories[zone].pieces
    return [piece for piece in pieces if piece.owner == player and board.type_of(piece).bombard]


def kamikaze_tokens(board: Board, zone: str, attacker: str) -> int:
    """The kamikaze tokens that an enemy can still spend on the attacker's ships there."""
    kamikaze_player = board.territories[zone].kamikaze_of
    if kamikaze_player is None or board.between(attacker, kamikaze_player).allied:
        return 0
    # Kamikazes strike before the battles, so this turn's chance may have passed.
    if board.turn and board.turn.player == attacker and not board.turn.may_kamikaze:
        return 0
    return board.player(kamikaze_player).kamikaze_tokens
