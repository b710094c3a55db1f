"""The self-check, and input past a limit."""

import pytest

import battlecalc
from battlecalc.cli.progress import progress_bar
from battlecalc.core import progress
from battlecalc.games.common.tally import Tally


@pytest.fixture
def a_fault(monkeypatch):
    """Every result loses its likeliest ending."""
    honest = Tally.result

    def faulty(*args, **keywords):
        result = honest(*args, **keywords)
        return result._replace(endings=result.endings[1:])

    monkeypatch.setattr(Tally, "result", faulty)


@pytest.mark.parametrize("line", ["aa inf vs inf", "britannia 2 vs 1", "risk 3 2", "civ 6 vs 5"])
def test_a_result_that_does_not_add_up_is_withheld(line, a_fault, run):
    status, out, err = run(line)
    assert (status, out) == (70, "") and "our fault" in err


def test_python_and_a_turn_withhold_it_too(a_fault, run, tmp_path):
    with pytest.raises(battlecalc.SelfCheckError):
        battlecalc.risk(3, 2)
    (tmp_path / "turn.txt").write_text("risk 3 2\n")
    assert run("batch --json", tmp_path / "turn.txt")[:2] == (70, "")


def test_a_balanced_path_adds_up(solve):
    result = solve("risk 5 3 3 --balanced")
    assert sum(result["outcome"].values()) == pytest.approx(1)
    assert sum(result["defender"]["losses"]) == pytest.approx(1)


@pytest.mark.parametrize(
    "text",
    ["a." * 5_000 + "b = 1", "cost = " + "9" * 5_000, "a = " + "[" * 5_000 + "]" * 5_000],
    ids=["dots", "digits", "nesting"],
)
def test_a_rule_file_past_a_limit(text, refusal, tmp_path):
    (tmp_path / "my.toml").write_text(f"format = 1\n{text}\n")
    message = refusal("aa inf vs inf --rules", tmp_path / "my.toml")
    assert "limit" in message and len(message) < 300


@pytest.mark.parametrize("army", ["x" * 500_000, "1 inf," * 80_000], ids=["word", "items"])
def test_a_huge_line_costs_only_itself(army, run, tmp_path):
    (tmp_path / "turn.txt").write_text(f"aa --def inf --att '{army}'\nLast: risk 3 2\n")
    status, out, err = run("batch", tmp_path / "turn.txt")
    assert status == 1 and "Last" in out and "limit" in err and len(err) < 300


def test_a_binary_turn(refusal, tmp_path):
    (tmp_path / "turn.txt").write_bytes(bytes(range(256)) * 400)
    assert len(refusal("batch", tmp_path / "turn.txt")) < 300


def test_a_long_solve_says_how_long(run, monkeypatch):
    for name in ("SECONDS_BEFORE_BAR", "SECONDS_TO_SETTLE", "LONG_SOLVE"):
        monkeypatch.setattr(f"battlecalc.cli.progress.{name}", 0)
    status, _, err = run("aa 400 inf vs 300 inf")
    assert status == 0 and err.count("minutes") == 1


@pytest.mark.parametrize(
    ("first_stage", "warns"), [([0.01, 0.02], True), ([0.5, 1.0], False)], ids=["steady", "again"]
)
def test_no_time_is_foretold_once_the_bar_has_begun_again(first_stage, warns, monkeypatch, capsys):
    seconds = iter([0, 2, 4, 20])
    monkeypatch.setattr("battlecalc.cli.progress.monotonic", lambda: next(seconds))
    with progress_bar():
        for done in [*first_stage, 0.05]:
            progress.report(done)
    assert ("about 7 minutes" in capsys.readouterr().err) == warns
