"""The picture of a board."""

import shutil
from itertools import combinations
from xml.etree import ElementTree

import outposts_map
import pytest
from conftest import ROOT

from battlecalc.report.labels import Box, spread_out

SVG = "{http://www.w3.org/2000/svg}"
DRAW = "triplea --targets --format svg"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(ROOT / "examples" / "outposts", tmp_path / "outposts")


def test_the_example_and_its_picture_are_current(run, folder):
    for name, text in outposts_map.files().items():
        assert (folder / name).read_text("utf-8") == text
    assert run(DRAW, folder).out == (ROOT / "docs" / "targets.svg").read_text("utf-8")


def test_places_have_labels_and_tooltips_and_the_sea_comes_first(run, folder):
    picture = ElementTree.fromstring(run(DRAW, folder).out)
    tips = [tip.text for tip in picture.findall(f".//{SVG}path/{SVG}title")]
    are_seas = ["Sea" in tip.splitlines()[0] for tip in tips]
    assert are_seas == sorted(are_seas, reverse=True)
    assert set(are_seas) == {True, False}
    assert any(tip.startswith("Ford (Blues)") and "v artillery, 4 infantry" in tip for tip in tips)
    assert {"100%", "under 1%"} <= {text.text for text in picture.iter(f"{SVG}text")}


def test_the_picture_is_cropped_to_its_rows(run, folder):
    def left_edge(command):
        board = ElementTree.fromstring(run(command, folder).out).find(f"{SVG}svg")
        return int(board.get("viewBox").split()[0])

    assert left_edge(DRAW) > left_edge("triplea --threats --format svg") == 0


def test_only_what_cannot_be_taken_is_striped(run, folder):
    paths = list(ElementTree.fromstring(run(DRAW, folder).out).iter(f"{SVG}path"))
    striped = {path.get("d") for path in paths if path.get("fill") == "url(#stripes)"}
    tips = [path[0].text for path in paths if len(path) and path.get("d") in striped]
    assert [tip.splitlines()[0] for tip in tips] == ["East Sea", "Citadel (Blues)"]


def test_the_caption_names_the_figure(run, folder):
    assert "the attacker takes or clears the place" in run(DRAW, folder).out
    assert "holds it against the answer" in run(DRAW, folder, "--counter", "all-in").out
    assert "if every enemy attacks" in run("triplea --threats --format svg", folder).out


def test_crowded_labels_move_apart_and_stay_in_the_frame():
    frame = Box(50, 50, 100, 100)
    boxes = spread_out([Box(95, 5 + number, 20, 8) for number in range(12)], frame, dot=2)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(box.moved_into(frame) == box for box in boxes)
    assert spread_out([Box(50, 50, 90, 90)] * 2, frame, dot=2) is None


def test_names_stay_text(run, folder):
    for path in (folder / "map").rglob("*.*"):
        name = "&amp;x&gt; &quot;" if path.suffix == ".xml" else '&x> "'
        path.write_text(path.read_text().replace("Ford", f"Ford {name}y"))
    texts = ElementTree.fromstring(run(DRAW, folder).out).itertext()
    assert 'Ford &x> "y' in list(texts)


def test_the_map_is_found_zipped_or_installed(run, refusal, folder, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    game, picture = shutil.copy(folder / "map/games/outposts.xml", tmp_path), run(DRAW, folder).out
    assert "--map" in refusal(DRAW, game)
    zipped = shutil.make_archive(tmp_path / "triplea/downloadedMaps/Outposts", "zip", folder)
    assert run(DRAW, game).out == run(DRAW, game, "--map", zipped).out == picture


@pytest.mark.parametrize("name", ["polygons.txt", "centers.txt"])
def test_a_bad_file_is_named(name, refusal, folder):
    path = folder / "map" / name
    path.write_text(path.read_text()[:-6])
    assert f"{name} is damaged at line 15" in refusal(DRAW, folder)
    path.unlink()
    assert f"has no {name}" in refusal(DRAW, folder, "--map", folder)


def test_another_maps_outlines_are_refused(refusal, folder):
    path = folder / "map" / "polygons.txt"
    path.write_text(path.read_text().replace(" Sea", " Bay"))
    assert "lacks 4 of this game's places" in refusal(DRAW, folder)
