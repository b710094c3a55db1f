"""Each kind of bad input has its own exception. The message says how to mend it."""

from typing import Self


class BattlecalcError(ValueError):
    """Input that battlecalc cannot answer."""

    _reason = ""

    @classmethod
    def about(cls, option: str, reason: str) -> Self:
        """An error whose message names the option at fault: "--in: Ford has no enemy"."""
        error = cls(f"{option}: {reason}")
        error._reason = reason
        return error

    @property
    def reason(self) -> str:
        """The message without the option that `about` put before it, or else the whole message.

        `battlecalc triplea` shows this, since its user never typed a row's options, such as --in.
        """
        return self._reason or str(self)


class ArmyError(BattlecalcError):
    """An army or a unit that cannot be read."""


class OptionError(BattlecalcError):
    """An option with a bad value, or one that cannot apply to this battle."""


class ImpossibleBattleError(BattlecalcError):
    """A battle that the game's rules forbid."""


class OutOfReachError(ImpossibleBattleError):
    """A place that no unit can get to."""


class RulesError(BattlecalcError):
    """A rule set that is missing or has a mistake in it."""


class LimitError(BattlecalcError):
    """A battle too large to solve in reasonable time and memory."""


class SelfCheckError(RuntimeError):
    """A result whose chances do not add up. This one is battlecalc's fault, not the input's."""


class WorkerError(Exception):
    """Another process of the command's died. It is no fault of the input."""
