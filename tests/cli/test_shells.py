"""The completions in real shells, and the pages in real man."""

import os
import select
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT, needs

from battlecalc.cli.generate.__main__ import files

COMPLETIONS = ROOT / "completions"


@pytest.fixture(autouse=True)
def on_the_path(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("TERM", "dumb")
    monkeypatch.chdir(tmp_path)


def test_the_generated_files_are_fresh():
    """If this fails, run `python -m battlecalc.cli.generate`."""
    kept = [*COMPLETIONS.iterdir(), *(ROOT / "man").iterdir()]
    assert {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in kept} == files()


def test_the_command_prints_the_same_script(run):
    assert run("completion fish").out == (COMPLETIONS / "battlecalc.fish").read_text()


def typed_into(shell, setup, keys):
    """The words that `battlecalc` has after these keys, the last of them a tab, in a terminal."""
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    with subprocess.Popen(shell, start_new_session=True, **streams) as process:
        # Ctrl-A goes to the start of the line, to turn it into a command that records it.
        os.write(screen, f"{setup}; echo RE''ADY\n".encode())
        seen = b""
        while b"READY" not in seen:
            assert select.select([screen], [], [], 30)[0], seen
            seen += os.read(screen, 4096)
        os.write(screen, f"battlecalc {keys}\x01printf '%s\\n' >words \nexit\n".encode())
        while process.poll() is None:
            if select.select([screen], [], [], 0.02)[0]:
                os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    return Path("words").read_text().splitlines()[1:]


BASH = ["bash", "--norc", "-i"], f"source '{COMPLETIONS}/battlecalc.bash'"
ZSH = (
    ["zsh", "-fi"],
    f"bindkey -e; fpath=('{COMPLETIONS}' $fpath); autoload compinit; compinit -u -D",
)
ZSH_SOURCED = (
    ZSH[0],
    f"bindkey -e; autoload compinit; compinit -u -D; source '{COMPLETIONS}/_battlecalc'",
)


@pytest.mark.parametrize(
    "shell",
    [
        pytest.param(BASH, id="bash", marks=needs("bash")),
        pytest.param(ZSH, id="zsh", marks=needs("zsh")),
        pytest.param(ZSH_SOURCED, id="zsh sourced", marks=needs("zsh")),
    ],
)
@pytest.mark.parametrize(
    ("keys", "word"),
    [
        ("bri\t", "britannia"),
        ("risk 5 3 --bal\t", "--balanced"),
        ("risk --format mark\t", "markdown"),
        ("aa --att bmb,art\t", "bmb,arty"),
        ("aa --att=inf:3,ft\t", "--att=inf:3,ftr"),
        ("aa --rules glo\t", "global"),
        ("aa --rules global --def 2me\t", "2mech"),
        ("units ci\t", "civ"),
        ("aa 3 inf vs 2 dest\t", "destroyer"),
        ("aa --low-luck bmb,ft\t", "bmb,ftr"),
        ("aa 3 inf vs inf --low\t", "--low-luck"),
        ("aa --att-tech heav\t", "heavy-bombers"),
        ("civ axe vs longb\t", "longbowman"),
        ("risk 10 3 4:capi\t", "4:capital"),
    ],
)
def test_tab(shell, keys, word):
    assert typed_into(*shell, keys)[-1] == word


@needs("fish")
@pytest.mark.parametrize(
    ("line", "offers"),
    [
        ("bri", ["britannia"]),
        ("risk --bal", ["--balanced"]),
        ("aa --att bmb,ar", ["bmb,arm", "bmb,arty"]),
        ("aa --rules global --def 2me", ["2mech"]),
        ("civ --att swordsm", ["swordsman"]),
        ("britannia 3 vs cava", ["cavalry"]),
    ],
)
def test_fish(line, offers):
    script = f"source '{COMPLETIONS}/battlecalc.fish'; complete -C 'battlecalc {line}'"
    out = subprocess.run(
        ["fish", "-N", "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert [row.partition("\t")[0] for row in out.splitlines()] == offers


def test_a_list_is_completed_after_its_last_separator(run):
    assert run("complete -- aa --att bmb,ar").out == "bmb,arm\nbmb,arty\n"
    assert run("complete -- civ --att '\"axeman sho'").out == "axeman shock\n"


@pytest.mark.parametrize(
    ("words", "offer"),
    [
        ("aa --then 2fig", "2fighter"),
        ("aa --att-lose inf,subm", "inf,submarine"),
        ("batch --share 2bomb", "2bomber"),
        ("triplea --keep 'tank in Fel' triplea {map}", "tank in Fells"),
        ("triplea --take Ford,Moo triplea {map}", "Ford,Moor"),
        ("triplea --war Blu triplea {map}", "Blues"),
    ],
)
def test_names_are_completed_wherever_they_are_typed(run, words, offer):
    outposts = shlex.quote(str(ROOT / "examples" / "outposts"))
    assert run(f"complete -- {words.format(map=outposts)}").out == f"{offer}\n"


@needs("man")
@pytest.mark.parametrize("page", sorted((ROOT / "man").iterdir()), ids=lambda page: page.name)
def test_man(page):
    shown = subprocess.run(["man", "--warnings", "-l", page], capture_output=True, text=True)
    if "minimized" in shown.stdout:
        pytest.skip("this system's man is a stub")
    assert shown.stderr == ""
    assert all(heading in shown.stdout for heading in ("OPTIONS", "EXAMPLES", "EXIT STATUS"))
