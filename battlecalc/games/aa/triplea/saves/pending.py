"""A save's turn, its units, and the battles that are pending.

Each phase of a turn, such as moving or fighting, has a state at the save's top level. The battle
phase's state has a tracker, which lists the battles. A step is one player's go at one phase.

`field(item, "a", "b")` reads a Java field that versions of the engine call by either name.
`items` and `map_entries` read a Java list and map.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

from battlecalc.games.aa.board.board import NEUTRAL, BattleKind, Pending, Turn
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.triplea.game import Step
from battlecalc.games.aa.triplea.option_table import UnitOptions
from battlecalc.games.aa.triplea.saves.containers import (
    MissingData,
    Stored,
    by_name,
    class_name,
    counts_by_name,
    decimal,
    field,
    items,
    map_entries,
    name_of,
    names_of,
    optional_field,
    require_field,
    typed_field,
)

_KINDS = {
    "MustFightBattle": BattleKind.FIGHT,
    "StrategicBombingRaidBattle": BattleKind.RAID,
    "FinishedBattle": BattleKind.UNDEFENDED,
    "NonFightingBattle": BattleKind.UNDEFENDED,
}


class PieceReader:
    """A reader that makes one piece of each unit in a save, however often it is met."""

    def __init__(self, types: Collection[str]) -> None:
        self.types = types
        self._pieces_by_id: dict[int, Piece] = {}
        self._numbers_by_id: dict[int, int] = {}

    def read_all(self, units: Stored) -> list[Piece]:
        return list(map(self.read_one, items(units)))

    def read_one(self, unit: Stored) -> Piece:
        if id(unit) not in self._pieces_by_id:
            self._pieces_by_id[id(unit)] = self._make_piece(unit)
        return self._pieces_by_id[id(unit)]

    def _number_of(self, unit: Stored) -> int:
        """The unit's number, given in the order in which units are first met.

        A ship may be met through its cargo, before it is read itself.
        """
        return self._numbers_by_id.setdefault(id(unit), len(self._numbers_by_id))

    def _make_piece(self, unit: Stored) -> Piece:
        """The piece for a unit. A field that some engines lack gets a default."""
        type_name = name_of(field(unit, "type"))
        owner = field(unit, "owner")
        ship = field(unit, "transportedBy")
        if type_name not in self.types:
            raise MissingData(f"the unit type {type_name[:40]!r}")
        return Piece(
            type=type_name,
            owner=name_of(owner) if owner else NEUTRAL,
            number=self._number_of(unit),
            hits=typed_field(int, unit, "hits"),
            bombing_damage=typed_field(int, unit, "unitDamage"),
            landed=typed_field(bool, unit, "wasAmphibious"),
            aboard=None if ship is None else self._number_of(ship),
            # An absent unit is there, but takes no more part in this turn's battles.
            absent=typed_field(bool, unit, "submerged")
            or optional_field(unit, "wasInAirBattle", False),
            moved=decimal(field(unit, "alreadyMoved", default=0)),
            bonus=optional_field(unit, "bonusMovement", 0),
            boarded=optional_field(unit, "wasLoadedThisTurn", False),
            unloaded_to=_unloaded_to(unit),
            fought=optional_field(unit, "wasInCombat", False),
        )


def _unloaded_to(transport: Stored) -> str | None:
    """The place where the transport has unloaded this turn. A save keeps that with the troops."""
    for unit in items(field(transport, "unloaded", default=None)):
        if shore := field(unit, "unloadedTo", default=None):
            return name_of(shore)
    return None


def read_steps_from_current(sequence: Stored) -> list[Step]:
    """One round of steps from the current one on, less those that have run as often as they may."""
    stored_steps = items(field(sequence, "steps"))
    current = typed_field(int, sequence, "currentIndex")
    if not 0 <= current < len(stored_steps):
        raise MissingData("the current step")
    steps = [_read_step(stored_steps[current], is_next_round=False)]
    for step in stored_steps[current + 1 :]:
        if _may_run_again(step):
            steps.append(_read_step(step, is_next_round=False))
    for step in stored_steps[:current]:
        if _may_run_again(step):
            steps.append(_read_step(step, is_next_round=True))
    return steps


def _may_run_again(step: Stored) -> bool:
    """Whether the step has runs left. Some, such as bidding, run only once in a game."""
    limit = optional_field(step, "maxRunCount", -1)
    is_unlimited = limit <= 0
    return is_unlimited or optional_field(step, "runCount", 0) < limit


def _read_step(step: Stored, is_next_round: bool) -> Step:
    name = typed_field(str, step, "name")
    player = field(step, "player")
    stored = by_name(field(step, "properties", default=None))
    properties = {key: str(value) for key, value in stored.items()}
    return Step(name, name_of(player) if player else None, properties, is_next_round)


def read_turn(
    sequence: Stored,
    step: Step,
    top_level: list[Stored],
    pieces: PieceReader,
    territories: Collection[str],
) -> Turn:
    """Where the game stands in `step`, its current one. `territories` has every name."""
    battle_states = _phase_states(top_level, "BattleExtendedDelegateState")
    if not battle_states:
        raise MissingData("the battle phase's state")
    battle_state = battle_states[0]
    tracker = field(battle_state, "battleTracker")
    battles = _pending_battles(tracker, pieces, territories)
    move_states = _phase_states(top_level, "MoveExtendedDelegateState")
    damage_by_place = _bombing_damage(move_states)
    # The move has begun once the engine has set it up. A pending battle shows that too, since
    # something must have moved.
    move_has_begun = any(map(_is_set_up, move_states)) or bool(battles)
    return Turn(
        player=step.player,
        step=step.name,
        # A map may start its count of rounds at an offset.
        round=typed_field(int, sequence, "round") + optional_field(sequence, "roundOffset", 0),
        battles=battles,
        # Whether the player's combat move is under way.
        moving=step.is_combat_move and move_has_begun,
        may_scramble=typed_field(bool, battle_state, "needToScramble"),
        may_kamikaze=optional_field(battle_state, "needToKamikazeSuicideAttacks", True),
        # Whether the player has already chosen the ships that will bombard.
        bombarders_are_listed=not typed_field(bool, battle_state, "needToAddBombardmentSources"),
        no_bombardment=_tracked_places(tracker, "noBombardAllowed"),
        conquered=_tracked_places(tracker, "conquered"),
        blitzed=_tracked_places(tracker, "blitzed"),
        # This may include new friends too, but the board looks up only enemies in it.
        new_enemies=frozenset(_changed_relations(tracker, step.player)),
        bombed=damage_by_place,
    )


def _phase_states(top_level: list[Stored], java_class: str) -> list[Stored]:
    """The states that are of this class. A game may have several phases of one kind."""
    return [item for item in top_level if class_name(item) == java_class]


def _is_set_up(move_state: Stored) -> bool:
    """Whether the engine has done what it does at the start of a move, such as repairs."""
    return not optional_field(move_state, "needToInitialize", True)


def _bombing_damage(move_states: list[Stored]) -> dict[str, int]:
    """The damage that raids have done so far, by territory. The move phases keep that count."""
    damage: dict[str, int] = {}
    # The engine records all of it with the one phase named "move", so there is nothing to add up.
    for state in move_states:
        damage |= counts_by_name(field(state, "pusLost", default=None))
    return damage


def _tracked_places(tracker: Stored, field_name: str) -> frozenset[str]:
    """The names of the territories in one of the battle tracker's lists, such as `conquered`."""
    return frozenset(names_of(field(tracker, field_name, default=None)))


def _pending_battles(
    tracker: Stored, pieces: PieceReader, territories: Collection[str]
) -> list[Pending]:
    """The battles that are not over, in the order of their places' names."""
    listed = items(field(tracker, "pendingBattles"))
    unfinished = [battle for battle in listed if not field(battle, "isOver")]
    blockers_by_id = _blockers_by_battle_id(tracker, unfinished)
    battles = []
    for stored_battle in unfinished:
        blockers = blockers_by_id.get(id(stored_battle), [])
        battles.append(_read_battle(stored_battle, blockers, pieces))
    for battle in battles:
        if any(site not in territories for site in (battle.site, *battle.came_from)):
            raise MissingData("a battle's territory")
    return sorted(battles, key=lambda battle: (battle.site, battle.kind_name))


def _blockers_by_battle_id(tracker: Stored, unfinished: list[Stored]) -> dict[int, list[Stored]]:
    """The battles that must be fought before each one, as a sea battle is before its landing."""
    unfinished_ids = set(map(id, unfinished))
    blockers_by_id = {}
    for battle, blockers in map_entries(field(tracker, "dependencies")):
        # The list of blockers may keep battles that are over.
        still_blocking = [blocker for blocker in items(blockers) if id(blocker) in unfinished_ids]
        blockers_by_id[id(battle)] = still_blocking
    return blockers_by_id


def with_placed_units(
    turn: Turn, top_level: list[Stored], pieces: PieceReader, types: Mapping[str, UnitOptions]
) -> Turn:
    """The turn, with the units placed so far, and how much of each factory's output they use."""
    output_used: dict[str, int] = {}
    new_numbers: set[int] = set()
    # A placing phase clears `produced` as it ends, so only the one under way has anything there.
    for state in _phase_states(top_level, "PlaceExtendedDelegateState"):
        for territory, units in map_entries(field(state, "produced", default=None)):
            made = pieces.read_all(units)
            new_numbers.update(piece.number for piece in made)
            # A construction, such as a new factory, uses none of the output.
            counted = [piece for piece in made if not types[piece.type].isConstruction]
            output_used[name_of(territory)] = len(counted)
    return turn._replace(placed=output_used, new_pieces=frozenset(new_numbers))


def _changed_relations(tracker: Stored, player: str | None) -> Iterator[str]:
    """The players whose relationship with this one has changed this turn."""
    for change in items(field(tracker, "relationshipChangesThisTurn", default=None)):
        # A change is a pair of pairs: the two players, and their old and new relationship.
        players = field(change, "first")
        names = {name_of(field(players, "first")), name_of(field(players, "second"))}
        if player in names:
            yield from names - {player}


def _battle_kind(battle: Stored) -> BattleKind:
    """The battle's kind, from its Java class."""
    if class_name(battle) == "AirBattle":
        # The fight between a raid's escorts and its interceptors is part of the raid.
        precedes_raid = field(battle, "battleType") == "AIR_RAID"
        return BattleKind.RAID if precedes_raid else BattleKind.AIR_BATTLE
    return _KINDS.get(class_name(battle), BattleKind.UNKNOWN)


def _read_battle(battle: Stored, blockers: list[Stored], pieces: PieceReader) -> Pending:
    """One pending battle. `blockers` are the battles that must be fought before it."""
    kind = _battle_kind(battle)
    # Other kinds of battle may lack these fields, but for these kinds a default could be wrong.
    if kind in (BattleKind.FIGHT, BattleKind.RAID):
        require_field(battle, "stack")
    if kind is BattleKind.FIGHT:
        require_field(battle, "attackingFromMap")
    origins = map_entries(field(battle, "attackingFromMap", default=None))
    return Pending(
        site=name_of(field(battle, "battleSite")),
        kind=kind,
        attacker=name_of(field(battle, "attacker")),
        attackers=pieces.read_all(field(battle, "attackingUnits")),
        begun=_has_begun(battle),
        bombarding=pieces.read_all(field(battle, "bombardingUnits")),
        came_from={name_of(origin): pieces.read_all(units) for origin, units in origins},
        targets=_raid_targets(battle, pieces),
        waits_on=_sites_of_fights(blockers),
        unknown_kind=class_name(battle)[:40] if kind is BattleKind.UNKNOWN else "",
    )


def _has_begun(battle: Stored) -> bool:
    """Whether the engine has begun to fight the battle."""
    # The stack has the parts of the battle that are yet to run. It has a current one once begun.
    stack = field(battle, "stack", default=None)
    return stack is not None and field(stack, "currentStep", "current") is not None


def _raid_targets(battle: Stored, pieces: PieceReader) -> list[tuple[Piece, list[Piece]]]:
    """Each target of a raid, with its bombers. A battle with no raid has none."""
    # Recent engines keep them under the first of these names, and earlier ones under the second.
    targets = map_entries(field(battle, "targetsForAaFire", default=None))
    if not targets:
        targets = map_entries(field(battle, "targets", default=None))
    return [(pieces.read_one(target), pieces.read_all(bombers)) for target, bombers in targets]


def _sites_of_fights(blockers: list[Stored]) -> list[str]:
    """Where the ordinary fights among a battle's blockers are, such as a landing's sea battle.

    The other blockers are raids and air battles in the battle's own place.
    """
    fights = [blocker for blocker in blockers if _battle_kind(blocker) is BattleKind.FIGHT]
    return sorted(name_of(field(fight, "battleSite")) for fight in fights)
