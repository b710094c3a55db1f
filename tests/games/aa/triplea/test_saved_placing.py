"""What the saves of every engine hold about placing and capture."""

from io import BytesIO
from unittest.mock import patch

import outposts
import pytest
from java_streams import Java, array_list, hash_map, stream
from outposts import ENGINES, Save

from battlecalc.games.aa.board.factories import UNLIMITED, factories
from battlecalc.games.aa.board.pieces import Conversion
from battlecalc.games.aa.triplea.saves.opening import read_save
from battlecalc.games.aa.triplea.to_board import board_of


def with_factories(engine):
    """Artillery stands in for a factory. Each territory is worth 3, and Old has an original one."""
    save = Save(engine, {"Units Can Be Changed On Capture": True})
    save.attachment(save.types["artillery"]).update(canProduceUnits=True, isConstruction=True)
    for name in ("Old", "Mill", "Field"):
        save.territory(name)
        land = Java("game.TerritoryAttachment", production=3, originalFactory=name == "Old")
        save.territories[name].parent.fields["attachments"].extras += ["territoryAttachment", land]
    for name in ("Old", "Mill"):
        save.place(name, "Blues", {"artillery": 1}, originalOwner=save.players["Blues"])
    return save


def board_from(save, produced=()):
    state = Java("game.PlaceExtendedDelegateState", produced=hash_map(produced))

    def with_state(*top, **options):
        return stream(*top[:-1], state, top[-1], **options)

    with patch.object(outposts, "stream", with_state):
        return board_of(read_save(BytesIO(save.bytes())))


@pytest.mark.parametrize("engine", ENGINES)
def test_what_has_been_placed_takes_room_and_makes_nothing(engine):
    save = with_factories(engine)
    produced = {
        save.territories["Mill"]: array_list(save.place("Mill", "Blues", {"infantry": 2})),
        save.territories["Field"]: array_list(save.place("Field", "Blues", {"artillery": 1})),
    }
    board = board_from(save, produced)
    assert board.turn.placed == {"Mill": 2, "Field": 0}
    assert dict(factories(board, "Blues")) == {"Old": UNLIMITED, "Mill": 1}


@pytest.mark.parametrize("engine", ENGINES)
def test_what_a_captured_unit_becomes(engine):
    save = with_factories(engine)
    change = Java("game.Tuple", first="true", second=save.amounts({save.types["infantry"]: 2}))
    options = save.attachment(save.types["artillery"])
    options["whenCapturedChangesInto"] = hash_map({"any:Reds": change})
    conversions = board_from(save).types["artillery"].when_captured.conversions
    assert conversions == (Conversion(None, "Reds", True, ("infantry", "infantry")),)
