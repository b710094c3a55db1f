"""One line of slots that holds many forces, each in its own order of loss.

A *slot* is one step in an order of loss. The line (infantry, artillery, infantry, tank) holds a
force that loses infantry and then artillery, and also one that loses artillery and then infantry.
Each leaves the slots that it does not need empty.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.remnant import Remnant


def fit_into(shared: Sequence[Slot], slots: Sequence[Slot]) -> Remnant | None:
    """The force with these `slots`, as counts in the shared line; None if its order does not fit.

    Each slot goes as late as it can, so forces that end alike become the same army after losses.
    In the line (infantry, artillery, infantry, tank), 3 infantry and a tank are (0, 0, 3, 1).
    """
    counts = [0] * len(shared)
    index = len(shared) - 1
    for slot in reversed(slots):
        # Walk back along the line to the next place for this slot. Those passed over stay empty.
        while index >= 0 and not _hold_the_same(shared[index], slot):
            index -= 1
        if index < 0:
            return None
        counts[index] = slot.size
        index -= 1  # The next slot is lost sooner, so it must go further to the left.
    return Remnant(tuple(counts))


def _hold_the_same(one: Slot, other: Slot) -> bool:
    """Whether two slots differ in nothing but their size."""
    if one.spare_hit != other.spare_hit or one.landed != other.landed:
        return False
    return one.unit is other.unit or one.unit.name == other.unit.name  # `is` is only quicker.


def merge_lines(old: Sequence[Slot], new: Sequence[Slot]) -> list[Slot]:
    """The shortest line of slots that has both of these lines in it, each in its order.

    This is their shortest common supersequence: the more slots they share, the shorter it is.
    """
    # A slot's contents are its label, such as `bb` or `bb-hit`, and whether it came by sea.
    old_contents = [(slot.label, slot.landed) for slot in old]
    new_contents = [(slot.label, slot.landed) for slot in new]
    shareable = _longest_common_subsequences(old_contents, new_contents)

    # Walk along both lines, always taking the slot that leaves the most to be shared.
    line = []
    i = j = 0
    while i < len(old) and j < len(new):
        if old_contents[i] == new_contents[j]:
            line.append(old[i])
            i, j = i + 1, j + 1
            continue
        shareable_after_old, shareable_after_new = shareable[i + 1][j], shareable[i][j + 1]
        if shareable_after_old == shareable_after_new:
            takes_old = _is_lost_sooner(old[i], new[j])
        else:
            takes_old = shareable_after_old > shareable_after_new
        if takes_old:
            line.append(old[i])
            i += 1
        else:
            line.append(new[j])
            j += 1
    return [*line, *old[i:], *new[j:]]


def _longest_common_subsequences(
    old: Sequence[Hashable], new: Sequence[Hashable]
) -> list[list[int]]:
    """A table in which [i][j] is the most items that old[i:] and new[j:] share in order."""
    longest = [[0] * (len(new) + 1) for _ in range(len(old) + 1)]
    for i in reversed(range(len(old))):
        for j in reversed(range(len(new))):
            if old[i] == new[j]:
                longest[i][j] = longest[i + 1][j + 1] + 1
            else:
                longest[i][j] = max(longest[i + 1][j], longest[i][j + 1])
    return longest


def _is_lost_sooner(slot: Slot, other: Slot) -> bool:
    """Whether a force that had both slots would probably lose `slot` first. A tie counts as yes.

    Spare hits usually go before whole units, and then the cheaper before the dearer.
    """
    if slot.spare_hit != other.spare_hit:
        return slot.spare_hit
    return slot.unit.cost <= other.unit.cost
