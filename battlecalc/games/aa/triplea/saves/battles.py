"""A save's turn, its units, and the battles that are pending."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from battlecalc.games.aa.triplea.game import (
    AIR_BATTLE,
    FIGHT,
    NEUTRAL,
    RAID,
    UNDEFENDED,
    Pending,
    Piece,
    Turn,
)
from battlecalc.games.aa.triplea.saves.containers import (
    Missing,
    field,
    items,
    kind_of,
    name_of,
    names_of,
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

    def of(self, units: Any) -> list[Piece]:
        return list(map(self.one, items(units)))

    def one(self, unit: Any) -> Piece:
        if id(unit) not in self.known:
            name, owner = name_of(field(unit, "type")), field(unit, "owner")
            if name not in self.types:
                raise Missing(f"the unit type {name[:40]!r}")
            self.known[id(unit)] = Piece(
                name,
                name_of(owner) if owner else NEUTRAL,
                hits=typed(int, unit, "hits"),
                bombing_damage=typed(int, unit, "unitDamage"),
                landed=typed(bool, unit, "wasAmphibious"),
                carried=field(unit, "transportedBy") is not None,
                absent=typed(bool, unit, "submerged")
                or field(unit, "wasInAirBattle", default=0) is True,
                number=len(self.known),
            )
        return self.known[id(unit)]


def read_turn(sequence: Any, top: list[Any], pieces: Pieces, sites: Collection[str]) -> Turn:
    steps, index = items(field(sequence, "steps")), typed(int, sequence, "currentIndex")
    state = next((item for item in top if kind_of(item) == "BattleExtendedDelegateState"), None)
    if state is None or not 0 <= index < len(steps):
        raise Missing("the battle phase's state" if state is None else "the current step")
    tracker, player = field(state, "battleTracker"), field(steps[index], "player")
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
    offset = field(sequence, "roundOffset", default=0)
    return Turn(
        name_of(player) if player else None,
        typed(str, steps[index], "name"),
        typed(int, sequence, "round") + (offset if isinstance(offset, int) else 0),
        sorted(battles, key=lambda battle: (battle.site, battle.kind)),
        may_scramble=typed(bool, state, "needToScramble"),
        ships_chosen=not typed(bool, state, "needToAddBombardmentSources"),
        no_bombardment=frozenset(names_of(field(tracker, "noBombardAllowed"))),
    )


def _kind(battle: Any) -> str:
    if kind_of(battle) == "AirBattle":
        return RAID if field(battle, "battleType") == "AIR_RAID" else AIR_BATTLE
    return _KINDS.get(kind_of(battle), kind_of(battle)[:40])


def _battle(battle: Any, blockers: list[Any], pieces: Pieces) -> Pending:
    kind, defender = _kind(battle), field(battle, "defender")
    stack = (
        field(battle, "stack") if kind in (FIGHT, RAID) else field(battle, "stack", default=None)
    )
    origins = (
        field(battle, "attackingFromMap")
        if kind == FIGHT
        else field(battle, "attackingFromMap", default=None)
    )
    targets = pairs(field(battle, "targetsForAaFire", default=None))
    targets = targets or pairs(field(battle, "targets", default=None))
    return Pending(
        name_of(field(battle, "battleSite")),
        kind,
        name_of(field(battle, "attacker")),
        name_of(defender) if defender else NEUTRAL,
        pieces.of(field(battle, "attackingUnits")),
        pieces.of(field(battle, "defendingUnits")),
        begun=stack is not None and field(stack, "currentStep", "current") is not None,
        bombarding=pieces.of(field(battle, "bombardingUnits")),
        came_from={name_of(origin): pieces.of(units) for origin, units in pairs(origins)},
        targets=[(pieces.one(target), pieces.of(bombers)) for target, bombers in targets],
        waits_on=sorted((name_of(field(each, "battleSite")), _kind(each)) for each in blockers),
    )
