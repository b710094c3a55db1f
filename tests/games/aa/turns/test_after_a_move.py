"""The enemy answers on the board that a move leaves, and every question sees the same board."""

import pytest
from played_maps import as_map, canal, technology
from played_saves import BoardSave
from small_boards import board, changed

DUEL = 1 / 4
"""An infantry's chance against another: 1/6 × 4/6 out of 1 - 5/6 × 4/6."""

every_route = pytest.mark.parametrize(
    "route", ["aa --in {} --all-in", "triplea --targets", "triplea --take {}"]
)


@pytest.fixture
def written(tmp_path):
    """A board as a map, with these further attachments and properties."""

    def written(on, attachments=(), properties=()):
        path = tmp_path / "campaign.xml"
        path.write_text(as_map(on, attachments=attachments, properties=properties), "utf-8")
        return path

    return written


@pytest.fixture
def attack(rows, solve):
    """The battle for a place, by a route such as those of `every_route`."""

    def attack(route, site, options, path):
        line = f"{route.format(site)} {options}"
        if line.startswith("aa"):
            return solve(f"{line} --game", path)
        return rows(line, path)[site]

    return attack


def answers(row):
    return [army for army in row["battle"]["counters"] if army]


# The board after a move.


@every_route
@pytest.mark.parametrize(("roads", "answer"), [("", []), ("Home-Goal", [{"fighter": 2}])])
def test_aircraft_cannot_land_where_a_tank_has_blitzed(route, roads, answer, attack, mapped):
    """The fighters can get back only to Way, which a tank with a road of its own leaves alone."""
    armies = {"Home": "Reds tank", "Goal": "Blues infantry", "Far": "Blues 2 fighter"}
    path = mapped(board(f"Home-Way-Goal-Sea1-Sea2-Far {roads}", **armies))
    goal = attack(route, "Goal", "--counter all-in", path)
    assert answers(goal) == answer
    if not answer:
        # The tank hits 1/2 and is hit 1/3, so it wins alone 1/3 out of 2/3.
        assert goal["events"]["holds"] == pytest.approx(1 / 2)
        assert goal["swing_after_counter"] == pytest.approx(3 * 3 / 4 - 6 * 1 / 2)


@every_route
@pytest.mark.parametrize(("roads", "answer"), [("", []), ("Home-Goal", [{"infantry": 2}])])
def test_a_blitz_closes_a_canal(route, roads, answer, attack, written):
    armies = {"Home": "Reds tank", "Goal": "Blues infantry", "Far": "Blues 2 infantry"}
    on = board(f"Home-Way-Goal-Sea1-Sea2-Far {roads}", Sea2="Blues transport", **armies)
    path = written(on, canal("Sea1", "Sea2", controlled_from="Way"))
    assert answers(attack(route, "Goal", "--counter all-in", path)) == answer


def home_between(infantry):
    armies = {"Home": f"Reds {infantry} infantry", "Ford": "Blues infantry"}
    return board("Far-Home-Ford", Far="Blues 3 tank", **armies)


@pytest.mark.parametrize("route", ["aa --in {} --from Home", "aa --in {} --all-in --from Home"])
def test_those_who_attack_have_left_home(route, attack, mapped, solve):
    path = mapped(home_between(3))
    ford = attack(route, "Ford", "--counter all-in", path)
    typed = solve("aa 3 infantry vs infantry --counter '3 tank' --game", path)
    assert answers(ford) == [{"tank": 3}]
    assert ford["events"]["holds"] == pytest.approx(typed["events"]["holds"])
    assert ford["events"]["holds"] == pytest.approx(0.163, abs=0.0005)


@every_route
def test_those_who_are_not_needed_block_the_answer(route, attack, mapped, solve):
    path = mapped(home_between(12))
    ford = attack(route, "Ford", "--need 80% --counter all-in", path)
    typed = solve("aa 3 infantry vs infantry --game", path)
    assert ford["moves"] == [
        {"player": "Reds", "units": {"infantry": 3}, "route": ["Home", "Ford"]}
    ]
    assert answers(ford) == []
    assert ford["events"]["holds"] == pytest.approx(typed["events"]["captures"])


@every_route
def test_aircraft_that_scrambled_are_not_in_the_answer(route, attack, mapped, solve):
    """The airfield sends up two of the three fighters."""
    armies = {"Sea1": "Reds 2 cruiser", "Sea2": "Blues destroyer"}
    path = mapped(board("Sea1-Sea2-Isle", Isle="Blues 3 fighter, airfield", **armies))
    zone = attack(route, "Sea2", "--scramble --counter all-in", path)
    typed = solve("aa 2 cruiser vs destroyer, 2 fighter --counter fighter --game", path)
    assert answers(zone) == [{"fighter": 1}]
    assert zone["events"]["holds"] == pytest.approx(typed["events"]["holds"])
    assert answers(attack(route, "Sea2", "--counter all-in", path)) == [{"fighter": 3}]


def test_a_place_taken_without_a_fight_is_answered(rows, tmp_path):
    on = board("Home-Moor-Far", Home="Reds infantry", Far="Blues infantry")
    save = BoardSave(on, [{"units": {"infantry": 1}, "route": ["Home", "Moor"]}]).attacking("Moor")
    # The engine hands it over at once, and keeps a battle that is already finished.
    save.territories["Moor"].fields["owner"] = save.players["Reds"]
    save.battles[0].kind, save.conquered = "game.FinishedBattle", ["Moor"]
    moor = rows("triplea --counter all-in", save.write(tmp_path / "turn.tsvg"))["Moor"]
    assert answers(moor) == [{"infantry": 1}]
    assert moor["events"]["holds"] == pytest.approx(1 - DUEL)


def test_aircraft_do_not_defend_what_has_just_been_taken(rows, run, tmp_path):
    on = board("Home-Ford-Far", Home="Reds", Ford="Reds infantry, 4 fighter", Far="Blues infantry")
    path = BoardSave(on).after_battles("Ford").write(tmp_path / "turn.tsvg")
    ford = rows("triplea --threats", path)["Ford"]
    assert ford["battle"]["defender"] == {"infantry": 1}
    assert ford["events"]["captures"] == pytest.approx(DUEL)
    assert "Ford" in run("triplea --threats", path).err


def test_a_bomber_that_has_raided_has_no_row_and_pins_nobody(rows, tmp_path):
    on = board("Home-Mill", Home="Reds infantry", Mill="Blues infantry, Reds bomber")
    found = rows("triplea --threats", BoardSave(on).after_battles().write(tmp_path / "turn.tsvg"))
    assert list(found) == ["Home"]
    assert found["Home"]["events"]["captures"] == pytest.approx(DUEL)


def test_every_enemy_that_can_walk_in_is_listed(mapped, rows):
    on = board("West-Home-East", Home="Reds", West="Blues infantry", East="Greens tank")
    home = rows("triplea --threats", mapped(on))["Home"]
    sent = {move["player"]: move["units"] for move in home["moves"]}
    assert sent == {"Blues": {"infantry": 1}, "Greens": {"tank": 1}}
    assert home["events"]["captures"] == 1


# Landings.

every_all_in_route = pytest.mark.parametrize(
    "route",
    [
        "aa --in {} --all-in",
        "triplea --targets",
        "triplea --threats --player Blues",
        "triplea --take {}",
    ],
)


def landing(fleet, isle="Blues infantry", **more):
    return board("Home-Sea1-Sea2-Isle", Home="Reds infantry", Sea1=fleet, Isle=isle, **more)


@every_all_in_route
@pytest.mark.parametrize(
    "enemy", ["Blues destroyer", "Blues destroyer, Reds battleship", "Blues submarine, cruiser"]
)
def test_nothing_bombards_from_a_sea_battle(route, enemy, attack, written):
    """Nor does the ship that escorts the transport past a submarine."""
    on = landing("Reds transport, battleship", Sea2=enemy)
    path = written(on, properties=["Submarines Prevent Unescorted Amphibious Assaults"])
    isle = attack(route, "Isle", "", path)
    assert isle["battle"]["attacker"] == {"infantry": 1}
    assert isle["events"]["captures"] == pytest.approx(DUEL)


@every_all_in_route
def test_a_scramble_stops_the_bombardment(route, attack, mapped, solve):
    path = mapped(landing("Reds transport, battleship", "Blues fighter, airfield"))
    assert "battleship" in attack(route, "Isle", "", path)["battle"]["attacker"]
    isle = attack(route, "Isle", "--scramble", path)
    assert isle["battle"]["attacker"] == {"infantry": 1}


def test_a_scramble_sinks_a_landing_that_has_no_escort(mapped, rows, run):
    on = landing("Reds transport", "Blues 2 fighter, airfield")
    path = mapped(on)
    assert "Isle" in rows("triplea --targets", path)
    assert "Isle" not in rows("triplea --targets --scramble", path)
    assert "Isle" not in rows("triplea --threats --player Blues --scramble", path)
    assert run("aa --in Isle --all-in --scramble --game", path).status != 0


@pytest.mark.parametrize("owner", ["Reds", "Blues"])
def test_a_scramble_is_shown_whoever_owns_the_zone(owner, mapped, rows):
    on = changed(landing("Reds transport, cruiser", "Blues fighter, airfield"), "Sea2", owner=owner)
    found = rows("triplea --take Isle", mapped(on))
    assert list(found) == ["Isle", "Sea2 (scramble)"]
    # The cruiser hits 1/2 and is hit 2/3, so it wins alone 1/6 out of 5/6. If both are hit, the
    # transport is left.
    assert found["Sea2 (scramble)"]["battle"]["defender"] == {"fighter": 1}
    assert found["Sea2 (scramble)"]["outcome"]["attacker_wins"] == pytest.approx(1 / 5 + 2 / 5)


# One question, two answers.


def test_lines_keep_the_technology_of_the_answer(written, rows, run, solve, tmp_path):
    armies = {"Sea1": "Reds destroyer", "Sea2": "Blues transport", "Sea3": "Greens submarine"}
    path = written(board("Sea1-Sea2-Sea3", **armies), technology("Greens", "superSub"))
    question = "triplea --take Sea2 --counter all-in"
    (tmp_path / "turn.txt").write_text(run(f"{question} --lines", path).out)
    typed = solve("aa submarine vs destroyer --att-player Greens --game", path)
    assert typed["outcome"]["attacker_wins"] == pytest.approx(1 / 2)
    for found in (rows(question, path), rows("batch", tmp_path / "turn.txt")):
        # The submarine hits 1/2 and is hit 1/3, so the destroyer wins 1/6 out of 2/3.
        assert found["Sea2"]["events"]["holds"] == pytest.approx(1 / 4)


@pytest.mark.parametrize("question", ["--targets", "--take Ford", "--threats --player Blues"])
def test_a_map_may_be_in_a_folder_named_as_an_edition(question, rows, run, tmp_path, monkeypatch):
    games = tmp_path / "global" / "map" / "games"
    games.mkdir(parents=True)
    on = board("Home-Ford", Home="Reds infantry", Ford="Blues infantry")
    (games / "campaign.xml").write_text(as_map(on), "utf-8")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "turn.txt").write_text(run(f"triplea global {question} --lines").out)
    for found in (rows(f"triplea global {question}"), rows("batch turn.txt")):
        assert found["Ford"]["events"]["captures"] == pytest.approx(DUEL)


def test_notes_of_one_kind_are_one_line(mapped, run):
    """Each landing has its own sea battle, with its own chance."""
    armies = {"Home": "Reds infantry", "Sea1": "Reds transport, cruiser"}
    armies |= {"Sea2": "Blues destroyer", "Sea3": "Blues cruiser"}
    on = board("Home-Sea1-Sea2-Isle Sea1-Sea3-Cape", **armies)
    notes = run("triplea --targets", mapped(on)).err.split("Note: ")
    (note,) = [each for each in notes if "sea battle" in each]
    assert "Isle" in note
    assert "Cape" in note


def beside_an_airfield():
    armies = {"Port": "Reds infantry", "Sea1": "Reds transport, cruiser", "Ford": "Blues infantry"}
    return board("Port-Sea1-Sea2-Ford Sea2-Isle", Isle="Blues fighter, airfield", **armies)


@every_route
def test_a_base_that_is_not_invaded_may_be_unable_to_scramble(route, attack, mapped):
    """The map does not let aircraft scramble to any landing, so the cruiser bombards."""
    ford = attack(route, "Ford", "--scramble", mapped(beside_an_airfield()))
    assert ford["battle"]["attacker"] == {"cruiser": 1, "infantry": 1}
    assert ford["events"]["captures"] == pytest.approx(7 / 12 * 2 / 3 + 5 / 12 * 2 / 3 * DUEL)


@every_route
def test_aircraft_that_scrambled_against_a_landing_are_not_in_the_answer(route, attack, written):
    path = written(beside_an_airfield(), properties=["Scramble To Any Amphibious Assault"])
    assert answers(attack(route, "Ford", "--scramble --counter all-in", path)) == []


@pytest.mark.parametrize(
    ("enemy", "options"), [("Blues 2 submarine", ""), ("Blues cruiser", "--counter all-in")]
)
def test_lines_keep_what_counts_as_success_at_sea(enemy, options, mapped, rows, run, tmp_path):
    """The fighter may be all that is left, with submarines that dive or with nobody to answer."""
    path = mapped(board("Sea1-Sea2-Port", Port="Reds fighter", Sea1="Reds destroyer", Sea2=enemy))
    question = f"triplea --take Sea2 {options}"
    (tmp_path / "turn.txt").write_text(run(f"{question} --lines", path).out)
    first, again = rows(question, path)["Sea2"], rows("batch", tmp_path / "turn.txt")["Sea2"]
    assert again["chance"] == pytest.approx(first["chance"])
