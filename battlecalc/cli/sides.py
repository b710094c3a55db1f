"""Two sides typed as bare words, with `vs` between them."""

from __future__ import annotations

import re

from battlecalc.errors import ArmyError
from battlecalc.text import clean, quote

_LETTER = r"[^\W\d]"
_VERSUS = rf"(?<!{_LETTER})(?:versus|against|vs)(?!{_LETTER})\.?"
# A lone V may also be a rank, as in Combat V, or begin a name, as in V2.
_LONE_V = r"(?<![\w.-])(?<!\bcombat )(?<!\bc )v\.?(?!\S)|(?<=\d)v(?=\d)"

# `attack with` begins one of TripleA's lists.
_ATTACKED = r"(?<=\s)(?:attacked|attacking|attacks|attack)(?=\s+(?!with\b)\S)"


def split_sides(words: list[str]) -> tuple[str, str] | None:
    """The attacker and the defender; None if nothing in the words divides them."""
    text = clean(" ".join(words))
    # The surest divider is tried first, since the others may be part of an army.
    for divider in (_VERSUS, _LONE_V, _ATTACKED):
        sides = [side.strip(" ,") for side in re.split(divider, text, flags=re.IGNORECASE)]
        if len(sides) == 1:
            continue
        if len(sides) > 2 or not all(sides):
            raise ArmyError(f"{quote(text)} must be the attackers, one 'vs', and the defenders.")
        attacker, defender = sides
        return attacker, defender
    return None
