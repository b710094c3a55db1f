"""XML as a plain tree, within limits. Nothing that a file refers to is ever opened."""

from __future__ import annotations

from collections.abc import Iterator
from pyexpat import ExpatError, ParserCreate

from battlecalc.errors import RulesError

# These limits are far beyond any real game, and keep a faulty file from filling memory.
LARGEST_XML = 20_000_000
MOST_ELEMENTS = 400_000
DEEPEST = 50
MOST_ENTITIES = 100
LONGEST_TEXT = 1_000


class Node:
    """An element. `node["name"]` is its attribute, which is empty if it has no such one."""

    __slots__ = "attributes", "children", "tag", "text"

    def __init__(self, tag: str, attributes: dict[str, str]) -> None:
        self.tag = tag
        self.attributes = attributes
        self.text = ""
        self.children: list[Node] = []

    def __getitem__(self, name: str) -> str:
        return self.attributes.get(name, "")

    def all(self, *path: str) -> Iterator[Node]:
        """The descendants at this path of tags: `all("unitList", "unit")` is each list's units."""
        for child in self.children:
            if child.tag != path[0]:
                continue
            if len(path) == 1:
                yield child
            else:
                yield from child.all(*path[1:])

    def first(self, tag: str) -> Node | None:
        return next(self.all(tag), None)


def parse(data: bytes) -> Node:
    """The root element of the XML."""
    if len(data) > LARGEST_XML:
        raise RulesError(f"its XML is over the limit of {LARGEST_XML // 10**6} MB")
    try:
        return _TreeBuilder(data).build()
    except RulesError:
        raise  # It is worded already, and would be caught below as a kind of `ValueError`.
    except (ExpatError, ValueError, LookupError) as error:  # The last two are for bad encodings.
        raise RulesError(f"its XML is cut short or malformed: {str(error)[:100]}") from None


class _TreeBuilder:
    """The tree as it grows. The parser calls a method for each thing that it meets."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.parser = ParserCreate()
        self.open_nodes = [Node("", {})]
        """The elements that have begun and not ended, after a node that holds the root."""
        self.elements = 0
        self.entities = 0
        self.expanded_size = 0

    def build(self) -> Node:
        """Parse the whole text, and return its root element."""
        self.parser.specified_attributes = True  # Leave out any defaults that a DTD declares.
        self.parser.buffer_text = True  # Report text in as few pieces as possible.
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = self._entity
        self.parser.Parse(self.data, True)
        holder_of_root = self.open_nodes[0]
        return holder_of_root.children[0]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        """Open an element, as a child of the innermost one that is open."""
        self.elements += 1
        if self.elements > MOST_ELEMENTS:
            raise RulesError(f"its XML is over the limit of {MOST_ELEMENTS:,} elements")
        if len(self.open_nodes) > DEEPEST:
            raise RulesError(f"its XML is nested over the limit of {DEEPEST} deep")
        # Older maps misspell "attachment" in their tags.
        node = Node(tag.replace("attatch", "attach"), attributes)
        self.open_nodes[-1].children.append(node)
        self.open_nodes.append(node)
        # Only the text of a <value> is of use, and parsing is quicker with no handler for the rest.
        if tag == "value":
            self.parser.CharacterDataHandler = self._text

    def _end(self, tag: str) -> None:
        self.open_nodes.pop()
        if tag == "value":
            self.parser.CharacterDataHandler = None

    def _text(self, more: str) -> None:
        node = self.open_nodes[-1]
        node.text = (node.text + more)[:LONGEST_TEXT]

    def _entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        """Check an entity's declaration, and refuse any that could expand to fill memory.

        An entity is an abbreviation: `&name;` in the file stands for its `value`.
        """
        self.entities += 1
        if value is None:
            return  # It refers to another file, which is never opened.
        # A parameter entity is for use within declarations, so it can nest as well.
        may_nest = "&" in value or is_parameter
        if may_nest or self.entities > MOST_ENTITIES:
            raise RulesError("its XML has nested entities, or too many, which no game needs")
        # At worst, every ampersand in the file is a use of this entity.
        self.expanded_size += len(value) * self.data.count(b"&")
        if self.expanded_size > LARGEST_XML:
            raise RulesError(f"its entities may expand over the limit of {LARGEST_XML // 10**6} MB")
