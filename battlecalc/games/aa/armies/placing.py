"""All that a board supplies for one question: the players, their units, and what follows."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.aa.armies.first_wave import FirstWave, Where, first_wave, where_on
from battlecalc.games.aa.armies.force import Force, Weigh
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.players import BoardFacts, Owners, player, terrain_of
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import NEUTRAL, UNDEFENDED, Board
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
    """The board's part of the defence."""

    defenders: list[Piece]
    scramblers: list[Piece]
    targets: list[Piece]
    """The buildings that a raid could bomb."""


def from_the_board(
    position: Position, request: Request, weigh: Weigh, notes: list[Note]
) -> BoardFacts:
    """The players and units that the board gives this question, before any that were typed."""
    where = where_on(position.board, request)
    first = first_wave(position, request, where, weigh, notes)
    board = first.start.board
    garrison = _board_defence(first, request, where)
    defender = _defender(board, request, where.site, first.player, garrison)
    attack, defence = _sides(first, defender, request, where.site, notes)

    # `troops` may add an ally's units to a side's rules, so all its calls come before `.player`.
    later = _later_waves(first, defender, request, where, weigh, notes)
    attackers = attack.troops(first.pieces)
    later_troops = [attack.troops(wave.forces.attackers) for wave in later]
    defenders = defence.troops([*garrison.defenders, *garrison.scramblers])
    targets = _raid_targets(board, where.site or "", garrison.targets, defence)

    facts = BoardFacts(
        attack.player,
        defence.player,
        attackers,
        defenders,
        landed=attack.army(board.landed(first.pieces)) or None,
        scrambled=defence.army(garrison.scramblers),
        origins=tuple(where.origins),
        targets=targets,
        war=where.war,
    )
    if where.site is None:
        return facts

    usual_order = OrderOfLoss(listed=False)
    waves = []
    for wave, troops in zip(later, later_troops, strict=True):
        landed = attack.army(board.landed(wave.forces.attackers))
        waves.append(Force(attack.player.rules, troops, usual_order, landed, journey=wave))
    if request.armies.has_board_answers:
        from battlecalc.games.aa.armies.follow_ups import Answers

        answers = Answers(first, later, where.site, request, weigh)
        facts = facts._replace(answers=answers)
    if request.place.all_in and not request.place.scramble:
        notes += _scramble_notes(first, where.site)
    return _with_place(facts._replace(later=waves), first, request, where.site)


def _raid_targets(
    board: Board, site: str, buildings: list[Piece], defence: Owners
) -> list[tuple[Unit, int | None]]:
    """Each building as a unit, with the damage that it can still take."""
    targets = []
    for building in buildings:
        unit, _ = defence.troops([building])[0]
        targets.append((unit, damage_left(board, site, building)))
    return targets


def _with_place(facts: BoardFacts, first: FirstWave, request: Request, site: str) -> BoardFacts:
    """`facts`, with what the place itself adds, such as its worth and whether it is sea."""
    board = first.start.board
    water = board.territories[site].water
    battle = board.battle_for(site)
    # A planned battle's attackers were sent by one of our searches, and not by the player.
    is_planned = bool(battle and battle.is_planned and first.pieces)
    return facts._replace(
        landed=None if water else facts.landed,
        territory=site,
        prize=prize_of(board, site),
        water=water,
        kamikaze_tokens=battles.kamikaze_tokens(board, site, first.player or ""),
        journey=first.journey if request.place.all_in else None,
        may_be_undefended=_may_be_undefended(first, request, site),
        made_up=request.place.all_in or is_planned,
        scramble_matters=request.place.scramble and _scramble_matters(first, site),
    )


def _board_defence(first: FirstWave, request: Request, where: Where) -> BoardDefence:
    """The board's units that defend the place, or that a raid would meet there."""
    site, attacker, scramble = where.site, first.player, request.place.scramble
    if scramble and (site is None or attacker is None):
        raise OptionError("--scramble needs the place and the attacker: add --in and --att-player.")
    if site is None:
        return BoardDefence([], [], [])
    board = first.journey.position.board if first.journey else first.start.board
    # An attack that the player typed may be on someone who is still at peace.
    is_typed = bool(request.armies.attacker or where.origins) and not request.place.all_in
    forces = forces_in(board, site, attacker, scramble, at_war_only=not is_typed)
    if request.armies.defender:
        # Typed defenders replace those on the board, but aircraft can still scramble to them.
        return BoardDefence(defenders=[], scramblers=forces.scramblers, targets=[])
    if request.armies.raid:
        return BoardDefence(
            defenders=raid_defenders(board, site, attacker),
            scramblers=[],
            targets=targets_in(board, site, attacker),
        )
    if not (forces.defenders or forces.scramblers or _may_be_undefended(first, request, site)):
        fault = f"{quote(site)} has no defenders. Give some with --def."
        raise ImpossibleBattleError.about("--in", fault)
    return BoardDefence(forces.defenders, forces.scramblers, [])


def _may_be_undefended(first: FirstWave, request: Request, site: str) -> bool:
    """Whether the question makes sense even if the place has no defenders."""
    board = first.start.board
    if board.territories[site].water:
        return False
    walks_in = board.pending_in(site, UNDEFENDED)
    is_bought = request.advice.def_buy is not None
    return bool(request.place.all_in or request.armies.counter or walks_in or is_bought)


def _defender(
    board: Board, request: Request, site: str | None, attacker: str | None, garrison: BoardDefence
) -> str | None:
    """The defending player: as typed, or the owner if it has units there, or who has the most."""
    if request.place.def_player is not None:
        return named("--def-player", request.place.def_player, [*board.players, NEUTRAL])
    owner = board.territories[site].owner if site else NEUTRAL
    present = Counter([piece.owner for pieces in garrison for piece in pieces])
    if owner in present:
        return owner
    if present:
        strongest, _ = present.most_common(1)[0]
        return strongest
    is_taken_already = owner == attacker and not request.armies.defender
    if owner == NEUTRAL or is_taken_already:
        return None
    return owner


def _sides(
    first: FirstWave, defender: str | None, request: Request, site: str | None, notes: list[Note]
) -> tuple[Owners, Owners]:
    """Each side's rules, with those that hold only in this place or this round."""
    position, typed = first.start, request.armies
    board = position.board
    terrain = terrain_of(position, typed)
    if site and not terrain:
        terrain = tuple(board.territories[site].terrain)
    attack = Owners(position, player(position, first.player, typed, True, terrain))
    defence = Owners(position, player(position, defender, typed, False, terrain))
    # Under some rules, no bomber does more damage than the territory's income.
    if site and typed.raid and board.rules.bombers_limited_by_value:
        attack.cap_each_bomber(board.territories[site].production)
    # On some maps, a nation attacks by surprise in round 1: its enemies defend at no more than 1.
    dominates = board.player(first.player).dominates_first_round
    if dominates and not board.player(defender).resists_domination:
        if board.round == 1:
            defence.cap_defence(1)
        elif board.round == 0:  # A map, unlike a save, may stand for any round.
            notes.append(FIRST_ROUND(players=the(first.player or "")))
    return attack, defence


def _later_waves(
    first: FirstWave,
    defender: str | None,
    request: Request,
    where: Where,
    weigh: Weigh,
    notes: list[Note],
) -> list[AllInForce]:
    """The attacks of --then all-in, if it was asked for. Their doubts are added to `notes`."""
    if ALL_IN not in request.armies.then:
        return []
    from battlecalc.games.aa.armies.all_in import AllInFinder
    from battlecalc.games.aa.armies.follow_ups import later_waves

    assert where.site
    finder = AllInFinder(weigh, request.place.scramble)
    in_part = request.advice.need is not None  # --need sends only a part of the first wave.
    waves = later_waves(first, where.site, defender, finder, in_part)
    for wave in waves:
        notes += wave.doubts()
    return waves


def _scramble_notes(first: FirstWave, site: str) -> list[Note]:
    """Warnings that aircraft could scramble into the battle, or against a landing's ships."""
    assert first.journey
    board, attacker = first.journey.position.board, first.journey.player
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
    places = [site]
    if not board.territories[site].water:
        neighbours = board.territories[site].neighbours
        places += [name for name in neighbours if board.territories[name].water]
    return any(scramblers(board, place, first.player or "") for place in places)
