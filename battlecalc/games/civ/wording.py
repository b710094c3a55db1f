"""The forums' and the report's ways of writing a figure, rewritten as `word=N`."""

from __future__ import annotations

import re
from collections.abc import Callable

from battlecalc.games.civ.unit import FULL_HEALTH

_NUMBER = r"(?<![\w.=/-])([0-9]{1,9})"
"""This captures a whole number that is not the end of another word or figure."""
_DECIMAL = r"[0-9]{1,9}(?:\.[0-9]{1,9})?"


def _as_siege_limit(stops_at: re.Match[str]) -> str:
    """Rewrite "stops at 25 hp" as "limit=75", which is the most damage that the unit may do."""
    return f"limit={FULL_HEALTH - int(stops_at[1])}"


def _without_brackets(bracketed: re.Match[str]) -> str:
    """Rewrite "(cr1, shock)" with spaces, so that its commas are not taken to separate units."""
    return f" {bracketed[1].replace(',', ' ')} "


# Each is a pattern and what replaces it. They are applied in this order.
_REWRITES: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    # Spaces and words that say nothing: "hp = 60", "30 %", "with strength 5".
    (r" ?([=/]) ?", r"\1"),
    (r" %", "%"),
    (r"\b(?:with|and|strength(?= [0-9]))\b", " "),
    # First strikes: "immune to first strikes", "2 first strike chances", "1-2 fs".
    (r"\bimmune to first strikes?\b", "immune"),
    (rf"{_NUMBER} ?first strike chances?\b", r"chances=\1"),
    (rf"{_NUMBER}(-[0-9]{{1,9}})? ?(?:first strikes?|fs)\b", r"strikes=\1\2"),
    # Health and experience: "stops at 25 hp", "60% health", "5 xp", "hp: 60", "4.5/6".
    (r"\bstops at ([0-9]{1,3}) hp\b", _as_siege_limit),
    (rf"{_NUMBER}%? ?(?:hps?|health)\b(?!=)", r"hp=\1"),
    (rf"{_NUMBER} ?xps?\b(?!=)", r"xp=\1"),
    (r"\bhp:? ?(?=[0-9])", "hp="),
    (rf"(?<![\w.=])({_DECIMAL}/{_DECIMAL})", r"health=\1"),
    # Withdrawal: "withdraws 30%".
    (r"\bwithdraws? (?=[0-9.]+%)", "withdraw="),
    # Fortifying: "fortified +10%", "fortified for 2 turns", "unfortified", "fully fortified".
    (r"\bfortif(?:y|ied)[ =]\+?([0-9]{1,9}%)", r"fortify=\1"),
    (r"\bfortif(?:y|ied)(?: for | |=)([0-9]{1,9}) turns?\b", r"fortify=\1"),
    (r"\b(?:un|not )fortified\b", "fortify=0"),
    (r"\b(?:fully )?fortified\b(?!=)", "fortify=5"),
    (r"\bfortified=", "fortify="),
    # Barbarians: "barb", "barbs".
    (r"\bbarb(?:s|arians)?\b", "barbarian"),
    # A strength after a name, "axeman (5)", and a count, "3x" or "x3".
    (r"(?<=[a-z] )\(([0-9]{1,9})\)", r"base=\1"),
    (rf"{_NUMBER} ?[x*](?![a-z])|(?<![a-z])[x*] ?([0-9]{{1,9}})\b", r" count=\1\2 "),
    # Lists of promotions: "(cr1, shock)", "cr1/shock", "cr1+shock".
    (r"\(([^()]*)\)", _without_brackets),
    (r"(?<=[a-z0-9])[/+](?=[a-z])", " "),
)


def standardise_wording(text: str) -> str:
    """Rewrite each figure as `word=N`: "axeman with 60 hp" becomes "axeman hp=60"."""
    text = re.sub(" +", " ", text)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text
