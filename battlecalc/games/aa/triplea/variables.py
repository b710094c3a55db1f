"""A game's attachments, with its variables filled in and each `foreach` unrolled.

An *attachment* is a named set of options on a unit type, a player, a territory or the like. A
*mark* is a variable's name as it stands in their text: `$name$` or `@name@`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product
from math import prod
from typing import NamedTuple

from battlecalc.errors import RulesError
from battlecalc.games.aa.triplea.option_types import fix_attachment_spelling, uncapitalised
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
        """Each variable's elements, by its mark: {"$Axis$": ["Germans", "Japanese"]}."""
        self.options_made = 0
        self.characters_made = 0
        """These two say how far the variables have expanded. An element counts as an option."""
        for variable in root.all("variableList", "variable"):
            elements: list[str] = []
            for element in variable.all("element"):
                # An element may name an earlier variable, and then stands for all of its list.
                name = element["name"]
                added = self.variables.get(name, [name])
                self._count_towards_limits(options=len(added), characters=sum(map(len, added)))
                elements += added
            self.variables[f"${variable['name']}$"] = elements

    def _count_towards_limits(self, *, options: int = 0, characters: int = 0) -> None:
        """Add to how far the variables have expanded, and stop if that is too far."""
        self.options_made += options
        self.characters_made += characters
        if self.options_made > MOST_OPTIONS or self.characters_made > LARGEST_XML:
            raise RulesError(f"its variables expand over the limit of {MOST_OPTIONS:,} options")

    def of_kinds(self, *kinds: str) -> Iterator[Attachment]:
        """The attachments of these kinds, each as many times as its `foreach` repeats it."""
        for node in self.root.all("attachmentList", "attachment"):
            kind = fix_attachment_spelling(node["javaClass"].split(".")[-1])
            if kind in kinds:
                for elements_by_mark in self._repetitions(node):
                    yield self._attachment(node, kind, elements_by_mark)

    def _repetitions(self, node: Node) -> Iterator[dict[str, str]]:
        """What each `@name@` stands for, in each repetition. With no `foreach`, there is one.

        In a `foreach`, `$a$:$b$` goes through both lists in step, and `$a$^$b$` takes every
        element of one with every element of the other.
        """
        groups = [self._steps_through(group) for group in node["foreach"].split("^") if group]
        if groups:
            # Count them before they are made, so that too many are refused at once.
            repetitions = prod(map(len, groups))
            size_of_each = 1 + len(node.children)  # The attachment itself, and its options.
            self._count_towards_limits(options=repetitions * size_of_each)
        for one_step_of_each in product(*groups):
            elements_by_mark: dict[str, str] = {}
            for step in one_step_of_each:
                elements_by_mark |= step
            yield elements_by_mark

    def _steps_through(self, group: str) -> list[dict[str, str]]:
        """What each `@name@` stands for at each step through lists such as `$one$:$other$`."""
        names = group.split(":")
        for name in names:
            if name not in self.variables:
                raise RulesError(f"its foreach names {quote(name)}, which is no variable")
        lists = [self.variables[name] for name in names]
        self._count_towards_limits(options=sum(map(len, lists)))
        lengths = {len(elements) for elements in lists}
        if len(lengths) > 1:
            raise RulesError(f"the lists in its foreach {quote(group)} differ in length")
        # With $a$ = [x, y] and $b$ = [1, 2], the steps are {@a@: x, @b@: 1} and {@a@: y, @b@: 2}.
        marks = [f"@{name[1:-1]}@" for name in names]
        return [dict(zip(marks, step, strict=True)) for step in zip(*lists, strict=True)]

    def _attachment(self, node: Node, kind: str, elements_by_mark: dict[str, str]) -> Attachment:
        """One repetition of an attachment. An option that uses an empty element is left out.

        `elements_by_mark` says what each `@name@` stands for this time: {"@Axis@": "Germans"}.
        """
        empty_marks = [mark for mark, element in elements_by_mark.items() if not element]
        options = []
        for option in node.all("option"):
            value = option["value"]
            # TripleA reads an option's count as the first part of its value.
            if count := option["count"]:
                value = f"{count}:{value}"
            if empty_marks and any(mark in value for mark in empty_marks):
                continue
            options.append((uncapitalised(option["name"]), self._fill_in(value, elements_by_mark)))
        name = fix_attachment_spelling(self._fill_in(node["name"], elements_by_mark))
        # Older maps misspell the attribute.
        attached_to = self._fill_in(node["attachTo"] or node["attatchTo"], elements_by_mark)
        return Attachment(kind, name, attached_to, options)

    def _fill_in(self, text: str, elements_by_mark: dict[str, str]) -> str:
        """The text with each `@name@` filled in, and then each `$name$`."""
        if not self.variables:
            return text

        def filled(match: re.Match[str]) -> str:
            """The text that a mark stands for. One that is unknown stays as it is."""
            mark = match.group()
            if mark in self.variables:
                value = ":".join(self.variables[mark])
            else:
                value = elements_by_mark.get(mark, mark)
            self._count_towards_limits(characters=len(value))
            return value

        self._count_towards_limits(characters=len(text))
        text = re.sub("@[^@]{1,200}@", filled, text)
        return re.sub(r"\$[^$]{1,200}\$", filled, text)
