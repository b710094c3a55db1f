"""Who can hit whom: submarines no aircraft, aircraft no submarines, and a map's own such rules."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.core.dice import PLAIN
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.rulesets.model import AIR, Switches, Unit


def can_hit(firer: Unit, target: Unit, has_destroyer: bool, switches: Switches) -> bool:
    """Whether the firer can hit the target. `has_destroyer` is whether the firer's side has one."""
    if target.key in firer.cannot_hit or (firer.submarine and target.domain == AIR):
        return False
    # A destroyer finds the targets that would otherwise be hidden from the firer.
    dives = target.submarine and firer.domain == AIR and switches.air_needs_destroyer
    return has_destroyer or not (dives or firer.key in target.hidden_from)


def _spared(
    firer: Unit, targets: dict[int, Slot], has_destroyer: bool, switches: Switches
) -> frozenset[int]:
    """The slots that the firer cannot hit."""
    spared = []
    for place, slot in targets.items():
        if not can_hit(firer, slot.unit, has_destroyer, switches):
            spared.append(place)
    return frozenset(spared)


class _HitKind(NamedTuple):
    strikes_first: bool
    spares: frozenset[int]
    """The enemy's slots that it cannot fall on."""


class Targets:
    """One side's fire on the other, sorted into kinds of hit by the targets that they spare.

    The core knows two such kinds besides plain hits. Any more are numbered after the plain ones.
    """

    def __init__(
        self,
        firers: dict[int, Unit],
        strikers: list[int],
        destroyers: bool,
        targets: dict[int, Slot],
        switches: Switches,
    ) -> None:
        """`firers` and `targets` are by slot. `destroyers` is whether the firing side has any."""
        self.in_turn = switches.restricted_hits == "in-turn"
        # How each slot fires, without a destroyer beside it and with one.
        fire: dict[tuple[int, bool], _HitKind] = {}
        for place, unit in firers.items():
            strikes_first = place in strikers
            if not unit.destroyer:  # A destroyer is never without one.
                spares = _spared(unit, targets, False, switches)
                fire[place, False] = _HitKind(strikes_first, spares)
            if destroyers:
                spares = _spared(unit, targets, True, switches)
                fire[place, True] = _HitKind(strikes_first, spares)

        kinds = self._special_kinds(fire, firers)
        # The kinds are numbered in their turn, skipping the number that plain hits have.
        numbers = {kind: at if at < PLAIN else at + 1 for at, kind in enumerate(kinds)}
        self.special_hits = tuple(numbers.values())
        self._kinds = {firer: numbers[kind] for firer, kind in fire.items() if kind in numbers}
        self._classify(targets, numbers)

    def _special_kinds(
        self, fire: dict[tuple[int, bool], _HitKind], firers: dict[int, Unit]
    ) -> list[_HitKind]:
        """The kinds of hit that are not plain, in turn: first strikers', aircraft's, the rest."""
        special = {kind for kind in fire.values() if kind.spares}
        # Taken in turn, first strikers' hits must go before restricted ones even if they are plain.
        if self.in_turn and any(not kind.strikes_first for kind in special):
            special.update(kind for kind in fire.values() if kind.strikes_first)
        turns = {}
        for kind in special:
            domains = {firers[place].domain for (place, _), other in fire.items() if other == kind}
            # False sorts first: first strikers lead, and then the kinds that only aircraft score.
            turns[kind] = not kind.strikes_first, domains != {AIR}
        self.turns_are_tied = self.in_turn and len(set(turns.values())) < len(special)
        """Whether only the slots that they spare decide which of two kinds goes first."""
        # Within a turn, the kind that spares the most goes first.
        return sorted(
            special, key=lambda kind: (turns[kind], -len(kind.spares), sorted(kind.spares))
        )

    def _classify(self, targets: dict[int, Slot], numbers: dict[_HitKind, int]) -> None:
        """Sort the enemy's slots into classes, and note which classes each kind of hit reaches."""
        self.classes: dict[int, int] = {}
        """Each slot's class. Targets that the same kinds of hit spare are of one class."""
        classes: dict[frozenset[int], int] = {}
        for place in targets:
            spared_by = frozenset([numbers[kind] for kind in numbers if place in kind.spares])
            self.classes[place] = classes.setdefault(spared_by, len(classes))

        self.open_to: dict[int, int] = {}
        """For each kind in its turn, the classes that it can fall on, as bits."""
        # A bit that is no class's tells a side whose dice reach nothing from one without dice.
        has_dice = 1 << len(classes)
        for kind in (*self.special_hits, PLAIN):
            bits = [1 << number for spared_by, number in classes.items() if kind not in spared_by]
            self.open_to[kind] = has_dice + sum(bits)

    def kind(self, place: int, has_destroyer: bool) -> int:
        """The kind of hit that this slot scores, with or without a destroyer on its side."""
        return self._kinds.get((place, has_destroyer), PLAIN)

    def as_thrown(self, kind: int, present: int) -> int:
        """The kind that a hit counts as, against the classes of target that are `present`.

        A kind is plain once nothing that it spares is present, unless its turn still matters.
        """
        kinds = [kind]
        if self.in_turn and kind != PLAIN:
            kinds += [later for later in self.special_hits if later > kind]
        spares_some = any(present & ~self.open_to[each] for each in kinds)
        return kind if spares_some else PLAIN
