"""On random boards, a battle has the same figures however it is asked about."""

import json
from collections import Counter

import pytest
from move_checker import Referee
from played_maps import as_map
from played_saves import BoardSave, MovesMade
from small_boards import random_coast

ANSWERED = [(1, "--counter all-in"), (7, "--counter all-in"), (6, "--scramble --counter all-in")]
ANSWERED += [(3, "--counter all-in"), (2, "--scramble --counter all-in")]
UNANSWERED = [(0, ""), (10, ""), (2, "--scramble")]
"""Seeds and options. They bring blitzes, bombardments, scrambles and sea battles."""
PROPERTIES = "Two hit battleship", "Scramble To Any Amphibious Assault"
"""Without the first, a map's battleships have a hit point less than a save's."""
USUAL = "--keep-land", 0
WORTH_A_TRY = 0.05
"""`--take` may send nothing to an attack that is hopeless."""

every_case = pytest.mark.parametrize(("seed", "options"), UNANSWERED + ANSWERED)


def figures(row):
    """Who fights, and every chance and swing, rounded so that they can be compared."""
    found = {key: row["battle"].get(key) for key in ("attacker", "defender", "landed", "scrambled")}
    found["counters"] = [army for army in row["battle"].get("counters") or () if army]
    numbers = {**row["outcome"], **row["events"]}
    # As released, `controls` counts submarines that dive only in a typed or pending battle.
    numbers["controls"] = row["stages"][0]["chance"] if "stages" in row else row["chance"]
    numbers |= {"chance": row["chance"], "expected_swing": row["expected_swing"]}
    # A line that nobody can answer names no answer, and what it takes is then held.
    numbers.setdefault("holds", row["chance"])
    numbers["swing_after_counter"] = row.get("swing_after_counter", row["expected_swing"])
    return found | {key: round(number, 9) for key, number in numbers.items()}


class Game:
    """A random board as a map, and the questions that can be put to it."""

    def __init__(self, seed, folder, run):
        self.board, self.path, self.run = random_coast(seed), folder / "campaign.xml", run
        self.path.write_text(as_map(self.board, properties=PROPERTIES), "utf-8")

    def output(self, line, path=None):
        usual = () if line == "batch" else USUAL
        # A pending or typed battle keeps the usual order, so the others are asked to.
        status, out, err = self.run(line, path or self.path, "--json", "--jobs", 1, *usual)
        assert status == 0, f"{line}: {err}"
        return out

    def ask(self, line, path=None):
        return json.loads(self.output(line, path))

    def rows(self, line, path=None):
        found = map(json.loads, self.output(line, path).splitlines())
        return {row["label"]: row for row in found}

    def targets(self, options):
        rows = self.rows(f"triplea --targets {options}")
        assert rows, "this seed has nothing to attack"
        return rows

    def battle(self, site, row, options, path=None):
        """By `aa`, which refuses an answer to an attack that could hold nothing."""
        if "holds" not in row["events"]:
            options = options.replace("--counter all-in", "")
        return self.ask(f"aa --in {site} {options} --game", path)

    def through_batch(self, question):
        turn = self.path.with_name("turn.txt")
        turn.write_text(self.run(f"triplea {question} --lines", self.path, *USUAL).out)
        return self.rows("batch", turn)

    def through_a_save(self, site, row, moves, options):
        save = BoardSave(self.board, moves, PROPERTIES).attacking(site)
        path = save.write(self.path.with_name("moved.tsvg"))
        # `triplea` takes no --scramble after the move, and gives a walkover no row.
        if "--scramble" in options or not row["battle"]["defender"]:
            return self.battle(site, row, options, path)
        return self.rows(f"triplea {options}", path)[site]


@pytest.fixture
def game(seed, tmp_path, run):
    return Game(seed, tmp_path, run)


@every_case
def test_all_in_is_the_row_of_targets(game, options):
    for site, row in game.targets(options).items():
        alone = game.battle(site, row, f"--all-in {options}")
        assert figures(alone) == figures(row), site


@every_case
def test_from_every_origin_is_the_row_of_targets(game, options):
    for site, row in game.targets(options).items():
        origins = ", ".join(sorted({move["route"][0] for move in row["moves"]}))
        limited = game.battle(site, row, f"--all-in --from '{origins}' {options}")
        assert figures(limited) == figures(row), site


@every_case
def test_from_is_a_move_of_all_that_are_there(game, options):
    """Camp is next to Ford, so all its troops can get there."""
    all_in = game.ask(f"aa --in Ford --all-in --from Camp {options} --game")
    typed = game.ask(f"aa --in Ford --from Camp {options} --game")
    assert figures(typed) == figures(all_in)
    assert figures(game.through_a_save("Ford", all_in, all_in["moves"], options)) == figures(all_in)


@every_case
def test_lines_are_the_rows_of_targets(game, options):
    rows, again = game.targets(options), game.through_batch(f"--targets {options}")
    assert again.keys() == rows.keys()
    for site, row in rows.items():
        assert figures(again[site]) == figures(row), site


@every_case
def test_a_save_with_the_moves_made_is_the_row_of_targets(game, options):
    for site, row in game.targets(options).items():
        assert figures(game.through_a_save(site, row, row["moves"], options)) == figures(row), site


@every_case
def test_take_is_the_battle_that_it_sends(game, options):
    compared = 0
    for site, all_in in game.targets(options).items():
        if all_in["outcome"]["attacker_wins"] < WORTH_A_TRY:
            continue
        question = f"--take {site} {options}"
        rows = game.rows(f"triplea {question}")
        row = rows[site]
        moves = [move for each in rows.values() for move in each.get("moves", ())]
        if sorted(map(str, moves)) == sorted(map(str, all_in["moves"])):
            assert figures(row) == figures(all_in), site
        assert figures(game.through_a_save(site, row, moves, options)) == figures(row), site
        if row["battle"]["defender"]:
            assert figures(game.through_batch(question)[site]) == figures(row), site
        compared += 1
    assert compared


@pytest.mark.parametrize(("seed", "options"), ANSWERED)
def test_the_answer_is_legal_on_the_board_that_the_attack_leaves(game, options):
    answered = 0
    for site, row in game.targets(options).items():
        if row.get("counter_moves"):
            left = MovesMade(game.board, row["moves"]).after_victory(site)
            arrived = Referee(left, "Blues").play(row["counter_moves"])[site]
            (answer,) = row["battle"]["counters"]
            assert arrived <= Counter(answer), site
            answered += 1
    assert answered
