"""Armies as players write them: `3 inf, 2 tanks`, `3inf 2arm`, `inf x3 + arm`, `inf:3`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple, TypeAlias

from battlecalc.errors import ArmyError, LimitError
from battlecalc.story import Army
from battlecalc.text import clean, quote, suggest

Listed: TypeAlias = list[tuple[str, int]]
"""Units and their counts, in the order written."""

# TripleA's wording, the marks of quoted mail and of lists, and a closing full stop.
_WRAPPING = r"^[^0-9,;]*\s(?:attack|defend)s?\s+with\b|\bowned\s+by\s+(?:the\s+)?[\w-]+|\.\s*\Z"
_TOKEN = r"-?[0-9]+(?:\.[0-9]+|,[0-9]{3}\b)?|x(?=[0-9])|[^\W0-9][\w'-]*|\n|\S"
_TIMES = ("x", "*")


class Vocabulary(NamedTuple):
    """What a game calls its units."""

    names: Mapping[str, str]
    """The unit for each name. Names are in lower case, and may be up to four words."""
    bare: str | None = None
    """The unit that a number counts when it stands alone."""
    doubtful: Collection[tuple[str, str]] = ()
    """Words, and units after them, that may be one long name or two units."""

    def find(self, name: str) -> str | None:
        """The unit. The whole name is tried before any plural ending is taken off."""
        for ending, singular in (("", ""), ("s", ""), ("'s", ""), ("ies", "y")):
            if name.endswith(ending):
                stem = name.removesuffix(ending) + singular
                for form in (
                    stem,
                    stem.replace("-", "_"),
                    stem.replace("-", " ").replace("_", " "),
                ):
                    if form in self.names:
                        return self.names[form]
        return None


def read_army(army: str | Army, vocabulary: Vocabulary, option: str) -> Listed:
    """The units that an army lists, with those counted 0 times."""
    if not isinstance(army, str):
        army = ", ".join(f"{count} {name}" for name, count in army.items())
    text = re.sub(r"(?m)^[> •]+", "", clean(army).lower()).strip(" \n\"'")
    if text[:1] + text[-1:] in ("{}", "[]", "()"):
        text = text[1:-1]
    text = re.sub(_WRAPPING, "", text)
    # After `inf:` a comma ends the count; elsewhere `1,000` is one (badly written) number.
    text = re.sub(r"([a-z] ?[:*]|\bx) ?([0-9]+),", r"\1\2 ,", text)
    return _Reader(re.findall(_TOKEN, text), vocabulary, option).read()


def totals(listed: Iterable[tuple[str, int]]) -> dict[str, int]:
    """How many there are of each unit, in the order of first mention."""
    army: dict[str, int] = {}
    for name, count in listed:
        if count:
            army[name] = army.get(name, 0) + count
    return army


def no_units(option: str, example: str) -> ArmyError:
    return ArmyError(f'{option} has no units. List them, as in {option} "{example}".')


def _is_number(token: str) -> bool:
    return "0" <= token.lstrip("-")[:1] <= "9"


class _Reader:
    def __init__(self, tokens: list[str], vocabulary: Vocabulary, option: str) -> None:
        self.ahead = tokens[::-1]
        self.vocabulary, self.option = vocabulary, option

    def peek(self, skip: int = 0) -> str:
        return self.ahead[-1 - skip] if skip < len(self.ahead) else ""

    def at_separator(self) -> bool:
        return self.peek() in ("", ",", ";", "+", "&", "and", "\n")

    def fail(self, message: str) -> ArmyError:
        return ArmyError(f"{self.option}: {message}")

    def read(self) -> Listed:
        listed: Listed = []
        while self.ahead:
            if self.at_separator():
                self.ahead.pop()
            else:
                listed.append(self.item())
        return listed

    def item(self) -> tuple[str, int]:
        count = None
        if _is_number(self.peek()):
            count = self.count()
            if self.vocabulary.bare and self.at_separator():
                return self.vocabulary.bare, count
            # A mail client may have broken the line between a count and its unit.
            while self.peek() in ("\n", *_TIMES):
                self.ahead.pop()
            if self.at_separator() or _is_number(self.peek()):
                raise self.fail(f"the count '{count}' has no unit after it.")
        word, unit = self.name(counted=count is not None)
        if self.peek() in (*_TIMES, ":") and _is_number(self.peek(1)):
            self.ahead.pop()
            if count is not None:
                raise self.fail(f"{quote(word)} has two counts, {count} and {quote(self.peek())}.")
            return unit, self.count()
        if _is_number(number := self.peek()) and count is None:
            self.ahead.pop()
            if self.at_separator():
                example = quote(f"{number} {word}")
                raise self.fail(f"a count goes before its unit, as in {example}.")
            self.ahead.append(number)
        return unit, 1 if count is None else count

    def count(self) -> int:
        token = self.ahead.pop()
        if "," in token:
            raise self.fail(f"write {quote(token)} without its comma, or with a space after it.")
        if not token.isdigit() or (token[0] == "0" and len(token) > 1):
            raise self.fail(f"{quote(token)} is not a count. Use a whole number, such as 3.")
        if len(token) > 7:
            raise LimitError(f"{self.option}: the count {quote(token)} is over the limit.")
        return int(token)

    def name(self, counted: bool) -> tuple[str, str]:
        """The longest name that starts here, and its unit."""
        find = self.vocabulary.find
        for length in (4, 3, 2, 1):
            name = " ".join([token for token in self.ahead[: -length - 1 : -1] if token != "\n"])
            unit = find(name)
            if unit is None and counted and name.startswith("x"):
                unit = find(name[1:])
            if unit is not None and self.peek(length - 1) not in ("", "\n"):
                del self.ahead[-length:]
                break
        else:
            raise self.unknown(self.peek())
        if (name, find(self.peek())) in self.vocabulary.doubtful:
            both, apart = quote(f"{name} {self.peek()}"), quote(f"{name}, {self.peek()}")
            raise self.fail(f"{both} could be one unit or two. Use one name, or {apart}.")
        return name, unit

    def unknown(self, word: str) -> ArmyError:
        glued = re.fullmatch(r"(.*?[^0-9])x?([0-9]+)", word)
        if glued and self.vocabulary.find(glued[1]) is not None:
            advice = f"A count goes before its unit: {quote(f'{glued[2]} {glued[1]}')}."
        else:
            advice = suggest(word, self.vocabulary.names, "'battlecalc units' lists the names.")
        return self.fail(f"unknown unit {quote(word)}. {advice}")
