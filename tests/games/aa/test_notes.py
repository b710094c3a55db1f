"""Notes are data, and are worded for the command that was typed."""

from battlecalc.games.aa.notes import NoteKind, for_a_turn, for_one_battle, remark

GUNS = NoteKind("Guns fire in {places}; try --keep.", in_a_turn="Guns fire in {places}.")


def test_notes_of_one_kind_merge():
    notes = [GUNS("Ford", places=["Mill", "Keep"]), GUNS("Heath", places="Mill")]
    assert for_one_battle(notes) == ["Guns fire in Mill and Keep; try --keep."]
    assert for_a_turn(notes) == ["Ford and Heath: Guns fire in Mill and Keep."]


def test_many_places_are_counted():
    notes = [GUNS(f"P{number}", places="Mill") for number in range(6)]
    assert for_a_turn(notes) == ["P0, P1, P2 and 3 more: Guns fire in Mill."]


def test_braces_in_a_name_stay_text():
    assert for_one_battle([remark("{tank} is gone."), GUNS(places="{0}")]) == [
        "{tank} is gone.",
        "Guns fire in {0}; try --keep.",
    ]
