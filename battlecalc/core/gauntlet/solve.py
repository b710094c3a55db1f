"""A gauntlet, on the back end that suits its size."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.core.gauntlet.protocol import Attacker, Defenders, Run, TooManyStates


def run(defenders: Defenders, attackers: Sequence[Attacker], exact: bool) -> Run:
    """Solved where the states allow; else sampled, unless the answer must be exact."""
    from battlecalc.core.gauntlet.exact import solve
    from battlecalc.core.gauntlet.sampling import sample

    try:
        return solve(defenders, attackers, exact)
    except TooManyStates:
        if exact:
            raise
    return sample(defenders, attackers)
