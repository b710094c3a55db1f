"""Counts written as words."""

_SMALL = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"

_ONES = {word: count for count, word in enumerate(_SMALL.split(), 1)}
_ROUND = {word: 10 * tens for tens, word in enumerate(_TENS.split(), 2)}
_WORDS = {"a": 1, "an": 1, "dozen": 12, **_ONES, **_ROUND}


def count_word(word: str) -> int | None:
    """The number that `an`, `twelve` or `twenty-one` stands for."""
    tens, _, ones = word.partition("-")
    if tens in _ROUND and ones in _ONES and _ONES[ones] < 10:
        return _ROUND[tens] + _ONES[ones]
    return _WORDS.get(word)
