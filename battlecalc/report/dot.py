"""A small battle's state diagram, for Graphviz."""

from __future__ import annotations

from typing import TextIO

from battlecalc.report import Look
from battlecalc.report.page import numbers_for
from battlecalc.report.sides import both_in_words
from battlecalc.result import Result


def write(result: Result, look: Look, out: TextIO) -> None:
    """A state shows the chance of passing through it; an arrow, its chance in one round."""
    assert result.diagram
    numbers = numbers_for(result, look)
    states, arrows = result.diagram
    fought_in = {source for source, _, _ in arrows}
    title = "\n".join(map(numbers.phrase, [*result.story.advice, result.story.headline]))
    lines = [
        "digraph battle {",
        f"  graph [label={_quoted(title)}, labelloc=t];",
        "  node [shape=box, style=rounded];",
    ]
    for place, state in enumerate(states):
        who = " v ".join(both_in_words(state, result))
        label = _quoted(f"{who}\n{numbers.chance(state.probability)}")
        # An ending has a double border.
        ending = "" if place in fought_in else ", peripheries=2"
        lines.append(f"  s{place} [label={label}{ending}];")
    for source, target, chance in arrows:
        text = numbers.fraction(chance) or numbers.percent(chance)
        lines.append(f"  s{source} -> s{target} [label={_quoted(text)}];")
    out.write("\n".join([*lines, "}\n"]))


def _quoted(text: str) -> str:
    for special, escaped in (("\\", "\\\\"), ('"', '\\"'), ("\n", "\\n"), ("&", "&amp;")):
        text = text.replace(special, escaped)
    return f'"{text}"'
