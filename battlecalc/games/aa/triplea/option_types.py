"""The kinds of value that TripleA's options take, and reading a table of them from text."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Annotated, Any, TypeAlias, TypeVar, cast

from battlecalc.errors import RulesError
from battlecalc.text import quote

T = TypeVar("T")
Pairs: TypeAlias = Iterable[tuple[str, str]]
Words: TypeAlias = tuple[str, ...]
Reading: TypeAlias = Callable[[Any, str], object]
"""From an option's value so far and one more mention of it, to its new value."""


def flag(_: object, text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise ValueError("true or false")
    return text.lower() == "true"


def setting(_: object, text: str) -> bool:
    return text.lower() == "true"


def whole(_: object, text: str) -> int:
    digits = text[1:] if text[:1] in "+-" else text
    if not (digits.isascii() and digits.isdigit() and len(text) < 12):
        raise ValueError("a whole number")
    return int(text)


def word(_: object, text: str) -> str:
    return text


def latest(_: object, text: str) -> Words:
    return tuple(filter(None, text.split(":")))


def names(old: Words | None, text: str) -> Words:
    return (*(old or ()), *latest(None, text))


def amounts(old: Mapping[str, int], text: str) -> Mapping[str, int]:
    """`amount:name:name`, or a name alone for 1."""
    amount, *keys = text.split(":") if ":" in text else ("1", text)
    return {**old, **dict.fromkeys(keys, whole(None, amount.strip()))}


def entries(old: tuple[Words, ...], text: str) -> tuple[Words, ...]:
    return (*old, tuple(text.split(":")))


def among(*choices: str) -> Reading:
    def chosen(_: object, text: str) -> Words:
        words = latest(None, text.lower())
        if not set(words) <= set(choices):
            raise ValueError(" or ".join(choices))
        return words

    return chosen


Flag: TypeAlias = Annotated[bool, flag]
Setting: TypeAlias = Annotated[bool, setting]
Whole: TypeAlias = Annotated[int, whole]
Word: TypeAlias = Annotated[str, word]
Names: TypeAlias = Annotated[Words, names]
NamesIfGiven: TypeAlias = Annotated[Words | None, names]
LatestNames: TypeAlias = Annotated[Words, latest]
Amounts: TypeAlias = Annotated[Mapping[str, int], amounts]
Entries: TypeAlias = Annotated[tuple[Words, ...], entries]


@cache
def columns(table: type) -> dict[str, tuple[str, Reading]]:
    """For each option as TripleA spells it, its field and the way to read it."""
    found = {}
    for field, kind in table.__annotations__.items():
        reading, *spelling = kind.__metadata__
        found[spelling[0] if spelling else field] = field, reading
    return found


def read(table: type[T], owner: str, pairs: Pairs) -> T:
    """Request apply in order. Those that the table lacks are passed over."""
    known, defaults = columns(cast(type, table)), vars(table)["_field_defaults"]
    values: dict[str, object] = {}
    for name, text in pairs:
        if name in known:
            field, reading = known[name]
            if text.strip() or reading in (names, latest):
                old = values.get(field, defaults[field])
                values[field] = read_one(reading, old, owner, name, text)
    return table(**values)


def read_one(reading: Callable[[Any, str], T], old: object, owner: str, name: str, text: str) -> T:
    try:
        return reading(old, text.strip())
    except ValueError as wanted:
        raise RulesError(f"{quote(owner)} has {quote(text)} for {name}, not {wanted}") from None
