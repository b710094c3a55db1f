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
    typed,
)

_KINDS = {
    "MustFightBattle": FIGHT,
    "StrategicBombingRaidBattle": RAID,
    "FinishedBattle": UNDEFENDED,
    "NonFightingBattle": UNDEFENDED,
}


class Pieces:
    """One piece for each unit, however often it is referred to."""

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
        return self.numbers.setdefault(id(unit), len(self.numbers))

    def _read(self, unit: Stored) -> Piece:
        name, owner, ship = (
            name_of(field(unit, "type")),
            field(unit, "owner"),
            field(unit, "transportedBy"),
        )
        if name not in self.types:
            raise Missing(f"the unit type {name[:40]!r}")
        shores = [
            field(each, "unloadedTo", default=None)
            for each in items(field(unit, "unloaded", default=None))
        ]
        return Piece(
            name,
            name_of(owner) if owner else NEUTRAL,
            self._number(unit),
            typed(int, unit, "hits"),
            typed(int, unit, "unitDamage"),
            landed=typed(bool, unit, "wasAmphibious"),
            aboard=None if ship is None else self._number(ship),
            absent=typed(bool, unit, "submerged") or optional(unit, "wasInAirBattle", False),
            moved=decimal(field(unit, "alreadyMoved", default=0)),
            bonus=optional(unit, "bonusMovement", 0),
            boarded=optional(unit, "wasLoadedThisTurn", False),
            unloaded_to=next(map(name_of, filter(None, shores)), None),
            fought=optional(unit, "wasInCombat", False),
        )


def read_steps(sequence: Stored) -> list[Step]:
    """From the present one on, less those that have run as often as they may."""
    steps, index = items(field(sequence, "steps")), typed(int, sequence, "currentIndex")
    if not 0 <= index < len(steps):
        raise Missing("the current step")
    return [
        Step(
            typed(str, step, "name"),
            name_of(field(step, "player")) if field(step, "player") else None,
            {k: str(v) for k, v in by_name(field(step, "properties", default=None)).items()},
            is_next_round=at >= len(steps),
        )
        for at, step in enumerate(steps[index:] + steps[:index], index)
        if at == index or not 0 < optional(step, "maxRunCount", -1) <= optional(step, "runCount", 0)
    ]


def read_turn(
    sequence: Stored, step: Step, top: list[Stored], pieces: Pieces, sites: Collection[str]
) -> Turn:
    state = next((item for item in top if kind_of(item) == "BattleExtendedDelegateState"), None)
    if state is None:
        raise Missing("the battle phase's state")
    tracker = field(state, "battleTracker")
    stored = [each for each in items(field(tracker, "pendingBattles")) if not field(each, "isOver")]
    blockers = {id(battle): items(first) for battle, first in pairs(field(tracker, "dependencies"))}
    pending = set(map(id, stored))
    battles = [
        # The list of blockers may keep battles that are over.
        _battle(each, [b for b in blockers.get(id(each), ()) if id(b) in pending], pieces)
        for each in stored
    ]
    if any(site not in sites for battle in battles for site in (battle.site, *battle.came_from)):
        raise Missing("a battle's territory")
    moves = [item for item in top if kind_of(item) == "MoveExtendedDelegateState"]
    begun = battles or not all(optional(each, "needToInitialize", True) for each in moves)

    def tracked(name: str) -> frozenset[str]:
        return frozenset(names_of(field(tracker, name, default=None)))

    return Turn(
        step.player,
        step.name,
        typed(int, sequence, "round") + optional(sequence, "roundOffset", 0),
        sorted(battles, key=lambda battle: (battle.site, battle.kind)),
        moving=step.is_combat_move and bool(begun),
        may_scramble=typed(bool, state, "needToScramble"),
        may_kamikaze=optional(state, "needToKamikazeSuicideAttacks", True),
        ships_chosen=not typed(bool, state, "needToAddBombardmentSources"),
        no_bombardment=tracked("noBombardAllowed"),
        conquered=tracked("conquered"),
        blitzed=tracked("blitzed"),
        new_enemies=frozenset(_new_enemies(tracker, step.player)),
        bombed={
            k: n for each in moves for k, n in counts(field(each, "pusLost", default=None)).items()
        },
    )


def with_placements(
    turn: Turn, top: list[Stored], pieces: Pieces, types: Mapping[str, UnitOptions]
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
    """Those whose relationship with the player has changed this turn."""
    for change in items(field(tracker, "relationshipChangesThisTurn", default=None)):
        two = {name_of(field(field(change, "first"), part)) for part in ("first", "second")}
        yield from two.difference([player]) if player in two else ()


def _kind(battle: Stored) -> str:
    if kind_of(battle) == "AirBattle":
        return RAID if field(battle, "battleType") == "AIR_RAID" else AIR_BATTLE
    return _KINDS.get(kind_of(battle), kind_of(battle)[:40])


def _battle(battle: Stored, blockers: list[Stored], pieces: Pieces) -> Pending:
    kind = _kind(battle)

    def part(name: str, *needed_by: str) -> Stored:
        return field(battle, name) if kind in needed_by else field(battle, name, default=None)

    stack, origins = part("stack", FIGHT, RAID), pairs(part("attackingFromMap", FIGHT))
    targets = pairs(part("targetsForAaFire")) or pairs(part("targets"))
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
