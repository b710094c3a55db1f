"""The best moments to retreat, boiled down to rules that fit in an email."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from battlecalc.core.solve import Choice
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.result import Matchup, Policy, Threshold
from battlecalc.story import Amount, Section, spell
from battlecalc.text import counted


def policy(wave: Battle, choices: Sequence[Choice], gain: float) -> Policy:
    """Counting units is not always enough, so positions below a threshold are listed too."""
    ours, theirs = wave.battle.attacker, wave.battle.defender
    against: dict[int, list[tuple[int, Choice]]] = defaultdict(list)
    for choice in choices:
        if not (choice.attacker.sinking or choice.defender.sinking):
            size = ours.size(choice.attacker.fighting)
            against[theirs.size(choice.defender.fighting)].append((size, choice))
    thresholds, exceptions = [], []
    for defenders in sorted(against, reverse=True):
        met = against[defenders]
        least = max([size for size, choice in met if choice.retreats], default=0) + 1
        ever = any(size >= least for size, _ in met)
        thresholds.append(Threshold(defenders, least if ever else None))
        exceptions += [
            (ours.survivors(choice.attacker.fighting), theirs.survivors(choice.defender.fighting))
            for size, choice in met
            if size < least and choice.reached and not choice.retreats
        ]
    also = [Matchup(dict(mine), dict(yours)) for mine, yours in dict.fromkeys(exceptions)]
    return Policy(gain, thresholds, also)


def sections(best: Policy) -> list[Section]:
    rows = []
    for least, run in groupby(best.thresholds, lambda threshold: threshold.press_on_with):
        most, *rest = [threshold.defenders for threshold in run]
        foes = f"{rest[-1]} to {most} defenders" if rest else counted(most, "defender")
        advice = {None: "retreat", 1: "always press on"}.get(
            least, f"press on with {least} or more"
        )
        rows.append([f"against {foes}, {advice}"])
    gain = (
        "Retreating well gains ",
        Amount(best.gain),
        " in expected swing over fighting to the end.",
    )
    found = [Section(gain, ["After each round"], rows)]
    if best.also_press_on:
        pairs = [(spell(each.attacker), spell(each.defender)) for each in best.also_press_on]
        found.append(Section(["With fewer, press on only here:"], ("You have", "Against"), pairs))
    return found
