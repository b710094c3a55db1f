"""Redraw the README's picture from the real command: `python docs/picture.py`."""

import io
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from rich.console import Console
from rich.terminal_theme import MONOKAI
from rich.text import Text

COMMAND = 'aa --rules 1942 --att "2 inf, art, ftr" --def "3 inf"'


def picture() -> str:
    out = subprocess.run(
        [sys.executable, "-m", "battlecalc", *shlex.split(COMMAND)],
        env=os.environ | {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": "80", "PYTHONUTF8": "1"},
        capture_output=True,
        check=True,
    ).stdout.decode()
    console = Console(record=True, width=80, file=io.StringIO())
    console.print(Text(f"$ battlecalc {COMMAND}"), Text.from_ansi(out.rstrip()), sep="\n")
    svg = console.export_svg(title="battlecalc", theme=MONOKAI, unique_id="terminal")
    # The picture should not fetch fonts from anywhere.
    svg = re.sub(r"\s*@font-face \{.*?\}", "", svg, flags=re.DOTALL)
    return re.sub(r" +\n", "\n", svg).replace("<svg ", '<svg xml:space="preserve" ', 1)


if __name__ == "__main__":
    Path(__file__).with_name("picture.svg").write_text(picture(), "utf-8")
