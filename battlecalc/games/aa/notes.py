"""Notes as data. They are worded last, for the command that was typed.

Notes of one kind are merged. From the kind `A trigger may change {units}.`, a note on `inf` and a
note on `art` make one sentence: `A trigger may change inf and art.`
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from battlecalc.text import listing, printable

MOST_PLACES = 4
"""A merged note names up to this many places, and counts the rest."""


class NoteKind(NamedTuple):
    """One thing that may need saying. Each `{name}` in its text stands for a list of values."""

    text: str
    in_a_turn: str = ""
    """The text for `battlecalc triplea`, if `text` names an option which that command lacks."""
    is_advice: bool = False
    """Whether it says how to fight better, which is of no use once the battle is over."""
    is_general: bool = False
    """Whether it is true of the whole board, so that a turn need not list the places."""

    def __call__(self, place: str | None = None, **values: str | Iterable[str]) -> Note:
        """A note of this kind. Each keyword gives the values for a name in the text."""
        values_by_name = []
        for name, value in values.items():
            items = (value,) if isinstance(value, str) else tuple(value)
            values_by_name.append((name, items))
        return Note(self, place, tuple(values_by_name))


class Note(NamedTuple):
    kind: NoteKind
    place: str | None = None
    values: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Each name in the kind's text, with its values."""


def remark(sentence: str, in_a_turn: str = "", place: str | None = None) -> Note:
    """A note with no values. It merges only with one that says just the same."""
    kind = NoteKind(text=_escaped(sentence), in_a_turn=_escaped(in_a_turn))
    return Note(kind, place)


def naming_units(sentence: str) -> NoteKind:
    """A kind of note whose `units` go at the {} of a sentence like `A trigger may change {}.`"""
    before, _, after = sentence.partition("{}")
    return NoteKind(_escaped(before) + "{units}" + _escaped(after))


def of_the_counter(note: Note) -> Note:
    """The note, with both of its wordings marked as being about a counter-attack."""
    opening = "In the counter-attack: "
    text = note.kind.text
    in_a_turn = note.kind.in_a_turn or text
    kind = note.kind._replace(text=opening + text, in_a_turn=opening + in_a_turn)
    return note._replace(kind=kind)


def _escaped(text: str) -> str:
    """The text with its braces doubled, so that `str.format` leaves them alone."""
    return text.replace("{", "{{").replace("}", "}}")


def for_one_battle(notes: Iterable[Note]) -> list[str]:
    """A sentence for each kind of note. There is only one place, so it is not named."""
    return [_sentence(kind.text, alike) for kind, alike in _by_kind(notes).items()]


def for_a_turn(notes: Iterable[Note]) -> list[str]:
    """A sentence for each kind of note, after the places that it is about."""
    sentences = []
    for kind, alike in _by_kind(notes).items():
        sentence = _sentence(kind.in_a_turn or kind.text, alike)
        places = [] if kind.is_general else _places_to_name(alike)
        if places:
            sentence = f"{printable(listing(places))}: {sentence}"
        sentences.append(sentence)
    return list(dict.fromkeys(sentences))  # Two kinds may come out in the same words.


def _places_to_name(notes: list[Note]) -> list[str]:
    """The notes' places, each once. A long list is cut short, as in `A, B, C, 5 more`."""
    places = list(dict.fromkeys(note.place for note in notes if note.place))
    if len(places) <= MOST_PLACES:
        return places
    named = places[: MOST_PLACES - 1]
    return [*named, f"{len(places) - len(named)} more"]


def _by_kind(notes: Iterable[Note]) -> dict[NoteKind, list[Note]]:
    by_kind: dict[NoteKind, list[Note]] = {}
    for note in notes:
        by_kind.setdefault(note.kind, []).append(note)
    return by_kind


def _sentence(text: str, notes: list[Note]) -> str:
    """The text, filled in with the values of all these notes, each value once."""
    merged: dict[str, list[str]] = {}
    for note in notes:
        for name, values in note.values:
            merged.setdefault(name, []).extend(values)
    listings = {name: listing(dict.fromkeys(values)) for name, values in merged.items()}
    return printable(text.format(**listings))
