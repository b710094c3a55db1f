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


class OneKindScores(NamedTuple):
    """Scores of one kind of hit: `chances[firer, j]` is the chance of `fewest_hits + j` hits."""

    kind: int
    fewest_hits: int
    chances: Floats
    dropped: Dropped = 0.0


class MixedScores(NamedTuple):
    """Scores of several kinds of hit: `chances[firer, j]` is the chance of the j-th mix."""

    mixes: Mixes
    chances: Floats
    dropped: Dropped


Scores: TypeAlias = OneKindScores | MixedScores


def cap_hits(kind: int, fewest_hits: int, chances: Floats, cap: int) -> OneKindScores:
    """Return scores in which more hits than `cap` count as `cap` hits.

    `chances` is [firer, hits beyond `fewest_hits`], and is overwritten. If no target can take more
    than 1 hit, [0.25, 0.5, 0.25] becomes [0.25, 0.75].
    """
    cap_index = max(0, cap - fewest_hits)  # If even the fewest hits exceed the cap, all are merged.
    if chances.shape[1] > cap_index + 1:
        chances[:, cap_index] = np.add.reduce(chances[:, cap_index:], axis=1)
    return OneKindScores(kind, min(fewest_hits, cap), chances[:, : cap_index + 1])


def trim_ends(scores: OneKindScores, trim: Trim) -> OneKindScores:
    """Return the scores without the unlikely numbers of hits at their low and high ends.

    The scores kept are `start:stop`, from the first likely one to the last. If only scores 1 and 3
    of five are likely, that is 1:4, so the unlikely score 2 is kept too.
    """
    times_scored = trim.weights @ scores.chances  # [firer] @ [firer, score]
    is_dropped = times_scored <= trim.cut
    first_likely = int(is_dropped.argmin())  # The index of the first False, or 0 if there is none.
    all_are_unlikely = is_dropped[first_likely]
    if all_are_unlikely:
        start, stop = 0, 1  # One score must stay, so the first does.
    else:
        unlikely_at_high_end = int(is_dropped[::-1].argmin())
        start, stop = first_likely, len(is_dropped) - unlikely_at_high_end
        if stop - start == len(is_dropped):
            return scores  # Both ends are likely, so nothing is left out.

    is_dropped[start:stop] = False
    dropped = scores.chances @ is_dropped  # Each firer's sum of the flagged chances.
    kept_chances = scores.chances[:, start:stop]
    return OneKindScores(scores.kind, scores.fewest_hits + start, kept_chances, dropped)


def mix_kinds(scores_by_kind: list[OneKindScores], trim: Trim | None) -> MixedScores:
    """Return the scores of independent kinds of hit together, without the unlikely mixes.

    With the `chances` of each of the three kinds, and leaving out any kind that has no scores,

        box[firer, i, j, k] = first[firer, i] * second[firer, j] * plain[firer, k]
    """
    fewest_by_kind = [0] * len(KINDS)
    factors = []
    for scores in scores_by_kind:
        fewest_by_kind[scores.kind] = scores.fewest_hits
        # Each kind gets its own axis: for the second, [firer, j] becomes [firer, 1, j, 1].
        firer_count, score_count = scores.chances.shape
        shape = [firer_count, 1, 1, 1]
        shape[1 + scores.kind] = score_count
        factors.append(scores.chances.reshape(shape))
    box = reduce(mul, factors)  # `prod` and `sum` would start from 1 and 0, which costs a copy.
    dropped = reduce(add, [scores.dropped for scores in scores_by_kind])
    return likely_mixes(box, trim, fewest_by_kind=fewest_by_kind, dropped=dropped)


def likely_mixes(
    box: Floats, trim: Trim | None, *, fewest_by_kind: list[int], dropped: Dropped
) -> MixedScores:
    """Return the scores in a box, without the mixes that are impossible or trimmed.

    Index 0 of each kind's axis stands for the hits in `fewest_by_kind`. `dropped` is the chance
    that was left out before the box was made.
    """
    chances = box.reshape(len(box), -1)  # [firer, mix]
    is_kept = _mixes_to_keep(chances, trim)
    kept_indices = is_kept.nonzero()[0]
    if len(kept_indices) == 0:
        # All are unlikely, but one score must stay, so the first does.
        is_kept[0] = True
        kept_indices = is_kept.nonzero()[0]

    # A mix's index along each axis of the box is its hits of that kind, beyond the fewest.
    first, second, plain = np.unravel_index(kept_indices, box.shape[1:])
    fewest_first, fewest_second, fewest_plain = fewest_by_kind
    mixes = Mixes(first + fewest_first, second + fewest_second, plain + fewest_plain)
    if len(kept_indices) == len(is_kept):
        return MixedScores(mixes, chances, dropped)  # Every mix is kept.
    newly_dropped = chances @ ~is_kept  # Each firer's sum of the chances that are not kept.
    return MixedScores(mixes, chances.take(kept_indices, axis=1), dropped + newly_dropped)


def _mixes_to_keep(chances: Floats, trim: Trim | None) -> Flags:
    """Flag the mixes that are likely enough, or with no `trim` all that some firer can score."""
    if trim is None:
        return np.asarray(chances.any(axis=0))
    times_scored = trim.weights @ chances  # [firer] @ [firer, mix]
    return times_scored > trim.cut
