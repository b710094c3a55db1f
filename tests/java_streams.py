"""Java's object streams, written from the specification. It shares nothing with the reader."""

from struct import pack


class Java:
    """An object. True and whole numbers are primitive fields; `extras` follow the fields."""

    def __init__(self, kind, /, extras=None, parent=None, **fields):
        self.kind, self.extras, self.parent, self.fields = kind, extras, parent, fields


class Enum(str):
    kind = "game.Choice"


class Array(list):
    pass


def boxed(value):
    kinds = {bool: "Boolean", int: "Integer"}
    return Java(f"java.lang.{kinds[type(value)]}", value=value) if type(value) in kinds else value


def array_list(items=()):
    items = list(map(boxed, items))
    return Java("java.util.ArrayList", [pack(">i", len(items)), *items], size=len(items))


def hash_set(items=()):
    items = list(map(boxed, items))
    return Java("java.util.HashSet", [pack(">ifi", 16, 0.75, len(items)), *items])


def hash_map(entries=()):
    entries = list(dict(entries).items())
    flat = [boxed(part) for entry in entries for part in entry]
    return Java("java.util.HashMap", [pack(">ii", 16, len(entries)), *flat], threshold=12)


def stream(*items, prefix=""):
    """`prefix` goes before the field names of classes that are not Java's own."""
    writer = Writer(prefix)
    for item in items:
        writer.write(item)
    return bytes(writer.data)


def _code(value):
    return {bool: "Z", int: "I"}.get(type(value), "L")


class Writer:
    def __init__(self, prefix):
        self.prefix, self.data, self.handles = prefix, bytearray(b"\xac\xed\x00\x05"), {}

    def is_new(self, key):
        if key in self.handles:
            self.data += pack(">Bi", 0x71, 0x7E0000 + self.handles[key])
        return key not in self.handles

    def remember(self, key):
        self.handles[key] = len(self.handles)

    def text(self, text):
        halves = text.encode("utf-16-be", "surrogatepass")
        units = [int.from_bytes(halves[at : at + 2]) for at in range(0, len(halves), 2)]
        raw = b"".join(chr(unit).encode("utf-8", "surrogatepass") for unit in units)
        raw = raw.replace(b"\0", b"\xc0\x80")
        self.data += pack(">H", len(raw)) + raw

    def write(self, item):
        if item is None:
            self.data.append(0x70)
        elif isinstance(item, bytes):
            self.data += bytes([0x77, len(item)]) + item
        elif type(item) is str:
            if self.is_new(item):
                self.data.append(0x74)
                self.remember(item)
                self.text(item)
        elif self.is_new(id(item)):
            {Enum: self.enum, Array: self.array, Java: self.instance}[type(item)](item)

    def enum(self, item):
        self.data.append(0x7E)
        self.descriptor([(item.kind, 0x12, ())])
        self.remember(id(item))
        self.data.append(0x74)
        self.remember(("name of", id(item)))
        self.text(item)

    def array(self, item):
        self.data.append(0x75)
        self.descriptor([("[Ljava.lang.Object;", 2, ())])
        self.remember(id(item))
        self.data += pack(">i", len(item))
        for each in item:
            self.write(each)

    def instance(self, item):
        lineage = [item]
        while lineage[-1].parent:
            lineage.append(lineage[-1].parent)
        fields = [sorted(e.fields.items(), key=lambda f: _code(f[1]) == "L") for e in lineage]
        self.data.append(0x73)
        self.descriptor(
            [
                (e.kind, 2 if e.extras is None else 3, tuple((n, _code(v)) for n, v in own))
                for e, own in zip(lineage, fields, strict=True)
            ]
        )
        self.remember(id(item))
        for each, own in reversed(list(zip(lineage, fields, strict=True))):
            for _, value in own:
                if _code(value) == "L":
                    self.write(value)
                else:
                    self.data += pack(">?" if _code(value) == "Z" else ">i", value)
            if each.extras is not None:
                for extra in each.extras:
                    self.write(extra)
                self.data.append(0x78)

    def descriptor(self, lineage):
        if not lineage:
            self.data.append(0x70)
        elif self.is_new(tuple(lineage)):
            name, flags, fields = lineage[0]
            self.data.append(0x72)
            self.remember(tuple(lineage))
            self.text(name)
            self.data += pack(">qBH", 1, flags, len(fields))
            for field, code in fields:
                self.data += code.encode()
                self.text(field if name.startswith("java.") else self.prefix + field)
                if code == "L":
                    self.write("Ljava/lang/Object;")
            self.data.append(0x78)
            self.descriptor(lineage[1:])
