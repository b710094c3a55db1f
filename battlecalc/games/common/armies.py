"""Armies as players write them: `3 inf, 2 tanks`, `3inf 2arm`, `Infantry 4`, `a UK fighter`."""

import re
from collections.abc import Iterable
from itertools import islice, takewhile
from typing import NamedTuple

from battlecalc.errors import ArmyError, LimitError
from battlecalc.games.common.counts import count_word
from battlecalc.games.common.vocabulary import REFUSED, Vocabulary, tokens_of
from battlecalc.story import Army
from battlecalc.text import check_length, clean, quote, suggest

_TIMES = "x", "*"
_SEPARATORS = "", ",", ";", "+", "&", "/", "and", "plus", "then", "\n"
_CLOSING = {"(": ")", "[": "]"}


class Item(NamedTuple):
    unit: str
    number: int
    """How many: 1 if no count is given."""
    counted: bool
    word: str
    """The name as it was typed."""
    marks: tuple[str, ...] = ()
    nation: str = ""
    """Whose it is, as typed before it, after it or over its list."""


def read_army(army: str | Army, vocabulary: Vocabulary, option: str) -> list[Item]:
    """The units that an army lists, in the order written, with those counted 0 times."""
    if not isinstance(army, str):
        army = ", ".join(f"{count} {name}" for name, count in army.items())
    check_length(army, option)
    # The marks of quoted mail and of lists.
    text = re.sub(r"(?m)^[> •]+(?:- )?|^- ", "", clean(army).lower()).strip(" \n\"'")
    if text[:1] + text[-1:] in ("{}", "[]", "()"):
        text = text[1:-1]
    # After `inf:` a comma ends the count; elsewhere `1,000` is one (badly written) number.
    text = re.sub(r"([a-z] ?[:*]|\bx) ?([0-9]+),", r"\1\2 ,", re.sub(r"\.\s*\Z", "", text))
    return _Reader(tokens_of(text), vocabulary, option).read()


def totals(listed: Iterable[tuple[str, int]]) -> dict[str, int]:
    """How many there are of each unit, in the order of first mention."""
    army: dict[str, int] = {}
    for name, count in listed:
        if count:
            army[name] = army.get(name, 0) + count
    return army


def no_units(option: str, example: str) -> ArmyError:
    return ArmyError(f'{option} has no units. List them, as in {option} "{example}".')


def plural_notes(items: Iterable[Item], vocabulary: Vocabulary, option: str) -> list[str]:
    bare = [i.word for i in items if i.unit and not i.counted and vocabulary.is_plural(i.word)]
    return [
        f"{option}: {quote(word)} has no count, so it is taken as one."
        for word in list(dict.fromkeys(bare))[:3]
    ]


def _is_number(token: str) -> bool:
    return "0" <= token.lstrip("-")[:1] <= "9"


class _Reader:
    def __init__(self, tokens: list[str], vocabulary: Vocabulary, option: str) -> None:
        self.ahead = tokens[::-1]
        self.vocabulary, self.option = vocabulary, option
        self.trailing: list[Item] = []
        """Items such as `inf 3`, which are clear only if every count follows its unit."""
        self.suffixed = 0
        """Items such as `inf (3)` and `inf x3`, which are always clear."""
        self.heading = self.nation = ""
        """The nation that heads the list, and that of the item being read."""

    def peek(self, skip: int = 0) -> str:
        return self.ahead[-1 - skip] if skip < len(self.ahead) else ""

    def skip(self, tokens: int) -> None:
        del self.ahead[len(self.ahead) - tokens :]

    def at_separator(self, skip: int = 0) -> bool:
        return self.peek(skip) in _SEPARATORS

    def fail(self, message: str) -> ArmyError:
        return ArmyError.about(self.option, message)

    def read(self) -> list[Item]:
        items: list[Item] = []
        while self.ahead:
            if self.at_separator():
                self.skip(1)
            elif not self.skip_heading():
                items.append(self.item())
        if self.trailing and len(self.trailing) + self.suffixed < len(items):
            first = self.trailing[0]
            raise self.fail(
                f"a count goes before its unit, as in {quote(f'{first.number} {first.word}')}, "
                "unless every unit has one after it."
            )
        return items

    def skip_heading(self) -> bool:
        """A nation before a list, as in `Germany: 3 inf`."""
        length = self.vocabulary.nation_length(self.upcoming())
        if not length or self.vocabulary.match(self.upcoming()):
            return False
        colon = self.peek(length) == ":"
        if colon and self.vocabulary.bare and self.at_separator(length + 2):
            return False
        counted = _is_number(self.peek(length)) and not self.at_separator(length + 1)
        if colon or counted:
            self.heading = " ".join(self.upcoming()[:length])
            self.skip(length + 1 if colon else length)
        return colon or counted

    def upcoming(self) -> list[str]:
        return self.ahead[: -self.vocabulary.longest - 2 : -1]

    def item(self) -> Item:
        self.nation = self.heading
        count = self.leading_count()
        if count is not None and self.vocabulary.bare and self.at_separator():
            return Item(self.vocabulary.bare, count, True, "")
        if count is not None:
            # A mail client may have broken the line between a count and its unit.
            while self.peek() in ("\n", *_TIMES) and not self.vocabulary.match(self.upcoming()):
                self.skip(1)
            if self.at_separator() or (
                _is_number(self.peek()) and not self.vocabulary.match(self.upcoming())
            ):
                raise self.fail(f"the count '{count}' has no unit after it.")
        word, unit, marks = self.name(count)
        item = Item(unit, 1 if count is None else count, count is not None, word, marks)
        return self.with_suffixes(item)._replace(nation=self.nation)

    def leading_count(self) -> int | None:
        """A map's unit may be called `88mm` or `A`, so a name is tried first."""
        spelt = count_word(self.peek())
        if not (spelt or _is_number(self.peek())) or self.vocabulary.match(self.upcoming()):
            return None
        if spelt is None:
            return self.count()
        word = self.ahead.pop()
        if self.peek() == "dozen":
            self.skip(1)
            return 12 * spelt
        if longer := count_word(f"{word}-{self.peek()}"):
            self.skip(1)
        return longer or spelt

    def with_suffixes(self, item: Item) -> Item:
        """What may follow a name: a count, a mark such as `(damaged)`, or a nation."""
        while True:
            token, inside = self.peek(), self.peek(1)
            nation = self.vocabulary.nation_length(self.upcoming()[1:])
            bracketed = self.peek(max(1, nation) + 1) == _CLOSING.get(token)
            if bracketed and (nation or inside in self.vocabulary.marks):
                self.nation = " ".join(self.upcoming()[1 : 1 + nation]) or self.nation
                self.skip(max(1, nation) + 2)
                item = item if nation else item._replace(marks=(*item.marks, inside))
            elif _is_number(inside) and (bracketed or token in (*_TIMES, ":", "=")):
                if item.counted:
                    raise self.fail(
                        f"{quote(item.word)} has two counts, {item.number} and {quote(inside)}."
                    )
                self.skip(1)
                item = item._replace(number=self.count(), counted=True)
                self.suffixed += 1
                self.skip(1 if bracketed else 0)
            elif _is_number(token) and not item.counted and self.ends_with_count():
                self.trailing.append(item._replace(number=self.count(), counted=True))
                return self.trailing[-1]
            else:
                return item

    def ends_with_count(self) -> bool:
        """`inf 3, art 2` and `inf 3 art 2`, but not `bmb 3 inf`."""
        if self.at_separator(1) or self.trailing:
            return True
        rest = takewhile(lambda token: token not in _SEPARATORS, reversed(self.ahead))
        return _is_number(list(islice(rest, 200))[-1])

    def count(self) -> int:
        token = self.ahead.pop()
        if "," in token:
            raise self.fail(f"write {quote(token)} without its comma, or with a space after it.")
        if not token.isdigit() or (token[0] == "0" and len(token) > 1):
            raise self.fail(f"{quote(token)} is not a count. Use a whole number, such as 3.")
        if len(token) > 7:
            raise LimitError(f"{self.option}: the count {quote(token)} is over the limit.")
        return int(token)

    def name(self, count: int | None) -> tuple[str, str, tuple[str, ...]]:
        """The longest name that starts here, its unit, and the marks before it."""
        vocabulary, marks = self.vocabulary, []
        while True:
            found = vocabulary.match(self.upcoming())
            nation = vocabulary.nation_length(self.upcoming())
            if nation and nation >= (found.length if found else 0):
                word = " ".join(self.upcoming()[:nation])
                if self.names_a_unit(nation, word, count):
                    self.nation = word
                    self.skip(nation)
                    continue
                if vocabulary.bare and not found:
                    self.skip(nation)
                    return word, vocabulary.bare, ()
            if found or self.peek() not in vocabulary.marks:
                break
            marks.append(self.ahead.pop())
        if not found and count is not None and self.peek().startswith("x"):
            found = vocabulary.match([self.peek()[1:], *self.upcoming()[1:]])
        if not found:
            raise self.unknown(self.peek(), is_nation=bool(nation))
        if found.unit.startswith(REFUSED):
            raise self.fail(f"{quote(found.word)} {found.unit.removeprefix(REFUSED)}.")
        self.skip(found.length)
        self.check_next(found.word, count)
        return found.word, found.unit, tuple(marks)

    def names_a_unit(self, skip: int, nation: str, count: int | None) -> bool:
        """Whether the nation that starts here only says whose the next unit is."""
        following = self.vocabulary.match(self.upcoming()[skip:])
        if not self.vocabulary.bare:
            more = self.vocabulary.nation_length(self.upcoming()[skip:])
            return bool(following or more or self.peek(skip) in (*self.vocabulary.marks, "\n"))
        if not following or following.unit == self.vocabulary.bare:
            return bool(following) and not self.vocabulary.match([nation])
        # Here a nation is a piece too: `3 Saxons leader` and `Romans fort` are two items.
        if self.vocabulary.is_plural(nation):
            return False
        if (count or 1) > 1 and following.unit in self.vocabulary.single:
            if self.vocabulary.is_plural(following.word):
                return True
            if self.vocabulary.match([nation]):
                return False
            raise self.one_or_two(nation, following.word, count)
        return True

    def check_next(self, word: str, count: int | None) -> None:
        """`2 fighter bombers` is hardly two fighters and one bomber."""
        following = self.vocabulary.match(self.upcoming())
        if not following or _is_number(self.peek()) or not following.unit:
            return
        plural = self.vocabulary.is_plural
        if (word, following.word.removesuffix("s")) in self.vocabulary.doubtful or (
            count is not None and plural(following.word) and not plural(word)
        ):
            raise self.one_or_two(word, following.word, count)

    def one_or_two(self, first: str, second: str, count: int | None) -> ArmyError:
        number = "" if count is None else f"{count} "
        return self.fail(
            f"{quote(f'{first} {second}')} could be one unit or two. Use one name, as in "
            f"{quote(number + second)}, or a comma, as in {quote(f'{number}{first}, 1 {second}')}."
        )

    def unknown(self, word: str, is_nation: bool) -> ArmyError:
        if is_nation:
            return self.fail(f"{quote(word)} is a nation. Name a unit after it.")
        glued = re.fullmatch(r"(.{0,80}?[^0-9])x?([0-9]{1,9})", word)
        if glued and self.vocabulary.match([glued[1]]):
            advice = f"A count goes before its unit: {quote(f'{glued[2]} {glued[1]}')}."
        else:
            advice = suggest(word, self.vocabulary.offered(), "'battlecalc units' lists the names.")
        return self.fail(f"unknown unit {quote(word)}. {advice}")
