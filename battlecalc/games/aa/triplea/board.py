"""Who takes part in a battle on the board: its units, the ships that bombard, and scramblers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from battlecalc.games.aa.triplea.game import (
    ALLIED,
    FIGHT,
    RAID,
    WAR,
    Game,
    Pending,
    Piece,
    Player,
)
from battlecalc.games.aa.triplea.technology import CAN_BOMBARD, bonuses


def pending_in(game: Game, site: str, kind: str) -> Pending | None:
    battles = game.turn.battles if game.turn else ()
    return next((battle for battle in battles if (battle.site, battle.kind) == (site, kind)), None)


def is_land(game: Game, piece: Piece) -> bool:
    return not (game.units[piece.type].flag("isAir") or game.units[piece.type].flag("isSea"))


def is_disabled(game: Game, piece: Piece) -> bool:
    own = game.units[piece.type]
    return (
        0 <= own.number("maxOperationalDamage", -1) < piece.bombing_damage
        and own.flag("canBeDamaged")
        and game.properties.flag("Damage From Bombing Done To Units Instead Of Territories")
    )


def able(game: Game, pieces: Iterable[Piece], water: bool) -> list[Piece]:
    """Not land units at sea, ships on land, or the disabled."""
    return [
        piece
        for piece in pieces
        if not (piece.absent or is_disabled(game, piece) or piece.quantity < 1)
        and not (is_land(game, piece) if water else game.units[piece.type].flag("isSea"))
    ]


def attackers(game: Game, site: str, player: str) -> list[Piece]:
    """Those that moved in and those that were there, less any on a raid."""
    raid, fight = pending_in(game, site, RAID), pending_in(game, site, FIGHT)
    raiders = set(raid.attackers if raid else ())
    allies = (
        set(fight.attackers) if fight and game.properties.flag("Allied Air Independent") else ()
    )
    territory = game.territories[site]
    return [
        piece
        for piece in able(game, territory.pieces, territory.water)
        if (piece.owner == player or piece in allies) and piece not in raiders
        if not (piece.carried and game.units[piece.type].flag("isAir") and piece.owner != player)
    ]


def defenders(game: Game, site: str, attacker: str | None, at_war_only: bool) -> list[Piece]:
    territory = game.territories[site]

    def opposes(piece: Piece) -> bool:
        stance = WAR if attacker is None else game.stance(attacker, piece.owner)
        return stance == WAR if at_war_only else stance != ALLIED

    return list(filter(opposes, able(game, territory.pieces, territory.water)))


def landing_zones(game: Game, battle: Pending) -> list[str]:
    return sorted(
        origin
        for origin, pieces in battle.came_from.items()
        if game.territories[origin].water and any(is_land(game, piece) for piece in pieces)
    )


def bombarding(game: Game, wanted: Pending) -> list[Piece]:
    """A ship beside two landings serves the first, by name, that can use it."""
    assert game.turn
    if game.turn.ships_chosen:
        return list(wanted.bombarding)
    used: set[Piece] = set()
    for battle in game.turn.battles:
        ships = [ship for ship in may_bombard(game, battle) if ship not in used]
        if game.properties.flag("Shore Bombard Per Ground Unit Restricted"):
            ships = ships[
                : sum([piece.landed and is_land(game, piece) for piece in battle.attackers])
            ]
        if battle is wanted:
            return ships
        used.update(ships)
    return []


def may_bombard(game: Game, battle: Pending) -> list[Piece]:
    """The attacker's ships in the zones that a landing comes from, the strongest first."""
    assert game.turn
    added = bonuses(game, game.players.get(battle.attacker, Player()).technologies)
    ships = [
        piece
        for zone in (landing_zones(game, battle) if battle.kind == FIGHT else ())
        if zone not in game.turn.no_bombardment and not is_contested(game, zone, battle.attacker)
        for piece in game.territories[zone].pieces
        if piece.owner == battle.attacker and game.units[piece.type].flag("isSea")
        if game.units[piece.type].flag("canBombard") or added[piece.type][CAN_BOMBARD]
    ]

    def strength(ship: Piece) -> int:
        own = game.units[ship.type]
        return own.number("bombard") if own.number("bombard") > 0 else own.number("attack")

    return sorted(ships, key=strength, reverse=True)


def is_contested(game: Game, site: str, player: str) -> bool:
    """Whether a battle is pending there, or will start between units that have not moved."""
    if pending_in(game, site, FIGHT):
        return True
    enemies = [game.units[piece.type] for piece in defenders(game, site, player, at_war_only=True)]
    ignores_subs = game.properties.flag("Ignore Sub In Movement")
    ignores_transports = game.properties.flag("Ignore Transport In Movement")
    return bool(attackers(game, site, player)) and any(
        not own.flag("isInfrastructure")
        and not (ignores_subs and (own.flag("isSub") or own.flag("canMoveThroughEnemies")))
        and not (
            ignores_transports
            and own.number("transportCapacity", -1) >= 0
            and not own.flag("isCombatTransport")
        )
        for own in enemies
    )


def scramblers(game: Game, site: str, attacker: str) -> list[Piece]:
    """The most aircraft that can scramble to a battle there: from each base, the best defenders."""
    on, water = game.properties.flag, game.territories[site].water
    if not on("Scramble Rules In Effect") or (on("Scramble To Sea Only") and not water):
        return []
    reach = max([own.number("maxScrambleDistance") for own in game.units.values()])
    invaded = _invaded_from(game, site)
    limited = invaded and not (
        pending_in(game, site, FIGHT) or on("Scramble To Any Amphibious Assault")
    )
    found = []
    for name, distance in _within(game, site, reach):
        territory = game.territories[name]
        island = len(territory.neighbours) == 1 and game.territories[territory.neighbours[0]].water
        if (island or not on("Scramble From Island Only")) and (name in invaded or not limited):
            found += _from_base(game, name, distance, attacker)
    return found


def _invaded_from(game: Game, zone: str) -> set[str]:
    battles = game.turn.battles if game.turn else ()
    return {battle.site for battle in battles if zone in landing_zones(game, battle)}


def _within(game: Game, site: str, reach: int) -> Iterator[tuple[str, int]]:
    seen, edge = {site}, [site]
    for distance in range(1, min(reach, len(game.territories)) + 1):
        edge = sorted({n for name in edge for n in game.territories[name].neighbours} - seen)
        seen.update(edge)
        yield from ((name, distance) for name in edge)


def _from_base(game: Game, name: str, distance: int, attacker: str) -> list[Piece]:
    pieces = [(p, game.units[p.type]) for p in defenders(game, name, attacker, at_war_only=True)]
    counts = [
        own.number("maxScrambleCount", -1) * p.quantity
        for p, own in pieces
        if own.flag("isAirBase")
    ]
    planes = [
        (piece, own)
        for piece, own in pieces
        if own.flag("canScramble") and own.number("maxScrambleDistance", -1) >= distance
    ]
    planes.sort(key=lambda item: (-item[1].number("defense"), item[0].type))
    room = (
        sum([piece.quantity for piece, _ in planes]) if min(counts, default=0) < 0 else sum(counts)
    )
    flown = []
    for piece, _ in planes:
        if going := min(room, piece.quantity):
            flown.append(piece._replace(quantity=going))
            room -= going
    return flown


def raid_target(game: Game, raid: Pending) -> Piece | None:
    """The one chosen or, before that, the one that can take the most damage from these bombers."""
    if raid.targets:
        return max(raid.targets, key=lambda item: len(item[1]))[0]
    bombers = [
        game.units[p.type] for p in raid.attackers if game.units[p.type].flag("isStrategicBomber")
    ]
    targets = [
        piece
        for piece in game.territories[raid.site].pieces
        if game.units[piece.type].flag("canBeDamaged")
        and game.stance(raid.attacker, piece.owner) == WAR
    ]

    def appeal(target: Piece) -> tuple[bool, int]:
        allowed = (target.type in (own.names("bombingTargets") or [target.type]) for own in bombers)
        return any(allowed), damage_left(game, raid.site, target) or 0

    return max(targets, key=appeal, default=None)


def damage_left(game: Game, site: str, target: Piece) -> int | None:
    """What a raid can still do to it. None if only the victim's money limits that."""
    own, production = game.units[target.type], game.territories[site].production
    on, most = game.properties.flag, own.number("maxDamage")
    if not on("Damage From Bombing Done To Units Instead Of Territories"):
        limits = "WW2V2", "Limit SBR Damage To Factory Production", "Limit SBR Damage Per Turn"
        return production if any(map(on, limits)) else None
    if most <= 0:
        most = 2 * production
    elif own.flag("canProduceUnits") and own.number("canProduceXUnits", -1) < 0:
        most *= production
    return max(0, most - target.bombing_damage)


def raid_defenders(
    game: Game, site: str, attacker: str | None, target: Piece | None
) -> list[Piece]:
    """Every interceptor, the guns that fire at any raid, and the target."""
    intercepts = game.properties.flag("Raids May Be Preceeded By Air Battles")
    return [
        piece
        for piece in defenders(game, site, attacker, at_war_only=False)
        for own in [game.units[piece.type]]
        if (intercepts and own.flag("canIntercept"))
        or (own.flag("isAAforBombingThisUnitOnly") and not own.flag("canBeDamaged"))
    ] + ([target] if target else [])
