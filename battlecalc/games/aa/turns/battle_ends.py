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
    """The position once each pending fight has had its median outcome, and how each fight ended.

    A fight has the options in `requests_by_site`, or else those of `request`. A fight that has
    begun, or that cannot be solved, stays pending, and a note of that is added to `notes`.
    """
    fights = _in_fighting_order(position.board, _pending_fights(position.board))
    endings = []
    # `idle` keeps the progress bar alive during the loop, without advancing it.
    for battle in progress.idle(fights):
        if battle.begun:
            notes.append(NOT_ENDED(battle.site, reason="it has begun."))
            continue
        options = requests_by_site.get(battle.site, request)
        try:
            ending = _median_ending(position, battle, options)
        except BattlecalcError as fault:
            notes.append(NOT_ENDED(battle.site, reason=fault.reason))
            continue
        position = _with_ending(position, battle, ending)
        endings.append((battle.site, _ending_in_words(position.board, battle)))
    return BattlesEnded(position, endings)


def _with_ending(position: Position, battle: Pending, ending: Ending) -> Position:
    """The position after the battle. If transports were sunk in it, their troops never land."""
    after = position.resolve(battle.site, ending)
    if not position.board.territories[battle.site].water:
        return after
    return after.remove(_troops_that_never_land(position.board, after.board, battle))


def _pending_fights(board: Board) -> list[Pending]:
    """The pending attacks on places, defended or not: no raid, air battle or unknown kind.

    A raid captures nothing. An air battle only leads up to a fight, and is dropped when that fight
    ends. There are no rules by which to end a battle of an unknown kind.
    """
    attacks_on_places = (BattleKind.FIGHT, BattleKind.UNDEFENDED)
    return [battle for battle in board.battles if battle.kind in attacks_on_places]


def _in_fighting_order(board: Board, fights: Sequence[Pending]) -> list[Pending]:
    """The fights at sea, and then the fights on land, each group in the order of its sites' names.

    The sea comes first because troops land only once the sea battle on their way is won.
    """
    # The names give a fixed order, however the board happens to list its battles.
    by_name = sorted(fights, key=lambda battle: battle.site)
    at_sea = [battle for battle in by_name if board.territories[battle.site].water]
    on_land = [battle for battle in by_name if not board.territories[battle.site].water]
    return at_sea + on_land


def _median_ending(position: Position, battle: Pending, request: Request) -> Ending:
    """Who is lost and who is damaged, if the battle has its median outcome."""
    board, site, player = position.board, battle.site, battle.attacker
    forces = forces_in(board, site, player, request.place.scramble)
    attackers = battles.attackers(board, site, player)
    nobody_is_hit = Ending(player, lost=(), damaged=())
    if not attackers:
        return nobody_is_hit  # The battle is still listed, but its attackers have left.
    if not is_opposed(board, forces):
        return victory(board, site, player)  # No defender can take a hit, so no dice are thrown.
    # Aircraft that scramble force a battle, even if the units in the place would not fight one.
    dice_are_thrown = forces.scramblers or is_fought(board, battle)
    if not dice_are_thrown:
        return nobody_is_hit  # The attacker declines the battle, or neither side could hit.

    row = pending_row(position, site, player, _without_counters_or_advice(request))
    defenders = [*forces.defenders, *forces.scramblers]
    casualties = _median_casualties(position, row.request, attackers, defenders)
    return Ending(player, casualties.lost, casualties.damaged)


def _median_casualties(
    position: Position, request: Request, attackers: Sequence[Piece], defenders: Sequence[Piece]
) -> PiecesHit:
    """Solve the battle, and find both sides' casualties in its median outcome."""
    plan = ask(position, request).plan
    attack, defence = plan.waves[0], plan.defence  # A pending battle has only one wave.
    # A turn's report solves its battles under `as_one_of_many`. Doing the same here gives the same
    # figures to the last digit. `unwatched` keeps this solve off the progress bar.
    with as_one_of_many(), progress.unwatched():
        result, _notes = answer(position, request)
    median = _median_state(result, attack, defence)
    of_attack = _casualties(position.board, attackers, attack, median.attacker)
    of_defence = _casualties(position.board, defenders, defence, median.defender)
    return PiecesHit(of_attack.lost + of_defence.lost, of_attack.damaged + of_defence.damaged)


def _without_counters_or_advice(request: Request) -> Request:
    """The request for the battle alone. The goal is kept, since `--att-lose best` needs it."""
    if request.armies.counter:
        # With no --goal, `request.goal` is a default that depends on --counter. Setting it as the
        # --goal stops it from changing when the counters are removed.
        request = request.with_goal(request.goal)
    return request.without_counters().without_advice()


def _median_state(result: Result, attack: Force, defence: Force) -> State:
    """The likeliest of the battle's final states that have the median swing."""
    attack_prices, defence_prices = attack.rules.prices(), defence.rules.prices()
    # A state's margin is the cost of the attackers left, less that of the defenders left.
    # The margin is the swing plus a constant, so the median margin marks the median swing.
    states_by_margin: dict[int, list[State]] = defaultdict(list)
    for state in result.endings:
        attackers_left = attack_prices.of(state.attacker.items())
        defenders_left = defence_prices.of(state.defender.items())
        states_by_margin[attackers_left - defenders_left].append(state)

    median_margin = _median_margin(states_by_margin, total=_total_probability(result.endings))
    return max(states_by_margin[median_margin], key=lambda state: state.probability)


def _median_margin(states_by_margin: Mapping[int, list[State]], total: float) -> int:
    """The lowest margin that, with all those below it, has half of the `total` probability."""
    still_to_pass = total / 2
    for margin in sorted(states_by_margin):
        still_to_pass -= _total_probability(states_by_margin[margin])
        if still_to_pass <= 0:
            return margin
    return max(states_by_margin)  # This is only a fallback: all the margins add up to `total`.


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
        unmatched_damage = unmatched_damage_by_type[piece.type]
        # A piece with no hit points, such as a factory, is not in `survivors` but is not lost.
        can_be_lost = bool(board.type_of(piece).hit_points)
        if unmatched_damage:
            # The piece becomes the least damaged survivor of its type that is still unmatched.
            hits_after_battle = min(unmatched_damage)
            unmatched_damage.remove(hits_after_battle)
            if hits_after_battle != piece.hits:
                casualties.damaged.append(piece._replace(hits=hits_after_battle))
        elif can_be_lost:
            casualties.lost.append(piece)
    return casualties


def _damage_of_survivors(force: Force, survivors: Army) -> dict[str, list[int]]:
    """The hits that each survivor has taken, listed under its type on the board.

    A battleship and a damaged battleship give `{"battleship": [0, 1]}`.
    """
    # A survivor may be named for a damaged form, which the force did not start with.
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
            ship_number = piece.aboard
            if ship_number is not None:
                cargo_by_ship[ship_number] += 1
    return sorted(pieces, key=lambda piece: (-cargo_by_ship[piece.number], piece.hits, piece.moved))


def _troops_that_never_land(
    before: Board, after: Board, sea_battle: Pending
) -> dict[str, list[Piece]]:
    """The troops that the sea battle keeps from landing, by the shore that they were bound for.

    The troops are lost in proportion to the transports. If 1 of 2 transports is sunk, a landing of
    3 troops keeps 2. The troops listed last are lost, whichever transport really carried them.
    `before` and `after` are the board before and after the sea battle.
    """
    share = _share_that_lands(before, after, sea_battle)
    lost_by_shore = {}
    for later_battle in after.battles:
        attackers_from_the_zone = later_battle.came_from.get(sea_battle.site, ())
        # `landed` picks out the troops that come by sea, and leaves out aircraft from the zone.
        troops = after.landed(attackers_from_the_zone)
        number_landing = ceil(share * len(troops))
        if number_landing < len(troops):
            lost_by_shore[later_battle.site] = troops[number_landing:]
    return lost_by_shore


def _share_that_lands(before: Board, after: Board, sea_battle: Pending) -> Fraction:
    """The share of the transports that survive the sea battle, or 0 if no landing may follow."""
    zone, player = sea_battle.site, sea_battle.attacker
    if not _is_clear_for_landing(after, zone, player):
        return Fraction(0)
    transports_before = _count_transports(before, zone, player)
    if transports_before == 0:
        return Fraction(1)  # No transport of the player's was there to be sunk.
    return Fraction(_count_transports(after, zone, player), transports_before)


def _count_transports(board: Board, zone: str, player: str) -> int:
    """The number of the player's pieces in the zone that have room for troops."""
    fleet = [piece for piece in board.territories[zone].pieces if piece.owner == player]
    return len([piece for piece in fleet if board.type_of(piece).capacity])


def _is_clear_for_landing(board: Board, zone: str, player: str) -> bool:
    """Whether the only enemy ships left in the zone are those that a landing may ignore."""
    enemies = battles.defenders(board, zone, player)
    ships = [piece for piece in enemies if board.type_of(piece).is_ship]
    return all(battles.is_ignorable(board, ship) for ship in ships)


def _ending_in_words(board: Board, battle: Pending) -> str:
    """How the battle ended, in words, as read from the `board` that the battle has left."""
    site, player = battle.site, battle.attacker
    attackers = _combatants(board, battles.attackers(board, site, player))
    defenders = _combatants(board, battles.defenders(board, site, player))
    if attackers and defenders:
        return f"undecided, with {spell_pieces(attackers)} against {spell_pieces(defenders)}"
    if defenders:
        return f"fails against {spell_pieces(defenders)}"
    if not attackers:
        return "nobody is left"

    # Only attackers are left.
    territory = board.territories[site]
    if territory.water:
        return f"won, with {spell_pieces(attackers)} left"
    # Land that is taken goes to the player or to a liberated ally. Aircraft alone only clear it.
    is_taken = board.between(player, territory.owner).allied
    return f"{'taken' if is_taken else 'cleared'}, with {spell_pieces(attackers)} left"


def _combatants(board: Board, pieces: Sequence[Piece]) -> list[Piece]:
    """The pieces that can be hit in a battle, which leaves out factories and bases."""
    return [piece for piece in pieces if board.type_of(piece).hit_points]
