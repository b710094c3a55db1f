"""How lucky a battle was, in words that a player can post."""

from __future__ import annotations

from battlecalc.result import Result, Review
from battlecalc.story import Amount, Phrase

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
        # Of the battles with just this swing, half count as worse.
        below = sum([chance for value, chance in result.swing.items() if value < swing])
        same = result.swing.get(swing, 0)
        review = Review(swing, min(1.0, below + same / 2))
        # There is no 0th or 100th percentile.
        rank = min(99, max(1, round(100 * review.percentile)))
        verdict = next(word for limit, word in VERDICTS if 100 * review.percentile < limit)
        sentence = [*expected, f", and it came out at {swing:+}: the {_ordinal(rank)} percentile, "]
        sentence.append(f"{verdict} luck for the attacker.")
    story = result.story._replace(digest=[*result.story.digest, sentence])
    return result._replace(review=review, story=story)


def _ordinal(number: int) -> str:
    if 11 <= number <= 13:
        return f"{number}th"
    ending = {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"
