"""Armies as players write them: `12`, `45 zombies`, and paths such as `3, 5 capital, 2`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.errors import ArmyError, LimitError
from battlecalc.games.common.counts import count_word
from battlecalc.games.risk.rules import variants
from battlecalc.text import check_length, clean, quote, squash, suggest

MOST_ARMIES = 20_000
MOST_TERRITORIES = 100

ANY_NUMBER = "any"
"""With --hold, this stands in place of the most defenders available."""

ZOMBIES_ATTACK, ZOMBIES_DEFEND = "zombie-attacker", "zombie-defender"

_ARMY_WORD = r"(?:arm(?:y|ies)|troops?|attackers?|defenders?)\b"
_ZOMBIES = r"\bzombies?\b(?![-_])"
# What is said after a count and adds nothing to it, by players or by our own report.
_AFTER_A_COUNT = rf"(?<=[0-9]) ?{_ARMY_WORD}|, besides the one at home"
# What joins a count to its variant, as in `11 on a capital (with wall)`.
_JOINING = r"(?:\b(?:on|in|at|behind|with|and|an?|the) +){1,3}"


class Attackers(NamedTuple):
    """The armies that can attack, and the variants that go wherever they do."""

    armies: int
    variants: list[str]


class Defenders(NamedTuple):
    """One territory's armies, or None for any number, and the variants that hold there alone."""

    armies: int | None
    variants: list[str]


def is_count(word: str) -> bool:
    """Whether a word of the command line begins a number of armies."""
    word = clean(word).lower().strip(" ,;")
    is_article = word in ("a", "an")
    return word[:1].isdigit() or (count_word(word) is not None and not is_article)


def describes_attackers(word: str) -> bool:
    """Whether a word belongs to the attackers' number before it, as `zombies` does."""
    return bool(re.fullmatch(f"{_ARMY_WORD}|{_ZOMBIES}", word.lower()))


def read_attackers(typed: int | str, on_board: bool) -> Attackers:
    count, *names = _plain(str(typed), ZOMBIES_ATTACK).split() or [""]
    for name in names:
        if name in variants() and name != ZOMBIES_ATTACK:
            raise ArmyError(
                f"--att: {quote(name)} describes the defenders. Put it after their number, or "
                f"use --variant {name}."
            )
    if names not in ([], [ZOMBIES_ATTACK]):
        raise _not_a_count(str(typed), "--att")
    armies = _read_count(count, "--att")
    if on_board and armies == 1:
        raise ArmyError("With --on-board, 1 army cannot attack: it must stay at home.")
    return Attackers(armies - 1 if on_board else armies, names)


def read_path(typed: int | str | Sequence[int | str]) -> list[Defenders]:
    """The territories in the order in which they are attacked."""
    texts = [typed] if isinstance(typed, int | str) else typed
    text = _plain(" ".join(map(str, texts)), ZOMBIES_DEFEND)
    if grouped := re.search(r"\b[0-9]+,[0-9]{3}\b", text):
        raise ArmyError(
            f"--def {quote(grouped[0])} could be one territory or two. "
            "Leave out the comma, or put a space after it."
        )
    path = []
    for clause in re.split(r"[,;]|\bthen\b", text):
        path += _read_clause(clause.split())
    if not path:
        raise _not_a_count(text.strip(), "--def")
    armies = sum([territory.armies or 0 for territory in path])
    if len(path) > MOST_TERRITORIES or armies > MOST_ARMIES:
        raise LimitError(
            f"This path is over the limit: {MOST_TERRITORIES} territories, "
            f"with {MOST_ARMIES:,} armies in all."
        )
    return path


def _read_clause(words: list[str]) -> list[Defenders]:
    """The territories between two commas. A variant belongs to the number before it.

    A variant with no number before it is `leading`, as in `capital 4`. That is allowed only if the
    clause has at most one territory.
    """
    territories: list[Defenders] = []
    leading: list[str] = []
    for word in words:
        count, *names = word.split(":")
        if count == ANY_NUMBER:
            territories.append(Defenders(None, names))
        elif not count[:1].isalpha():
            territories.append(Defenders(_read_count(count, "--def"), names))
        elif count not in variants():
            hint = suggest(count, variants(), "'battlecalc units risk' lists the variants.")
            raise ArmyError(f"--def: {quote(count)} is no number of armies, and no variant. {hint}")
        elif territories:
            territories[-1].variants.extend([count, *names])
        else:
            leading += [count, *names]
    if not leading:
        return territories
    if len(territories) > 1:
        raise ArmyError(
            f"--def: put {quote(leading[0])} after the number of its territory, as in "
            f"'4 {leading[0]}'."
        )
    only = territories[0] if territories else Defenders(None, [])
    return [Defenders(only.armies, leading + only.variants)]


def _plain(text: str, zombies: str) -> str:
    """The text with its counts in figures, its variants by their names, and no filler words.

    `zombies` is the variant that the word "zombies" stands for on this side.
    """
    check_length(text, "The list of armies")
    text = " ".join(clean(text).lower().split())
    if re.fullmatch("[0-9, ]*", text):
        return text  # The everyday battle need not wait for the variants to be read.
    # Brackets go, and the commas inside them: "(a, b)" becomes "a b".
    text = re.sub(r"\(([^()]*)\)", lambda inside: f" {inside[1].replace(',', ' ')} ", text)
    names = {squash(name): name for name in variants()}
    longest_first = sorted(variants(), key=len, reverse=True)
    any_name = "|".join([name.replace("-", "[ _-]?") for name in longest_first])
    # Words such as "with a" go from before a variant, which then gets its usual spelling.
    text = re.sub(rf"(?:{_JOINING}|\+ ?)(?=(?:{any_name})\b)", " ", text)
    text = re.sub(rf"\b(?:{any_name})\b", lambda name: names[squash(name[0])], text)
    text = re.sub(rf"{_ZOMBIES}(?: {_ARMY_WORD})?", zombies, text)
    # Counts become figures, and then "3 armies" becomes "3".
    text = re.sub(r"[a-z]+(?:-[a-z]+)?", lambda word: str(count_word(word[0]) or word[0]), text)
    return re.sub(_AFTER_A_COUNT, "", text)


def _read_count(text: str, option: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]*", text):
        raise _not_a_count(text, option)
    if len(text) > len(str(MOST_ARMIES)) or int(text) > MOST_ARMIES:
        raise LimitError(f"{option} {quote(text)} is over the limit of {MOST_ARMIES:,} armies.")
    return int(text)


def _not_a_count(text: str, option: str) -> ArmyError:
    return ArmyError(f"{option} takes a whole number of armies, 1 or more, not {quote(text)}.")
