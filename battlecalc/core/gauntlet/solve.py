"""A gauntlet, solved if its size allows and otherwise sampled. `protocol.py` defines the terms."""

from collections.abc import Sequence
from contextlib import suppress

from battlecalc.core.gauntlet.protocol import (
    AttackerRules,
    DefenderRow,
    GauntletResult,
    TooManyStates,
)


def solve_or_sample(
    defenders: DefenderRow, attackers: Sequence[AttackerRules], *, exact: bool
) -> GauntletResult:
    """Solve as much of the battle as can be solved, and sample what cannot.

    An `exact` result is in fractions and has nothing sampled. If even its chances cannot be solved,
    `TooManyStates` is raised.
    """
    # These import NumPy, which is slow to load.
    from battlecalc.core.gauntlet.exact import solve
    from battlecalc.core.gauntlet.sampling import sample

    with suppress(TooManyStates):
        return solve(defenders, attackers, exact=exact)

    # A splash or a scatter hurts defenders outside the duel, which multiplies the states. Who lives
    # and dies does not depend on the last attack's wounds, so try again without tracking those.
    last_attacker = attackers[-1]
    if last_attacker.most_splashed > 0 or last_attacker.has_scatter:
        with suppress(TooManyStates):
            solved = solve(defenders, attackers, exact=exact, track_final_wounds=False)
            if exact:
                return solved
            return _fill_in_final_hp(solved, sample(defenders, attackers))

    if exact:
        raise TooManyStates
    return sample(defenders, attackers)


def _fill_in_final_hp(solved: GauntletResult, sampled: GauntletResult) -> GauntletResult:
    """Return the solved result, with the defenders' final total hp taken from the sampled one."""
    *earlier, final = solved.after_attacks
    final = final._replace(total_hp=sampled.after_attacks[-1].total_hp)
    return solved._replace(after_attacks=[*earlier, final], final_hp_sampled=True)
