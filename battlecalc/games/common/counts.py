"""Counts written as words."""

_SMALL = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"

_UNDER_TWENTY = {word: count for count, word in enumerate(_SMALL.split(), 1)}
_WHOLE_TENS = {word: 10 * tens for tens, word in enumerate(_TENS.split(), 2)}
_WORDS = {"a": 1, "an": 1, "dozen": 12, **_UNDER_TWENTY, **_WHOLE_TENS}


def count_word(word: str) -> int | None:
    """The number that `an`, `twelve` or `twenty-one` stands for. None for any other word."""
    tens, _, ones = word.partition("-")
    if tens in _WHOLE_TENS and ones in _UNDER_TWENTY and _UNDER_TWENTY[ones] < 10:
        return _WHOLE_TENS[tens] + _UNDER_TWENTY[ones]
    return _WORDS.get(word)
