"""All that a board supplies for one question: the players, their units, and what follows.

The site is the place of --in. A question may name none, and take only its attackers from the board.
To enlist pieces is to turn them into a battle's units. A side's `SideTypes` does that, and its
`leader` is the player whose rules the whole side fights by.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.aa.armies.first_wave import FirstWave, Where, first_wave, where_on
from battlecalc.games.aa.armies.force import Force, Weigh
from battlecalc.games.aa.armies.from_board import owner_of_most
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.players import BoardFacts, player_rules, terrain_of
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.armies.side_types import SideTypes
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import NEUTRAL, BattleKind, Board
from battlecalc.games.aa.board.bombing import damage_left, raid_defenders, targets_in
from battlecalc.games.aa.board.forces import forces_in
from battlecalc.games.aa.board.naming import named
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.prizes import prize_of
from battlecalc.games.aa.board.scrambling import scramblers
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.games.aa.options import ALL_IN, Request
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.text import quote, the

if TYPE_CHECKING:
    from battlecalc.games.aa.armies.all_in_force import AllInForce

COULD_SCRAMBLE = NoteKind("Aircraft could scramble into this battle. --scramble adds them.")
COULD_MEET_THE_SHIPS = NoteKind(
    "Aircraft could scramble against the ships, and the landing would wait on that."
)
FIRST_ROUND = NoteKind(
    "In the game's first round, defenders against {players} hit only on a 1; these are the "
    "odds of later rounds."
)


class BoardDefence(NamedTuple):
    """The defending pieces that are on the board. Any typed ones are added to these later."""

    defenders: list[Piece]
    scramblers: list[Piece]
    targets: list[Piece]
    """The buildings that a raid could bomb."""


def read_board(position: Position, request: Request, weigh: Weigh, notes: list[Note]) -> BoardFacts:
    """The players and units that the board gives this question, before any that were typed."""
    where = where_on(position.board, request)
    first = first_wave(position, request, where, weigh, notes)
    defending = _board_defence(first, request, where)
    defender = _defender(first, request, where.site, defending)
    attack_types, defence_types = _types_of_both_sides(first, defender, request, where.site, notes)
    later = _later_waves(first, defender, request, where, weigh, notes)

    facts = _enlist_both_sides(first, later, attack_types, defending, defence_types, where)
    if where.site is None:
        return facts
    if request.armies.has_board_counters:
        from battlecalc.games.aa.armies.follow_ups import BoardCounters

        facts = facts._replace(
            counter_finder=BoardCounters(first, later, where.site, request, weigh)
        )
    if request.place.all_in and not request.place.scramble:
        notes += _scramble_notes(first, where.site)
    return _with_facts_of_site(facts, first, request, where.site)


def _enlist_both_sides(
    first: FirstWave,
    later: list[AllInForce],
    attack_types: SideTypes,
    defending: BoardDefence,
    defence_types: SideTypes,
    where: Where,
) -> BoardFacts:
    """The facts about who fights: each side's pieces as units, and the rules that cover them."""
    board = first.start.board
    # Enlisting an ally's piece may add a type to `leader`'s rules, so `leader` is read only after.
    attackers = attack_types.enlist(first.pieces)
    later_troops = [attack_types.enlist(wave.forces.attackers) for wave in later]
    defenders = defence_types.enlist([*defending.defenders, *defending.scramblers])
    targets = []
    if where.site:
        targets = _raid_targets(board, where.site, defending.targets, defence_types)

    landed = attack_types.army(board.landed(first.pieces))
    return BoardFacts(
        attacker=attack_types.leader,
        defender=defence_types.leader,
        attackers=attackers,
        defenders=defenders,
        landed=landed if landed else None,  # None lets typed ships imply a landing.
        scrambled=defence_types.army(defending.scramblers),
        origins=tuple(where.origins),
        targets=targets,
        war=where.war,
        later=_later_forces(board, later, later_troops, attack_types),
    )


def _later_forces(
    board: Board, waves: list[AllInForce], troops_by_wave: list[Troops], attack_types: SideTypes
) -> list[Force]:
    """Each later wave as a force, under the first wave's rules and in the usual order of loss."""
    usual_order = OrderOfLoss(listed=False)
    forces = []
    for wave, troops in zip(waves, troops_by_wave, strict=True):
        landed = attack_types.army(board.landed(wave.forces.attackers))
        forces.append(Force(attack_types.leader.rules, troops, usual_order, landed, journey=wave))
    return forces


def _raid_targets(
    board: Board, site: str, buildings: list[Piece], defence_types: SideTypes
) -> list[tuple[Unit, int | None]]:
    """Each building as a unit, with the damage that it can still take, or None for no limit."""
    targets = []
    for building in buildings:
        [(unit, _)] = defence_types.enlist([building])
        targets.append((unit, damage_left(board, site, building)))
    return targets


def _with_facts_of_site(
    facts: BoardFacts, first: FirstWave, request: Request, site: str
) -> BoardFacts:
    """The facts, with those that depend on the site, such as its worth and whether it is sea."""
    board = first.start.board
    water = board.territories[site].water
    battle = board.battle_for(site)
    was_sent_by_a_search = bool(battle and battle.is_planned and first.pieces)
    return facts._replace(
        landed=None if water else facts.landed,  # Nobody lands in a battle at sea.
        territory=site,
        prize=prize_of(board, site),
        water=water,
        kamikaze_tokens=battles.kamikaze_tokens(board, site, first.player or ""),
        # A journey limits a search to legal moves, but --from counts units that are out of range.
        journey=first.journey if request.place.all_in else None,
        may_be_undefended=_may_be_undefended(first, request, site),
        made_up=request.place.all_in or was_sent_by_a_search,
        scramble_matters=request.place.scramble and _scramble_matters(first, site),
    )


def _board_defence(first: FirstWave, request: Request, where: Where) -> BoardDefence:
    """The board's units that defend the site, or that a raid would meet there."""
    site, attacker = where.site, first.player
    if request.place.scramble and (site is None or attacker is None):
        raise OptionError("--scramble needs the place and the attacker: add --in and --att-player.")
    if site is None:
        return BoardDefence(defenders=[], scramblers=[], targets=[])

    # Who can scramble depends on the attack, so the board is taken as its moves leave it.
    board = first.board_after_moves
    # An attack by --att or --from may be on someone who is still at peace, who then defends too.
    is_chosen_by_hand = bool(request.armies.attacker or where.origins) and not request.place.all_in
    scramble = request.place.scramble
    forces = forces_in(board, site, attacker, scramble, at_war_only=not is_chosen_by_hand)
    if request.armies.defender:
        # Typed defenders replace those on the board, but aircraft can still scramble to them.
        return BoardDefence(defenders=[], scramblers=forces.scramblers, targets=[])
    if request.armies.raid:
        defenders = raid_defenders(board, site, attacker)
        return BoardDefence(defenders, scramblers=[], targets=targets_in(board, site, attacker))

    is_undefended = not (forces.defenders or forces.scramblers)
    if is_undefended and not _may_be_undefended(first, request, site):
        fault = f"{quote(site)} has no defenders. Give some with --def."
        raise ImpossibleBattleError.about("--in", fault)
    return BoardDefence(forces.defenders, forces.scramblers, targets=[])


def _may_be_undefended(first: FirstWave, request: Request, site: str) -> bool:
    """Whether the question makes sense even if the place has no defenders."""
    board = first.start.board
    if board.territories[site].water:
        return False
    walks_in = board.pending_in(site, BattleKind.UNDEFENDED)
    buys_defenders = request.advice.def_buy is not None
    # With --all-in the question is whether anyone gets there, and with --counter who holds it.
    return bool(request.place.all_in or request.armies.counter or walks_in or buys_defenders)


def _defender(
    first: FirstWave, request: Request, site: str | None, defending: BoardDefence
) -> str | None:
    """The defending player: as typed, or the owner if it has units there, or who has the most."""
    board = first.start.board
    if request.place.def_player is not None:
        return named("--def-player", request.place.def_player, [*board.players, NEUTRAL])
    owner = board.territories[site].owner if site else NEUTRAL
    pieces = [*defending.defenders, *defending.scramblers, *defending.targets]
    if any(piece.owner == owner for piece in pieces):
        return owner
    if pieces:
        return owner_of_most(pieces)

    # With nobody there the owner defends, if it is a player. But a site that the attacker has
    # taken already has no defender, unless --def gives it units.
    is_taken_already = owner == first.player and not request.armies.defender
    if owner == NEUTRAL or is_taken_already:
        return None
    return owner


def _types_of_both_sides(
    first: FirstWave, defender: str | None, request: Request, site: str | None, notes: list[Note]
) -> tuple[SideTypes, SideTypes]:
    """The attack's and the defence's unit types, under the rules of this place and this round."""
    position, typed = first.start, request.armies
    board = position.board
    terrain = terrain_of(position, typed)
    if site and not terrain:  # --terrain overrides the map's.
        terrain = tuple(board.territories[site].terrain)
    attack_rules = player_rules(position, first.player, typed, attacking=True, terrain=terrain)
    defence_rules = player_rules(position, defender, typed, attacking=False, terrain=terrain)
    attack_types = SideTypes(position, attack_rules)
    defence_types = SideTypes(position, defence_rules)

    # Under some rules, no bomber does more damage than the territory's income.
    if site and typed.raid and board.rules.bombers_limited_by_value:
        attack_types.cap_each_bomber(board.territories[site].production)
    _apply_first_round_surprise(board, first.player, defence_types, notes)
    return attack_types, defence_types


def _apply_first_round_surprise(
    board: Board, attacker: str | None, defence_types: SideTypes, notes: list[Note]
) -> None:
    """On some maps a nation attacks by surprise in round 1, and defenders then hit only on a 1."""
    if not board.player(attacker).dominates_first_round:
        return
    if board.player(defence_types.leader.name).resists_domination:
        return
    if board.round == 1:
        defence_types.cap_defence(1)
    elif board.round == 0:  # A map, unlike a save, has no round, and so may stand for any.
        notes.append(FIRST_ROUND(players=the(attacker or "")))


def _later_waves(
    first: FirstWave,
    defender: str | None,
    request: Request,
    where: Where,
    weigh: Weigh,
    notes: list[Note],
) -> list[AllInForce]:
    """The attacks of --then all-in, if any. What their odds take for granted goes in `notes`."""
    if ALL_IN not in request.armies.then:
        return []
    from battlecalc.games.aa.armies.all_in import AllInFinder
    from battlecalc.games.aa.armies.follow_ups import later_waves

    assert where.site
    finder = AllInFinder(weigh, request.place.scramble)
    first_may_shrink = request.advice.need is not None  # --need sends only some of the first wave.
    waves = later_waves(first, where.site, defender, finder, first_may_shrink)
    for wave in waves:
        notes += wave.doubts()
    return waves


def _scramble_notes(first: FirstWave, site: str) -> list[Note]:
    """Warnings that aircraft could scramble into the battle, or against a landing's ships."""
    assert first.player
    board, attacker = first.board_after_moves, first.player
    battle = board.battle_for(site)
    zones = battles.landing_zones(board, battle) if battle else []
    notes = []
    if scramblers(board, site, attacker):
        notes.append(COULD_SCRAMBLE())
    if any(scramblers(board, zone, attacker) for zone in zones):
        notes.append(COULD_MEET_THE_SHIPS())
    return notes


def _scramble_matters(first: FirstWave, site: str) -> bool:
    """Whether aircraft could scramble there, or against a landing there."""
    board = first.start.board
    territory = board.territories[site]
    places = [site]
    if not territory.water:
        # A landing's ships could be in any sea zone beside it.
        places += [name for name in territory.neighbours if board.territories[name].water]
    return any(scramblers(board, place, first.player or "") for place in places)
