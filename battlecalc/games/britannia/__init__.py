"""Britannia, after Torben Mogensen's "Probabilities for Britannia battles".

`request.py` turns the options into a battle, whose rules are in `battle.py`. The core solves it,
and `telling.py` reports it.
"""

from __future__ import annotations

from battlecalc.core.chain import ratio
from battlecalc.core.firefight.solve import solve
from battlecalc.core.method import Method
from battlecalc.core.series import current_series
from battlecalc.core.solved import Solved
from battlecalc.games.britannia.battle import AreaBattle
from battlecalc.games.britannia.pieces import read_side
from battlecalc.games.britannia.request import BritanniaRequest, check_request, set_up_battle
from battlecalc.games.britannia.telling import report
from battlecalc.games.common.arguments import Names, joined, taking_numpy
from battlecalc.games.common.audit import audited
from battlecalc.games.common.options import SolveOptions
from battlecalc.result import Result
from battlecalc.story import Army


@audited
@taking_numpy
def britannia(
    attacker: str | int | Army | Names,
    defender: str | int | Army | Names,
    *,
    difficult: bool = False,
    att_kills_on: int | str | None = None,
    def_kills_on: int | str | None = None,
    retreat_at: int | None = None,
    def_retreat_at: int | None = None,
    exact: bool = False,
    rounds: int | None = None,
    first_loss: bool = False,
    states: bool = False,
    diagram: bool = False,
) -> Result:
    """The odds of a battle in Britannia. The options are those of `battlecalc britannia`."""
    solving = SolveOptions(exact, rounds, first_loss, states, diagram)
    method = solving.method()
    request = BritanniaRequest(
        attacker=read_side(joined(attacker), att_kills_on, "--att"),
        defender=read_side(joined(defender), def_kills_on, "--def"),
        difficult=difficult,
        retreat_at=retreat_at,
        def_retreat_at=def_retreat_at,
        solving=solving,
    )
    check_request(request)
    battle = set_up_battle(request)
    return report(request, battle, _solve(battle, method))


def _solve(battle: AreaBattle, method: Method) -> Solved:
    """Find the chance of every end of the battle."""
    certain = ratio(1, 1, method.exact)  # 1, as a fraction if the solve is exact.
    start = {(battle.attacker.start, battle.defender.start): certain}
    # The battles of a table of odds are a *series*, and share their work. It gives None for a
    # battle that cannot share, which is then solved by itself.
    if series := current_series():
        solved = series.solve(battle, battle.rules_key(), start, method)
        if solved is not None:
            return solved
    return solve(battle, start, method)
