"""Who can hit whom: submarines no aircraft, aircraft no submarines, and a map's own such rules."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.core.dice import PLAIN
from battlecalc.errors import NotModelledError
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.rulesets.model import AIR, Switches, Unit
from battlecalc.text import listing, printable

OPEN_TO = 0b0101, 0b0011, 0b1111
"""A target's class has a bit for each restricted kind of hit that spares it. These are the
classes, as sets of bits, that each kind of hit can fall on."""


def can_hit(firer: Unit, target: Unit, has_destroyer: bool, switches: Switches) -> bool:
    if target.key in firer.cannot_hit or (firer.submarine and target.domain == AIR):
        return False
    dives = target.submarine and firer.domain == AIR and switches.air_needs_destroyer
    return has_destroyer or not (dives or firer.key in target.hidden_from)


class Targets:
    """One side's fire on the other, sorted into the core's two restricted kinds and plain hits."""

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
        if len(restricted) > PLAIN:
            raise _too_many([firers[at] for (at, _), each in fire.items() if each in restricted])

        def turn(each: tuple[bool, frozenset[int]]) -> tuple[bool, bool, int, list[int]]:
            domains = {firers[at].domain for (at, _), other in fire.items() if other == each}
            return not each[0], domains != {AIR}, -len(each[1]), sorted(each[1])

        kinds = sorted(restricted, key=turn)
        self.special_hits = tuple(range(len(kinds)))
        self._kinds = {key: kinds.index(each) for key, each in fire.items() if each in kinds}
        self.classes = {
            at: sum([1 << kind for kind, (_, spared) in enumerate(kinds) if at in spared])
            for at in targets
        }

    def kind(self, place: int, has_destroyer: bool) -> int:
        return self._kinds.get((place, has_destroyer), PLAIN)

    def as_thrown(self, kind: int, present: int) -> int:
        """A kind is plain once nothing that it spares is present, unless its turn still matters."""
        matter = (kind, 1) if self.in_turn and kind != PLAIN else (kind,)
        return kind if any(present & ~OPEN_TO[each] for each in matter) else PLAIN


def _too_many(units: Sequence[Unit]) -> NotModelledError:
    names = printable(listing(dict.fromkeys(unit.name for unit in units)))
    return NotModelledError(
        f"{names} have more than two different sets of targets between them, which is not modelled."
    )
