"""A game's attachments, with its variables filled in and each `foreach` unrolled."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product
from math import prod
from typing import NamedTuple

from battlecalc.errors import RulesError
from battlecalc.games.aa.triplea.xml_tree import LARGEST_XML, Node
from battlecalc.text import quote

MOST_OPTIONS = 300_000


class Attachment(NamedTuple):
    kind: str
    """The last part of its Java class."""
    name: str
    attached_to: str
    options: list[tuple[str, str]]


class Attachments:
    def __init__(self, root: Node) -> None:
        self.root = root
        self.variables: dict[str, list[str]] = {}
        self.options = self.characters = 0
        for variable in root.all("variableList", "variable"):
            elements: list[str] = []
            for element in variable.all("element"):
                more = self.variables.get(element["name"], [element["name"]])
                self._spend(len(more), sum(map(len, more)))
                elements += more
            self.variables[f"${variable['name']}$"] = elements

    def _spend(self, options: int, characters: int = 0) -> None:
        self.options += options
        self.characters += characters
        if self.options > MOST_OPTIONS or self.characters > LARGEST_XML:
            raise RulesError(f"its variables expand over the limit of {MOST_OPTIONS:,} options")

    def of_kinds(self, *kinds: str) -> Iterator[Attachment]:
        for node in self.root.all("attachmentList", "attachment"):
            kind = node["javaClass"].rpartition(".")[2].replace("ttatchment", "ttachment")
            if kind in kinds:
                for current in self._steps(node):
                    yield self._filled(node, kind, current)

    def _steps(self, node: Node) -> Iterator[dict[str, str]]:
        """Lists joined by colons step together, and a `^` crosses two such groups."""
        groups = [self._group(group) for group in node["foreach"].split("^") if group]
        self._spend(prod(map(len, groups)) * (1 + len(node.children)) if groups else 0)
        for steps in product(*groups):
            yield {name: element for step in steps for name, element in step.items()}

    def _group(self, group: str) -> list[dict[str, str]]:
        names = group.split(":")
        for name in names:
            if name not in self.variables:
                raise RulesError(f"its foreach names {quote(name)}, which is no variable")
        lists = [self.variables[name] for name in names]
        self._spend(sum(map(len, lists)))
        if len(set(map(len, lists))) > 1:
            raise RulesError(f"the lists in its foreach {quote(group)} differ in length")
        marks = [f"@{name[1:-1]}@" for name in names]
        return [dict(zip(marks, step, strict=True)) for step in zip(*lists, strict=True)]

    def _filled(self, node: Node, kind: str, current: dict[str, str]) -> Attachment:
        empty = [mark for mark, element in current.items() if not element]
        options = []
        for option in node.all("option"):
            name, value = option["name"], option["value"]
            if count := option["count"]:
                value = f"{count}:{value}"
            if not (empty and any(mark in value for mark in empty)):
                options.append((name[:1].lower() + name[1:], self._text(value, current)))
        name = self._text(node["name"], current).replace("ttatchment", "ttachment")
        return Attachment(
            kind, name, self._text(node["attachTo"] or node["attatchTo"], current), options
        )

    def _text(self, text: str, current: dict[str, str]) -> str:
        if not self.variables:
            return text

        def filled(found: re.Match[str]) -> str:
            mark = found[0]
            value = (
                ":".join(self.variables[mark])
                if mark in self.variables
                else current.get(mark, mark)
            )
            self._spend(0, len(value))
            return value

        self._spend(0, len(text))
        return re.sub(r"\$[^$]{1,200}\$", filled, re.sub("@[^@]{1,200}@", filled, text))
