"""Java's objects and collections, as Python's.

An object's extras are what its class wrote after its fields. Java's collections write their
elements so. An *engine* is a version of TripleA, and Guava is a library of collections that it
uses. An attachment is a named set of options on a unit type, a player or a territory.
"""

from __future__ import annotations

from typing import Any, TypeAlias, TypeVar

from battlecalc.games.aa.triplea.option_types import fix_attachment_spelling
from battlecalc.games.aa.triplea.saves.stream import Instance

T = TypeVar("T")
Stored: TypeAlias = Any
"""Whatever a save holds. Its type is known only once it has been looked at."""

_REQUIRED = object()
"""The default of `field`, which means that there is none."""
_LONGEST_CLASS_NAME = 60
"""A message shows only so much of a class's name, since a faulty save may give any."""
_MOST_WRAPPERS = 20
"""No real collection is wrapped in so many others. The limit ends a circle of references."""
_LARGEST_SCALE = 39
"""No real number in a save has so many decimal places, and far more would overflow a float."""


class MissingData(Exception):
    """Something that we need is not where, or not what, it should be. The message names it."""


def class_name(item: Stored) -> str:
    """The name of the item's Java class, without its package. It is empty for a plain value."""
    if not isinstance(item, Instance):
        return ""
    _package, _dot, name = item.descriptor.name.rpartition(".")
    return name


def _shown_class(item: Stored) -> str:
    """The name of the item's class, cut short for a message."""
    return class_name(item)[:_LONGEST_CLASS_NAME]


def has_field(item: Stored, name: str) -> bool:
    """Whether the item is an object whose class has this field."""
    return isinstance(item, Instance) and name.lower() in item.descriptor.field_indexes


def field(item: Stored, *names: str, default: Stored = _REQUIRED) -> Stored:
    """The value of the first of these fields that the object has. Engines differ in their names.

    If it has none of them, return the default, or raise `MissingData` if none is given.
    """
    if isinstance(item, Instance):
        for name in names:
            index = item.descriptor.field_indexes.get(name.lower())
            # A class's fields are listed apart from the values, which a faulty save may lack.
            if index is not None and index < len(item.values):
                return unboxed(item.values[index])
    if default is _REQUIRED:
        raise MissingData(f"the field {names[0]!r} of {_shown_class(item) or 'an object'}")
    return default


def require_field(item: Stored, *names: str) -> None:
    """Raise `MissingData` unless the object has one of these fields."""
    field(item, *names)


def typed_field(expected_type: type[T], item: Stored, *names: str) -> T:
    """The value of a field that must be there, and must be of this type."""
    value = field(item, *names)
    if type(value) is not expected_type:
        raise MissingData(f"a proper value for the field {names[0]!r} of {_shown_class(item)}")
    return value


def optional_field(item: Stored, name: str, default: T) -> T:
    """The value of a field that some engines lack or leave null.

    The default stands in for any value that is not of the default's own type.
    """
    value = field(item, name, default=None)
    return value if type(value) is type(default) else default


def decimal(item: Stored) -> float:
    """The value of a `BigDecimal`, or of an old engine's integer. Anything else counts as 0."""
    if not has_field(item, "intVal"):
        return item if isinstance(item, int) else 0
    # A BigDecimal is a BigInteger and a number of decimal places: 1.5 is 15 with a scale of 1.
    big_integer = field(item, "intVal")
    scale = typed_field(int, item, "scale")
    # A BigInteger is a sign of -1, 0 or 1, and the bytes of its magnitude, highest first. Java's
    # bytes are signed, but `stream.py` gives each as 0 to 255.
    magnitude = field(big_integer, "magnitude")
    is_bytes = isinstance(magnitude, list) and all(type(byte) is int for byte in magnitude)
    if not is_bytes or abs(scale) > _LARGEST_SCALE:
        raise MissingData("a proper number")
    sign = typed_field(int, big_integer, "signum")
    return sign * int.from_bytes(magnitude) / 10.0**scale


def unboxed(item: Stored) -> Stored:
    """The value in an `Integer`, a `Boolean` or the like. Anything else is left as it is."""
    is_of_java_lang = isinstance(item, Instance) and item.descriptor.name.startswith("java.lang.")
    is_box = is_of_java_lang and has_field(item, "value")
    if is_box and item.values:  # A damaged save may give a box no value.
        return item.values[-1]  # A class's own field comes after any that it inherits.
    return item


def _extra_objects(item: Instance) -> list[Stored]:
    """The objects among the item's extras. Raw bytes, such as a list's size, are left out."""
    return [unboxed(extra) for extra in item.extras if not isinstance(extra, bytes)]


def items(collection: Stored) -> list[Stored]:
    """The elements of any list, set or array, however it is wrapped. Null is empty."""
    for _ in range(_MOST_WRAPPERS):
        if collection is None:
            return []
        if isinstance(collection, list):
            return list(map(unboxed, collection))
        java_class = class_name(collection)
        if java_class.startswith("Collections$Singleton"):
            return [field(collection, "element")]
        if java_class == "TreeSet":
            return _extra_objects(collection)[1:]  # Its comparator comes first.
        # A wrapper keeps the real collection in a field: `c` in Java's unmodifiable views, `a` in
        # `Arrays.asList`, and `elements` in Guava's lists. The next pass looks at that.
        if inner := _first_field_name(collection, "c", "a", "elements"):
            collection = field(collection, inner)
        elif java_class.startswith("Collections$Empty") or _writes_extras(collection):
            return _extra_objects(collection)
        else:
            break
    raise MissingData(f"the items of {_shown_class(collection) or 'a list'}")


def _first_field_name(item: Stored, *names: str) -> str | None:
    """The first of these names that the item has as a field, if any."""
    for name in names:
        if has_field(item, name):
            return name
    return None


def map_entries(mapping: Stored) -> list[tuple[Stored, Stored]]:
    """The keys and values of any map, however it is wrapped. Null is empty."""
    for _ in range(_MOST_WRAPPERS):
        java_class = class_name(mapping)
        if mapping is None or java_class.startswith("Collections$Empty"):
            return []
        if java_class.startswith("Collections$Singleton"):
            return [(field(mapping, "k"), field(mapping, "v"))]
        if has_field(mapping, "keys") and has_field(mapping, "values"):
            # Guava's maps keep two parallel arrays.
            keys = items(field(mapping, "keys"))
            values = items(field(mapping, "values"))
            return list(zip(keys, values, strict=False))
        # A wrapper keeps the real map in a field: `m` in Java's unmodifiable views, and
        # `mapValues` in TripleA's `IntegerMap`. The next pass looks at that.
        if inner := _first_field_name(mapping, "m", "mapValues"):
            mapping = field(mapping, inner)
        elif _writes_extras(mapping):
            # Java's own maps write their extras as key, value, key, value.
            objects = _extra_objects(mapping)
            keys, values = objects[::2], objects[1::2]
            if len(keys) != len(values):
                break  # A key has no value, so this is no map.
            return list(zip(keys, values, strict=True))
        else:
            break  # It is no kind of map that we know.
    raise MissingData(f"the entries of {_shown_class(mapping) or 'a map'}")


def _writes_extras(item: Stored) -> bool:
    """Whether the item's class, or an ancestor of it, writes extras."""
    return isinstance(item, Instance) and any(part.has_extras for part in item.descriptor.parts)


def by_name(mapping: Stored) -> dict[str, Stored]:
    """The entries of a map whose keys are text."""
    return {key: value for key, value in map_entries(mapping) if isinstance(key, str)}


def counts_by_name(mapping: Stored) -> dict[str, int]:
    """The numbers in TripleA's `IntegerMap`, by the names of its keys: `{"PUs": 30}`."""
    counts = {name_of(key): count for key, count in map_entries(mapping)}
    if not all(isinstance(count, int) for count in counts.values()):
        raise MissingData(f"the numbers of {_shown_class(mapping)}")
    return counts


def name_of(item: Stored) -> str:
    """The name of a player, a unit type or the like. A save has either the object or its name."""
    return item if isinstance(item, str) else typed_field(str, item, "name")


def names_of(collection: Stored) -> list[str]:
    """The names of the collection's elements, sorted."""
    return sorted(map(name_of, items(collection)))


def attachments_of(item: Stored) -> dict[str, Stored]:
    """The attachments of a unit type, a player or a territory, by their rightly spelt names."""
    attachments = by_name(field(item, "attachments"))
    return {fix_attachment_spelling(name): attachment for name, attachment in attachments.items()}
