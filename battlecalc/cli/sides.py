"""Two sides typed as bare words, with `vs` between them."""

from __future__ import annotations

import re

from battlecalc.errors import ArmyError
from battlecalc.text import clean, quote

_LETTER = r"[^\W\d]"

_VERSUS = rf"(?<!{_LETTER})(?:versus|against|vs)(?!{_LETTER})\.?"
"""`vs` and its like, unless they are inside a longer word."""

_LONE_V = r"""(?x:
    (?<![\w.-])                  # It is not the end of a longer word,
    (?<!\bcombat[ ])(?<!\bc[ ])  # nor the rank in `Combat V` or `C V`,
    v\.?
    (?!\S)                       # nor the start of a name, such as V2.
)"""
_V_BETWEEN_DIGITS = r"(?<=\d)v(?=\d)"
_V = f"{_LONE_V}|{_V_BETWEEN_DIGITS}"
"""The v of `3 v 2` or `3v2`."""

_ATTACKED = r"""(?x:
    (?<=\s)(?:attacked|attacking|attacks|attack)
    (?=\s+(?!with\b)\S)          # Another word follows, and it is not `with`.
)"""
"""The verb of `3 inf attack 2 inf`, but not `attack with`, which begins one of TripleA's lists."""


def split_sides(words: list[str]) -> tuple[str, str] | None:
    """The attacker and the defender; None if nothing in the words divides them."""
    text = clean(" ".join(words))
    # The surest divider is tried first, since the others may be part of an army.
    for divider in (_VERSUS, _V, _ATTACKED):
        sides = [side.strip(" ,") for side in re.split(divider, text, flags=re.IGNORECASE)]
        if len(sides) == 1:
            continue  # The text does not have this divider.
        if len(sides) > 2 or not all(sides):
            raise ArmyError(f"{quote(text)} must be the attackers, one 'vs', and the defenders.")
        attacker, defender = sides
        return attacker, defender
    return None
