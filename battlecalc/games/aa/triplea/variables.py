"""A game's attachments, with its variables filled in and each `foreach` unrolled."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product
from math import prod
from typing import NamedTuple

from battlecalc.errors import RulesError
from battlecalc.games.aa.triplea.option_types import as_option, respelt
from battlecalc.games.aa.triplea.xml_tree import LARGEST_XML, Node
from battlecalc.text import quote

MOST_OPTIONS = 300_000
"""No real game expands to so many, and lists within lists could otherwise fill memory."""


class Attachment(NamedTuple):
    kind: str
    """The last part of its Java class."""
    name: str
    attached_to: str
    options: list[tuple[str, str]]


class Attachments:
    """The attachments of a game's XML.

    A variable is a list, and `$name$` stands for all of it. An attachment with a `foreach` is
    repeated for each element, for which `@name@` then stands.
    """

    def __init__(self, root: Node) -> None:
        self.root = root
        self.variables: dict[str, list[str]] = {}
        self.options = self.characters = 0
        for variable in root.all("variableList", "variable"):
            elements: list[str] = []
            for element in variable.all("element"):
                # An element may name an earlier variable, and then stands for all of its list.
                more = self.variables.get(element["name"], [element["name"]])
                self._count(len(more), sum(map(len, more)))
                elements += more
            self.variables[f"${variable['name']}$"] = elements

    def _count(self, options: int, characters: int = 0) -> None:
        """Add to how far the variables have expanded, and stop if that is too far."""
        self.options += options
        self.characters += characters
        if self.options > MOST_OPTIONS or self.characters > LARGEST_XML:
            raise RulesError(f"its variables expand over the limit of {MOST_OPTIONS:,} options")

    def of_kinds(self, *kinds: str) -> Iterator[Attachment]:
        """The attachments of these kinds, each as many times as its `foreach` repeats it."""
        for node in self.root.all("attachmentList", "attachment"):
            kind = respelt(node["javaClass"].split(".")[-1])
            if kind in kinds:
                for current in self._repetitions(node):
                    yield self._filled(node, kind, current)

    def _repetitions(self, node: Node) -> Iterator[dict[str, str]]:
        """What each `@name@` stands for, in each repetition. With no `foreach`, there is one.

        Lists joined by colons step together, and a `^` crosses two such groups.
        """
        groups = [self._group(group) for group in node["foreach"].split("^") if group]
        if groups:
            # Count them before they are made, so that too many are refused at once.
            repetitions = prod(map(len, groups))
            self._count(repetitions * (1 + len(node.children)))
        for steps in product(*groups):
            current: dict[str, str] = {}
            for step in steps:
                current |= step
            yield current

    def _group(self, group: str) -> list[dict[str, str]]:
        """What each `@name@` stands for at each step through lists such as `$one$:$other$`."""
        names = group.split(":")
        for name in names:
            if name not in self.variables:
                raise RulesError(f"its foreach names {quote(name)}, which is no variable")
        lists = [self.variables[name] for name in names]
        self._count(sum(map(len, lists)))
        if len(set(map(len, lists))) > 1:
            raise RulesError(f"the lists in its foreach {quote(group)} differ in length")
        # With $a$ = [x, y] and $b$ = [1, 2], the steps are {@a@: x, @b@: 1} and {@a@: y, @b@: 2}.
        marks = [f"@{name[1:-1]}@" for name in names]
        return [dict(zip(marks, step, strict=True)) for step in zip(*lists, strict=True)]

    def _filled(self, node: Node, kind: str, current: dict[str, str]) -> Attachment:
        """One repetition of an attachment. An option that uses an empty element is left out.

        `current` has each variable's mark, with the element that it stands for this time.
        """
        empty = [mark for mark, element in current.items() if not element]
        options = []
        for option in node.all("option"):
            value = option["value"]
            # TripleA reads an option's count as the first part of its value.
            if count := option["count"]:
                value = f"{count}:{value}"
            if empty and any(mark in value for mark in empty):
                continue
            options.append((as_option(option["name"]), self._text(value, current)))
        name = respelt(self._text(node["name"], current))
        # Older maps misspell the attribute.
        attached_to = self._text(node["attachTo"] or node["attatchTo"], current)
        return Attachment(kind, name, attached_to, options)

    def _text(self, text: str, current: dict[str, str]) -> str:
        """The text with each `@name@` filled in, and then each `$name$`."""
        if not self.variables:
            return text

        def filled(match: re.Match[str]) -> str:
            """The text that a mark stands for. One that is unknown stays as it is."""
            mark = match.group()
            if mark in self.variables:
                value = ":".join(self.variables[mark])
            else:
                value = current.get(mark, mark)
            self._count(0, len(value))
            return value

        self._count(0, len(text))
        text = re.sub("@[^@]{1,200}@", filled, text)
        return re.sub(r"\$[^$]{1,200}\$", filled, text)
