"""Armies as players write them: `3 inf, 2 tanks`, `3inf 2arm`, `Infantry 4`, `a UK fighter`.

The text is cut into *tokens*: numbers, words, signs and line breaks. An *item* is one unit's name
with the words around it. The item `2 German damaged battleships` has a count, a nation, a *mark*
(`damaged`) and a name. A *heading* is the nation of a whole list, as in `Germany: 3 inf, 2 art`.

Britannia has a *plain unit*, the army, which needs no name: `3` and `3 Saxons` are both 3 armies.
"""

import re
from collections.abc import Iterable
from enum import Enum, auto
from itertools import islice, takewhile
from typing import NamedTuple

from battlecalc.errors import ArmyError, LimitError
from battlecalc.games.common.counts import count_word
from battlecalc.games.common.vocabulary import NameMatch, Vocabulary, tokens_of
from battlecalc.story import Army
from battlecalc.text import check_length, clean, quote, suggest

_TIMES = "x", "*"
_COUNT_SIGNS = *_TIMES, ":", "="
_END = ""
_SEPARATORS = _END, ",", ";", "+", "&", "/", "and", "plus", "then", "\n"
_CLOSING_BRACKET = {"(": ")", "[": "]"}

MOST_DIGITS = 7
"""A longer count is far over every game's limit."""

MOST_LOOKED_AHEAD = 200
"""The tokens that are searched for the end of an item, so that a huge army is still read fast."""

MOST_PLURAL_NOTES = 3
"""The notes for one army that a plural was taken as one unit. More would say nothing new."""


class CountStyle(Enum):
    """Where an item's count was written."""

    NONE = auto()  # inf
    BEFORE = auto()  # 3 inf
    AFTER_A_SIGN = auto()  # inf x3, inf: 3, inf (3)
    AFTER_A_SPACE = auto()  # inf 3


class Item(NamedTuple):
    """One unit of a written army, with its count."""

    unit: str
    """The game's key for the unit. It is empty if the game leaves such units out of an army."""
    word: str
    """The name as it was typed."""
    number: int = 1
    count_style: CountStyle = CountStyle.NONE
    marks: tuple[str, ...] = ()
    nation: str = ""
    """The unit's owner, as typed before the name, after it, or in a heading."""

    @property
    def counted(self) -> bool:
        """Whether a count was typed."""
        return self.count_style is not CountStyle.NONE


def read_army(army: str | Army, vocabulary: Vocabulary, option: str) -> list[Item]:
    """The army's items in the order written, even `0 inf`. Errors name the `option`, as --att."""
    if not isinstance(army, str):
        army = ", ".join(f"{count} {name}" for name, count in army.items())
    check_length(army, option)
    return _ArmyReader(tokens_of(_tidied(army)), vocabulary, option).read_items()


def _tidied(army: str) -> str:
    """The army in lower case, without the debris of pasting, such as quotes and bullets."""
    text = clean(army).lower()
    text = re.sub(r"(?m)^[> •]+(?:- )?|^- ", "", text)  # a line's opening `> `, `• ` or `- `
    text = text.strip(" \n\"'")
    is_in_brackets = text[:1] + text[-1:] in ("{}", "[]", "()")
    if is_in_brackets:
        text = text[1:-1]
    text = re.sub(r"\.\s*\Z", "", text)  # a final full stop
    # Put a space before the comma of `inf: 1,100 art`, or `1,100` would be read as one number.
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
        joins_the_army = bool(item.unit)
        if joins_the_army and not item.counted and vocabulary.is_plural(item.word):
            notes.append(f"{option}: {quote(item.word)} has no count, so it is taken as one.")
    return list(dict.fromkeys(notes))[:MOST_PLURAL_NOTES]


def _is_number(token: str) -> bool:
    """Whether the token starts as a number does. It may still be no count, as `-1` or `2.5` is."""
    first_character = token.lstrip("-")[:1]
    return "0" <= first_character <= "9"


class _ArmyReader:
    """Reads an army's tokens from the front, one item at a time.

    Methods named `take`, `read_...` and `skip_...` use up tokens. The others only look ahead.
    """

    def __init__(self, tokens: list[str], vocabulary: Vocabulary, option: str) -> None:
        self.unread = tokens[::-1]
        """The tokens that are still to be read, reversed so that `pop` gives the next one."""
        self.vocabulary = vocabulary
        self.option = option

    # Tokens.

    def peek(self, offset: int = 0) -> str:
        """The next token, or the one `offset` tokens after it."""
        return self.unread[-1 - offset] if offset < len(self.unread) else _END

    def upcoming(self) -> list[str]:
        """The next tokens, in order: enough for the longest name and one more."""
        wanted = self.vocabulary.longest + 1
        return self.unread[-wanted:][::-1]

    def take(self, tokens: int = 1) -> str:
        """Use up this many tokens, and return them with spaces between."""
        return " ".join([self.unread.pop() for _ in range(tokens)])

    def at_separator(self, offset: int = 0) -> bool:
        return self.peek(offset) in _SEPARATORS

    def at_name(self) -> bool:
        return self.vocabulary.match(self.upcoming()) is not None

    def nation_length(self, offset: int = 0) -> int:
        """The number of tokens in the nation that starts `offset` tokens on, or 0 if none does."""
        return self.vocabulary.nation_length(self.upcoming()[offset:])

    # The list and its items.

    def read_items(self) -> list[Item]:
        """Read the whole army."""
        items: list[Item] = []
        heading = ""
        counts_follow_names = False  # It turns true at the first item like `inf 3`.
        while self.unread:
            if self.at_separator():
                self.take()
            elif self.at_heading():
                heading = self.read_heading()
            else:
                item = self.read_item(heading)
                if not item.counted and self.at_count_of_last_name(counts_follow_names):
                    number = self.read_digits()
                    item = item._replace(number=number, count_style=CountStyle.AFTER_A_SPACE)
                    counts_follow_names = True
                items.append(item)
        self.refuse_mixed_count_styles(items)
        return items

    def at_heading(self) -> bool:
        """Whether a nation heads a list here, as in `Germany: 3 inf` or `Germany 3 inf`."""
        length = self.nation_length()
        if not length or self.at_name():
            return False
        if self.peek(length) == ":":
            # In a game with a plain unit, `Romans: 3` is an item: three armies.
            is_an_item = self.vocabulary.has_plain_unit and self.at_separator(length + 2)
            return not is_an_item
        # With no colon, a count must follow, and then something for it to count.
        return _is_number(self.peek(length)) and not self.at_separator(length + 1)

    def read_heading(self) -> str:
        """Read a heading with any colon after it, and return its nation."""
        nation = self.take(self.nation_length())
        if self.peek() == ":":
            self.take()
        return nation

    def read_item(self, heading: str) -> Item:
        """Read one item, such as `3 German tanks` or `battleship (damaged) x2`.

        It belongs to the nation of the `heading`, unless it names another.
        """
        count = self.read_leading_count()
        if count is not None:
            plain_unit = self.vocabulary.plain_unit
            if plain_unit and self.at_separator():  # The count stands alone: `3` is 3 armies.
                return Item(plain_unit, word="", number=count, count_style=CountStyle.BEFORE)
            self.skip_to_name(count)
        nation, marks = self.read_prefixes(count)
        name = self.read_name(count)
        item = Item(name.unit, name.word, marks=marks, nation=nation or heading)
        if count is not None:
            item = item._replace(number=count, count_style=CountStyle.BEFORE)
        return self.read_suffixes(item)

    # Counts.

    def read_leading_count(self) -> int | None:
        """Read the count before a unit, in digits or in words. None if there is no count."""
        in_words = count_word(self.peek())
        if in_words is None and not _is_number(self.peek()):
            return None
        if self.at_name():
            return None  # It only looks like a count: a map's unit may be called `88mm` or `A`.
        if in_words is None:
            return self.read_digits()
        first_word = self.take()
        if self.peek() == "dozen":  # two dozen
            self.take()
            return 12 * in_words
        if in_two_words := count_word(f"{first_word}-{self.peek()}"):  # twenty one
            self.take()
            return in_two_words
        return in_words

    def read_digits(self) -> int:
        """Read a count in digits. Numbers such as `1,000`, `2.5`, `-1` and `03` are refused."""
        token = self.take()
        if "," in token:
            raise self.error(f"write {quote(token)} without its comma, or with a space after it.")
        has_leading_zero = token[0] == "0" and len(token) > 1
        if not token.isdigit() or has_leading_zero:
            raise self.error(f"{quote(token)} is not a count. Use a whole number, such as 3.")
        if len(token) > MOST_DIGITS:
            raise LimitError(f"{self.option}: the count {quote(token)} is over the limit.")
        return int(token)

    def skip_to_name(self, count: int) -> None:
        """Skip the `x` of `3 x inf`, or a line break after the count. A unit must come next."""
        # A map's unit may itself be called `X` or `88mm`, so a name is always looked for.
        while self.peek() in ("\n", *_TIMES) and not self.at_name():
            self.take()
        at_another_count = _is_number(self.peek()) and not self.at_name()
        if self.at_separator() or at_another_count:
            raise self.error(f"the count '{count}' has no unit after it.")

    def at_count_of_last_name(self, counts_follow_names: bool) -> bool:
        """Whether a number comes next, and counts the name just read, not the one after it.

        It does in `inf 3 art 2`, but not in `bmb 3 inf`.
        """
        if not _is_number(self.peek()):
            return False
        ends_the_item = self.at_separator(1)
        if ends_the_item or counts_follow_names:
            return True
        # With no commas to go by, counts follow their names if the last word is a count too.
        up_to_a_separator = takewhile(lambda token: token not in _SEPARATORS, reversed(self.unread))
        *_, last_word = islice(up_to_a_separator, MOST_LOOKED_AHEAD)
        return _is_number(last_word)

    # Before the name.

    def read_prefixes(self, count: int | None) -> tuple[str, tuple[str, ...]]:
        """Read the nation and the marks before a name, in any order: `damaged German battleship`.

        The nation is empty if none is written.
        """
        nation = ""
        marks = []
        while True:
            if self.at_owner(count):
                nation = self.take(self.nation_length())
            elif self.peek() in self.vocabulary.marks and not self.at_name():
                marks.append(self.take())
            else:
                return nation, tuple(marks)

    def at_owner(self, count: int | None) -> bool:
        """Whether a nation comes next, as the owner of a unit after it."""
        length = self.nation_length()
        if not length:
            return False
        tokens = self.upcoming()
        name_here = self.vocabulary.match(tokens)
        if name_here and name_here.length > length:
            return False  # The nation is only the start of a unit's name.
        name_after = self.vocabulary.match(tokens[length:])
        if self.vocabulary.has_plain_unit:
            nation = " ".join(tokens[:length])
            return name_after is not None and self.are_one_item(nation, name_after, count)
        if name_after:  # German tank
            return True
        if self.nation_length(offset=length):  # UK Pacific fighter
            return True
        return self.peek(length) in (*self.vocabulary.marks, "\n")  # German damaged battleship

    def are_one_item(self, nation: str, name: NameMatch, count: int | None) -> bool:
        """Whether a nation and the name after it are one item, in a game with a plain unit.

        `2 Saxon armies` is one item, but `3 Saxons leader` is two: three armies and a leader.
        """
        vocabulary = self.vocabulary
        nation_is_a_unit = vocabulary.match([nation]) is not None  # `Roman` is both.
        if name.unit == vocabulary.plain_unit:
            return not nation_is_a_unit  # `2 Saxon armies` is one item; `Romans army` is two.
        if vocabulary.is_plural(nation):  # 3 Saxons leader
            return False
        # A rare unit is one that a side seldom has two of, such as a leader or a fort.
        several_of_a_rare_unit = (count or 1) > 1 and name.unit in vocabulary.rare_units
        if not several_of_a_rare_unit:  # Saxon leader, 3 Saxon cavalry
            return True
        if vocabulary.is_plural(name.word):  # 2 Saxon leaders
            return True
        if nation_is_a_unit:  # 3 Roman fort
            return False
        raise self.ambiguity_error(nation, name.word, count)  # 3 Saxon leader

    # The name.

    def read_name(self, count: int | None) -> NameMatch:
        """Read a unit's name. One that is unknown, refused by the game or ambiguous is an error."""
        name = self.vocabulary.match(self.upcoming())
        plain_unit = self.vocabulary.plain_unit
        if name is None and plain_unit and (length := self.nation_length()):
            # The nation stands for its plain units, as in `3 Saxons`.
            return NameMatch(plain_unit, word=self.take(length), length=length)
        if name is None and count is not None:
            name = self.name_after_x()
        if name is None:
            raise self.unknown_unit_error()
        if name.refusal is not None:
            raise self.error(f"{quote(name.word)} {name.refusal}.")
        self.take(name.length)
        self.refuse_ambiguous_pair(name.word, count)
        return name

    def name_after_x(self) -> NameMatch | None:
        """The name that follows an x in the same token, as `inf` does in `3xinf`; or None."""
        if not self.peek().startswith("x"):
            return None
        first, *others = self.upcoming()
        return self.vocabulary.match([first.removeprefix("x"), *others])

    # After the name.

    def read_suffixes(self, item: Item) -> Item:
        """Read what follows a name, and return the item with that nation, mark or count."""
        while True:
            nation_length = self.nation_length(offset=1)
            if nation_length and self.at_brackets(tokens_inside=nation_length):  # tank (German)
                item = item._replace(nation=self.read_brackets(nation_length))
            elif self.at_brackets() and self.peek(1) in self.vocabulary.marks:  # bb (damaged)
                item = item._replace(marks=(*item.marks, self.read_brackets()))
            elif self.at_signed_count():  # inf x3
                item = self.read_signed_count(item)
            else:
                return item

    def at_brackets(self, tokens_inside: int = 1) -> bool:
        """Whether a bracket opens here, and closes after just this many tokens."""
        closing = _CLOSING_BRACKET.get(self.peek())
        return self.peek(1 + tokens_inside) == closing

    def read_brackets(self, tokens_inside: int = 1) -> str:
        """Read a pair of brackets, and return the text between them."""
        self.take()
        text = self.take(tokens_inside)
        self.take()
        return text

    def at_signed_count(self) -> bool:
        """Whether a count comes next with a sign before it: `x3`, `: 3`, `= 3` or `(3)`."""
        has_sign = self.peek() in _COUNT_SIGNS or self.at_brackets()
        return has_sign and _is_number(self.peek(1))

    def read_signed_count(self, item: Item) -> Item:
        """Read a count such as `x3` or `(3)`, and return the item with it."""
        if item.counted:
            raise self.error(
                f"{quote(item.word)} has two counts, {item.number} and {quote(self.peek(1))}."
            )
        sign = self.take()
        number = self.read_digits()
        if sign in _CLOSING_BRACKET:
            self.take()  # The sign opened a bracket, and this closes it.
        return item._replace(number=number, count_style=CountStyle.AFTER_A_SIGN)

    # Errors.

    def error(self, message: str) -> ArmyError:
        return ArmyError.about(self.option, message)

    def refuse_mixed_count_styles(self, items: list[Item]) -> None:
        """Refuse an item like `inf 3`, unless every item has a count after its name.

        In a mixed list, such a count may have been meant for the next unit.
        """
        doubtful = [item for item in items if item.count_style is CountStyle.AFTER_A_SPACE]
        after_the_name = CountStyle.AFTER_A_SPACE, CountStyle.AFTER_A_SIGN
        if doubtful and not all(item.count_style in after_the_name for item in items):
            example = f"{doubtful[0].number} {doubtful[0].word}"
            raise self.error(
                f"a count goes before its unit, as in {quote(example)}, "
                "unless every unit has one after it."
            )

    def refuse_ambiguous_pair(self, word: str, count: int | None) -> None:
        """Refuse the name just read, `word`, if it and the next could be one unit's name.

        `2 fighter bombers` is hardly two fighters and a bomber.
        """
        following = self.vocabulary.match(self.upcoming())
        if following is None or following.is_left_out:
            return
        if _is_number(self.peek()):
            return  # A name that begins with a digit, such as `88mm`, plainly starts a new item.
        is_plural = self.vocabulary.is_plural
        is_known_pair = (word, following.word.removesuffix("s")) in self.vocabulary.doubtful
        # A count, a singular and then a plural is how English writes one name of two words.
        reads_as_one = count is not None and not is_plural(word) and is_plural(following.word)
        if is_known_pair or reads_as_one:
            raise self.ambiguity_error(word, following.word, count)

    def ambiguity_error(self, first: str, second: str, count: int | None) -> ArmyError:
        """The error for two words that could be one unit or two, with a way to write each."""
        number = "" if count is None else f"{count} "
        as_one = f"{number}{second}"
        as_two = f"{number}{first}, 1 {second}"
        return self.error(
            f"{quote(f'{first} {second}')} could be one unit or two. Use one name, as in "
            f"{quote(as_one)}, or a comma, as in {quote(as_two)}."
        )

    def unknown_unit_error(self) -> ArmyError:
        """The error for the next word, which is no unit, with the likeliest remedy."""
        word = self.peek()
        if self.nation_length():
            return self.error(f"{quote(word)} is a nation. Name a unit after it.")
        # Perhaps it is a name with a count glued to its end, as in `inf3`.
        glued = re.fullmatch(r"(?P<name>.{0,80}?[^0-9])x?(?P<count>[0-9]{1,9})", word)
        if glued and self.vocabulary.match([glued["name"]]):
            mended = f"{glued['count']} {glued['name']}"
            advice = f"A count goes before its unit: {quote(mended)}."
        else:
            advice = suggest(word, self.vocabulary.offered(), "'battlecalc units' lists the names.")
        return self.error(f"unknown unit {quote(word)}. {advice}")
