"""Exact battle odds for Axis & Allies, Britannia, Risk and Civilization IV.

One function a game, each returning a `Result`, and `table` for many battles of one game.
Whatever is not named here is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from battlecalc.errors import (
    ArmyError,
    BattlecalcError,
    ImpossibleBattleError,
    LimitError,
    OptionError,
    RulesError,
    SelfCheckError,
)

__version__ = "1.3.0"

__all__ = [
    "ArmyError",
    "BattlecalcError",
    "ImpossibleBattleError",
    "LimitError",
    "OptionError",
    "Result",
    "RulesError",
    "SelfCheckError",
    "aa",
    "britannia",
    "civ",
    "risk",
    "table",
]

if TYPE_CHECKING:
    from battlecalc.games.aa import aa
    from battlecalc.games.britannia import britannia
    from battlecalc.games.civ import civ
    from battlecalc.games.common.tables import table
    from battlecalc.games.risk import risk
    from battlecalc.result import Result
else:

    def __getattr__(name: str) -> object:
        """Import a game when it is first asked for, so that none pays for the others."""
        if name not in __all__:
            raise AttributeError(f"module 'battlecalc' has no attribute {name!r}")
        # Each game's function is in the package of its name. These two are not games.
        other_modules = {"Result": "result", "table": "games.common.tables"}
        module = other_modules.get(name, f"games.{name}")
        return getattr(import_module(f"battlecalc.{module}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
