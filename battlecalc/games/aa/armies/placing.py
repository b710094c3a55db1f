"""The armies that --in and --from take from a board, and whose they are."""

from __future__ import annotations

from collections import Counter

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.aa.armies.force import Weigh
from battlecalc.games.aa.armies.players import Owners, Placed, player, terrain_of
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import FIGHT, NEUTRAL, RAID, UNDEFENDED, Board, Pending
from battlecalc.games.aa.board.bombing import damage_left, raid_defenders, targets_in
from battlecalc.games.aa.board.naming import all_named, named
from battlecalc.games.aa.board.pieces import Piece, UnitType
from battlecalc.games.aa.board.scrambling import scramblers
from battlecalc.games.aa.options import ALL_IN, ArmyOptions, PlaceOptions
from battlecalc.text import listing, printable, quote


def place(
    source: Source,
    board: Board,
    where: PlaceOptions,
    typed: ArmyOptions,
    weigh: Weigh,
    notes: list[str],
) -> Placed:
    site = None if where.in_ is None else named("--in", where.in_, board.territories)
    origins, raid = all_named("--from", where.from_, board.territories), bool(typed.raid)
    pending = board.pending_in(site or "", RAID if raid else FIGHT)
    war = all_named("--war", where.war, board.players)
    ours = _attacker(board, where, site, origins, pending)
    water = None if site is None else board.territories[site].water
    moving = (
        where.all_in or ALL_IN in (*typed.then, *typed.counter) or (site and origins and not raid)
    )
    if moving or war:
        from battlecalc.games.aa.armies.marching import Marching

        marching = Marching(source, board, site, origins, war, weigh, notes)
        ours = marching.attacker(ours, where)
        board = marching.board
    imagined = bool(typed.attacker or origins) and not where.all_in
    attackers = marching.first.pieces[:] if where.all_in else []
    if site and not (imagined or where.all_in):
        attackers = _pending(board, site, ours, pending, where.scramble)
    afloat = typed.at_sea or all(board.territories[name].water for name in origins)
    for name in () if where.all_in else origins:
        attackers += _from(board, name, ours or "", afloat if water is None else water, raid)
    if site and origins and not (raid or where.all_in):
        marching.check_reach(attackers)
    defenders, targets = [], []
    if site and raid and not typed.defender:
        defenders, targets = raid_defenders(board, site, ours), targets_in(board, site, ours)
    elif site and not typed.defender:
        defenders = battles.defenders(board, site, ours, at_war_only=not imagined)
    flown = _scramblers(board, site, ours) if where.scramble else []
    walkover = bool(
        site and not water and (where.all_in or typed.counter or board.pending_in(site, UNDEFENDED))
    )
    if site and not (typed.defender or raid or defenders or flown or walkover):
        raise ImpossibleBattleError(f"--in: {quote(site)} has no defenders. Give some with --def.")
    theirs = _defender(board, where, site, defenders + flown + targets)
    terrain = terrain_of(source, typed) or tuple(board.territories[site].terrain if site else ())
    attack = Owners(source, player(source, ours, typed, True, terrain))
    defence = Owners(source, player(source, theirs, typed, False, terrain))
    if site and raid and board.rules.bombers_limited_by_value:
        attack.change(bomber_cap=board.territories[site].production)
    if _is_dominated(board, ours, theirs, notes):
        defence.change(defence_cap=1)
    troops = attack.troops(attackers), defence.troops(defenders + flown)
    later = marching.later_waves(theirs, attack) if ALL_IN in typed.then else []
    by_sea = board.landed(attackers)
    bombed = [(defence.troops([t])[0][0], damage_left(board, site or "", t)) for t in targets]
    if where.all_in and not where.scramble:
        marching.note_scrambles()
    return Placed(
        attack.player,
        defence.player,
        *troops,
        attack.army(by_sea) if by_sea and not water else None,
        defence.army(flown),
        site,
        water,
        tuple(origins),
        bombed,
        battles.kamikaze_tokens(board, site, ours or "") if site else None,
        war,
        marching.first if where.all_in else None,
        later,
        marching.answers if ALL_IN in typed.counter else None,
        walkover,
    )


def _attacker(
    board: Board, where: PlaceOptions, site: str | None, origins: list[str], pending: Pending | None
) -> str | None:
    if where.att_player is not None:
        return named("--att-player", where.att_player, board.players)
    if pending and not origins:
        return pending.attacker
    current = board.turn.player if board.turn else None
    if not origins:
        # Whoever asks about their own land is asking about a defence.
        owner = board.territories[site].owner if site else NEUTRAL
        return None if current and board.between(current, owner).allied else current
    pieces = [piece for name in origins for piece in board.territories[name].pieces]
    owners = {piece.owner for piece in pieces if board.types[piece.type].hit_points}
    if current in owners:
        return current
    for candidates in (owners, owners & {board.territories[name].owner for name in origins}):
        if len(candidates) == 1:
            return min(candidates)
    if not owners:
        raise ImpossibleBattleError(f"--from: there are no units in {quote(listing(origins))}.")
    raise OptionError(
        printable(f"--from: {listing(sorted(owners))} have units there. Choose with --att-player.")
    )


def _defender(
    board: Board, where: PlaceOptions, site: str | None, pieces: list[Piece]
) -> str | None:
    if where.def_player is not None:
        return named("--def-player", where.def_player, [*board.players, NEUTRAL])
    owners = Counter([piece.owner for piece in pieces])
    owner = board.territories[site].owner if site else NEUTRAL
    if owner in owners or not owners:
        return owner if owner in owners or owner != NEUTRAL else None
    return owners.most_common(1)[0][0]


def _pending(
    board: Board, site: str, attacker: str | None, pending: Pending | None, scramble: bool
) -> list[Piece]:
    """The attackers of the battle that waits there."""
    if pending and pending.begun:
        raise ImpossibleBattleError(
            f"--in: the battle in {quote(site)} has begun, and the save does not hold the hits "
            "that are yet to be taken. Type what is left with --att and --def."
        )
    if pending and pending.kind == RAID:
        return list(pending.attackers)
    pieces = battles.attackers(board, site, attacker) if attacker and board.turn else []
    pending = pending or board.pending_in(site, UNDEFENDED)
    if not pending and not (
        pieces and (scramble or battles.is_defended(board, site, attacker or ""))
    ):
        raid = " A raid is: add --raid." if board.pending_in(site, RAID) else ""
        raise ImpossibleBattleError(
            f"--in: no battle is pending in {quote(site)}.{raid} Give attackers with "
            "--att or --from."
        )
    return pieces + (battles.bombarding(board, pending) if pending else [])


def _from(board: Board, origin: str, owner: str, water: bool, raid: bool) -> list[Piece]:
    """Land units from a sea zone land, and its ships bombard."""

    def can_go(own: UnitType) -> bool:
        if raid:
            return own.raids or own.escorts
        return own.can_attack and (own.movement > 0 or (landing and own.is_land))

    landing = board.territories[origin].water and not water
    pieces = [
        piece._replace(landed=landing and board.types[piece.type].is_land)
        for piece in battles.able(board, board.territories[origin].pieces, water)
        if piece.owner == owner and can_go(board.type_of(piece))
    ]
    if not pieces:
        raise ImpossibleBattleError(
            printable(f"--from: {quote(origin)} has no units of the {owner} that can fight here.")
        )
    if any(piece.landed for piece in pieces):
        pieces += battles.bombarding_from(board, origin, owner)
    return pieces


def _scramblers(board: Board, site: str | None, attacker: str | None) -> list[Piece]:
    if site is None or attacker is None:
        raise OptionError("--scramble needs the place and the attacker: add --in and --att-player.")
    return scramblers(board, site, attacker)


def _is_dominated(board: Board, ours: str | None, theirs: str | None, notes: list[str]) -> bool:
    if not board.player(ours).dominates_first_round or board.player(theirs).resists_domination:
        return False
    if board.turn is None:
        rule = printable(f"In the game's first round, defenders against the {ours} hit only on a 1")
        notes.append(f"{rule}; these are the odds of later rounds.")
    return board.turn is not None and board.turn.round == 1
