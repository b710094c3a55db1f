"""A Java object stream, as plain data. Nothing that it names is ever run or imported."""

from __future__ import annotations

import sys
from struct import Struct
from struct import error as StructError
from typing import Any

from battlecalc.errors import RulesError

DEEPEST = 10_000
LONGEST_LIST = 1_000_000
FIRST_HANDLE = 0x7E0000

NULL, REFERENCE, DESCRIPTOR, OBJECT, STRING, ARRAY, CLASS, BLOCK, END = range(0x70, 0x79)
LONG_BLOCK, LONG_STRING, ENUM = 0x7A, 0x7C, 0x7E
HAS_EXTRAS, ONLY_EXTRAS = 1, 4

_PRIMITIVES = {"B": "b", "C": "H", "D": "d", "F": "f", "I": "i", "J": "q", "S": "h", "Z": "?"}
_SHORT, _INT, _LONG = Struct(">H"), Struct(">i"), Struct(">q")


class Descriptor:
    """A class. Its fields are known by their names in lower case, without an old engine's `m_`."""

    __slots__ = "name", "places", "steps"

    def __init__(self, name: str) -> None:
        self.name = name
        self.places: dict[str, int] = {}
        self.steps: list[tuple[Struct | None, int, bool]] = []
        """Ancestor first: the primitive fields, how many others, and whether extras follow."""


class Instance:
    __slots__ = "descriptor", "extras", "values"

    def __init__(self, descriptor: Descriptor) -> None:
        self.descriptor = descriptor
        self.values: list[Any] = []
        self.extras: list[Any] | tuple[()] = ()
        """What its class wrote after its fields: objects, and raw blocks as bytes."""


def read_stream(data: bytes) -> list[Any]:
    """Everything at the top level. Strings and enums are `str`, and arrays are lists."""
    if not data.startswith(b"\xac\xed\x00\x05"):
        raise RulesError("it is not a TripleA save")
    reader, limit = _Reader(data), sys.getrecursionlimit()
    # Python's own frames are on the heap, and `DEEPEST` bounds them.
    sys.setrecursionlimit(limit + 3 * DEEPEST)
    try:
        items = []
        while reader.at < len(data):
            items.append(reader.content(0))
            if len(items) > LONGEST_LIST:
                raise _too_long()
        return items
    except (IndexError, StructError):
        raise RulesError("the save is cut short or damaged") from None
    finally:
        sys.setrecursionlimit(limit)


def _too_long() -> RulesError:
    return RulesError(f"a list in the save is over the limit of {LONGEST_LIST:,} items")


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 4
        self.handles: list[Any] = []

    def content(self, depth: int) -> Any:
        tag = self.data[self.at]
        self.at += 1
        if tag == REFERENCE:
            handle = _INT.unpack_from(self.data, self.at)[0] - FIRST_HANDLE
            self.at += 4
            if handle < 0:
                raise IndexError
            return self.handles[handle]
        if tag == NULL:
            return None
        if depth > DEEPEST:
            raise RulesError(f"the save is nested over the limit of {DEEPEST:,} deep")
        if tag == OBJECT:
            return self._object(depth + 1)
        if tag in (STRING, LONG_STRING):
            return self._keep(self._text(_SHORT if tag == STRING else _LONG))
        if tag == BLOCK:
            self.at += 1
            return self._take(self.data[self.at - 1])
        if tag == LONG_BLOCK:
            return self._take(self._number(_INT))
        if tag == DESCRIPTOR:
            return self._descriptor(depth + 1)
        if tag == ARRAY:
            return self._array(depth + 1)
        if tag == CLASS:
            return self._keep(self._class(depth + 1))
        if tag == ENUM:
            self._class(depth + 1)
            handle = len(self.handles)
            self.handles.append(None)
            self.handles[handle] = self.content(depth + 1)
            return self.handles[handle]
        raise RulesError(f"the save is damaged: it has the tag {tag:02X} at byte {self.at - 1:,}")

    def _keep(self, item: Any) -> Any:
        self.handles.append(item)
        return item

    def _number(self, form: Struct) -> int:
        number: int = form.unpack_from(self.data, self.at)[0]
        self.at += form.size
        return number

    def _take(self, size: int) -> bytes:
        if not 0 <= size <= len(self.data) - self.at:
            raise IndexError
        self.at += size
        return self.data[self.at - size : self.at]

    def _text(self, length: Struct) -> str:
        raw = self._take(self._number(length))
        if raw.isascii():
            return raw.decode()
        # Java writes a zero as two bytes, and each half of a surrogate pair by itself.
        try:
            halves = raw.replace(b"\xc0\x80", b"\0").decode("utf-8", "surrogatepass")
        except UnicodeDecodeError:
            raise IndexError from None
        return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")

    def _class(self, depth: int) -> Descriptor:
        descriptor = self.content(depth)
        if type(descriptor) is not Descriptor:
            raise IndexError
        return descriptor

    def _descriptor(self, depth: int) -> Descriptor:
        descriptor: Descriptor = self._keep(Descriptor(self._text(_SHORT)))
        flags = self._take(9)[-1]
        primitives: list[str] = []
        others: list[str] = []
        forms = ""
        for _ in range(self._number(_SHORT)):
            code, name = chr(self._take(1)[0]), self._text(_SHORT).removeprefix("m_").lower()
            if code in _PRIMITIVES and not others:
                primitives.append(name)
                forms += _PRIMITIVES[code]
            elif code in "L[" and isinstance(self.content(depth), str):
                others.append(name)
            else:
                raise IndexError
        self._extras(depth)
        parent = self.content(depth)
        if parent is not None and (type(parent) is not Descriptor or len(parent.steps) > 50):
            raise IndexError
        # Engine 1.9's DelegateList declares a field, but writes none.
        if flags & ONLY_EXTRAS or (
            flags & HAS_EXTRAS and descriptor.name.endswith(".DelegateList")
        ):
            primitives, others, forms = [], [], ""
        steps = list(parent.steps) if parent and not flags & ONLY_EXTRAS else []
        first = sum([len(form.format[1:] if form else "") + count for form, count, _ in steps])
        if first + len(primitives) + len(others) > 1_000:
            raise IndexError
        own = {name: place for place, name in enumerate(primitives + others, first)}
        descriptor.places = {**parent.places, **own} if parent and steps else own
        step = (
            Struct(f">{forms}") if forms else None,
            len(others),
            bool(flags & (HAS_EXTRAS | ONLY_EXTRAS)),
        )
        descriptor.steps = [*steps, step]
        return descriptor

    def _object(self, depth: int) -> Instance:
        instance = Instance(self._class(depth))
        self.handles.append(instance)
        values, content = instance.values, self.content
        for form, others, has_extras in instance.descriptor.steps:
            if form:
                values += form.unpack_from(self.data, self.at)
                self.at += form.size
            for _ in range(others):
                values.append(content(depth))
            if has_extras and (extras := self._extras(depth)):
                instance.extras = [*instance.extras, *extras] if instance.extras else extras
        return instance

    def _extras(self, depth: int) -> list[Any]:
        extras, data, content = [], self.data, self.content
        while data[self.at] != END:
            extras.append(content(depth))
            if len(extras) > LONGEST_LIST:
                raise _too_long()
        self.at += 1
        return extras

    def _array(self, depth: int) -> list[Any]:
        code = self._class(depth).name[1:2]
        items: list[Any] = self._keep([])
        count = self._number(_INT)
        if not 0 <= count <= len(self.data) - self.at:
            raise RulesError(f"the save is damaged: an array claims {count:,} items")
        if code in _PRIMITIVES:
            # The only array of numbers that we need is the few bytes of a decimal.
            raw = self._take(count * Struct(f">{_PRIMITIVES[code]}").size)
            items += raw if code == "B" and count <= 32 else ()
        elif count > LONGEST_LIST:
            raise _too_long()
        else:
            for _ in range(count):
                items.append(self.content(depth))
        return items
