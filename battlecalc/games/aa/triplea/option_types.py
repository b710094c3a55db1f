"""The kinds of value that TripleA's options take, and reading a table of them from text.

A *table* is one of the NamedTuples in `option_table.py`. Each field's type, such as `Whole`, names
its *reading*: the function that turns the option's text into a value.
"""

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


LONGEST_NUMBER = 11
"""The characters in the longest of Java's integers, with its sign."""


def as_option(name: str) -> str:
    """The name with a small first letter. TripleA takes either, and our tables use this one."""
    return name[:1].lower() + name[1:]


def respelt(name: str) -> str:
    """The name of an attachment, without the misspelling that old maps and saves have."""
    return name.replace("ttatchment", "ttachment")


def flag(_: object, text: str) -> bool:
    """The text as true or false. Each reading is also given the old value, and may ignore it."""
    if text.lower() not in ("true", "false"):
        raise ValueError("true or false")
    return text.lower() == "true"


def setting(_: object, text: str) -> bool:
    """A game's property, which is false unless it says true. Unlike a flag, it is never wrong."""
    return text.lower() == "true"


def whole(_: object, text: str) -> int:
    """The text as a whole number, with or without a sign. The error holds what was expected."""
    digits = text[1:] if text[:1] in "+-" else text
    if not (digits.isascii() and digits.isdigit() and len(text) <= LONGEST_NUMBER):
        raise ValueError("a whole number")
    return int(text)


def word(_: object, text: str) -> str:
    return text


def latest(_: object, text: str) -> Words:
    """Names between colons, which replace any that were given before."""
    return tuple(filter(None, text.split(":")))


def names(old: Words | None, text: str) -> Words:
    """Names between colons, which add to any that were given before."""
    return (*(old or ()), *latest(None, text))


def amounts(old: Mapping[str, int], text: str) -> Mapping[str, int]:
    """An amount for each name. It is written `amount:name:name`, or as a name alone for 1."""
    if ":" not in text:
        return {**old, text: 1}
    amount, *keys = text.split(":")
    return {**old, **dict.fromkeys(keys, whole(None, amount.strip()))}


def entries(old: tuple[Words, ...], text: str) -> tuple[Words, ...]:
    """One entry for each mention, with the words between its colons."""
    return (*old, tuple(text.split(":")))


def among(*choices: str) -> Reading:
    """A reading of words between colons, each of which must be one of these."""

    def read_choices(old: object, text: str) -> Words:
        """The words, which replace the old ones. The error holds what was expected."""
        words = latest(old, text.lower())
        if not set(words) <= set(choices):
            raise ValueError(" or ".join(choices))
        return words

    return read_choices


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
    by_spelling = {}
    for field, kind in table.__annotations__.items():
        # A field is annotated with its reading, and then with TripleA's name if that differs.
        reading, *spelling = kind.__metadata__
        option = spelling[0] if spelling else field
        by_spelling[option] = field, reading
    return by_spelling


def defaults_of(table: type) -> dict[str, object]:
    """The default of each field of a table, which is a NamedTuple."""
    defaults: dict[str, object] = vars(table)["_field_defaults"]
    return defaults


def read(table: type[T], owner: str, pairs: Pairs) -> T:
    """The table, filled from pairs of an option and its text. An error names the `owner`.

    Options apply in order, and those that the table lacks are passed over.
    """
    known = columns(cast(type, table))
    defaults = defaults_of(table)
    values: dict[str, object] = {}
    for name, text in pairs:
        if name not in known:
            continue
        field, reading = known[name]
        # An empty list of names is a value. Any other empty option is as good as absent.
        if text.strip() or reading in (names, latest):
            old = values.get(field, defaults[field])
            values[field] = _read_one(reading, old, owner, name, text)
    return table(**values)


def read_whole(owner: str, name: str, text: str) -> int:
    """A whole number that is in no table. An error names the `owner` and the option."""
    return _read_one(whole, None, owner, name, text)


def _read_one(reading: Callable[[Any, str], T], old: object, owner: str, name: str, text: str) -> T:
    """The option's value after this mention. A reading's error is worded for the player."""
    try:
        return reading(old, text.strip())
    except ValueError as wanted:
        raise RulesError(f"{quote(owner)} has {quote(text)} for {name}, not {wanted}") from None
