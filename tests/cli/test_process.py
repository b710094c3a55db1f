"""The command as a real process: its imports, its streams, and how it ends."""

import os
import re
import signal
import subprocess
import sys

import pytest

import battlecalc
from battlecalc.cli import progress
from battlecalc.cli.group import COMMANDS

PROGRAM = [sys.executable, "-m", "battlecalc"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def call(*args, **environment):
    return subprocess.run([*PROGRAM, *args], capture_output=True, env=os.environ | environment)


def test_version():
    assert call("--version").stdout.decode().split() == ["battlecalc", battlecalc.__version__]


@pytest.mark.parametrize(
    "args",
    [
        ["risk", "20", "20"],
        ["aa", "--att", "bmb,ftr,arm,arty,inf2,inf", "--def", "ftr,3inf"],
        [
            "aa",
            "--rules",
            "1942",
            "--att",
            "bb,2ftr,cru,2dst,4sub",
            "--def",
            "bb,ac,2ftr,dst,3sub,2trn",
        ],
    ],
)
def test_an_everyday_battle_imports_nothing_heavy(args):
    imported = call(*args, "--json", PYTHONVERBOSE="1").stderr.decode()
    assert f"import 'battlecalc.games.{args[0]}'" in imported
    assert not re.search(r"import '(numpy|rich|battlecalc\.games\.civ)'", imported)


@pytest.mark.parametrize(
    "locale", [{"PYTHONIOENCODING": "cp1252"}, {"LC_ALL": "C", "PYTHONUTF8": "0"}]
)
def test_a_pipe_gets_utf8_whatever_the_locale(tmp_path, locale):
    (tmp_path / "turn").write_text("Москва: risk 5 3", "utf-8")
    assert "Москва" in call("batch", tmp_path / "turn", "--format", "csv", **locale).stdout.decode()


@pytest.mark.parametrize("columns", ["0", "1", "nonsense"])
def test_any_width_prints(columns):
    assert b"76.9%" in call("risk", "5", "3", COLUMNS=columns).stdout


def test_colour_and_no_color():
    terminal = {"FORCE_COLOR": "1", "TERM": "xterm-256color"}
    assert b"48;5;" in call("risk", "3", "3", "--full", **terminal).stdout
    assert not re.search(
        rb"\x1b\[[0-9;]*[34][0-8][;m]",
        call("risk", "3", "3", "--full", NO_COLOR="1", **terminal).stdout,
    )


@posix
@pytest.mark.parametrize("format", ["table", "plain", "json"])
def test_a_closed_pipe_is_quiet(format):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*PROGRAM, "risk", "5", "3", "--format", format], stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@posix
def test_ctrl_c_is_quiet():
    def listen():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*PROGRAM, "batch", "--json"], preexec_fn=listen, **pipes) as process:
        process.stdin.write(b"risk 1 1\n")
        process.stdin.flush()
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, b"")


def test_a_long_solve_shows_progress_only_on_a_terminal(run, monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_BEFORE_BAR", 0)
    assert run("risk 9 9 --json").err == ""
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, out, err = run("risk 9 9 --json")
    assert "Solving" in err
    assert "Solving" not in out


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_help_has_examples(run, command):
    out = run(f"{command} --help").out
    assert "battlecalc" in out.partition("Examples:")[2]
    assert max(map(len, out.splitlines())) <= 80


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("riks 5 3", "Did you mean 'risk'"),
        ("aa --def inf", "--att"),
        ("aa --att inf --att arm --def inf", "twice"),
        ("aa --att 3 inf --def inf", "quotes"),
        ("risk 5 3 --json --plain", "one format"),
        ("risk 5 3 --digits 99", "--digits"),
        ("risk 5 3 --rounds 0", "--rounds"),
        ("risk 5 3 --difficult", "--difficult"),
        ("units risk --rules 1942", "only to aa"),
        ("batch nowhere.txt", "nowhere.txt"),
    ],
)
def test_refusal(refusal, line, words):
    assert words in refusal(line)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("aa", "inf2"),
        ("aa --rules global", "tactical bomber"),
        ("britannia", "burh"),
        ("risk", "capital"),
        ("civ", "cho ko nu"),
    ],
)
def test_units(run, line, words):
    assert words in run(f"units {line}").out


def test_the_python_interface_is_the_commands(solve):
    result = battlecalc.risk(5, 3)
    assert isinstance(result, battlecalc.Result)
    assert result.outcome._asdict() == solve("risk 5 3")["outcome"]
    assert all(getattr(battlecalc, name) for name in battlecalc.__all__)
