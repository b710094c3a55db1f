"""The answers to --need and --hold: the report on the army that was found, and a line of advice.

The *target* is the chance that the player asks for. If even the most armies available fall short of
it, the report is on those, and a note says so.
"""

from __future__ import annotations

from battlecalc.errors import OptionError
from battlecalc.games.common.target import Target
from battlecalc.games.risk.attack import PathAttack
from battlecalc.games.risk.fewest import fewest_attackers, fewest_defenders
from battlecalc.games.risk.grid import can_sweep
from battlecalc.games.risk.request import RiskRequest
from battlecalc.games.risk.telling import fight_and_report, spell_armies
from battlecalc.result import Advice, Result
from battlecalc.story import ALMOST_CERTAIN, Chance, Number


def answer_need(request: RiskRequest, attack: PathAttack, most: int, need: str | float) -> Result:
    """Report the attack by the fewest armies, up to `most`, that win with the chance needed."""
    target = _read_target("--need", need, attack)
    fewest = fewest_attackers(attack, target, most)
    attackers = most if fewest is None else fewest
    attack.check_can_begin(attackers)
    result = fight_and_report(request, attack, attackers)

    advice = Advice(
        target=target.number(attack.method.exact),
        side="attacker",
        reached=fewest is not None,
        proven=can_sweep(attack),  # Without a sweep, not every smaller number was tried.
    )
    if fewest is None:
        sentence = f"Even {most} attackers fall short of {target}."
        detail = f"Their chance is {target.show_shortfall(float(result.chance))}."
        return _advise_shortfall(result, advice, sentence, detail)
    where = ""
    if request.on_board:
        fewest += 1  # The advice counts the army at home, as --att then does.
        where = " on the board"
    story = result.story.advising(
        [f"For {target}, attack with at least {spell_armies(fewest)}{where}."]
    )
    return result._replace(advice=advice._replace(attacker=fewest), story=story)


def answer_hold(
    request: RiskRequest, attack: PathAttack, attackers: int, hold: str | float
) -> Result:
    """Report the attack on the fewest defenders that keep the last territory with this chance."""
    target = _read_target("--hold", hold, attack)
    fewest = fewest_defenders(attack, target, attackers)
    if fewest is not None:
        attack = attack.with_last_defenders(fewest)
    result = fight_and_report(request, attack, attackers)
    echo = {**result.battle, "hold": target.number(exact=False)}
    return _add_hold_advice(result._replace(battle=echo), attack, target, fewest)


def _add_hold_advice(
    result: Result, attack: PathAttack, target: Target, fewest: int | None
) -> Result:
    """Advise defending with the `fewest` armies or, if that is None, say that all are too few."""
    advice = Advice(
        target=target.number(attack.method.exact),
        side="defender",
        reached=fewest is not None,
        defender=fewest,
    )
    holds = _chance_of_holding(result)
    place = " the last territory" if attack.is_path else ""
    armies = spell_armies(attack.path[-1].defenders)
    if fewest is None:
        sentence = f"Defending{place} with {armies} falls short of {target}."
        detail = f"The chance of holding is {target.show_shortfall(float(holds))}."
        return _advise_shortfall(result, advice, sentence, detail)
    opening = f"For {target}, defend{place} with at least {armies}: it holds "
    story = result.story.advising([opening, Chance(holds), " of the time."])
    return result._replace(advice=advice, story=story)


def _read_target(option: str, chance: str | float, attack: PathAttack) -> Target:
    """Read the chance asked for. Only Balanced Blitz, which drops freak results, can give 100%."""
    target = Target(option, chance)
    if target.certain and not attack.balanced:
        raise OptionError(f"{option} 100% is out of reach with true dice. Try 99.9%.")
    return target


def _chance_of_holding(result: Result) -> Number:
    """The chance that the attack fails. Rounding may not make it 1, if the attack can succeed."""
    holds = 1 - result.chance
    is_rounded = isinstance(holds, float)  # With --exact it is a fraction.
    if is_rounded and result.chance > 0:
        return min(holds, ALMOST_CERTAIN)
    return holds


def _advise_shortfall(result: Result, advice: Advice, sentence: str, detail: str) -> Result:
    """Add the advice that no army reaches the target, and a note that repeats it in more detail."""
    return result._replace(
        advice=advice,
        story=result.story.advising([sentence]),
        notes=[*result.notes, f"{sentence} {detail}"],
    )
