"""The TOML tables that ship beside a game's code."""

from __future__ import annotations

import os
from functools import cache
from typing import Any


@cache
def table(beside: str, name: str) -> dict[str, Any]:
    """Read the file `<name>.toml` from the folder of the module whose `__file__` is `beside`."""
    import tomllib

    # Not importlib.resources, which takes longer to import than a battle takes to solve.
    with open(os.path.join(os.path.dirname(beside), f"{name}.toml"), "rb") as file:
        return tomllib.load(file)


def listed(names: str) -> list[str]:
    """Split `"inf, art"` into names. The tables avoid TOML arrays, which are slow to parse."""
    return [name.strip() for name in names.split(",") if name.strip()]
