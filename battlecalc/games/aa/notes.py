"""Notes as data. They are worded last, for the command that was typed."""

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
        lists = []
        for name, value in values.items():
            items = (value,) if isinstance(value, str) else tuple(value)
            lists.append((name, items))
        return Note(self, place, tuple(lists))


class Note(NamedTuple):
    kind: NoteKind
    place: str | None = None
    values: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Each name in the kind's text, with its values."""


def remark(sentence: str, in_a_turn: str = "", place: str | None = None) -> Note:
    """A note with no values. It merges only with one that says just the same."""
    return NoteKind(_escaped(sentence), _escaped(in_a_turn))(place)


def naming_units(sentence: str) -> NoteKind:
    """A kind of note from a sentence with {} for its `units`: `A trigger may change {}.`"""
    before, _, after = sentence.partition("{}")
    return NoteKind(f"{_escaped(before)}{{units}}{_escaped(after)}")


def of_the_counter(note: Note) -> Note:
    """The same note, about a counter-attack's moves."""
    kind, opening = note.kind, "In the counter-attack: "
    in_a_turn = kind.in_a_turn or kind.text
    return note._replace(
        kind=kind._replace(text=opening + kind.text, in_a_turn=opening + in_a_turn)
    )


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
        places = list(dict.fromkeys(note.place for note in alike if note.place))
        if kind.is_general:
            places = []
        elif len(places) > MOST_PLACES:
            named = MOST_PLACES - 1
            places = [*places[:named], f"{len(places) - named} more"]
        sentences.append(f"{printable(listing(places))}: {sentence}" if places else sentence)
    return list(dict.fromkeys(sentences))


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
