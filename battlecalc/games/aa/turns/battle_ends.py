"""Ending the battles that are pending on a board, each with its median outcome.

Outcomes are ranked by *swing*: the cost of the defender's losses, less that of the attacker's.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.method import as_one_of_many
from battlecalc.errors import BattlecalcError
from battlecalc.games.aa.answer import answer
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import BattleKind, Board, Pending
from battlecalc.games.aa.board.endings import Ending, victory
from battlecalc.games.aa.board.forces import forces_in, is_opposed
from battlecalc.games.aa.board.pieces import Piece, spell_pieces
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.planning.plan import with_damaged_forms
from battlecalc.games.aa.planning.question import ask
from battlecalc.games.aa.turns.save import is_fought, pending_row
from battlecalc.result import Result, State
from battlecalc.story import Army

NOT_ENDED = NoteKind("its battle is left as it stands, and it has no row: {reason}")


class BattlesEnded(NamedTuple):
    position: Position
    endings: list[tuple[str, str]]
    """Each battle's place, with how it ended."""


class PiecesHit(NamedTuple):
    lost: list[Piece]
    damaged: list[Piece]


def with_battles_ended(
    position: Position, request: Request, requests_by_site: Mapping[str, Request], notes: list[Note]
) -> BattlesEnded:
    """The position once each pending battle has had its median outcome, and how each ended.

    A battle is fought with the options in `requests_by_site`, or else with those of `request`.
    """
    endings = []
    # `idle` keeps the progress bar alive during the loop, without advancing it.
    for battle in progress.idle(_in_fighting_order(position.board)):
        if battle.begun:
            notes.append(NOT_ENDED(battle.site, reason="it has begun."))
            continue
        try:
            ending = _median_ending(position, battle, requests_by_site.get(battle.site, request))
        except BattlecalcError as fault:
            notes.append(NOT_ENDED(battle.site, reason=fault.reason))
            continue
        position = _with_ending(position, battle, ending)
        endings.append((battle.site, _ending_in_words(position.board, battle)))
    return BattlesEnded(position, endings)


def _with_ending(position: Position, battle: Pending, ending: Ending) -> Position:
    """The position after one battle. One at sea may also cost the troops that wait to land."""
    after = position.resolve(battle.site, ending)
    if not position.board.territories[battle.site].water:
        return after
    return after.remove(_troops_that_never_land(position.board, after.board, battle))


def _in_fighting_order(board: Board) -> list[Pending]:
    """The pending battles, with those at sea first, since troops land only once those are won."""
    pending = [
        battle
        for battle in board.battles
        if battle.kind in (BattleKind.FIGHT, BattleKind.UNDEFENDED)
    ]
    pending.sort(key=lambda battle: battle.site)
    at_sea = [battle for battle in pending if board.territories[battle.site].water]
    on_land = [battle for battle in pending if not board.territories[battle.site].water]
    return at_sea + on_land


def _median_ending(position: Position, battle: Pending, request: Request) -> Ending:
    """Who is lost and who is damaged, if the battle has its median outcome."""
    board, site, attacker = position.board, battle.site, battle.attacker
    forces = forces_in(board, site, attacker, request.place.scramble)
    attackers = battles.attackers(board, site, attacker)
    nobody_is_hit = Ending(attacker, lost=(), damaged=())
    if not attackers:
        return nobody_is_hit  # The battle is still listed, but its attackers have left.
    if not is_opposed(board, forces):
        return victory(board, site, attacker)  # No defender can take a hit, so no dice are thrown.
    # Aircraft that scramble force a battle, even if the units in the place would not fight one.
    dice_are_thrown = forces.scramblers or is_fought(board, battle)
    if not dice_are_thrown:
        return nobody_is_hit

    row = pending_row(position, site, attacker, _without_counters_or_advice(request))
    defenders = [*forces.defenders, *forces.scramblers]
    casualties = _median_casualties(position, row.request, attackers, defenders)
    return Ending(attacker, casualties.lost, casualties.damaged)


def _median_casualties(
    position: Position, request: Request, attackers: Sequence[Piece], defenders: Sequence[Piece]
) -> PiecesHit:
    """Solve the battle, and find both sides' casualties in its median outcome."""
    plan = ask(position, request).plan
    attack, defence = plan.waves[0], plan.defence  # A pending battle has only one wave.
    # Rows are solved under `as_one_of_many` too, so these figures match a row's to the last digit.
    # `unwatched` keeps this solve off the progress bar.
    with as_one_of_many(), progress.unwatched():
        result, _notes = answer(position, request)
    median = _median_state(result, attack, defence)
    of_attack = _casualties(position.board, attackers, attack, median.attacker)
    of_defence = _casualties(position.board, defenders, defence, median.defender)
    return PiecesHit(of_attack.lost + of_defence.lost, of_attack.damaged + of_defence.damaged)


def _without_counters_or_advice(request: Request) -> Request:
    """The request for the battle alone. It keeps its goal, which `--att-lose best` needs."""
    if request.armies.counter:
        # With no --goal, `request.goal` is a default that depends on --counter. Setting it as the
        # --goal stops it from changing when the counters are removed.
        request = request.with_goal(request.goal)
    return request.without_counters().without_advice()


def _median_state(result: Result, attack: Force, defence: Force) -> State:
    """The likeliest of the battle's final states that have the median swing."""
    attack_prices, defence_prices = attack.rules.prices(), defence.rules.prices()
    # A state's margin is the cost of the attackers left, less that of the defenders left.
    # That is its swing plus a constant, so it sorts the same way.
    states_by_margin: dict[int, list[State]] = defaultdict(list)
    for state in result.endings:
        attackers_left = attack_prices.of(state.attacker.items())
        defenders_left = defence_prices.of(state.defender.items())
        states_by_margin[attackers_left - defenders_left].append(state)

    median = _median_margin(states_by_margin, total=_total_probability(result.endings))
    return max(states_by_margin[median], key=lambda state: state.probability)


def _median_margin(states_by_margin: Mapping[int, list[State]], total: float) -> int:
    """The lowest margin that, with all those below it, has half of the `total` probability."""
    still_to_pass = total / 2
    for margin in sorted(states_by_margin):
        still_to_pass -= _total_probability(states_by_margin[margin])
        if still_to_pass <= 0:
            return margin
    return max(states_by_margin)


def _total_probability(states: Iterable[State]) -> float:
    return sum([float(state.probability) for state in states])


def _casualties(board: Board, pieces: Sequence[Piece], force: Force, survivors: Army) -> PiecesHit:
    """Which of a side's pieces are lost or damaged, if the battle leaves it these survivors.

    `survivors` has only counts, so each survivor is matched here to a piece. Say that 3 battleships
    fought, and `survivors` has 1 whole and 1 damaged. The piece most worth saving stays whole, the
    next is damaged, and the third is lost.
    """
    unmatched_damage_by_type = _damage_of_survivors(force, survivors)
    casualties = PiecesHit(lost=[], damaged=[])
    for piece in _most_worth_saving_first(board, pieces):
        if unmatched_damage_by_type[piece.type]:
            # The piece becomes the least damaged survivor of its type that is still unmatched.
            hits = min(unmatched_damage_by_type[piece.type])
            unmatched_damage_by_type[piece.type].remove(hits)
            if hits != piece.hits:
                casualties.damaged.append(piece._replace(hits=hits))
        elif board.type_of(piece).hit_points:
            # A piece with no hit points, such as a factory, is not in `survivors` but is not lost.
            casualties.lost.append(piece)
    return casualties


def _damage_of_survivors(force: Force, survivors: Army) -> dict[str, list[int]]:
    """The hits that each survivor has taken, listed under its type on the board.

    A battleship and a damaged battleship give `{"battleship": [0, 1]}`.
    """
    units_by_name = {unit.name: unit for unit in with_damaged_forms(force).units()}
    damage_by_type: dict[str, list[int]] = defaultdict(list)
    for name, count in survivors.items():
        unit = units_by_name[name]
        undamaged = force.rules.units[unit.key]  # A damaged unit has its undamaged type's key.
        damage_by_type[undamaged.name] += [unit.damage] * count
    return damage_by_type


def _most_worth_saving_first(board: Board, pieces: Sequence[Piece]) -> list[Piece]:
    """The pieces with the most cargo first, then the least damage, then the most movement left."""
    cargo_by_ship: Counter[int] = Counter()
    for territory in board.territories.values():
        for piece in territory.pieces:
            if piece.aboard is not None:  # It is the number of the ship that carries the piece.
                cargo_by_ship[piece.aboard] += 1
    return sorted(pieces, key=lambda piece: (-cargo_by_ship[piece.number], piece.hits, piece.moved))


def _troops_that_never_land(
    before: Board, after: Board, sea_battle: Pending
) -> dict[str, list[Piece]]:
    """The troops that the sea battle keeps from landing, by the shore that they were bound for.

    The troops are lost in proportion to the transports. If 1 of 2 transports is sunk, a landing of
    3 troops keeps 2. The troops listed last are lost, whichever transport really carried them.
    """
    share = _share_that_lands(before, after, sea_battle)
    lost_by_shore = {}
    for battle in after.battles:
        attackers_from_the_zone = battle.came_from.get(sea_battle.site, ())
        # `landed` picks out the troops that come by sea, and leaves out aircraft from the zone.
        troops = after.landed(attackers_from_the_zone)
        number_landing = ceil(share * len(troops))
        if number_landing < len(troops):
            lost_by_shore[battle.site] = troops[number_landing:]
    return lost_by_shore


def _share_that_lands(before: Board, after: Board, sea_battle: Pending) -> Fraction:
    """The fraction of the transports that survive the sea battle, or 0 if it is not won."""
    zone, player = sea_battle.site, sea_battle.attacker
    if not _is_won(after, zone, player):
        return Fraction(0)
    sailed = _count_transports(before, zone, player)
    if sailed == 0:
        return Fraction(1)  # No transport was there to be sunk.
    return Fraction(_count_transports(after, zone, player), sailed)


def _count_transports(board: Board, zone: str, player: str) -> int:
    ships = [piece for piece in board.territories[zone].pieces if piece.owner == player]
    return len([ship for ship in ships if board.type_of(ship).capacity])


def _is_won(board: Board, zone: str, player: str) -> bool:
    """Whether the only enemy ships left in the zone are those that a landing may ignore."""
    enemies = battles.defenders(board, zone, player)
    ships = [piece for piece in enemies if board.type_of(piece).is_ship]
    return all(battles.is_ignorable(board, ship) for ship in ships)


def _ending_in_words(board: Board, battle: Pending) -> str:
    """How the battle ended, in words. The board is that after the battle."""
    site, attacker = battle.site, battle.attacker
    attackers = _combatants(board, battles.attackers(board, site, attacker))
    defenders = _combatants(board, battles.defenders(board, site, attacker))
    if attackers and defenders:
        return f"undecided, with {spell_pieces(attackers)} against {spell_pieces(defenders)}"
    if defenders:
        return f"fails against {spell_pieces(defenders)}"
    if not attackers:
        return "nobody is left"
    territory = board.territories[site]
    if territory.water:
        return f"won, with {spell_pieces(attackers)} left"
    is_taken = board.between(attacker, territory.owner).allied
    return f"{'taken' if is_taken else 'cleared'}, with {spell_pieces(attackers)} left"


def _combatants(board: Board, pieces: Sequence[Piece]) -> list[Piece]:
    """The pieces that can be hit in a battle, which leaves out factories and bases."""
    return [piece for piece in pieces if board.type_of(piece).hit_points]
