"""The kinds of value that TripleA's options take, and reading a table of them from text.

A *table* is one of the NamedTuples in `option_table.py`. Each field's type, such as `Whole`, names
its *reading*: the function that turns the option's text into a value.

An XML may give one option several times, and each time is a *mention*. So a reading takes the value
so far, which most ignore, and the mention's text. If the text is wrong, it raises a `ValueError`
that says what was expected.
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


def uncapitalised(name: str) -> str:
    """The name with a small first letter. TripleA takes either, and our tables use this one."""
    return name[:1].lower() + name[1:]


def fix_attachment_spelling(name: str) -> str:
    """The name of an attachment, without the misspelling that old maps and saves have."""
    return name.replace("ttatchment", "ttachment")


def read_flag(_: object, text: str) -> bool:
    """The text as true or false."""
    if text.lower() not in ("true", "false"):
        raise ValueError("true or false")
    return text.lower() == "true"


def read_setting(_: object, text: str) -> bool:
    """A game's property, which is false unless it says true. Unlike a flag, it is never wrong."""
    return text.lower() == "true"


def read_whole(_: object, text: str) -> int:
    """The text as a whole number, with or without a sign."""
    digits = text[1:] if text[:1] in "+-" else text
    if not (digits.isascii() and digits.isdigit() and len(text) <= LONGEST_NUMBER):
        raise ValueError("a whole number")
    return int(text)


def read_word(_: object, text: str) -> str:
    return text


def read_latest_names(_: object, text: str) -> Words:
    """Names between colons, which replace any that were given before."""
    return tuple(filter(None, text.split(":")))


def read_names(old: Words | None, text: str) -> Words:
    """Names between colons, which add to any that were given before."""
    earlier = old or ()  # It is None before the first mention of a `NamesIfGiven`.
    return (*earlier, *read_latest_names(None, text))


def read_amounts(old: Mapping[str, int], text: str) -> Mapping[str, int]:
    """The old amounts with more: `2:tank:infantry` gives each of them 2, and `tank` alone 1."""
    if ":" not in text:
        return {**old, text: 1}
    amount, *keys = text.split(":")
    number = read_whole(None, amount.strip())
    return {**old, **dict.fromkeys(keys, number)}


def read_entries(old: tuple[Words, ...], text: str) -> tuple[Words, ...]:
    """The old entries and one more: `1:true:wreck` adds the entry ("1", "true", "wreck")."""
    return (*old, tuple(text.split(":")))


def among(*choices: str) -> Reading:
    """A reading of words between colons, each of which must be one of these."""

    def read_choices(old: object, text: str) -> Words:
        """The words of this mention, in lower case. They replace the old ones."""
        words = read_latest_names(old, text.lower())
        if not set(words) <= set(choices):
            raise ValueError(" or ".join(choices))
        return words

    return read_choices


Flag: TypeAlias = Annotated[bool, read_flag]
Setting: TypeAlias = Annotated[bool, read_setting]
Whole: TypeAlias = Annotated[int, read_whole]
Word: TypeAlias = Annotated[str, read_word]
Names: TypeAlias = Annotated[Words, read_names]
NamesIfGiven: TypeAlias = Annotated[Words | None, read_names]
LatestNames: TypeAlias = Annotated[Words, read_latest_names]
Amounts: TypeAlias = Annotated[Mapping[str, int], read_amounts]
Entries: TypeAlias = Annotated[tuple[Words, ...], read_entries]


@cache
def fields_by_option(table: type) -> dict[str, tuple[str, Reading]]:
    """For each of a table's options, as TripleA spells it, the field's name and its reading.

    The field `low_luck: Annotated[Setting, "Low Luck"]` gives "Low Luck": ("low_luck",
    read_setting). A field with no such text is spelt as TripleA spells it.
    """
    by_option = {}
    for field, annotation in table.__annotations__.items():
        reading, *spelling = annotation.__metadata__
        option = spelling[0] if spelling else field
        by_option[option] = field, reading
    return by_option


def defaults_of(table: type) -> dict[str, object]:
    """The default of each field of a table, which is a NamedTuple."""
    defaults: dict[str, object] = vars(table)["_field_defaults"]
    return defaults


def read_table(table: type[T], owner: str, pairs: Pairs) -> T:
    """The table, filled from pairs of an option and its text.

    Options apply in order, and those that the table lacks are passed over. `owner` is whatever has
    the options, such as "tank", and is named in any error.
    """
    known = fields_by_option(cast(type, table))
    defaults = defaults_of(table)
    values: dict[str, object] = {}
    for name, text in pairs:
        if name not in known:
            continue
        field, reading = known[name]
        # An empty list of names is a value. Any other empty option is as good as absent.
        is_list_of_names = reading in (read_names, read_latest_names)
        if text.strip() or is_list_of_names:
            old = values.get(field, defaults[field])
            values[field] = _read_one(reading, old, owner, name, text)
    return table(**values)


def whole_number_option(owner: str, name: str, text: str) -> int:
    """A whole number that is in no table. An error names the `owner` and the option."""
    return _read_one(read_whole, old=None, owner=owner, name=name, text=text)


def _read_one(reading: Callable[[Any, str], T], old: object, owner: str, name: str, text: str) -> T:
    """The option's value after this mention. A reading's error is worded for the player."""
    try:
        return reading(old, text.strip())
    except ValueError as wanted:
        raise RulesError(f"{quote(owner)} has {quote(text)} for {name}, not {wanted}") from None
