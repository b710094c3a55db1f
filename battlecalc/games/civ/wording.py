"""The forums' and the report's ways of writing a figure, rewritten as `word=N`."""

from __future__ import annotations

import re

_N = r"(?<![\w.=/-])([0-9]{1,9})"
_DECIMAL = r"[0-9]{1,9}(?:\.[0-9]{1,9})?"

_REWRITES = (
    (r" ?([=/]) ?", r"\1"),
    (r" %", "%"),
    (r"\b(?:with|and|strength(?= [0-9]))\b", " "),
    (r"\bimmune to first strikes?\b", "immune"),
    (rf"{_N} ?first strike chances?\b", r"chances=\1"),
    (rf"{_N}(-[0-9]{{1,9}})? ?(?:first strikes?|fs)\b", r"strikes=\1\2"),
    (r"\bstops at ([0-9]{1,3}) hp\b", lambda found: f"limit={100 - int(found[1])}"),
    (rf"{_N}%? ?(?:hps?|health)\b(?!=)", r"hp=\1"),
    (rf"{_N} ?xps?\b(?!=)", r"xp=\1"),
    (r"\bhp:? ?(?=[0-9])", "hp="),
    (rf"(?<![\w.=])({_DECIMAL}/{_DECIMAL})", r"health=\1"),
    (r"\bwithdraws? (?=[0-9.]+%)", "withdraw="),
    (r"\bfortif(?:y|ied)[ =]\+?([0-9]{1,9}%)", r"fortify=\1"),
    (r"\bfortif(?:y|ied)(?: for | |=)([0-9]{1,9}) turns?\b", r"fortify=\1"),
    (r"\b(?:un|not )fortified\b", "fortify=0"),
    (r"\b(?:fully )?fortified\b(?!=)", "fortify=5"),
    (r"\bfortified=", "fortify="),
    (r"\bbarb(?:s|arians)?\b", "barbarian"),
    (r"(?<=[a-z] )\(([0-9]{1,9})\)", r"base=\1"),
    (rf"{_N} ?[x*](?![a-z])|(?<![a-z])[x*] ?([0-9]{{1,9}})\b", r" count=\1\2 "),
    # Players put a unit's promotions in brackets, with commas between them.
    (r"\(([^()]*)\)", lambda inside: f" {inside[1].replace(',', ' ')} "),
    (r"(?<=[a-z0-9])[/+](?=[a-z])", " "),
)


def in_plain_words(text: str) -> str:
    text = re.sub(" +", " ", text)
    for pattern, plain in _REWRITES:
        text = re.sub(pattern, plain, text)
    return text
