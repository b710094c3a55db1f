"""Armies as players write them: `12`, `45 zombies`, and paths such as `3, 5 capital, 2`.

A *path* is a list of territories attacked in turn. A *variant* is a named change to the dice, such
as `capital`. One that is typed after a number of armies applies to those armies.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from battlecalc.errors import ArmyError, LimitError
from battlecalc.games.common.counts import count_word
from battlecalc.games.risk.rules import variants
from battlecalc.text import check_length, clean, quote, squash, suggest

MOST_ARMIES = 20_000
MOST_TERRITORIES = 100

ANY_NUMBER = "any"
"""With --hold, this stands in place of the most defenders available."""

# The variants that the word "zombies" stands for, on each side.
ZOMBIE_ATTACKER = "zombie-attacker"
ZOMBIE_DEFENDER = "zombie-defender"

_ARMY_WORD = r"(?:arm(?:y|ies)|troops?|attackers?|defenders?)\b"
_ZOMBIES = r"\bzombies?\b(?![-_])"
# What is said after a count and adds nothing to it, by players or by our own report.
_FILLER_AFTER_A_COUNT = rf"(?<=[0-9]) ?{_ARMY_WORD}|, besides the one at home"
# What joins a count to its variant, as in `11 on a capital with wall` or `11 + wall`.
_FILLER_BEFORE_A_VARIANT = r"(?:(?:\b(?:on|in|at|behind|with|and|an?|the) +){1,3}|\+ ?)"

TypedPath: TypeAlias = int | str | Sequence[int | str]
"""The defenders as a caller gives them: `3`, `"3, 5 capital"` or `[3, "5 capital"]`."""


class TypedAttackers(NamedTuple):
    """The armies that can attack, and the variants that go wherever they do."""

    armies: int
    variants: list[str]


class TypedTerritory(NamedTuple):
    """One territory's armies, or None for any number, and the variants that hold there alone."""

    armies: int | None
    variants: list[str]


def is_count(word: str) -> bool:
    """Whether a word of the command line begins a number of armies, as `12` and `twelve` do."""
    word = clean(word).lower().strip(" ,;")
    if word[:1].isdigit():
        return True
    if word in ("a", "an"):
        return False  # In `5 on a capital`, the article is no second army.
    return count_word(word) is not None


def describes_attackers(word: str) -> bool:
    """Whether a word belongs to the attackers' number before it, as `armies` and `zombies` do."""
    return bool(re.fullmatch(f"{_ARMY_WORD}|{_ZOMBIES}", word.lower()))


def read_attackers(typed: int | str, on_board: bool) -> TypedAttackers:
    """Read `12` or `12 zombies`. With `on_board`, the 12 include one that must stay at home."""
    text = _normalise(str(typed), zombie_variant=ZOMBIE_ATTACKER)
    count, _, after_count = text.strip().partition(" ")
    names = after_count.split()
    _check_attackers_variants(names, str(typed))
    armies = _read_count(count, "--att")
    if on_board:
        if armies == 1:
            raise ArmyError("With --on-board, 1 army cannot attack: it must stay at home.")
        armies -= 1
    return TypedAttackers(armies, names)


def _check_attackers_variants(names: list[str], typed: str) -> None:
    """Refuse any words after the attackers' number, except the one variant that is theirs."""
    for name in names:
        if name in variants() and name != ZOMBIE_ATTACKER:
            raise ArmyError(
                f"--att: {quote(name)} describes the defenders. Put it after their number, or "
                f"use --variant {name}."
            )
    if names not in ([], [ZOMBIE_ATTACKER]):
        raise _not_a_count(typed, "--att")


def read_path(typed: TypedPath) -> list[TypedTerritory]:
    """Read the defenders' territories, in the order in which they are attacked."""
    # Spaces are enough to join a list, since each count begins a new territory.
    text = str(typed) if isinstance(typed, int | str) else " ".join(map(str, typed))
    text = _normalise(text, zombie_variant=ZOMBIE_DEFENDER)
    _check_no_thousands_comma(text)
    path = []
    for clause in re.split(r"[,;]|\bthen\b", text):
        path += _read_clause(clause)
    if not path:
        raise _not_a_count(text.strip(), "--def")
    _check_path_size(path)
    return path


def _check_no_thousands_comma(text: str) -> None:
    """Refuse `1,200`, which could be 1200 armies, or a path of 1 and then 200."""
    if ambiguous := re.search(r"\b[0-9]+,[0-9]{3}\b", text):
        raise ArmyError(
            f"--def {quote(ambiguous.group())} could be one territory or two. "
            "Leave out the comma, or put a space after it."
        )


def _check_path_size(path: list[TypedTerritory]) -> None:
    armies = sum([territory.armies for territory in path if territory.armies is not None])
    if len(path) > MOST_TERRITORIES or armies > MOST_ARMIES:
        raise LimitError(
            f"This path is over the limit: {MOST_TERRITORIES} territories, "
            f"with {MOST_ARMIES:,} armies in all."
        )


def _read_clause(clause: str) -> list[TypedTerritory]:
    """Read the territories between two commas: `3 4 capital` is a 3, and then a 4 on a capital."""
    territories: list[TypedTerritory] = []
    leading_variants: list[str] = []  # These come before any number, as in `capital 4`.
    for word in clause.split():
        # Variants may be attached with colons, as in `4:capital:wall`.
        head, *attached = word.split(":")
        if head == ANY_NUMBER:
            territories.append(TypedTerritory(None, attached))
        elif not head[:1].isalpha():  # Even `-3` is read as a count, for the better error.
            territories.append(TypedTerritory(_read_count(head, "--def"), attached))
        else:
            _check_is_variant(head)
            if territories:
                territories[-1].variants.extend([head, *attached])
            else:
                leading_variants.extend([head, *attached])
    if leading_variants:
        return [_sole_territory(leading_variants, territories)]
    return territories


def _check_is_variant(word: str) -> None:
    if word not in variants():
        hint = suggest(word, variants(), "'battlecalc units risk' lists the variants.")
        raise ArmyError(f"--def: {quote(word)} is no number of armies, and no variant. {hint}")


def _sole_territory(
    leading_variants: list[str], territories: list[TypedTerritory]
) -> TypedTerritory:
    """The one territory of a clause that begins with variants: `capital 4`, or `capital` alone.

    `capital 4 3` is refused, since the capital could be either territory.
    """
    if len(territories) > 1:
        variant = leading_variants[0]
        raise ArmyError(
            f"--def: put {quote(variant)} after the number of its territory, as in '4 {variant}'."
        )
    if not territories:
        return TypedTerritory(None, leading_variants)
    (territory,) = territories
    return TypedTerritory(territory.armies, leading_variants + territory.variants)


def _normalise(text: str, zombie_variant: str) -> str:
    """Reduce the text to figures and variants: `Six armies on a Capital` becomes `6 capital`.

    `zombie_variant` is the variant that the word "zombies" stands for on this side.
    """
    check_length(text, "The list of armies")
    text = " ".join(clean(text).lower().split())
    if re.fullmatch("[0-9, ]*", text):
        return text  # The everyday battle need not wait for the variants to be read.
    text = _remove_brackets(text)
    text = _respell_variants(text)
    text = re.sub(rf"{_ZOMBIES}(?: {_ARMY_WORD})?", zombie_variant, text)  # `zombie armies` too.
    text = re.sub(r"[a-z]+(?:-[a-z]+)?", _in_figures, text)  # Each word, or hyphenated pair.
    return re.sub(_FILLER_AFTER_A_COUNT, "", text)


def _remove_brackets(text: str) -> str:
    """Turn `4 (capital, wall)` into `4 capital wall`. A comma left there would end a territory."""

    def contents(brackets: re.Match[str]) -> str:
        without_commas = brackets.group("inside").replace(",", " ")
        return f" {without_commas} "

    return re.sub(r"\((?P<inside>[^()]*)\)", contents, text)


def _respell_variants(text: str) -> str:
    """Give each variant its bare name: `5 in a space station` becomes `5 space-station`."""
    # The longest come first, so that `risiko tournament` is not read as `risiko`.
    names = sorted(variants(), key=len, reverse=True)
    # A name's hyphen may be typed as a space, an underscore or nothing. `squash` drops all three.
    any_spelling = "|".join([name.replace("-", "[ _-]?") for name in names])
    name_by_letters = {squash(name): name for name in names}

    def usual_name(spelling: re.Match[str]) -> str:
        return name_by_letters[squash(spelling.group())]

    # First the words that lead up to a variant go, such as `in a`. Then it is respelt.
    text = re.sub(rf"{_FILLER_BEFORE_A_VARIANT}(?=(?:{any_spelling})\b)", " ", text)
    return re.sub(rf"\b(?:{any_spelling})\b", usual_name, text)


def _in_figures(match: re.Match[str]) -> str:
    """The matched word in figures if it is a count, such as `twenty-one`. Any other is kept."""
    word = match.group()
    count = count_word(word)
    return str(count) if count else word


def _read_count(text: str, option: str) -> int:
    """Read a number of armies, from 1 up to the limit."""
    if not re.fullmatch(r"[1-9][0-9]*", text):
        raise _not_a_count(text, option)
    # The length is tested first, because `int` refuses a text of thousands of digits.
    if len(text) > len(str(MOST_ARMIES)) or int(text) > MOST_ARMIES:
        raise LimitError(f"{option} {quote(text)} is over the limit of {MOST_ARMIES:,} armies.")
    return int(text)


def _not_a_count(text: str, option: str) -> ArmyError:
    return ArmyError(f"{option} takes a whole number of armies, 1 or more, not {quote(text)}.")
