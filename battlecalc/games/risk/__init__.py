"""Risk: the standard battle, its variants, and paths of territories.

`request.py` reads the options into an attack, `attack.py` fights it, and `telling.py` reports it.
"""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.games.common.arguments import taking_numpy
from battlecalc.games.common.audit import audited
from battlecalc.games.common.options import SolveOptions
from battlecalc.games.risk.attack import ARMY, PathAttack
from battlecalc.games.risk.notes import option_notes
from battlecalc.games.risk.request import RiskRequest, read_attack
from battlecalc.games.risk.telling import fight_and_report
from battlecalc.result import Result


@audited
@taking_numpy
def risk(
    attacker: int | str | None,
    defender: int | str | Sequence[int | str] | None = None,
    *,
    on_board: bool = False,
    full: bool = False,
    variant: str | Sequence[str] = (),
    att_dice: str | Sequence[int] | None = None,
    def_dice: str | Sequence[int] | None = None,
    att_bonus: int = 0,
    def_bonus: int = 0,
    ties: str | None = None,
    reserve: int | None = None,
    retreat_at: int | None = None,
    balanced: bool = False,
    need: str | float | None = None,
    hold: str | float | None = None,
    exact: bool = False,
    rounds: int | None = None,
    first_loss: bool = False,
    states: bool = False,
    diagram: bool = False,
) -> Result:
    """The odds of a battle in Risk. The options are those of `battlecalc risk`.

    Several defenders are a path. With `need`, `attacker` is the most available, or None.
    With `hold`, the last defender is likewise the most available, or "any", or None.
    """
    request = RiskRequest(
        attacker=attacker,
        defender=defender,
        on_board=on_board,
        full=full,
        variant=variant,
        att_dice=att_dice,
        def_dice=def_dice,
        att_bonus=att_bonus,
        def_bonus=def_bonus,
        ties=ties,
        reserve=reserve,
        retreat_at=retreat_at,
        balanced=balanced,
        need=need,
        hold=hold,
        solving=SolveOptions(exact, rounds, first_loss, states, diagram),
    )
    attack, attackers = read_attack(request)
    result = _answer(request, attack, attackers)
    # --need may have sent fewer attackers, so their number is read back from the result.
    attackers_sent = result.battle["attacker"][ARMY]
    notes = option_notes(request, attack, attackers_sent)
    return result._replace(notes=[*notes, *result.notes])


def _answer(request: RiskRequest, attack: PathAttack, attackers: int) -> Result:
    """Answer --hold or --need if one was asked, or else report the attack as it was given."""
    # The searches are imported late, so that a plain battle starts sooner.
    if request.hold is not None:
        from battlecalc.games.risk.advice import answer_hold

        return answer_hold(request, attack, attackers, request.hold)
    if request.need is not None:
        from battlecalc.games.risk.advice import answer_need

        return answer_need(request, attack, attackers, request.need)
    attack.check_can_begin(attackers)
    return fight_and_report(request, attack, attackers)
