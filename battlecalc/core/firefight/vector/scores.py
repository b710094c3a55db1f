"""The chances of the hits that several armies score, shortened to the hits that matter.

A *firer* is an army that throws dice, and a *score* is one result of its throw. With one kind of
hit, a score is a number of hits: a tank that hits on 3 or less has the chances [0.5, 0.5], for no
hit and for one. With several kinds, a score is a *mix*, such as 1 submarine's hit and 2 plain
hits. A *box* has the chances of all mixes, as [firer, first kind, second kind, plain].

Scores are shortened in two ways. *Capping* counts hits beyond what any target can take as that
many, and loses nothing. *Trimming* leaves out unlikely scores, and their chance is `dropped`.
"""

from __future__ import annotations

from functools import reduce
from operator import add, mul
from typing import NamedTuple, TypeAlias

import numpy as np

from battlecalc.core.arrays import Flags, Floats
from battlecalc.core.dice import KINDS
from battlecalc.core.firefight.vector.hits import Mixes

Dropped: TypeAlias = Floats | float
"""Each firer's chance of the scores that were left out, or just 0.0 if none were."""


class Trim(NamedTuple):
    """How to trim: a score is left out if its chance, summed with `weights`, is `cut` or less."""

    weights: Floats
    """About how often the dice are thrown: by firer, or for a whole tile as [row, column]."""
    cut: float


class KindScores(NamedTuple):
    """Scores of one kind of hit: `chances[firer, j]` is the chance of `fewest + j` hits."""

    kind: int
    fewest: int
    chances: Floats
    dropped: Dropped = 0.0


class MixedScores(NamedTuple):
    """Scores of several kinds of hit: `chances[firer, j]` is the chance of the j-th mix."""

    mixes: Mixes
    chances: Floats
    dropped: Dropped


Scores: TypeAlias = KindScores | MixedScores


def cap_hits(kind: int, fewest: int, chances: Floats, most_hits: int) -> KindScores:
    """Return `KindScores` in which more hits than `most_hits` count as that many.

    If no target can take more than 1 hit, [0.25, 0.5, 0.25] becomes [0.25, 0.75]. This overwrites
    `chances`.
    """
    last = max(0, most_hits - fewest)  # The place of `most_hits`, or 0 if even `fewest` is more.
    if chances.shape[1] > last + 1:
        chances[:, last] = np.add.reduce(chances[:, last:], axis=1)
    return KindScores(kind, min(fewest, most_hits), chances[:, : last + 1])


def trim_ends(scores: KindScores, trim: Trim) -> KindScores:
    """Return the scores without the unlikely numbers of hits at their low and high ends."""
    # [firer] @ [firer, hits] is about how often each number of hits is scored by all the firers.
    is_unlikely = trim.weights @ scores.chances <= trim.cut
    # `argmin` finds the first False: here from the low end, and then from the high end.
    start = int(is_unlikely.argmin())
    stop = len(is_unlikely) - int(is_unlikely[::-1].argmin())
    if is_unlikely[start]:
        stop = 1  # All are unlikely, but one score must stay.
    elif stop - start == len(is_unlikely):
        return scores
    is_dropped = is_unlikely
    is_dropped[start:stop] = False  # An unlikely score between two likely ones stays.
    dropped = scores.chances @ is_dropped
    return KindScores(scores.kind, scores.fewest + start, scores.chances[:, start:stop], dropped)


def mix_kinds(by_kind: list[KindScores], trim: Trim | None) -> MixedScores:
    """Return the scores of independent kinds of hit together, without the unlikely mixes."""
    fewest = [0] * len(KINDS)
    factors = []
    for scores in by_kind:
        fewest[scores.kind] = scores.fewest
        # Each kind lies along its own axis of a box, so their product has every mix.
        shape = [len(scores.chances), 1, 1, 1]
        shape[1 + scores.kind] = -1  # NumPy works out this length.
        factors.append(scores.chances.reshape(shape))
    box = reduce(mul, factors)
    dropped = reduce(add, [scores.dropped for scores in by_kind])
    return likely_mixes(box, trim, fewest=fewest, dropped=dropped)


def likely_mixes(
    box: Floats, trim: Trim | None, *, fewest: list[int], dropped: Dropped
) -> MixedScores:
    """Return the scores in a box, without the mixes that are impossible or trimmed.

    The box's axes begin at the `fewest` hits of each kind, and it already lacks `dropped`.
    """
    chances = box.reshape(len(box), -1)  # [firer, mix]
    is_kept = _mixes_to_keep(chances, trim)
    kept = is_kept.nonzero()[0]
    if len(kept) == 0:
        is_kept[0] = True  # All are unlikely, but one score must stay.
        kept = np.zeros(1, np.intp)
    # A mix's place along each axis of the box tells its hits of that kind.
    first, second, plain = np.unravel_index(kept, box.shape[1:])
    fewest_first, fewest_second, fewest_plain = fewest
    mixes = Mixes(first + fewest_first, second + fewest_second, plain + fewest_plain)
    if len(kept) == len(is_kept):
        return MixedScores(mixes, chances, dropped)
    return MixedScores(mixes, chances.take(kept, axis=1), dropped + chances @ ~is_kept)


def _mixes_to_keep(chances: Floats, trim: Trim | None) -> Flags:
    """Flag the mixes that are likely enough, or with no `trim` all that some firer can score."""
    if trim is None:
        return np.asarray(chances.any(axis=0))
    return trim.weights @ chances > trim.cut
