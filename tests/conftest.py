import json
import os
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings
from played_maps import as_map

from battlecalc.cli.main import main

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    for name in ("BATTLECALC_RULES", "NO_COLOR", "FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def run(capsys):
    """Run a command line, written as it would follow `battlecalc`."""

    def run(line, *more):
        status = main([*shlex.split(line), *map(str, more)])
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def solve(run):
    """The JSON of a command that must succeed."""

    def solve(line, *more):
        status, out, err = run(line, *more, "--json")
        assert status == 0, err
        return json.loads(out)

    return solve


@pytest.fixture
def rows(run):
    """The JSON of a turn that must succeed, by label."""

    def rows(line, *more):
        status, out, err = run(line, *more, "--json")
        assert status == 0, err
        return {row["label"]: row for row in map(json.loads, out.splitlines())}

    return rows


@pytest.fixture
def mapped(tmp_path):
    """A board from `small_boards`, as the file of a TripleA map."""

    def mapped(board):
        path = tmp_path / "campaign.xml"
        path.write_text(as_map(board), "utf-8")
        return path

    return mapped


@pytest.fixture
def refusal(run):
    """The message of a command that must be refused."""

    def refusal(line, *more):
        status, out, err = run(line, *more)
        assert (status, out) == (2, "")
        return err

    return refusal


def at(document, path):
    """The value at a dotted path, such as `defender.losses.2`."""
    for key in path.split("."):
        document = document[int(key)] if isinstance(document, list) else document[key]
    return document


def by_counts(states):
    """Endings or states by the number of units on each side."""
    return {
        (sum(state["attacker"].values()), sum(state["defender"].values())): state["probability"]
        for state in states
    }


def needs(program):
    """Skip on a machine without the program, but never in CI."""
    missing = shutil.which(program) is None and not os.environ.get("CI")
    return pytest.mark.skipif(missing, reason=f"{program} is not installed")
