"""Java's objects and collections, as Python's."""

from __future__ import annotations

from typing import Any, TypeAlias, TypeVar

from battlecalc.games.aa.triplea.saves.stream import Instance

T = TypeVar("T")
Stored: TypeAlias = Any
"""Whatever a save holds. Its type is known only once it has been looked at."""

_REQUIRED = object()
_MOST_WRAPPERS = 20


class Missing(Exception):
    """Something that we need is not where, or not what, it should be."""


def kind_of(item: Stored) -> str:
    """The class's name, without its package."""
    return item.descriptor.name.rpartition(".")[2] if isinstance(item, Instance) else ""


def has(item: Stored, name: str) -> bool:
    return isinstance(item, Instance) and name.lower() in item.descriptor.places


def field(item: Stored, *names: str, default: Any = _REQUIRED) -> Any:
    """The first of these fields that the object has. A box gives up its value."""
    for name in names if isinstance(item, Instance) else ():
        if (place := item.descriptor.places.get(name.lower(), len(item.values))) < len(item.values):
            return unboxed(item.values[place])
    if default is _REQUIRED:
        raise Missing(f"the field {names[0]!r} of {kind_of(item)[:60] or 'an object'}")
    return default


def typed(kind: type[T], item: Stored, *names: str) -> T:
    value = field(item, *names)
    if type(value) is not kind:
        raise Missing(f"a proper value for the field {names[0]!r} of {kind_of(item)[:60]}")
    return value


def optional(item: Stored, name: str, default: T) -> T:
    """A field that some engines lack, or leave null."""
    value = field(item, name, default=None)
    return value if type(value) is type(default) else default


def decimal(item: Stored) -> float:
    """A `BigDecimal`, or an old engine's integer."""
    if not has(item, "intVal"):
        return item if isinstance(item, int) else 0
    whole, scale = field(item, "intVal"), typed(int, item, "scale")
    digits = field(whole, "magnitude")
    if not (isinstance(digits, list) and all(type(n) is int for n in digits) and abs(scale) < 40):
        raise Missing("a proper number")
    size = int.from_bytes(digits)
    return typed(int, whole, "signum") * size / 10.0**scale


def unboxed(item: Stored) -> Any:
    boxed = isinstance(item, Instance) and item.descriptor.name.startswith("java.lang.")
    return item.values[-1] if boxed and item.values and has(item, "value") else item


def _objects(item: Instance) -> list[Stored]:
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
            return _objects(collection)[1:]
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
            return list(
                zip(items(field(mapping, "keys")), items(field(mapping, "values")), strict=False)
            )
        wrapped = [name for name in ("m", "mapValues") if has(mapping, name)]
        if wrapped:
            mapping = field(mapping, wrapped[0])
        elif _writes_extras(mapping) and len(objects := _objects(mapping)) % 2 == 0:
            return list(zip(objects[::2], objects[1::2], strict=True))
        else:
            break
    raise Missing(f"the entries of {kind_of(mapping)[:60] or 'a map'}")


def _writes_extras(item: Stored) -> bool:
    return isinstance(item, Instance) and any(extras for _, _, extras in item.descriptor.steps)


def by_name(mapping: Stored) -> dict[str, Stored]:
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
    return {name.replace("ttatchment", "ttachment"): each for name, each in found.items()}
