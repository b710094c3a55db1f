"""Every example in the README, the docs and the help does what it shows."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT, needs

from battlecalc.cli.generate import commands
from battlecalc.cli.group import group

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

USERS_FILES = {
    "turn.txt": "spare.txt",
    "summary.txt": "summary.txt",
    "map.xml": "outposts/map/games/outposts.xml",
    "turn.tsvg": "outposts.tsvg",
}
"""The files that the help supposes a user to have, and the examples that stand in for them."""


def blocks(language):
    fence = re.compile(f"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [block for page in PAGES for block in fence.findall(page.read_text("utf-8"))]


def common_questions(page):
    _, _, rest = page.read_text("utf-8").partition("## Common questions\n")
    return rest.partition("\n## ")[0]


def examples():
    found = {line: [] for command in (group, *commands().values()) for line in command.examples}
    for block in blocks("console"):
        for example in re.split(r"(?m)^\$ ", block)[1:]:
            line, *shown = example.splitlines()
            found[line] = found.get(line, []) + shown
    for page in PAGES:
        for line in re.findall(r"(?m)^\|[^|]+\| `(battlecalc .+)` \|$", common_questions(page)):
            found.setdefault(line, [])
    for line, shown in found.items():
        programs = ["sh", *re.findall(r"\| (jq|dot)", line)]
        yield pytest.param(line, shown, id=line, marks=list(map(needs, programs)))


@pytest.mark.parametrize(("line", "shown"), list(examples()))
def test_command(line, shown, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for name, example in USERS_FILES.items():
        shutil.copy(ROOT / "examples" / example, tmp_path / name)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-c", line],
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0
    assert [row for row in done.stderr.splitlines() if not row.startswith("Note: ")] == []
    # Versions of Rich differ in their padding.
    printed = [row.rstrip(" █▏▎▍▌▋▊▉").split() for row in (done.stdout + done.stderr).splitlines()]
    assert [row for row in shown if row.split() not in printed] == []


def test_the_help_cites_no_file_of_the_checkout():
    lines = [line for command in commands().values() for line in command.examples]
    assert [line for line in lines if "examples/" in line] == []


@pytest.mark.parametrize("block", blocks("python"))
def test_python(block):
    test = doctest.DocTestParser().get_doctest(block, {}, "example", None, 0)
    assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize("block", blocks("toml"))
def test_rule_file(block, solve, tmp_path):
    (tmp_path / "my.toml").write_text(block)
    assert solve("aa --att inf --def inf --rules", tmp_path / "my.toml")["game"] == "aa"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
