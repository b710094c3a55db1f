"""A Java object stream, as plain data. Nothing that it names is ever run or imported.

The format is in chapter 6 of Java's Object Serialization Specification. Wherever the bytes are
not what it says, we raise `IndexError`, as running off their end does, and call the save damaged.
"""

from __future__ import annotations

import sys
from struct import Struct
from struct import error as StructError
from typing import Any, NamedTuple

from battlecalc.errors import RulesError

# These limits are far beyond any real save, and keep a faulty one from filling memory.
DEEPEST = 10_000
LONGEST_LIST = 1_000_000
MOST_ANCESTORS = 50
MOST_FIELDS = 1_000
LONGEST_DECIMAL = 32
"""The only array of numbers that we need is the few bytes of a decimal. Others are skipped."""

FRAMES_PER_LEVEL = 3
"""The most calls that the reader makes in going one level deeper."""

HEADER = b"\xac\xed\x00\x05"
FIRST_HANDLE = 0x7E0000
"""Everything that is written is numbered from this on, so that it can be referred to again."""

# The tags, one of which begins each item, and then a class's flags.
NULL, REFERENCE, DESCRIPTOR, OBJECT, STRING, ARRAY, CLASS, BLOCK, END = range(0x70, 0x79)
LONG_BLOCK, LONG_STRING, ENUM = 0x7A, 0x7C, 0x7E
HAS_EXTRAS, ONLY_EXTRAS = 1, 4

_PRIMITIVES = {"B": "b", "C": "H", "D": "d", "F": "f", "I": "i", "J": "q", "S": "h", "Z": "?"}
"""For the letter that Java gives each primitive type, the one that `struct` does."""
_SHORT, _INT, _LONG = Struct(">H"), Struct(">i"), Struct(">q")


class Part(NamedTuple):
    """What one class writes of an object. Each of its ancestors has written a part before it."""

    primitives: Struct | None
    objects: int
    """The number of fields that are not primitive. They follow those that are."""
    has_extras: bool


class Descriptor:
    """A class. Its fields are known by their names in lower case, without an old engine's `m_`."""

    __slots__ = "field_count", "name", "parts", "places"

    def __init__(self, name: str) -> None:
        self.name = name
        self.places: dict[str, int] = {}
        """The index of each field among an instance's values."""
        self.parts: list[Part] = []
        self.field_count = 0


class Instance:
    __slots__ = "descriptor", "extras", "values"

    def __init__(self, descriptor: Descriptor) -> None:
        self.descriptor = descriptor
        self.values: list[Any] = []
        # Most objects have none, and an empty tuple takes no memory.
        self.extras: list[Any] | tuple[()] = ()
        """What its class wrote after its fields: objects, and raw blocks as bytes."""


def read_stream(data: bytes) -> list[Any]:
    """Everything at the top level. Strings and enums are `str`, and arrays are lists."""
    if not data.startswith(HEADER):
        raise RulesError("it is not a TripleA save")
    reader = _StreamReader(data)
    limit = sys.getrecursionlimit()
    # Python's own frames are on the heap, and `DEEPEST` bounds them.
    sys.setrecursionlimit(limit + FRAMES_PER_LEVEL * DEEPEST)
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


class _StreamReader:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.at = len(HEADER)
        self.handles: list[Any] = []

    def content(self, depth: int) -> Any:
        """The next item, of any kind.

        It runs for every value in a save, so the commonest kinds come first and are read in line.
        """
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
            return self._take(self.data[self.at - 1])  # Its length is the byte after its tag.
        if tag == LONG_BLOCK:
            return self._take(self._number(_INT))
        if tag == DESCRIPTOR:
            return self._descriptor(depth + 1)
        if tag == ARRAY:
            return self._array(depth + 1)
        if tag == CLASS:
            return self._keep(self._class(depth + 1))
        if tag == ENUM:
            return self._enum(depth + 1)
        raise RulesError(f"the save is damaged: it has the tag {tag:02X} at byte {self.at - 1:,}")

    def _enum(self, depth: int) -> Any:
        """The name of an enum's constant. The constant is numbered before its name is."""
        self._class(depth)
        handle = len(self.handles)
        self.handles.append(None)
        self.handles[handle] = self.content(depth)
        return self.handles[handle]

    def _keep(self, item: Any) -> Any:
        """Give the item the next handle."""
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
        """A class: its name, version, flags, fields, annotations and parent, in that order."""
        descriptor: Descriptor = self._keep(Descriptor(self._text(_SHORT)))
        self._number(_LONG)  # Its version.
        flags = self._take(1)[0]
        names, formats = self._fields(depth)
        self._extras(depth)  # Its annotations.
        parent = self._parent(depth)

        # Engine 1.9's DelegateList declares a field, but writes none.
        is_old_list = flags & HAS_EXTRAS and descriptor.name.endswith(".DelegateList")
        if flags & ONLY_EXTRAS or is_old_list:
            names, formats = [], ""
        if parent and not flags & ONLY_EXTRAS:
            descriptor.places = dict(parent.places)
            descriptor.parts = list(parent.parts)
            descriptor.field_count = parent.field_count

        for name in names:
            descriptor.places[name] = descriptor.field_count
            descriptor.field_count += 1
        if descriptor.field_count > MOST_FIELDS:
            raise IndexError
        primitives = Struct(f">{formats}") if formats else None
        has_extras = bool(flags & (HAS_EXTRAS | ONLY_EXTRAS))
        descriptor.parts.append(Part(primitives, len(names) - len(formats), has_extras))
        return descriptor

    def _fields(self, depth: int) -> tuple[list[str], str]:
        """The names of a class's fields, and a `struct` letter for each one that is primitive."""
        names: list[str] = []
        formats = ""
        for _ in range(self._number(_SHORT)):
            code = chr(self._take(1)[0])
            name = self._text(_SHORT).removeprefix("m_").lower()
            # The primitives all come first. An object or an array is followed by its type's name.
            if code in _PRIMITIVES and len(formats) == len(names):
                formats += _PRIMITIVES[code]
            elif code not in "L[" or not isinstance(self.content(depth), str):
                raise IndexError
            names.append(name)
        return names, formats

    def _parent(self, depth: int) -> Descriptor | None:
        parent = self.content(depth)
        if parent is None:
            return None
        if type(parent) is not Descriptor or len(parent.parts) > MOST_ANCESTORS:
            raise IndexError
        return parent

    def _object(self, depth: int) -> Instance:
        """An object: its class, and then the part that each class in its ancestry wrote."""
        instance = Instance(self._class(depth))
        self.handles.append(instance)  # Its own fields may refer back to it.
        # A save has tens of thousands of objects, so these two are looked up only once.
        values = instance.values
        content = self.content
        for primitives, objects, has_extras in instance.descriptor.parts:
            if primitives:
                values += primitives.unpack_from(self.data, self.at)
                self.at += primitives.size
            for _ in range(objects):
                values.append(content(depth))
            if has_extras and (extras := self._extras(depth)):
                instance.extras = [*instance.extras, *extras]
        return instance

    def _extras(self, depth: int) -> list[Any]:
        """The items up to the next end mark."""
        extras = []
        while self.data[self.at] != END:
            extras.append(self.content(depth))
            if len(extras) > LONGEST_LIST:
                raise _too_long()
        self.at += 1
        return extras

    def _array(self, depth: int) -> list[Any]:
        code = self._class(depth).name[1:2]  # An array of bytes is of the class `[B`.
        items: list[Any] = self._keep([])
        count = self._number(_INT)
        if not 0 <= count <= len(self.data) - self.at:
            raise RulesError(f"the save is damaged: an array claims {count:,} items")
        if code in _PRIMITIVES:
            raw = self._take(count * Struct(f">{_PRIMITIVES[code]}").size)
            if code == "B" and count <= LONGEST_DECIMAL:
                items += raw
        elif count > LONGEST_LIST:
            raise _too_long()
        else:
            for _ in range(count):
                items.append(self.content(depth))
        return items
