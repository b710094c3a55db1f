"""XML as a plain tree, within limits. Nothing that a file refers to is ever opened."""

from __future__ import annotations

from collections.abc import Iterator
from pyexpat import ExpatError, ParserCreate
from typing import Any

from battlecalc.errors import RulesError

LARGEST_XML = 20_000_000
MOST_ELEMENTS = 400_000
DEEPEST = 50
MOST_ENTITIES = 100


class Node:
    __slots__ = "attributes", "children", "tag", "text"

    def __init__(self, tag: str, attributes: dict[str, str]) -> None:
        self.tag, self.attributes, self.text = tag, attributes, ""
        self.children: list[Node] = []

    def __getitem__(self, name: str) -> str:
        return self.attributes.get(name, "")

    def all(self, *path: str) -> Iterator[Node]:
        """The descendants at this path of tags."""
        for child in self.children:
            if child.tag == path[0]:
                yield from child.all(*path[1:]) if path[1:] else (child,)


def parse(data: bytes) -> Node:
    if len(data) > LARGEST_XML:
        raise RulesError(f"its XML is over the limit of {LARGEST_XML // 10**6} MB")
    parser = ParserCreate()
    parser.specified_attributes = parser.buffer_text = True
    open_nodes, elements, entities, expanded = [Node("", {})], 0, 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal elements
        elements += 1
        if elements > MOST_ELEMENTS:
            raise RulesError(f"its XML is over the limit of {MOST_ELEMENTS:,} elements")
        if len(open_nodes) > DEEPEST:
            raise RulesError(f"its XML is nested over the limit of {DEEPEST} deep")
        node = Node(tag.replace("attatch", "attach"), attributes)
        open_nodes[-1].children.append(node)
        open_nodes.append(node)
        if tag == "value":
            parser.CharacterDataHandler = text

    def end(tag: str) -> None:
        open_nodes.pop()
        if tag == "value":
            parser.CharacterDataHandler = None

    def text(more: str) -> None:
        open_nodes[-1].text = (open_nodes[-1].text + more)[:1_000]

    def entity(name: str, is_parameter: bool, value: str | None, *_: Any) -> None:
        nonlocal entities, expanded
        entities += 1
        if value is None:
            return
        if "&" in value or is_parameter or entities > MOST_ENTITIES:
            raise RulesError("its XML has nested entities, or too many, which no game needs")
        expanded += len(value) * data.count(b"&")
        if expanded > LARGEST_XML:
            raise RulesError(f"its entities may expand over the limit of {LARGEST_XML // 10**6} MB")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = entity
    try:
        parser.Parse(data, True)
    except RulesError:
        raise
    except (ExpatError, ValueError, LookupError) as error:
        raise RulesError(f"its XML is cut short or malformed: {str(error)[:100]}") from None
    return open_nodes[0].children[0]
