"""The TOML tables that ship beside a game's code."""

from __future__ import annotations

import os
from functools import cache
from typing import Any


@cache
def table(beside: str, name: str) -> dict[str, Any]:
    """Read a data file, given the `__file__` of a module in its folder."""
    import tomllib

    # Not importlib.resources, which takes longer to import than a battle takes to solve.
    with open(os.path.join(os.path.dirname(beside), f"{name}.toml"), "rb") as file:
        return tomllib.load(file)


def listed(names: str) -> list[str]:
    """The names in one string of a table. Arrays take several times as long to parse."""
    return [name.strip() for name in names.split(",") if name.strip()]
