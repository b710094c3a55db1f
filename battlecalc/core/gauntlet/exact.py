"""A gauntlet solved: each attacker maps one distribution of states to the next.

A *state* is one row of `levels`: a level for each defender. A *move* is one outcome of one attack
from one state. Fallen attackers do not affect later duels, so they are kept out of the state: a
*way* is a count of them for each label, and `chances[way, state]` is the chance of both.
`protocol.py` defines the other terms.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby
from math import comb, prod
from typing import Any, NamedTuple

import numpy as np

from battlecalc.core import progress
from battlecalc.core.arrays import Flags, Indices, indices
from battlecalc.core.chain import ratio
from battlecalc.core.gauntlet.attacks import (
    FORGOTTEN,
    Attack,
    Levels,
    count_alive,
    distinct,
    expanded,
    left_by_label,
    tables,
)
from battlecalc.core.gauntlet.protocol import Attacker, Defenders, Run, Scatter, TooManyStates, Turn

MOST_CELLS = 24_000_000
"""Moves times defenders, in one attack."""

MOST_WORK, MOST_EXACT_WORK = 500_000_000, 1_500_000
"""Moves times the ways in which attackers can have fallen, over all attacks."""

MOST_SCATTERS = 150_000
"""The ways in which one attack's scatter can fall. These are listed in plain Python."""

CELLS_A_STEP = 10_000
"""NumPy's overhead for one attack, counted as so many cells of work."""


ByLabel = tuple[int, ...]
"""A count of units for each label."""


class Transitions(NamedTuple):
    """The moves of one attack, with one item of each array for each move.

    A move has the index of the state that it starts from, the levels that it leaves, its chance
    from that state, and whether the attacker falls.
    """

    sources: Indices
    levels: Levels
    chances: Any
    falls: Flags


def solve(
    defenders: Defenders, attackers: Sequence[Attacker], exact: bool, wounds_at_end: bool = True
) -> Run:
    """The chance of every end, and how things stand after each attacker.

    Without `wounds_at_end`, the last attack is followed only for who is left. That may need far
    fewer states if it splashes or scatters, but gives no total level for the last turn.
    """
    attacks = tables(defenders, attackers, exact)
    zero, one = ratio(0, 1, exact), ratio(1, 1, exact)
    # A way is a count of the fallen attackers for each label. `chances` is by way and by state.
    labels = 1 + max([attacker.label for attacker in attackers])
    ways = [(0,) * labels]
    levels = np.array([defenders.levels], np.uint8)
    chances: Any = np.array([[one]], object if exact else float)
    total_level = sum(defenders.levels) * one
    most_work = MOST_EXACT_WORK if exact else MOST_WORK
    turns, work = [], 0
    for done, attack in enumerate(progress.each(attacks), 1):
        wounds_count = wounds_at_end or done < len(attacks)
        moves = advance(attack, levels, defenders, wounds_count)
        falling, worn_down = _expected_losses(moves, levels, chances)
        total_level = max(total_level - worn_down, zero)

        _forget(moves.levels, attacks[done:], wounds_at_end)
        levels, targets = merged(moves.levels, defenders)
        work += len(targets) * len(ways)
        if work > most_work:
            raise TooManyStates
        ways, chances = _carried(ways, chances, moves, targets, len(levels), attack.attacker.label)

        # Adding `zero` turns an empty sum into the number type of the solve.
        cleared = _total(chances[:, ~levels.any(axis=1)]) + zero
        turns.append(Turn(cleared, min(falling + zero, one), total_level if wounds_count else None))

    return Run(_ends(ways, left_by_label(levels, defenders).tolist(), chances), turns)


def _ends(
    ways: list[ByLabel], lefts: list[list[int]], chances: Any
) -> dict[tuple[ByLabel, ByLabel], float]:
    """The chances by the attackers fallen and the defenders left, whatever their wounds."""
    ends: dict[tuple[ByLabel, ByLabel], float] = {}
    for way, state in zip(*chances.nonzero(), strict=True):
        end = ways[way], tuple(lefts[state])
        ends[end] = ends.get(end, 0) + chances.item(way, state)
    return ends


def _carried(
    ways: list[ByLabel],
    chances: Any,
    moves: Transitions,
    targets: Indices,
    states: int,
    label: int,
) -> tuple[list[ByLabel], Any]:
    """The ways and chances after an attack, whose moves lead to the states in `targets`.

    A move in which the attacker falls also leads to another way, with one more of its `label`.
    """
    if_it_falls = [_with_one_more(way, label) for way in ways]
    row_of = {way: row for row, way in enumerate(dict.fromkeys(ways + if_it_falls))}
    if states * len(row_of) > MOST_CELLS:
        raise TooManyStates
    after = np.zeros((len(row_of), states), chances.dtype)
    for falls, next_ways in ((False, ways), (True, if_it_falls)):
        these = (moves.falls == falls).nonzero()[0]
        sources, into, shares = moves.sources[these], targets[these], moves.chances[these]
        for way, before in zip(next_ways, chances, strict=True):
            np.add.at(after[row_of[way]], into, before.take(sources) * shares)
    return list(row_of), after


def _with_one_more(fallen: ByLabel, label: int) -> ByLabel:
    return *fallen[:label], fallen[label] + 1, *fallen[label + 1 :]


def _expected_losses(moves: Transitions, levels: Levels, chances: Any) -> tuple[float, float]:
    """The chance that the attacker falls, and the levels that the defenders lose on average.

    A forgotten defender has the same level before and after, so it drops out.
    """
    kind = chances.dtype
    weights = chances.sum(axis=0, dtype=kind).take(moves.sources) * moves.chances
    before = levels.sum(axis=1, dtype=np.intp).take(moves.sources)
    lost = before - moves.levels.sum(axis=1, dtype=np.intp)
    return _total(weights[moves.falls]), _total(weights * lost)


def _total(values: Any) -> float:
    """The sum of an array, as a Python float or fraction."""
    total: float = values.sum(dtype=values.dtype, keepdims=True).item()
    return total


def advance(
    attack: Attack, levels: Levels, defenders: Defenders, wounds_count: bool
) -> Transitions:
    """Every way in which one attack can go, from every state."""
    columns, entries = attack.meet(levels)
    counts = attack.counts.take(entries)
    if max(len(levels), int(counts.sum(dtype=np.intp))) * levels.shape[1] > MOST_CELLS:
        raise TooManyStates
    # The states in which a defender is met, and those in which the attacker has nothing to do.
    met, idle = counts.nonzero()[0], (counts == 0).nonzero()[0]
    before = levels[met]
    # A splash removes no defender, so it matters only where wounds do.
    if attack.attacker.splashes and wounds_count:
        before = _splash(attack, before, columns[met])
    # Each state in which a defender is met gets a row for each way that the duel can end.
    rows, meetings = expanded(attack.first[entries[met]], counts[met])
    after, chances = before[rows], attack.chances[meetings]
    opponents = columns[met][rows]
    after[indices(len(rows)), opponents] = attack.levels[meetings]
    if attack.attacker.scatters:
        # Each of those rows is divided again, by the ways in which its scatter can fall.
        scatters, is_last = attack.scatter[meetings], not wounds_count
        ways, after, shares = _scatter(attack, after, opponents, scatters, defenders, is_last)
        rows, meetings, chances = rows[ways], meetings[ways], chances[ways] * shares
    # An idle state stays as it is for certain.
    return Transitions(
        np.concatenate((met[rows], idle)),
        np.concatenate((after, levels[idle])),
        np.concatenate((chances, np.ones(len(idle), chances.dtype))),
        np.concatenate((attack.falls[meetings], np.zeros(len(idle), bool))),
    )


def merged(levels: Levels, defenders: Defenders) -> tuple[Levels, Indices]:
    """The distinct states, and the place of each row of `levels` among them.

    Defenders of one group are interchangeable, so their levels are first sorted, in place.
    """
    start = 0
    for _, run in groupby(defenders.groups):
        if (width := len(list(run))) > 1:
            levels[:, start : start + width].sort(axis=1)
        start += width
    examples, places = distinct(levels)
    return levels[examples], places


def _splash(attack: Attack, levels: Levels, met: Indices) -> Levels:
    """The levels once every defender but the one that is met has been splashed."""
    splashed, rows = attack.splashed(levels), indices(len(levels))
    splashed[rows, met] = levels[rows, met]
    crowded = count_alive(levels) - 1 > attack.attacker.splashes
    if (crowded & (splashed != levels).any(axis=1)).any():
        raise TooManyStates  # Lots would choose the victims, and only sampling draws lots.
    return splashed


def _forget(levels: Levels, later: Sequence[Attack], wounds_at_end: bool) -> None:
    """Set to FORGOTTEN, in place, the defenders that no later attacker can meet.

    States that differ only in those defenders' wounds can then be merged. A duel changes only one
    defender, so the n-th attacker from now must meet one of the n that now have the highest claims.
    """
    if len(later) >= levels.shape[1]:
        return
    for turn, attack in enumerate(later, 1):
        splash_counts = wounds_at_end or turn < len(later)
        if attack.attacker.scatters or (attack.attacker.splashes and splash_counts):
            return  # It touches defenders that it does not meet.
    # An attacker that comes several times reaches furthest on its last turn.
    last_turns = {attack: turn for turn, attack in enumerate(later, 1)}
    needed = levels == 0
    for attack, turn in last_turns.items():
        claims = attack.claims(levels)
        needed |= claims >= np.sort(claims, axis=1)[:, -turn, None]
    levels[~needed] = FORGOTTEN


def _scatter(
    attack: Attack, levels: Levels, met: Indices, numbers: Indices, defenders: Defenders, last: bool
) -> tuple[Indices, Levels, Any]:
    """Each row once for each way in which its scatter can fall, with the levels and the chances.

    For each row of `levels`, `met` is the column that duelled and `numbers` is the scatter's
    number. The first array returned gives the row that each outcome came from. `last` says that
    wounds no longer matter, but only who is left.
    """
    scatters = list(attack.scatters)
    nothing = [0] * len(defenders.levels)
    amounts = np.array([scatter.amounts if scatter else nothing for scatter in scatters], np.intp)
    # `exposed` has the level of each defender that the scatter can touch, and 0 for the rest.
    exposed = levels * (amounts > 0)[numbers]
    exposed[indices(len(levels)), met] = 0

    # Rows with the same scatter and the same defenders exposed to it are worked out once.
    keys = np.hstack((exposed, numbers.astype(np.uint32)[:, None].view(np.uint8)))
    examples, kinds = distinct(keys)
    alike = defenders.labels if last else defenders.groups
    losses: list[list[int]] = []
    shares, firsts = [], []
    for row, number in zip(exposed[examples].tolist(), numbers[examples].tolist(), strict=True):
        firsts.append(len(losses))
        for lost, share in _scatter_losses(row, scatters[number], alike, last):
            losses.append(lost)
            shares.append(share)
            if len(losses) > MOST_SCATTERS:
                raise TooManyStates

    bounds = np.array([*firsts, len(losses)], np.intp)
    counts = np.diff(bounds)[kinds]
    if int(counts.sum(dtype=np.intp)) * levels.shape[1] > MOST_CELLS:
        raise TooManyStates
    rows, ways = expanded(bounds[kinds], counts)
    lost_by_way = np.array(losses, np.uint8).reshape(-1, levels.shape[1])
    return rows, levels[rows] - lost_by_way[ways], np.array(shares, attack.chances.dtype)[ways]


def _scatter_losses(
    exposed: list[int], scatter: Scatter | None, alike: Sequence[int], last: bool
) -> Iterator[tuple[list[int], Any]]:
    """Yield each outcome of a scatter: the levels that each column loses, and the chance.

    Outcomes that differ only in which interchangeable columns are hit are yielded as one, in which
    the first of those columns are hit.
    """
    if scatter is None:
        yield [0] * len(exposed), 1
        return
    classes = _interchangeable(exposed, scatter, alike, last)
    sizes = [len(columns) for columns in classes]
    of_one_set = _chances_of_one_set(sum(sizes), scatter)
    # `hits` says how many columns of each class are hit.
    for hits in _ways_to_take(sizes, scatter.most):
        lost = [0] * len(exposed)
        for columns, hit in zip(classes, hits, strict=True):
            for column in columns[:hit]:
                lost[column] = min(exposed[column], scatter.amounts[column])
        # This outcome stands for every set of columns with those counts, all equally likely.
        sets = prod(map(comb, sizes, hits))
        if chance := sets * of_one_set[sum(hits)]:
            yield lost, chance


def _interchangeable(
    exposed: list[int], scatter: Scatter, alike: Sequence[int], last: bool
) -> list[list[int]]:
    """The exposed columns, in classes within which it makes no difference which are hit."""
    classes: dict[Hashable, list[int]] = {}
    for column, level in enumerate(exposed):
        if not level:
            continue
        key: Hashable = alike[column], level
        if last:
            # After the last attacker, all that matters is whether a defender is gone.
            key = alike[column] if level <= scatter.amounts[column] else "survives"
        classes.setdefault(key, []).append(column)
    return list(classes.values())


def _chances_of_one_set(exposed: int, scatter: Scatter) -> list[float]:
    """By its size, the chance that one particular set of the exposed defenders is hit."""
    marked, most = scatter.chance, scatter.most
    chances = [marked**hit * (1 - marked) ** (exposed - hit) for hit in range(exposed + 1)]
    if exposed > most:
        # If too many are marked, every set of the largest size is as likely as any other.
        at_least = sum([comb(exposed, hit) * chances[hit] for hit in range(most, exposed + 1)])
        chances[most] = at_least / comb(exposed, most)
    return chances


def _ways_to_take(sizes: list[int], most: int) -> Iterator[tuple[int, ...]]:
    """Every way to take up to `most` items from piles of these sizes, as a count for each pile."""
    if not (sizes and most):
        yield (0,) * len(sizes)
        return
    for taken in range(min(sizes[0], most) + 1):
        for rest in _ways_to_take(sizes[1:], most - taken):
            yield (taken, *rest)


class Clearing:
    """The chance of killing every defender, for many orders of the same attackers.

    An order is a list of indices into `kinds`. The attacks that it begins with in common with the
    previous order are not solved again, and states that can no longer be cleared are dropped.
    """

    def __init__(self, defenders: Defenders, kinds: Sequence[Attacker]) -> None:
        self.defenders, self.attacks = defenders, tables(defenders, kinds)
        self.cells = 0
        """The work done."""
        self._path: list[tuple[int, Levels, Any]] = []
        """For each attack of the last order: its kind, and the states and chances after it."""

    def chance(self, order: Sequence[int]) -> float:
        """The chance that the kinds of attacker, in this order, leave no defender."""
        # It goes on from the attacks that this order shares with the last.
        shared = 0
        while shared < len(self._path) and self._path[shared][0] == order[shared]:
            shared += 1
        del self._path[shared:]
        if self._path:
            _, levels, chances = self._path[-1]
        else:
            levels, chances = np.array([self.defenders.levels], np.uint8), np.ones(1)
        # `levels` is [state, column] and `chances` is [state]. Each attack replaces both.
        for done in range(shared, len(order)):
            later = [self.attacks[kind] for kind in order[done + 1 :]]
            moves = advance(self.attacks[order[done]], levels, self.defenders, bool(later))
            # Only the states with no more defenders than the later attackers can remove are kept.
            removable = sum([each.attacker.removes for each in later])
            hopeful = (count_alive(moves.levels) <= removable).nonzero()[0]
            levels, targets = merged(moves.levels[hopeful], self.defenders)
            # A move's share is its state's chance times its own. Shares of one target are summed.
            shares = chances[moves.sources[hopeful]] * moves.chances[hopeful]
            chances = np.bincount(targets, shares, len(levels))
            self.cells += moves.levels.size + CELLS_A_STEP
            self._path.append((order[done], levels, chances))
        return float(chances.sum(dtype=float))
