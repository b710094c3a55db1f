"""Finding and reading a map, asking about its board, and refusing what is no map."""

import zipfile

import pytest
from written_maps import attachment, game, tag, unit

UNITS = {"infantry": unit(1, 2), "Heavy Tank": unit(3, 3, 6), "cruiser": unit(3, 3, isSea=True)}
BOARD = [
    ("West Camp", "Reds", "Heavy Tank", 1),
    ("East Camp", "Reds", "infantry", 2),
    ("Ford", "Blues", "infantry", 1),
]
MAP = game(UNITS, board=BOARD, name="Border War")
DUEL = "aa heavy tank vs inf --exact --rules"


def zipped(path, files):
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


@pytest.fixture
def written(tmp_path):
    def written(data=MAP, name="map.xml"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    return written


@pytest.fixture
def installed(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    zipped(tmp_path / "triplea/downloadedMaps/border.zip", {"border/map/games/war.xml": MAP})
    (tmp_path / "triplea/downloadedMaps/broken.zip").write_text("PK, and no more")


@pytest.mark.parametrize(
    "data",
    [
        MAP.encode("utf-8-sig"),
        MAP.encode("utf-16"),
        MAP.replace("\n", "\r\n"),
        MAP.replace("ttachment", "ttatchment").replace("attachTo", "attatchTo"),
    ],
    ids=["bom", "utf-16", "crlf", "old spelling"],
)
def test_a_games_xml(data, written, solve):
    assert solve(DUEL, written(data))["outcome"]["attacker_wins"] == "1/2"


def test_a_folder_and_a_zip(written, tmp_path, solve):
    folder = written(name="border/map/games/war.xml").parents[2]
    for path in (folder, zipped(tmp_path / "border.zip", {"map/games/war.xml": MAP})):
        assert solve(DUEL, path)["outcome"]["attacker_wins"] == "1/2"


def test_a_zip_of_several_games_needs_a_choice(tmp_path, solve, refusal):
    other = game({**UNITS, "infantry": unit(1, 3)}, name="Cold War")
    path = zipped(tmp_path / "two.zip", {"games/a.xml": MAP, "games/b.xml": other})
    assert "Cold War" in refusal(DUEL, path)
    assert solve(DUEL, f"{path}/cold war")["outcome"]["attacker_wins"] == "1/3"


def test_an_installed_game(installed, solve, refusal, run):
    assert solve(DUEL, "border WAR")["outcome"]["attacker_wins"] == "1/2"
    assert "Border War" in refusal(DUEL, "Border Wat")
    assert run("complete -- aa --game bor").out == "Border War\n"
    assert run("complete -- aa --from 'Ford, east c' --game war").out == "Ford, East Camp\n"
    assert run("complete -- aa --att '2 heavy t' --rules 'Border War'").out == "2 Heavy Tank\n"


def test_variables_and_foreach(written, solve):
    def variable(name, *elements):
        return tag("variable", *(tag("element", name=each) for each in elements), name=name)

    variables = tag("variableList", variable("U", "infantry", "Heavy Tank"), variable("V", 4, 5))
    values = {"attack": "@V@", "defense": "@V@"}
    each = attachment("UnitAttachment", "unitAttachment", "@U@", values, foreach="$U$:$V$")
    # 5/6 * 2/6 against 1 - 1/6 * 2/6.
    result = solve(DUEL, written(game(UNITS, each, more=variables)))
    assert result["outcome"]["attacker_wins"] == "5/17"


def test_the_board_supplies_both_sides(written, solve, refusal):
    battle = solve("aa --in ford --from 'west camp, East Camp' --game", written())["battle"]
    assert battle["attacker"] == {"Heavy Tank": 1, "infantry": 2}
    assert battle["defender"] == {"infantry": 1}
    assert "Ford" in refusal("aa --in Fort --from 'West Camp' --game", written())


def test_units_lists_a_maps_units(written, run):
    assert "Heavy Tank 6 3 3" in " ".join(run("units aa --plain --rules", written()).out.split())


def test_a_maps_names_stay_text(written, run):
    name = "[bold]=$(id)*"
    board = [("A", "Reds", name, 1), ("B", "Blues", name, 1)]
    path, line = written(game({name: unit(1, 1)}, board=board)), "aa --in B --from A --game"
    assert name in run(line, path).out
    assert "[bold]" not in run(line, path, "--format", "bbcode").out
    quoted = run("complete --quote-like= -- aa --att '' --game", path).out
    assert quoted == "\\[bold\\]=\\$\\(id\\)\\*\n"


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (MAP[: len(MAP) // 2], "XML"),
        ("<?xml version='1.0'?><svg/>", "no TripleA game"),
        (f'<!DOCTYPE game [<!ENTITY e0 "ha">{LAUGHS}]><game>&e9;</game>', "entit"),
        ('<!DOCTYPE game [<!ENTITY e SYSTEM "other.xml">]><game>&e;</game>', "no TripleA game"),
        ("<game>" + "<a>" * 100_000, "deep"),
        (MAP.replace('name="attack" value="1"', 'name="attack" value="one"'), "'one'"),
        (game(UNITS, sides=1), "sides"),
        (game(UNITS, board=[("A", "Reds", "ghost", 1)]), "'ghost'"),
    ],
    ids=range(8),
)
def test_what_is_no_map(data, cause, written, refusal):
    message = refusal(DUEL, written(data))
    assert cause in message and "map.xml" in message and len(message) < 400


def test_bad_zips(tmp_path, refusal):
    assert "holds no game" in refusal(DUEL, zipped(tmp_path / "a.zip", {"notes.txt": "none"}))
    assert "limit" in refusal(DUEL, zipped(tmp_path / "b.zip", {"games/a.xml": " " * 21_000_000}))
