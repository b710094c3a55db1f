"""Rewrite `completions/` and `man/` in the current directory."""

from pathlib import Path

from battlecalc.cli.generate import manual, shells


def files() -> dict[str, str]:
    """The text of every generated file, by its path in the checkout."""
    return {
        "completions/battlecalc.bash": shells.bash(),
        "completions/_battlecalc": shells.zsh(),
        "completions/battlecalc.fish": shells.fish(),
        **{f"man/{name}.1": page for name, page in manual.pages().items()},
    }


if __name__ == "__main__":
    for path, text in files().items():
        Path(path).write_text(text, "utf-8")
