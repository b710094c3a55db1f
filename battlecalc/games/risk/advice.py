"""The answers to --need and --hold: the report on the army that was found, and a line of advice.

The *target* is the chance that the player asks for. If even the most armies available fall short of
it, the report is on those, and a note says so. Advice is given twice: as figures, in a result's
`advice`, and as a sentence, in its `story`.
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
from battlecalc.story import ALMOST_CERTAIN, Chance, Number, Phrase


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
        proven=can_sweep(attack),  # Only then does the search try every smaller number.
    )
    result = result._replace(advice=advice)
    if fewest is None:
        return _say_attackers_fall_short(result, target, most)
    # With --on-board the advice counts the army that stays at home, as --att does.
    advised = fewest + 1 if request.on_board else fewest
    where = " on the board" if request.on_board else ""
    sentence = f"For {target}, attack with at least {spell_armies(advised)}{where}."
    story = result.story.advising([sentence])
    return result._replace(advice=advice._replace(attacker=advised), story=story)


def answer_hold(
    request: RiskRequest, attack: PathAttack, attackers: int, hold: str | float
) -> Result:
    """Report the attack on the fewest defenders that keep the last territory with this chance."""
    target = _read_target("--hold", hold, attack)
    fewest = fewest_defenders(attack, target, attackers)
    if fewest is not None:
        attack = attack.with_last_defenders(fewest)
    result = fight_and_report(request, attack, attackers)

    advice = Advice(
        target=target.number(attack.method.exact),
        side="defender",
        reached=fewest is not None,
        defender=fewest,
    )
    battle_with_target = {**result.battle, "hold": target.number(exact=False)}
    result = result._replace(advice=advice, battle=battle_with_target)
    if fewest is None:
        return _say_defenders_fall_short(result, target, attack)
    return _say_defenders_hold(result, target, attack)


def _say_attackers_fall_short(result: Result, target: Target, attackers: int) -> Result:
    """Add the sentence that even all the attackers available miss the target."""
    sentence = f"Even {attackers} attackers fall short of {target}."
    detail = f"Their chance is {target.show_shortfall(float(result.chance))}."
    return _add_shortfall(result, sentence, detail)


def _say_defenders_fall_short(result: Result, target: Target, attack: PathAttack) -> Result:
    """Add the sentence that even all the defenders available miss the target."""
    sentence = f"Defending {_spell_defence(attack)} falls short of {target}."
    holds = float(_chance_of_holding(result))
    detail = f"The chance of holding is {target.show_shortfall(holds)}."
    return _add_shortfall(result, sentence, detail)


def _say_defenders_hold(result: Result, target: Target, attack: PathAttack) -> Result:
    """Add the sentence that advises as many defenders as the attack's last territory has."""
    opening = f"For {target}, defend {_spell_defence(attack, 'at least ')}: it holds "
    sentence: Phrase = [opening, Chance(_chance_of_holding(result)), " of the time."]
    return result._replace(story=result.story.advising(sentence))


def _spell_defence(attack: PathAttack, qualifier: str = "") -> str:
    """`with 5 armies`, or on a path `the last territory with 5 armies`.

    A qualifier such as `at least ` goes before the number.
    """
    armies = spell_armies(attack.path[-1].defenders)
    territory = "the last territory " if attack.is_path else ""
    return f"{territory}with {qualifier}{armies}"


def _read_target(option: str, chance: str | float, attack: PathAttack) -> Target:
    """Read the chance asked for. Only Balanced Blitz, which drops freak results, can give 100%."""
    target = Target(option, chance)
    if target.certain and not attack.balanced:
        raise OptionError(f"{option} 100% is out of reach with true dice. Try 99.9%.")
    return target


def _chance_of_holding(result: Result) -> Number:
    """The chance that the attack fails. It is kept just below 1 if the attack can succeed."""
    holds = 1 - result.chance
    is_rounded = isinstance(holds, float)  # With --exact it is a fraction.
    if is_rounded and result.chance > 0:
        return min(holds, ALMOST_CERTAIN)
    return holds


def _add_shortfall(result: Result, sentence: str, detail: str) -> Result:
    """Put the sentence at the head of the report, and repeat it with the detail as a note."""
    return result._replace(
        story=result.story.advising([sentence]), notes=[*result.notes, f"{sentence} {detail}"]
    )
