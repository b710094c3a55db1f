"""Each kind of bad input has its own exception. The message says how to mend it."""


class BattlecalcError(ValueError):
    """Input that battlecalc cannot answer."""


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
