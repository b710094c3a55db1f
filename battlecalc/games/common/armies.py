"""Armies as players write them: `3 inf, 2 tanks`, `3inf 2arm`, `Infantry 4`, `a UK fighter`."""

import re
from collections.abc import Iterable
from itertools import islice, takewhile
from typing import NamedTuple

from battlecalc.errors import ArmyError, LimitError
from battlecalc.games.common.counts import count_word
from battlecalc.games.common.vocabulary import REFUSED, NameMatch, Vocabulary, tokens_of
from battlecalc.story import Army
from battlecalc.text import check_length, clean, quote, suggest

_TIMES = "x", "*"
_SEPARATORS = "", ",", ";", "+", "&", "/", "and", "plus", "then", "\n"
_CLOSING = {"(": ")", "[": "]"}

MOST_DIGITS = 7
"""A longer count is far over every game's limit."""

MOST_LOOKED_AHEAD = 200
"""The tokens that are searched for the end of an item, so that a huge army is still read fast."""

MOST_PLURAL_NOTES = 3
"""The notes for one army that a plural was taken as one unit. More would say nothing new."""


class Item(NamedTuple):
    """One unit of a written army, with its count."""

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
    return _ArmyReader(tokens_of(_tidied(army)), vocabulary, option).read()


def _tidied(army: str) -> str:
    """The army in lower case, without what pasting it from elsewhere has left around it."""
    text = clean(army).lower()
    text = re.sub(r"(?m)^[> •]+(?:- )?|^- ", "", text)  # the marks of quoted mail and of lists
    text = text.strip(" \n\"'")
    if text[:1] + text[-1:] in ("{}", "[]", "()"):
        text = text[1:-1]
    text = re.sub(r"\.\s*\Z", "", text)  # a final full stop
    # After `inf:` a comma ends the count; elsewhere `1,000` is one (badly written) number.
    return re.sub(r"([a-z] ?[:*]|\bx) ?([0-9]+),", r"\1\2 ,", text)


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
    """A note for each plural that has no count, such as `tanks`."""
    notes = []
    for item in items:
        if item.unit and not item.counted and vocabulary.is_plural(item.word):
            notes.append(f"{option}: {quote(item.word)} has no count, so it is taken as one.")
    return list(dict.fromkeys(notes))[:MOST_PLURAL_NOTES]


def _is_number(token: str) -> bool:
    """Whether the token starts as a number does. It may still be no count, as `-1` or `2.5` is."""
    return "0" <= token.lstrip("-")[:1] <= "9"


class _ArmyReader:
    """It reads an army's tokens from the front, one item at a time."""

    def __init__(self, tokens: list[str], vocabulary: Vocabulary, option: str) -> None:
        self.ahead = tokens[::-1]
        """The tokens that are still to be read, with the next one last."""
        self.vocabulary = vocabulary
        self.option = option
        self.trailing: list[Item] = []
        """Items such as `inf 3`, which are clear only if every count follows its unit."""
        self.suffixed = 0
        """Items such as `inf (3)` and `inf x3`, which are always clear."""
        self.heading = self.nation = ""
        """The nation that heads the list, and that of the item being read."""

    def peek(self, skip: int = 0) -> str:
        """The next token or, with `skip`, one farther on. Past the end it is empty."""
        return self.ahead[-1 - skip] if skip < len(self.ahead) else ""

    def skip(self, tokens: int) -> None:
        del self.ahead[len(self.ahead) - tokens :]

    def at_separator(self, skip: int = 0) -> bool:
        return self.peek(skip) in _SEPARATORS

    def fail(self, message: str) -> ArmyError:
        return ArmyError.about(self.option, message)

    def read(self) -> list[Item]:
        """Read every item. A bare count after a unit is refused unless all counts come after."""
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
        """Read a nation that heads a list, as in `Germany: 3 inf`. False if there is none here."""
        length = self.vocabulary.nation_length(self.upcoming())
        if not length or self.at_name():
            return False
        has_colon = self.peek(length) == ":"
        if has_colon and self.vocabulary.counts_nations and self.at_separator(length + 2):
            return False  # `Romans: 3` is an item, where a nation can be counted.
        before_a_count = _is_number(self.peek(length)) and not self.at_separator(length + 1)
        if not (has_colon or before_a_count):
            return False
        self.heading = " ".join(self.upcoming()[:length])
        self.skip(length + 1 if has_colon else length)
        return True

    def upcoming(self) -> list[str]:
        """The next tokens, in order: enough for the longest name and one more."""
        wanted = self.vocabulary.longest + 1
        return self.ahead[-wanted:][::-1]

    def at_name(self) -> bool:
        return self.vocabulary.match(self.upcoming()) is not None

    def item(self) -> Item:
        """Read one item, such as `3 German tanks` or `battleship (damaged) x2`."""
        self.nation = self.heading
        count = self.leading_count()
        if count is not None:
            if self.vocabulary.bare and self.at_separator():
                return Item(self.vocabulary.bare, count, counted=True, word="")
            self.skip_to_name(count)
        word, unit, marks = self.name(count)
        number = 1 if count is None else count
        item = Item(unit, number, counted=count is not None, word=word, marks=marks)
        return self.with_suffixes(item)._replace(nation=self.nation)

    def skip_to_name(self, count: int) -> None:
        """Skip what may stand after a count: an `x`, or a line that a mail client has broken."""
        while self.peek() in ("\n", *_TIMES) and not self.at_name():
            self.skip(1)
        at_another_count = _is_number(self.peek()) and not self.at_name()
        if self.at_separator() or at_another_count:
            raise self.fail(f"the count '{count}' has no unit after it.")

    def leading_count(self) -> int | None:
        """Read the count before a unit, in digits or in words, if there is one."""
        spelt = count_word(self.peek())
        if not (spelt or _is_number(self.peek())):
            return None
        if self.at_name():
            return None  # A map's unit may be called `88mm` or `A`.
        if spelt is None:
            return self.count()
        word = self.ahead.pop()
        if self.peek() == "dozen":
            self.skip(1)
            return 12 * spelt
        if in_two_words := count_word(f"{word}-{self.peek()}"):
            self.skip(1)
            return in_two_words
        return spelt

    def with_suffixes(self, item: Item) -> Item:
        """Read what may follow a name: a count, a mark such as `(damaged)`, or a nation."""
        while True:
            token, following = self.peek(), self.peek(1)
            nation_length = self.vocabulary.nation_length(self.upcoming()[1:])
            # Brackets hold a nation, which may be of several tokens, or else a single token.
            inner_length = max(1, nation_length)
            is_bracketed = self.peek(1 + inner_length) == _CLOSING.get(token)
            if is_bracketed and nation_length:
                self.nation = " ".join(self.upcoming()[1 : 1 + nation_length])
                self.skip(nation_length + 2)
            elif is_bracketed and following in self.vocabulary.marks:
                item = item._replace(marks=(*item.marks, following))
                self.skip(3)
            elif _is_number(following) and (is_bracketed or token in (*_TIMES, ":", "=")):
                item = self.with_signed_count(item, is_bracketed)
            elif _is_number(token) and not item.counted and self.ends_with_count():
                item = item._replace(number=self.count(), counted=True)
                self.trailing.append(item)
                return item
            else:
                return item

    def with_signed_count(self, item: Item, is_bracketed: bool) -> Item:
        """Read a count that a sign ties to its unit, as in `inf x3`, `inf: 3` or `inf (3)`."""
        if item.counted:
            raise self.fail(
                f"{quote(item.word)} has two counts, {item.number} and {quote(self.peek(1))}."
            )
        self.skip(1)
        count = self.count()
        if is_bracketed:
            self.skip(1)
        self.suffixed += 1
        return item._replace(number=count, counted=True)

    def ends_with_count(self) -> bool:
        """Whether the count here is the last unit's: as in `inf 3 art 2`, but not `bmb 3 inf`."""
        if self.at_separator(1) or self.trailing:
            return True
        # With no commas to go by, counts follow their units if the last word is a count too.
        up_to_a_separator = takewhile(lambda token: token not in _SEPARATORS, reversed(self.ahead))
        *_, last = islice(up_to_a_separator, MOST_LOOKED_AHEAD)
        return _is_number(last)

    def count(self) -> int:
        """Read a count in digits."""
        token = self.ahead.pop()
        if "," in token:
            raise self.fail(f"write {quote(token)} without its comma, or with a space after it.")
        if not token.isdigit() or (token[0] == "0" and len(token) > 1):
            raise self.fail(f"{quote(token)} is not a count. Use a whole number, such as 3.")
        if len(token) > MOST_DIGITS:
            raise LimitError(f"{self.option}: the count {quote(token)} is over the limit.")
        return int(token)

    def name(self, count: int | None) -> tuple[str, str, tuple[str, ...]]:
        """Read a name, and return it as typed, with its unit and its marks.

        Nations and marks may come before it in any order, as in `damaged German battleship`.
        """
        vocabulary = self.vocabulary
        marks = []
        while True:
            match = vocabulary.match(self.upcoming())
            nation_length = vocabulary.nation_length(self.upcoming())
            # Words that could be a nation or a name are whichever is longer.
            if nation_length and (not match or nation_length >= match.length):
                nation = " ".join(self.upcoming()[:nation_length])
                if self.owns_next_unit(nation_length, nation, count):
                    self.nation = nation
                    self.skip(nation_length)
                    continue
                if vocabulary.bare and not match:  # `3 Saxons` is three of the game's plain unit.
                    self.skip(nation_length)
                    return nation, vocabulary.bare, ()
            if match or self.peek() not in vocabulary.marks:
                break
            marks.append(self.ahead.pop())

        match = match or self.name_after_x(count)
        if not match:
            raise self.unknown(self.peek(), is_nation=nation_length > 0)
        self.accept(match, count)
        return match.word, match.unit, tuple(marks)

    def name_after_x(self, count: int | None) -> NameMatch | None:
        """The name in a word such as the `xinf` of `3xinf`, where the x is part of its token."""
        if count is None or not self.peek().startswith("x"):
            return None
        return self.vocabulary.match([self.peek()[1:], *self.upcoming()[1:]])

    def accept(self, match: NameMatch, count: int | None) -> None:
        """Step past a name, unless the game refuses it, or the next word puts it in doubt."""
        if match.unit.startswith(REFUSED):
            reason = match.unit.removeprefix(REFUSED)
            raise self.fail(f"{quote(match.word)} {reason}.")
        self.skip(match.length)
        self.check_next(match.word, count)

    def owns_next_unit(self, length: int, nation: str, count: int | None) -> bool:
        """Whether the nation here, of `length` tokens, is the owner of a unit after it."""
        vocabulary = self.vocabulary
        rest = self.upcoming()[length:]
        following = vocabulary.match(rest)
        if vocabulary.counts_nations:
            return following is not None and self.describes(nation, following, count)
        if following:  # German tank
            return True
        if vocabulary.nation_length(rest):  # UK Pacific fighter
            return True
        return self.peek(length) in (*vocabulary.marks, "\n")  # German damaged battleship

    def describes(self, nation: str, following: NameMatch, count: int | None) -> bool:
        """Whether a nation and a name are one item, in a game where a nation is a piece too.

        In Britannia `2 Saxon armies` is one item, but `3 Saxons leader` is two.
        """
        vocabulary = self.vocabulary
        is_also_a_unit = vocabulary.match([nation]) is not None
        if following.unit == vocabulary.bare:
            return not is_also_a_unit
        if vocabulary.is_plural(nation):
            return False
        # `3 Saxon leader` is odd: a side seldom has two leaders, and the name is singular.
        is_odd = (count or 1) > 1 and following.unit in vocabulary.single
        if not is_odd or vocabulary.is_plural(following.word):
            return True
        if is_also_a_unit:
            return False
        raise self.one_or_two(nation, following.word, count)

    def check_next(self, word: str, count: int | None) -> None:
        """Refuse two names that may be one: `2 fighter bombers` is hardly three aircraft."""
        following = self.vocabulary.match(self.upcoming())
        if following is None or following.is_left_out:
            return
        if _is_number(self.peek()):
            return  # A name that begins with a digit, such as `88mm`, plainly starts a new item.
        is_plural = self.vocabulary.is_plural
        is_known_pair = (word, following.word.removesuffix("s")) in self.vocabulary.doubtful
        reads_as_one = count is not None and is_plural(following.word) and not is_plural(word)
        if is_known_pair or reads_as_one:
            raise self.one_or_two(word, following.word, count)

    def one_or_two(self, first: str, second: str, count: int | None) -> ArmyError:
        number = "" if count is None else f"{count} "
        return self.fail(
            f"{quote(f'{first} {second}')} could be one unit or two. Use one name, as in "
            f"{quote(number + second)}, or a comma, as in {quote(f'{number}{first}, 1 {second}')}."
        )

    def unknown(self, word: str, is_nation: bool) -> ArmyError:
        """The error for a word that is no unit, with the likeliest remedy."""
        if is_nation:
            return self.fail(f"{quote(word)} is a nation. Name a unit after it.")
        # Perhaps it is a name with a count glued to its end, as in `inf3`.
        glued = re.fullmatch(r"(?P<name>.{0,80}?[^0-9])x?(?P<count>[0-9]{1,9})", word)
        if glued and self.vocabulary.match([glued["name"]]):
            mended = f"{glued['count']} {glued['name']}"
            advice = f"A count goes before its unit: {quote(mended)}."
        else:
            advice = suggest(word, self.vocabulary.offered(), "'battlecalc units' lists the names.")
        return self.fail(f"unknown unit {quote(word)}. {advice}")
