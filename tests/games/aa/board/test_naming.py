"""Places are found by what players type, and by what `--lines` writes."""

from xml.sax.saxutils import quoteattr

import pytest
from conftest import ROOT
from hypothesis import given
from hypothesis import strategies as st

from battlecalc import OptionError
from battlecalc.cli.turnfile import read_line, write_line
from battlecalc.games.aa.board.naming import all_named, named

ZONES = ["3 Sea Zone", "35 Sea Zone", "Sea Zone 07", "110 Sea Zone", "Hill 35", "350 Fort"]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("3", "3 Sea Zone"),
        ("35", "35 Sea Zone"),
        ("sz35", "35 Sea Zone"),
        ("7", "Sea Zone 07"),
        ("110", "110 Sea Zone"),
        ("350", "350 Fort"),
    ],
)
def test_a_zone_by_its_number(typed, name):
    assert named("--in", typed, ZONES) == name


def test_a_number_is_not_the_start_of_a_longer_one():
    with pytest.raises(OptionError, match="has no '11'"):
        named("--in", "11", ZONES)


def test_a_list_of_names_with_separators_of_their_own():
    names = ["Ford", "North Sea", "Ford; North", "A, B, C, D", "The “Gap”"]
    typed = 'ford; north, a,b,c,d; Ford,, the "gap";'
    assert all_named("--take", typed, names) == ["Ford; North", "A, B, C, D", "Ford", "The “Gap”"]


WORDS = ["Ford", "aa", "Risk", ":", ": ", " ", "#", "--", '"', "'", "“", "”", "’", "–", "\xa0", ";"]


@given(st.lists(st.sampled_from(WORDS), max_size=8).map("".join))
def test_a_written_line_reads_back(name):
    line = read_line(write_line(name, "aa", {"in_": f"x{name}", "all_in": True}))
    assert (line.game, line.args) == ("aa", ["--in", f"x{name}", "--all-in"])


@pytest.mark.parametrize("name", ["Ford: Risk Bay", "Ford: aa gun", "The “Ford”", "Ford; North"])
def test_an_odd_name_goes_through_take_lines_and_batch(name, run, rows, tmp_path):
    outposts = (ROOT / "examples/outposts/map/games/outposts.xml").read_text()
    game, turn = tmp_path / "Bob’s map.xml", tmp_path / "turn.txt"
    game.write_text(outposts.replace('"Ford"', quoteattr(name)), encoding="utf-8")
    turn.write_text(run("triplea --lines --take", name, game).out, encoding="utf-8")
    ((label, row),) = rows("batch", turn).items()
    assert row["battle"]["in"] == name
    assert label == name.replace("“", '"').replace("”", '"')
