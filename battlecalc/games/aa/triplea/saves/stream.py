"""A Java object stream, as plain data. Nothing that it names is ever run or imported.

The format is in chapter 6 of Java's Object Serialization Specification. A stream is a run of items,
each of which begins with a one-byte tag. A descriptor describes a class. Each object, string, array
and descriptor gets the next number, its handle, by which later items refer back to it. Extras are
whatever a class writes after its fields, as a list does its elements. `depth` is how many items
enclose the one being read.
"""

from __future__ import annotations

import sys
from struct import Struct
from struct import error as StructError
from typing import NamedTuple, TypeVar

from battlecalc.errors import RulesError

T = TypeVar("T")

# These limits are far beyond any real save, and keep a faulty one from filling memory.
MOST_DEPTH = 10_000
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
HAS_EXTRAS, ONLY_EXTRAS = 1, 4  # The specification's SC_WRITE_METHOD and SC_EXTERNALIZABLE.

_PRIMITIVES = {"B": "b", "C": "H", "D": "d", "F": "f", "I": "i", "J": "q", "S": "h", "Z": "?"}
"""For the letter that Java gives each primitive type, the one that `struct` does."""
_SHORT, _INT, _LONG = Struct(">H"), Struct(">i"), Struct(">q")


class _Malformed(Exception):
    """The bytes are not what the format allows at this point."""


class ClassPart(NamedTuple):
    """What one class writes of an object. Each of its ancestors has written a part before it."""

    primitives: Struct | None
    """The layout of the fields that are numbers or booleans, if it has any."""
    object_count: int
    """The number of fields that are not primitive. They follow those that are."""
    has_extras: bool


class Descriptor:
    """A class. Its fields are known by their names in lower case, without an old engine's `m_`."""

    __slots__ = "field_count", "field_indexes", "name", "parts"

    def __init__(self, name: str) -> None:
        self.name = name
        self.field_indexes: dict[str, int] = {}
        """The index of each field among an instance's values."""
        self.parts: list[ClassPart] = []
        """What each class writes of an object, from the furthest ancestor down to this one."""
        self.field_count = 0

    def inherit(self, parent: Descriptor) -> None:
        """Begin with the parent's fields, since an object's values do."""
        self.field_indexes = dict(parent.field_indexes)
        self.parts = list(parent.parts)
        self.field_count = parent.field_count

    def add_part(self, names: list[str], primitive_letters: str, *, has_extras: bool) -> None:
        """Add the fields that the class declares itself, after any that it inherits.

        Numbers and booleans come first, and `primitive_letters` has a `struct` letter for each. So
        the names `hits`, `submerged` and `owner` have the letters `i?`.
        """
        for name in names:
            self.field_indexes[name] = self.field_count
            self.field_count += 1
        if self.field_count > MOST_FIELDS:
            raise _Malformed
        primitives = Struct(f">{primitive_letters}") if primitive_letters else None
        object_count = len(names) - len(primitive_letters)
        self.parts.append(ClassPart(primitives, object_count, has_extras))


class Instance:
    """An object: its class, the values of its fields, and its extras."""

    __slots__ = "descriptor", "extras", "values"

    def __init__(self, descriptor: Descriptor) -> None:
        self.descriptor = descriptor
        self.values: list[object] = []
        # Most objects have none, and an empty tuple takes no memory.
        self.extras: list[object] | tuple[()] = ()
        """What its class wrote after its fields: objects, and raw blocks as bytes."""


def read_stream(data: bytes) -> list[object]:
    """Every item at the stream's top level. Strings and enums are `str`, and arrays are lists."""
    if not data.startswith(HEADER):
        raise RulesError("it is not a TripleA save")
    reader = _StreamReader(data)
    usual_limit = sys.getrecursionlimit()
    # A save nests deeper than Python usually allows. Raising the limit is safe, since Python's own
    # frames are on the heap, and `MOST_DEPTH` bounds them.
    sys.setrecursionlimit(usual_limit + FRAMES_PER_LEVEL * MOST_DEPTH)
    try:
        items = []
        while reader.offset < len(data):
            items.append(reader.read_item(depth=0))
            if len(items) > LONGEST_LIST:
                raise _too_long_error()
        return items
    except (_Malformed, IndexError, StructError):  # The last two come of running off the end.
        raise RulesError("the save is cut short or damaged") from None
    finally:
        sys.setrecursionlimit(usual_limit)


def _too_long_error() -> RulesError:
    return RulesError(f"a list in the save is over the limit of {LONGEST_LIST:,} items")


class _StreamReader:
    """A cursor in the stream. Each `read` method moves `offset` past what it returns."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.offset = len(HEADER)
        self.handles: list[object] = []
        """Every item that has a handle so far, in order."""

    def read_item(self, depth: int) -> object:
        """The next item, of any kind.

        It runs for every value in a save, so the commonest kinds come first and are read in line.
        """
        tag = self.data[self.offset]
        self.offset += 1
        if tag == REFERENCE:
            handle = _INT.unpack_from(self.data, self.offset)[0] - FIRST_HANDLE
            self.offset += 4  # The size of an int.
            if handle < 0:  # Python would count a negative index from the end.
                raise _Malformed
            return self.handles[handle]
        if tag == NULL:
            return None
        if depth > MOST_DEPTH:
            raise RulesError(f"the save is nested over the limit of {MOST_DEPTH:,} deep")
        if tag == OBJECT:
            return self._read_object(depth + 1)
        if tag in (STRING, LONG_STRING):
            return self._give_handle(self._read_text(_SHORT if tag == STRING else _LONG))
        if tag == BLOCK:
            return self._read_bytes(self._read_byte())  # Raw bytes, after their length.
        if tag == LONG_BLOCK:
            return self._read_bytes(self._read_number(_INT))  # The same, with a longer length.
        if tag == DESCRIPTOR:
            return self._read_descriptor(depth + 1)
        if tag == ARRAY:
            return self._read_array(depth + 1)
        if tag == CLASS:
            return self._give_handle(self._read_class(depth + 1))
        if tag == ENUM:
            return self._read_enum(depth + 1)
        tag_offset = self.offset - 1
        raise RulesError(f"the save is damaged: it has the tag {tag:02X} at byte {tag_offset:,}")

    def _read_enum(self, depth: int) -> object:
        """The name of an enum's constant, which stands for the constant here."""
        self._read_class(depth)  # Which enum it is of does not matter.
        # The constant gets its handle before its name is read, so None holds the handle meanwhile.
        handle = len(self.handles)
        self.handles.append(None)
        name = self.read_item(depth)
        self.handles[handle] = name
        return name

    def _give_handle(self, item: T) -> T:
        """Give the item the next handle, and return the item."""
        self.handles.append(item)
        return item

    def _read_number(self, form: Struct) -> int:
        number: int = form.unpack_from(self.data, self.offset)[0]
        self.offset += form.size
        return number

    def _read_byte(self) -> int:
        byte = self.data[self.offset]
        self.offset += 1
        return byte

    def _read_bytes(self, size: int) -> bytes:
        start, end = self.offset, self.offset + size
        if size < 0 or end > len(self.data):
            raise _Malformed
        self.offset = end
        return self.data[start:end]

    def _read_text(self, length_form: Struct) -> str:
        """A length in bytes, and then so much text in Java's modified UTF-8."""
        raw = self._read_bytes(self._read_number(length_form))
        if raw.isascii():
            return raw.decode()
        # Java writes a zero as two bytes, and each half of a surrogate pair by itself.
        try:
            halves = raw.replace(b"\xc0\x80", b"\0").decode("utf-8", "surrogatepass")
        except UnicodeDecodeError:
            raise _Malformed from None
        # A round trip through UTF-16 joins the halves into characters.
        return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")

    def _read_class(self, depth: int) -> Descriptor:
        """The next item, which must be a descriptor or a reference to one."""
        descriptor = self.read_item(depth)
        if type(descriptor) is not Descriptor:
            raise _Malformed
        return descriptor

    def _read_descriptor(self, depth: int) -> Descriptor:
        """A class: its name, version, flags, fields, annotations and parent, in that order."""
        descriptor = self._give_handle(Descriptor(self._read_text(_SHORT)))
        self._read_number(_LONG)  # Its version.
        flags = self._read_byte()
        names, primitive_letters = self._read_field_list(depth)
        self._read_extras(depth)  # Its annotations.
        parent = self._read_parent(depth)

        # A class that writes only extras writes no fields, neither its own nor its ancestors'.
        if flags & ONLY_EXTRAS:
            descriptor.add_part([], "", has_extras=True)
            return descriptor
        if parent:
            descriptor.inherit(parent)
        has_extras = bool(flags & HAS_EXTRAS)
        if has_extras and descriptor.name.endswith(".DelegateList"):
            # In engine 1.9, this class declares a field but writes none.
            names, primitive_letters = [], ""
        descriptor.add_part(names, primitive_letters, has_extras=has_extras)
        return descriptor

    def _read_field_list(self, depth: int) -> tuple[list[str], str]:
        """The names of a class's fields, and a `struct` letter for each one that is primitive."""
        names: list[str] = []
        primitive_letters = ""
        field_count = self._read_number(_SHORT)
        for _ in range(field_count):
            type_code = chr(self._read_byte())
            # Old engines begin each field's name with "m_".
            name = self._read_text(_SHORT).removeprefix("m_").lower()
            only_primitives_so_far = len(primitive_letters) == len(names)
            if type_code in _PRIMITIVES and only_primitives_so_far:  # They must all come first.
                primitive_letters += _PRIMITIVES[type_code]
            elif type_code in "L[":  # An object or an array.
                type_name = self.read_item(depth)  # It is read only to get past it.
                if not isinstance(type_name, str):
                    raise _Malformed
            else:
                raise _Malformed
            names.append(name)
        return names, primitive_letters

    def _read_parent(self, depth: int) -> Descriptor | None:
        """The descriptor of a class's parent, or None if it has none."""
        parent = self.read_item(depth)
        if parent is None:
            return None
        if type(parent) is not Descriptor or len(parent.parts) > MOST_ANCESTORS:
            raise _Malformed
        return parent

    def _read_object(self, depth: int) -> Instance:
        """An object: its class, and then the part that each class in its ancestry wrote."""
        instance = Instance(self._read_class(depth))
        self.handles.append(instance)  # Its own fields may refer back to it.
        # A save has tens of thousands of objects, so these two are looked up only once.
        values = instance.values
        read_item = self.read_item
        for primitives, object_count, has_extras in instance.descriptor.parts:
            if primitives:
                values += primitives.unpack_from(self.data, self.offset)
                self.offset += primitives.size
            for _ in range(object_count):
                values.append(read_item(depth))
            if has_extras and (extras := self._read_extras(depth)):
                instance.extras = [*instance.extras, *extras]
        return instance

    def _read_extras(self, depth: int) -> list[object]:
        """The items up to the next end mark."""
        extras = []
        while self.data[self.offset] != END:
            extras.append(self.read_item(depth))
            if len(extras) > LONGEST_LIST:
                raise _too_long_error()
        self.offset += 1  # Step over the end mark.
        return extras

    def _read_array(self, depth: int) -> list[object]:
        """An array: its class, length and elements.

        The only numbers that we need are the few bytes of a decimal, so any other array of numbers
        is skipped, and comes back empty.
        """
        # The class's name gives the elements' type: an array of bytes is of the class `[B`.
        type_code = self._read_class(depth).name[1:2]
        items: list[object] = self._give_handle([])  # Its elements may refer back to it.
        count = self._read_number(_INT)
        bytes_left = len(self.data) - self.offset
        if not 0 <= count <= bytes_left:  # Each element takes at least a byte.
            raise RulesError(f"the save is damaged: an array claims {count:,} items")
        if type_code in _PRIMITIVES:
            element_size = Struct(f">{_PRIMITIVES[type_code]}").size
            raw = self._read_bytes(count * element_size)
            if type_code == "B" and count <= LONGEST_DECIMAL:
                items += raw
        elif count > LONGEST_LIST:
            raise _too_long_error()
        else:
            for _ in range(count):
                items.append(self.read_item(depth))
        return items
