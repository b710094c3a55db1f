"""How lucky a battle was, in words that a player can post."""

from __future__ import annotations

from collections.abc import Mapping

from battlecalc.result import Result, Review
from battlecalc.story import Amount, Number, Phrase

VERDICTS = (5, "terrible"), (25, "bad"), (75, "ordinary"), (95, "good"), (101, "wonderful")
"""Each word is for the percentiles below its number."""


def with_review(result: Result, swing: int | None) -> Result:
    """The result, with how the swing that happened ranks among those that could have.

    `swing` is None if the battle was not fought to the end.
    """
    assert result.swing is not None and result.expected_swing is not None
    expected: Phrase = "The expected swing was ", Amount(result.expected_swing, signed=True)
    if swing is None:
        review = None
        sentence = [*expected, "; it was not fought to the end."]
    else:
        share_below = _share_below(swing, chances=result.swing)
        review = Review(swing, share_below)
        sentence = [*expected, f", and it came out at {swing:+}: ", _verdict(share_below)]
    story = result.story._replace(digest=[*result.story.digest, sentence])
    return result._replace(review=review, story=story)


def _share_below(swing: int, chances: Mapping[int, Number]) -> Number:
    """The share of battles that go worse. Of those with just this swing, half are counted."""
    below = sum([chance for value, chance in chances.items() if value < swing])
    return min(1.0, below + chances.get(swing, 0) / 2)  # Rounding may carry it past 1.


def _verdict(share_below: Number) -> str:
    percentile = 100 * share_below
    rank = min(99, max(1, round(percentile)))  # There is no 0th or 100th percentile.
    word = next(word for limit, word in VERDICTS if percentile < limit)
    return f"the {_ordinal(rank)} percentile, {word} luck for the attacker."


def _ordinal(number: int) -> str:
    if 11 <= number <= 13:
        return f"{number}th"
    ending = {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"
