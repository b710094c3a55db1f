"""Numbers of armies, and paths of territories such as `3, 5:capital, 2`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from battlecalc.errors import ArmyError, LimitError
from battlecalc.games.common.counts import count_word
from battlecalc.text import check_length, clean, quote

MOST_ARMIES = 20_000
MOST_TERRITORIES = 100


_WORDING = r"(?<=[0-9]) ?(?:arm(?:y|ies)|troops?|attackers?|defenders?)\b|, besides the one at home"


def _in_figures(text: str) -> str:
    check_length(text, "The list of armies")
    return re.sub(r"[a-z]+(?:-[a-z]+)?", lambda m: str(count_word(m[0]) or m[0]), text.lower())


def read_attackers(armies: int | str, on_board: bool) -> int:
    """The armies that can attack."""
    count = read_count(armies, "--att")
    if on_board and count == 1:
        raise ArmyError("With --on-board, 1 army cannot attack: it must stay at home.")
    return count - 1 if on_board else count


def read_count(armies: int | str, option: str) -> int:
    text = clean(str(armies)).strip()
    match = re.fullmatch(r"([1-9][0-9]*)", re.sub(_WORDING, "", _in_figures(text)))
    if not match:
        raise ArmyError(f"{option} takes a whole number of armies, 1 or more, not {quote(text)}.")
    if len(match[1]) > 9 or int(match[1]) > MOST_ARMIES:
        raise LimitError(f"{option} {quote(text)} is over the limit of {MOST_ARMIES:,} armies.")
    return int(match[1])


def read_path(defenders: int | str | Sequence[int | str]) -> list[tuple[int, list[str]]]:
    """Each territory's armies, and the variants that hold there alone."""
    texts = [defenders] if isinstance(defenders, int | str) else defenders
    text = re.sub(rf"{_WORDING}|\bthen\b", "", _in_figures(clean(" ".join(map(str, texts)))))
    if grouped := re.search(r"\b[0-9]+,[0-9]{3}\b", text):
        raise ArmyError(
            f"--def {quote(grouped[0])} could be one territory or two. "
            "Leave out the comma, or put a space after it."
        )
    items = re.findall(r"[^\s,;]+", text) or [text]
    path = [(read_count(count, "--def"), more) for count, *more in (i.split(":") for i in items)]
    if len(path) > MOST_TERRITORIES or sum([count for count, _ in path]) > MOST_ARMIES:
        raise LimitError(
            f"This path is over the limit: {MOST_TERRITORIES} territories, "
            f"with {MOST_ARMIES:,} armies in all."
        )
    return path
