"""A small battle's state diagram, for Graphviz."""

from __future__ import annotations

from typing import TextIO

from battlecalc.report import Look
from battlecalc.report.page import numbers_for
from battlecalc.report.sides import both_in_words
from battlecalc.result import Result


def write(result: Result, look: Look, out: TextIO) -> None:
    """Write the diagram. A state shows the chance of passing through it; an arrow, that of
    one round.
    """
    assert result.diagram
    numbers = numbers_for(result, look)
    states, arrows = result.diagram
    sources = {source for source, _, _ in arrows}
    title = "\n".join(map(numbers.phrase, [*result.story.advice, result.story.headline]))
    lines = [
        "digraph battle {",
        f"  graph [label={_quoted(title)}, labelloc=t];",
        "  node [shape=box, style=rounded];",
    ]
    for index, state in enumerate(states):
        armies = " v ".join(both_in_words(state, result))
        label = _quoted(f"{armies}\n{numbers.chance(state.probability)}")
        # No arrow leaves an ending, and it has a double border.
        border = "" if index in sources else ", peripheries=2"
        lines.append(f"  s{index} [label={label}{border}];")
    for source, target, chance in arrows:
        text = numbers.fraction(chance) or numbers.percent(chance)
        lines.append(f"  s{source} -> s{target} [label={_quoted(text)}];")
    out.write("\n".join([*lines, "}\n"]))


def _quoted(text: str) -> str:
    """The text as a string in Graphviz's language, which also reads HTML's `&` entities."""
    for special, escaped in (("\\", "\\\\"), ('"', '\\"'), ("\n", "\\n"), ("&", "&amp;")):
        text = text.replace(special, escaped)
    return f'"{text}"'
