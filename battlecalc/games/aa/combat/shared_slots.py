"""One line of slots that holds many forces, each in its own order of loss."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.remnant import Remnant


def placed(slots: Sequence[Slot], shared: Sequence[Slot]) -> Remnant | None:
    """A force's slots within the shared ones, or None if its order does not fit.

    Each goes as late as it can, so forces that end alike are the same army once they are reduced.
    """
    counts = [0] * len(shared)
    places = reversed(range(len(shared)))
    for unit, size, spare_hit, landed in reversed(slots):
        for place in places:  # Each search goes on from where the last one stopped.
            other = shared[place]
            is_same_unit = other.unit.name == unit.name
            if is_same_unit and other.spare_hit == spare_hit and other.landed == landed:
                counts[place] = size
                break
        else:
            return None
    return Remnant(tuple(counts))


def widened(shared: Sequence[Slot], slots: Sequence[Slot]) -> list[Slot]:
    """The shortest line of slots that has both of these in their order.

    This is their shortest common supersequence, found by the usual table.
    """
    old = [(slot.label, slot.landed) for slot in shared]
    new = [(slot.label, slot.landed) for slot in slots]
    # common[i][j] is how many slots can be shared between old[i:] and new[j:].
    common = [[0] * (len(new) + 1) for _ in range(len(old) + 1)]
    for i in reversed(range(len(old))):
        for j in reversed(range(len(new))):
            if old[i] == new[j]:
                common[i][j] = common[i + 1][j + 1] + 1
            else:
                common[i][j] = max(common[i + 1][j], common[i][j + 1])

    # Walk along both lines, always taking the slot that leaves the most to be shared.
    line = []
    i = j = 0
    while i < len(old) and j < len(new):
        if old[i] == new[j]:
            line.append(shared[i])
            i, j = i + 1, j + 1
        elif _old_goes_first(common[i + 1][j] - common[i][j + 1], shared[i], slots[j]):
            line.append(shared[i])
            i += 1
        else:
            line.append(slots[j])
            j += 1
    return [*line, *shared[i:], *slots[j:]]


def _old_goes_first(gain: int, old: Slot, new: Slot) -> bool:
    """Whether the old slot goes first. `gain` is how many more slots can then be shared.

    Where either could, the cheaper does, as a later force with both is likely to want.
    """
    if gain:
        return gain > 0
    # Spare hits go before whole units, whatever they cost.
    return (not old.spare_hit, old.unit.cost) <= (not new.spare_hit, new.unit.cost)
