"""Java's objects and collections, as Python's."""

from __future__ import annotations

from typing import Any, TypeAlias, TypeVar

from battlecalc.games.aa.triplea.option_types import respelt
from battlecalc.games.aa.triplea.saves.stream import Instance

T = TypeVar("T")
Stored: TypeAlias = Any
"""Whatever a save holds. Its type is known only once it has been looked at."""

_REQUIRED = object()
_MOST_WRAPPERS = 20
"""No real collection is wrapped in so many others. The limit ends a circle of references."""
_LARGEST_SCALE = 39
"""No real number in a save has so many decimal places, and far more would overflow a float."""


class Missing(Exception):
    """Something that we need is not where, or not what, it should be."""


def kind_of(item: Stored) -> str:
    """The class's name, without its package."""
    return item.descriptor.name.rpartition(".")[2] if isinstance(item, Instance) else ""


def has(item: Stored, name: str) -> bool:
    """Whether the item is an object whose class has this field."""
    return isinstance(item, Instance) and name.lower() in item.descriptor.places


def field(item: Stored, *names: str, default: Stored = _REQUIRED) -> Stored:
    """The value of the first of these fields that the object has. Engines differ in their names."""
    if isinstance(item, Instance):
        for name in names:
            place = item.descriptor.places.get(name.lower())
            if place is not None and place < len(item.values):
                return unboxed(item.values[place])
    if default is _REQUIRED:
        raise Missing(f"the field {names[0]!r} of {kind_of(item)[:60] or 'an object'}")
    return default


def require(item: Stored, *names: str) -> None:
    """Raise `Missing` unless the object has one of these fields."""
    field(item, *names)


def typed(kind: type[T], item: Stored, *names: str) -> T:
    """The value of a field that must be there, and must be of this type."""
    value = field(item, *names)
    if type(value) is not kind:
        raise Missing(f"a proper value for the field {names[0]!r} of {kind_of(item)[:60]}")
    return value


def optional(item: Stored, name: str, default: T) -> T:
    """The value of a field that some engines lack or leave null, or else the default."""
    value = field(item, name, default=None)
    return value if type(value) is type(default) else default


def decimal(item: Stored) -> float:
    """The value of a `BigDecimal`, or of an old engine's integer."""
    if not has(item, "intVal"):
        return item if isinstance(item, int) else 0
    unscaled = field(item, "intVal")
    scale = typed(int, item, "scale")
    magnitude = field(unscaled, "magnitude")
    is_bytes = isinstance(magnitude, list) and all(type(byte) is int for byte in magnitude)
    if not is_bytes or abs(scale) > _LARGEST_SCALE:
        raise Missing("a proper number")
    size = int.from_bytes(magnitude)
    return typed(int, unscaled, "signum") * size / 10.0**scale


def unboxed(item: Stored) -> Stored:
    """The value in an `Integer`, a `Boolean` or the like. Anything else is left as it is."""
    boxed = isinstance(item, Instance) and item.descriptor.name.startswith("java.lang.")
    return item.values[-1] if boxed and item.values and has(item, "value") else item


def _objects(item: Instance) -> list[Stored]:
    """The objects that a class wrote after its fields, as a collection does with its elements."""
    return [unboxed(each) for each in item.extras if not isinstance(each, bytes)]


def items(collection: Stored) -> list[Stored]:
    """The elements of any list, set or array. Null is empty."""
    for _ in range(_MOST_WRAPPERS):
        kind = kind_of(collection)
        if collection is None or isinstance(collection, list):
            return list(map(unboxed, collection or ()))
        if kind.startswith("Collections$Singleton"):
            return [field(collection, "element")]
        if kind == "TreeSet":
            return _objects(collection)[1:]  # Its comparator comes first.
        # Java's unmodifiable views, `Arrays.asList` and Guava's lists hold another, by these names.
        wrapped = [name for name in ("c", "a", "elements") if has(collection, name)]
        if wrapped:
            collection = field(collection, wrapped[0])
        elif kind.startswith("Collections$Empty") or _writes_extras(collection):
            return _objects(collection)
        else:
            break
    raise Missing(f"the items of {kind_of(collection)[:60] or 'a list'}")


def pairs(mapping: Stored) -> list[tuple[Stored, Stored]]:
    """The keys and values of any map. Null is empty."""
    for _ in range(_MOST_WRAPPERS):
        kind = kind_of(mapping)
        if mapping is None or kind.startswith("Collections$Empty"):
            return []
        if kind.startswith("Collections$Singleton"):
            return [(field(mapping, "k"), field(mapping, "v"))]
        if has(mapping, "keys") and has(mapping, "values"):
            keys = items(field(mapping, "keys"))
            values = items(field(mapping, "values"))
            return list(zip(keys, values, strict=False))
        # Java's unmodifiable views and TripleA's `IntegerMap` hold another map, by these names.
        wrapped = [name for name in ("m", "mapValues") if has(mapping, name)]
        if wrapped:
            mapping = field(mapping, wrapped[0])
        elif _writes_extras(mapping) and len(objects := _objects(mapping)) % 2 == 0:
            # Each key was written, and then its value.
            return list(zip(objects[::2], objects[1::2], strict=True))
        else:
            break
    raise Missing(f"the entries of {kind_of(mapping)[:60] or 'a map'}")


def _writes_extras(item: Stored) -> bool:
    return isinstance(item, Instance) and any(part.has_extras for part in item.descriptor.parts)


def by_name(mapping: Stored) -> dict[str, Stored]:
    """The entries of a map whose keys are text."""
    return {key: value for key, value in pairs(mapping) if isinstance(key, str)}


def counts(mapping: Stored) -> dict[str, int]:
    """An `IntegerMap`, by the names of its keys."""
    found = {name_of(key): count for key, count in pairs(mapping)}
    if not all(isinstance(count, int) for count in found.values()):
        raise Missing(f"the numbers of {kind_of(mapping)[:60]}")
    return found


def name_of(item: Stored) -> str:
    return item if isinstance(item, str) else typed(str, item, "name")


def names_of(collection: Stored) -> list[str]:
    return sorted(map(name_of, items(collection)))


def attachments(item: Stored) -> dict[str, Stored]:
    found = by_name(field(item, "attachments"))
    return {respelt(name): each for name, each in found.items()}
