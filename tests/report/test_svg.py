"""The picture of a board."""

import shutil
from xml.etree import ElementTree

import outposts_map
import pytest
from conftest import ROOT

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
    tips = [path.find(f"{SVG}title").text for path in picture.iter(f"{SVG}path")]
    assert ["Sea" in tip.splitlines()[0] for tip in tips] == [True] * 4 + [False] * 11
    assert any(tip.startswith("Ford (Blues)") and "v artillery, 4 infantry" in tip for tip in tips)
    assert {"100%", "under 1%"} <= {text.text for text in picture.iter(f"{SVG}text")}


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
