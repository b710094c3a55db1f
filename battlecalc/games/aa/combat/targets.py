"""Who can hit whom: submarines no aircraft, aircraft no submarines, and a map's own such rules."""

from __future__ import annotations

from battlecalc.core.dice import PLAIN
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.rulesets.model import AIR, Switches, Unit


def can_hit(firer: Unit, target: Unit, has_destroyer: bool, switches: Switches) -> bool:
    if target.key in firer.cannot_hit or (firer.submarine and target.domain == AIR):
        return False
    dives = target.submarine and firer.domain == AIR and switches.air_needs_destroyer
    return has_destroyer or not (dives or firer.key in target.hidden_from)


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
        """Both are by slot: the units that can fire, and what can be hit."""
        self.in_turn = switches.restricted_hits == "in-turn"
        escorts = (False, True) if destroyers else (False,)
        fire = {
            (place, escorted): (
                place in strikers,
                frozenset(
                    [
                        at
                        for at, s in targets.items()
                        if not can_hit(unit, s.unit, escorted, switches)
                    ]
                ),
            )
            for place, unit in firers.items()
            for escorted in escorts
            if escorted or not unit.destroyer
        }
        # Taken in turn, first strikers' hits must go before restricted ones even if they are plain.
        lead = self.in_turn and any(spared and not first for first, spared in fire.values())
        restricted = {each for each in fire.values() if each[1] or (each[0] and lead)}

        def turn(each: tuple[bool, frozenset[int]]) -> tuple[bool, bool, int, list[int]]:
            domains = {firers[at].domain for (at, _), other in fire.items() if other == each}
            return not each[0], domains != {AIR}, -len(each[1]), sorted(each[1])

        kinds = sorted(restricted, key=turn)
        self.turns_are_tied = self.in_turn and len({turn(k)[:2] for k in kinds}) < len(kinds)
        """Whether only the slots that they spare decide which of two kinds goes first."""
        number = {each: place + (place >= PLAIN) for place, each in enumerate(kinds)}
        self.special_hits = tuple(number.values())
        self._kinds = {key: number[each] for key, each in fire.items() if each in number}
        spared_by = {at: frozenset([number[k] for k in kinds if at in k[1]]) for at in targets}
        distinct = list(dict.fromkeys(spared_by.values()))
        self.classes = {at: distinct.index(spared_by[at]) for at in targets}
        """Targets that the same kinds spare are of one class."""
        self.open_to = {
            kind: sum(
                [1 << place for place, sparing in enumerate([*distinct, ()]) if kind not in sparing]
            )
            for kind in (*self.special_hits, PLAIN)
        }
        """For each kind in its turn, the classes that it can fall on, as bits, and one bit more."""

    def kind(self, place: int, has_destroyer: bool) -> int:
        return self._kinds.get((place, has_destroyer), PLAIN)

    def as_thrown(self, kind: int, present: int) -> int:
        """A kind is plain once nothing that it spares is present, unless its turn still matters."""
        later = [
            each for each in self.special_hits if each > kind and self.in_turn and kind != PLAIN
        ]
        return kind if any(present & ~self.open_to[each] for each in (kind, *later)) else PLAIN
