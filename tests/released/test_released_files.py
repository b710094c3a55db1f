"""Rule files and turn files of 1.0 give what they gave at commit 761507e.

`turn.jsonl` is that commit's `batch turn.txt --json`, less `endings` and `dropped`.
"""

import json
from pathlib import Path

import pytest

HERE = Path(__file__).parent


def assert_holds(now, then, path):
    """Fields may be added, but none may go or change."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value, f"{path}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), path
        for place, value in enumerate(then):
            assert_holds(now[place], value, f"{path}.{place}")
    else:
        assert now == (pytest.approx(then, abs=1e-11) if isinstance(then, float) else then), path


def test_a_turn_and_its_rule_files(run, monkeypatch):
    monkeypatch.chdir(HERE)
    status, out, _ = run("batch turn.txt --json")
    assert status == 0
    pinned = (HERE / "turn.jsonl").read_text().splitlines()
    assert_holds(list(map(json.loads, out.splitlines())), list(map(json.loads, pinned)), "turn")
