"""A save's turn, its units, and the battles that are pending."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

from battlecalc.games.aa.board.board import (
    AIR_BATTLE,
    FIGHT,
    NEUTRAL,
    RAID,
    UNDEFENDED,
    Pending,
    Turn,
)
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.triplea.game import Step
from battlecalc.games.aa.triplea.option_table import UnitOptions
from battlecalc.games.aa.triplea.saves.containers import (
    Missing,
    Stored,
    by_name,
    counts,
    decimal,
    field,
    items,
    kind_of,
    name_of,
    names_of,
    optional,
    pairs,
    require,
    typed,
)

_KINDS = {
    "MustFightBattle": FIGHT,
    "StrategicBombingRaidBattle": RAID,
    "FinishedBattle": UNDEFENDED,
    "NonFightingBattle": UNDEFENDED,
}


class PieceReader:
    """It makes one piece of each unit in a save, however often that is referred to."""

    def __init__(self, types: Collection[str]) -> None:
        self.types = types
        self.known: dict[int, Piece] = {}
        self.numbers: dict[int, int] = {}

    def of(self, units: Stored) -> list[Piece]:
        return list(map(self.one, items(units)))

    def one(self, unit: Stored) -> Piece:
        if id(unit) not in self.known:
            self.known[id(unit)] = self._read(unit)
        return self.known[id(unit)]

    def _number(self, unit: Stored) -> int:
        """The unit's number. A ship gets one when its cargo is read, if it has none yet."""
        return self.numbers.setdefault(id(unit), len(self.numbers))

    def _read(self, unit: Stored) -> Piece:
        name = name_of(field(unit, "type"))
        owner = field(unit, "owner")
        ship = field(unit, "transportedBy")
        if name not in self.types:
            raise Missing(f"the unit type {name[:40]!r}")
        return Piece(
            type=name,
            owner=name_of(owner) if owner else NEUTRAL,
            number=self._number(unit),
            hits=typed(int, unit, "hits"),
            bombing_damage=typed(int, unit, "unitDamage"),
            landed=typed(bool, unit, "wasAmphibious"),
            aboard=None if ship is None else self._number(ship),
            absent=typed(bool, unit, "submerged") or optional(unit, "wasInAirBattle", False),
            moved=decimal(field(unit, "alreadyMoved", default=0)),
            bonus=optional(unit, "bonusMovement", 0),
            boarded=optional(unit, "wasLoadedThisTurn", False),
            unloaded_to=_unloaded_to(unit),
            fought=optional(unit, "wasInCombat", False),
        )


def _unloaded_to(transport: Stored) -> str | None:
    """The place where the transport has unloaded this turn. A save keeps that with the troops."""
    for unit in items(field(transport, "unloaded", default=None)):
        if shore := field(unit, "unloadedTo", default=None):
            return name_of(shore)
    return None


def read_steps(sequence: Stored) -> list[Step]:
    """One round of steps from the present one on, less those that have run as often as they may."""
    stored = items(field(sequence, "steps"))
    current = typed(int, sequence, "currentIndex")
    if not 0 <= current < len(stored):
        raise Missing("the current step")
    steps = [_step(stored[current], is_next_round=False)]
    for step in stored[current + 1 :]:
        if _may_run_again(step):
            steps.append(_step(step, is_next_round=False))
    for step in stored[:current]:
        if _may_run_again(step):
            steps.append(_step(step, is_next_round=True))
    return steps


def _may_run_again(step: Stored) -> bool:
    limit = optional(step, "maxRunCount", -1)
    return limit <= 0 or optional(step, "runCount", 0) < limit


def _step(step: Stored, is_next_round: bool) -> Step:
    name = typed(str, step, "name")
    player = field(step, "player")
    stored = by_name(field(step, "properties", default=None))
    properties = {key: str(value) for key, value in stored.items()}
    return Step(name, name_of(player) if player else None, properties, is_next_round)


def read_turn(
    sequence: Stored, step: Step, top: list[Stored], pieces: PieceReader, sites: Collection[str]
) -> Turn:
    """Where the game stands in this, its present step. `sites` are all of its territories."""
    state = next((item for item in top if kind_of(item) == "BattleExtendedDelegateState"), None)
    if state is None:
        raise Missing("the battle phase's state")
    tracker = field(state, "battleTracker")
    battles = _pending_battles(tracker, pieces, sites)
    moves = [item for item in top if kind_of(item) == "MoveExtendedDelegateState"]
    move_is_set_up = any(not optional(move, "needToInitialize", True) for move in moves)
    bombed: dict[str, int] = {}
    for move in moves:
        bombed |= counts(field(move, "pusLost", default=None))

    def tracked(name: str) -> frozenset[str]:
        return frozenset(names_of(field(tracker, name, default=None)))

    return Turn(
        player=step.player,
        step=step.name,
        round=typed(int, sequence, "round") + optional(sequence, "roundOffset", 0),
        battles=battles,
        moving=step.is_combat_move and (move_is_set_up or bool(battles)),
        may_scramble=typed(bool, state, "needToScramble"),
        may_kamikaze=optional(state, "needToKamikazeSuicideAttacks", True),
        ships_chosen=not typed(bool, state, "needToAddBombardmentSources"),
        no_bombardment=tracked("noBombardAllowed"),
        conquered=tracked("conquered"),
        blitzed=tracked("blitzed"),
        new_enemies=frozenset(_new_enemies(tracker, step.player)),
        bombed=bombed,
    )


def _pending_battles(tracker: Stored, pieces: PieceReader, sites: Collection[str]) -> list[Pending]:
    """The battles that are not over, in the order of their places' names."""
    stored = [each for each in items(field(tracker, "pendingBattles")) if not field(each, "isOver")]
    pending = set(map(id, stored))
    blockers_of = {}
    for blocked, blockers in pairs(field(tracker, "dependencies")):
        # The list of blockers may keep battles that are over.
        blockers_of[id(blocked)] = [each for each in items(blockers) if id(each) in pending]

    battles = [_battle(each, blockers_of.get(id(each), []), pieces) for each in stored]
    for battle in battles:
        if any(site not in sites for site in (battle.site, *battle.came_from)):
            raise Missing("a battle's territory")
    return sorted(battles, key=lambda battle: (battle.site, battle.kind))


def with_placements(
    turn: Turn, top: list[Stored], pieces: PieceReader, types: Mapping[str, UnitOptions]
) -> Turn:
    """The turn, with the units that a placing step has made so far. Constructions take no room."""
    placed: dict[str, int] = {}
    numbers: set[int] = set()
    for state in top:
        if kind_of(state) == "PlaceExtendedDelegateState":
            for producer, units in pairs(field(state, "produced", default=None)):
                made = pieces.of(units)
                numbers.update(piece.number for piece in made)
                placed[name_of(producer)] = sum(not types[p.type].isConstruction for p in made)
    return turn._replace(placed=placed, new_pieces=frozenset(numbers))


def _new_enemies(tracker: Stored, player: str | None) -> Iterator[str]:
    """The players whose relationship with this one has changed this turn."""
    for change in items(field(tracker, "relationshipChangesThisTurn", default=None)):
        pair = field(change, "first")  # The old and the new relationship come second.
        names = {name_of(field(pair, "first")), name_of(field(pair, "second"))}
        if player in names:
            yield from names - {player}


def _kind(battle: Stored) -> str:
    if kind_of(battle) == "AirBattle":
        return RAID if field(battle, "battleType") == "AIR_RAID" else AIR_BATTLE
    return _KINDS.get(kind_of(battle), kind_of(battle)[:40])


def _battle(battle: Stored, blockers: list[Stored], pieces: PieceReader) -> Pending:
    kind = _kind(battle)
    if kind in (FIGHT, RAID):
        require(battle, "stack")
    if kind == FIGHT:
        require(battle, "attackingFromMap")
    stack = field(battle, "stack", default=None)  # The steps that it has yet to run.
    origins = pairs(field(battle, "attackingFromMap", default=None))
    targets = pairs(field(battle, "targetsForAaFire", default=None))
    if not targets:
        targets = pairs(field(battle, "targets", default=None))
    return Pending(
        name_of(field(battle, "battleSite")),
        kind,
        name_of(field(battle, "attacker")),
        pieces.of(field(battle, "attackingUnits")),
        begun=stack is not None and field(stack, "currentStep", "current") is not None,
        bombarding=pieces.of(field(battle, "bombardingUnits")),
        came_from={name_of(origin): pieces.of(units) for origin, units in origins},
        targets=[(pieces.one(target), pieces.of(bombers)) for target, bombers in targets],
        waits_on=sorted(name_of(field(b, "battleSite")) for b in blockers if _kind(b) == FIGHT),
    )
