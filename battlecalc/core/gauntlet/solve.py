"""A gauntlet, on the back end that suits its size."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from battlecalc.core.gauntlet.protocol import Attacker, Defenders, Run, TooManyStates


def run(defenders: Defenders, attackers: Sequence[Attacker], exact: bool) -> Run:
    """Solve the battle. If it has too many states, sample it, unless the answer must be exact."""
    from battlecalc.core.gauntlet.exact import solve
    from battlecalc.core.gauntlet.sampling import sample

    with suppress(TooManyStates):
        return solve(defenders, attackers, exact)
    last = attackers[-1]
    if last.splashes or last.scatters:
        # The chances may still be solved, if only the last attack's wounds are too many to follow.
        with suppress(TooManyStates):
            solved = solve(defenders, attackers, exact, wounds_at_end=False)
            return solved if exact else _with_last_total(solved, sample(defenders, attackers))
    if exact:
        raise TooManyStates
    return sample(defenders, attackers)


def _with_last_total(solved: Run, sampled: Run) -> Run:
    """The solved run, with the one figure that it lacks taken from the sampled run."""
    last = solved.turns[-1]._replace(total_level=sampled.turns[-1].total_level)
    return solved._replace(turns=[*solved.turns[:-1], last], last_total_sampled=True)
