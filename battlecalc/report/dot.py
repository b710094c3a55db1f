"""A small battle's state diagram, for Graphviz."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TextIO

from battlecalc.report import Look
from battlecalc.report.numbers import Numbers
from battlecalc.report.page import numbers_for
from battlecalc.report.sides import both_in_words
from battlecalc.result import Diagram, Result


def write(result: Result, look: Look, out: TextIO) -> None:
    """Write the result's diagram, under its advice and its headline."""
    assert result.diagram
    numbers = numbers_for(result, look)
    title = "\n".join(map(numbers.phrase, [*result.story.advice, result.story.headline]))
    lines = [
        "digraph battle {",
        f"  graph [label={_quoted(title)}, labelloc=t];",
        "  node [shape=box, style=rounded];",
        *_node_lines(result.diagram, result, numbers),
        *_arrow_lines(result.diagram, numbers),
        "}",
    ]
    out.write("\n".join(lines) + "\n")


def _node_lines(diagram: Diagram, result: Result, numbers: Numbers) -> Iterator[str]:
    """A box for each state, with its two armies and the chance of passing through it."""
    sources = {source for source, _, _ in diagram.arrows}
    for index, state in enumerate(diagram.states):
        armies = " v ".join(both_in_words(state, result))
        label = _quoted(f"{armies}\n{numbers.chance(state.probability)}")
        is_ending = index not in sources  # No arrow leaves it.
        border = ", peripheries=2" if is_ending else ""  # An ending has a double border.
        yield f"  s{index} [label={label}{border}];"


def _arrow_lines(diagram: Diagram, numbers: Numbers) -> Iterator[str]:
    """An arrow for each way that a round can go, with its chance, as a fraction if it has one."""
    for source, target, chance in diagram.arrows:
        label = numbers.fraction(chance) or numbers.percent(chance)
        yield f"  s{source} -> s{target} [label={_quoted(label)}];"


def _quoted(text: str) -> str:
    """The text as a string in Graphviz's language, which also reads HTML's `&` entities."""
    for special, escaped in (("\\", "\\\\"), ('"', '\\"'), ("\n", "\\n"), ("&", "&amp;")):
        text = text.replace(special, escaped)
    return f'"{text}"'
