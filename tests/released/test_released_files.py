"""Files give what they gave in 1.0 (commit 761507e), 1.1 (b19b1ed), 1.2 (4f0e5f4) and 1.3.

Each `turn*.jsonl` is that commit's `batch --json` of its turn, less `endings`, `swing`, `dropped`
and any notes. Each `commands*.jsonl` has the main figures of some rows of whole commands; those of
1.3 are from commit 2d77e94.
"""

import json
from pathlib import Path

import pytest

HERE = Path(__file__).parent
COMMANDS = [
    json.loads(line)
    for file in sorted(HERE.glob("commands_*.jsonl"))
    for line in file.read_text().splitlines()
]


def assert_holds(now, then, path):
    """Fields may be added, but none may go or change."""
    if path.endswith(("att_lose", "def_lose")):
        # A type that comes twice has since gained a count at its last place too.
        assert all(a.endswith(b) for a, b in zip(now, then, strict=True)), path
    elif isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value, f"{path}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), path
        for place, value in enumerate(then):
            assert_holds(now[place], value, f"{path}.{place}")
    else:
        assert now == (pytest.approx(then, abs=1e-11) if isinstance(then, float) else then), path


@pytest.mark.parametrize("turn", ["turn", "turn_1_1", "turn_1_2"])
def test_a_turn_and_its_rule_files(turn, run, monkeypatch):
    monkeypatch.chdir(HERE)
    status, out, _ = run(f"batch {turn}.txt --json")
    assert status == 0
    pinned = (HERE / f"{turn}.jsonl").read_text().splitlines()
    assert_holds(list(map(json.loads, out.splitlines())), list(map(json.loads, pinned)), turn)


@pytest.mark.parametrize("pinned", COMMANDS, ids=lambda pinned: pinned["command"])
def test_a_whole_command(pinned, rows, monkeypatch):
    monkeypatch.chdir(HERE)
    assert_holds(rows(pinned["command"]), pinned["rows"], "rows")
