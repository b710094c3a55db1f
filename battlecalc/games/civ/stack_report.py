"""The result of stack against stack, in the game's words.

The tile is *cleared* when no defender is left. A result's *stage* is one attacker's turn, with how
the battle stands after it. `fought` is the core's result, and `attackers` is every attacking unit
in the report's order: any that bombard, those that fight, and any that may not attack.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from math import sqrt

from battlecalc.core.chain import ratio
from battlecalc.core.gauntlet.protocol import AfterAttack, GauntletEnd, GauntletResult
from battlecalc.games.civ.assault import StackAttacker
from battlecalc.games.civ.describing import (
    as_typed,
    describe_attacker,
    describe_defender,
    echo_unit,
    header_lines,
)
from battlecalc.games.civ.stack_attack import StackAttack
from battlecalc.games.civ.unit import CivUnit
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.options import SolveOptions
from battlecalc.games.common.tally import Scene, Tally, headline
from battlecalc.result import Orders, Result, Sampled, Stage
from battlecalc.story import Amount, Chance, Number, Part, Phrase, Section, Story

ROUNDING = 1e-13
"""Two sums of the same chances can differ by about this, so a smaller gain is none."""


def report_stack_attack(
    attack: StackAttack,
    order: Sequence[StackAttacker],
    fought: GauntletResult,
    options: SolveOptions,
) -> Result:
    """Return the result of the attack, given what the core made of it in this order."""
    attackers = attack.all_attackers(order)
    tally = Tally(_scenes(attack, attackers, fought), len(attackers), len(attack.stack))
    cleared = tally.surviving_defenders.of(lambda survivors: len(survivors) == 0)
    not_cleared = tally.surviving_defenders.of(lambda survivors: len(survivors) > 0)
    stages = _stages(attack, attackers, fought, cleared)
    story = Story(
        headline=headline(
            len(attackers), len(attack.stack), cleared, "chance of clearing the tile"
        ),
        understood=_header(attack, attackers),
        outcomes=[("The tile is cleared", cleared), ("A defender is left", not_cleared)],
        sections=[stages_table(stages, attack.stack)],
    )
    result = tally.result(
        game="civ",
        battle=_echo_stacks(attack, attackers, options),
        goal="clears",
        chance=cleared,
        events={"captures": cleared},
        rounds=None,  # Rounds are counted only for a single duel.
        story=story,
    )
    result = result._replace(stages=stages, notes=final_hp_notes(fought))
    if fought.samples:  # The battle was too large to solve, and was played this many times.
        return _mark_as_sampled(result, fought.samples)
    return result


def _scenes(attack: StackAttack, attackers: list[CivUnit], fought: GauntletResult) -> Odds[Scene]:
    """Return the chance of each end of the battle, as the units that each side has left by name."""
    attackers_at_start = Counter(unit.name for unit in attackers)

    def as_scene(end: GauntletEnd) -> Scene:
        # The core counts units by type, in the order of each side's list of type names.
        attackers_left = dict(attackers_at_start)
        for name, dead in zip(attack.attacker_type_names, end.dead_attackers, strict=True):
            attackers_left[name] -= dead
        defenders_left = dict(zip(attack.garrison.type_names, end.defenders_left, strict=True))
        return Scene(_without_zeros(attackers_left), _without_zeros(defenders_left))

    return Odds(fought.ends, attack.setting.method.exact).by(as_scene)


def _without_zeros(count_by_name: dict[str, int]) -> tuple[tuple[str, int], ...]:
    return tuple([(name, count) for name, count in count_by_name.items() if count])


def _header(attack: StackAttack, attackers: list[CivUnit]) -> list[tuple[str, str]]:
    """Return the lines that head the report, which describe every unit in full."""
    attacker_texts = [describe_attacker(unit, attack.setting) for unit in attackers]
    defender_texts = [describe_defender(unit) for unit in attack.stack]
    return header_lines(
        attack.setting,
        attacker="; ".join(_merge_repeats(attacker_texts)),
        defender="; ".join(_merge_repeats(defender_texts)),
    )


def _merge_repeats(unit_texts: list[str]) -> list[str]:
    """Replace each run of like units with a count: "axeman", "axeman" becomes "2 axeman".

    A bare strength, such as "5" or "strength 5", is repeated, as it cannot be typed with a count.
    """
    merged = []
    for text, run in groupby(unit_texts):
        count = len(list(run))
        is_bare_strength = not text[0].isalpha() or text.startswith("strength")
        if count == 1 or is_bare_strength:
            merged += [text] * count
        else:
            merged.append(f"{count} {text}")
    return merged


def _echo_stacks(
    attack: StackAttack, attackers: list[CivUnit], options: SolveOptions
) -> dict[str, object]:
    """Return the battle as it was understood, for the result's `battle`."""
    return {
        "model": attack.setting.model.value,
        "attacker": dict(Counter(unit.name for unit in attackers)),
        "defender": dict(Counter(unit.name for unit in attack.stack)),
        "attackers": [{**echo_unit(unit), "bombard": unit.bombards} for unit in attackers],
        "stack": [echo_unit(unit) for unit in attack.stack],
        "att_order": "listed",  # `add_order_advice` changes it to "best".
        **attack.setting.tile._asdict(),
        **options.echo(),
    }


def _stages(
    attack: StackAttack, attackers: list[CivUnit], fought: GauntletResult, cleared: float
) -> list[Stage]:
    """Return a stage for each attacker. `cleared` is the headline's chance of clearing the tile."""
    zero = ratio(0, 1, attack.setting.method.exact)  # A fraction or a float, like the rest.

    # Those that bombard go first, and hurt nobody.
    at_start = AfterAttack(cleared=zero, attacker_dies=zero, total_hp=zero + total_hp(attack.stack))
    turns = [at_start] * len(attack.bombarding)

    # The headline's chance was summed in another order, so the floats may differ a little. The last
    # stage is given the headline's, and no earlier stage may exceed that.
    for turn in fought.after_attacks[:-1]:
        turns.append(turn._replace(cleared=min(cleared, turn.cleared)))
    last_turn = fought.after_attacks[-1]._replace(cleared=cleared)
    turns.append(last_turn)

    # Those that may not attack come last, and change nothing.
    turns += [last_turn._replace(attacker_dies=zero)] * len(attack.skipped)
    return [_as_stage(unit, turn) for unit, turn in zip(attackers, turns, strict=True)]


def _as_stage(attacker: CivUnit, after: AfterAttack) -> Stage:
    return Stage(
        name=as_typed(attacker),
        chance=after.cleared,
        captures=after.cleared,  # Clearing the tile is both the goal and what takes the tile.
        dies=after.attacker_dies,
        defender_hp=after.total_hp,
    )


def total_hp(units: Sequence[CivUnit]) -> int:
    return sum([unit.hp for unit in units])


def stages_table(stages: Sequence[Stage], stack: Sequence[CivUnit]) -> Section:
    """Return the table with a row for each attacker, which says how the battle stands after it."""
    rows: list[Phrase] = []
    for number, stage in enumerate(stages, 1):
        # The hp are None if they were too much work for --exact.
        hp: Part = "-" if stage.defender_hp is None else Amount(stage.defender_hp)
        rows.append((str(number), stage.name, Chance(stage.dies or 0), hp, Chance(stage.captures)))
    hp_at_start = total_hp(stack)
    title = f"After each attacker, with what is left of the defenders' {hp_at_start} hp on average:"
    return Section([title], ("", "Attacker", "Dies", "Defenders' hp", "Tile is clear"), rows)


def final_hp_notes(fought: GauntletResult) -> list[str]:
    """Return a note if the chances were solved, but the defenders' final health could not be."""
    subject = "The defenders' health after the last attack"
    if fought.final_hp_sampled:
        return [f"{subject} is sampled, and not exact. The chances are exact."]
    if fought.after_attacks[-1].total_hp is None:
        return [f"{subject} is over the limit for --exact, and is left out."]
    return []


def _mark_as_sampled(result: Result, battles: int) -> Result:
    """Return the result marked as sampled, with the standard error of its chance of clearing."""
    successes = result.events["captures"] * battles
    # One success and one failure are added, so that the error is never 0.
    chance = (successes + 1) / (battles + 2)
    error = sqrt(chance * (1 - chance) / battles)
    words = f"sampled from {battles:,} battles, with a standard error of {100 * error:.2g} points"
    story = result.story._replace(
        headline=[*result.story.headline, f" (± {100 * error:.2g}%, sampled)"],
        understood=[*result.story.understood, ("Figures", f"not exact: {words}")],
        digest=[[f"Not exact: {words}."]],
        sampled=True,
    )
    return result._replace(sampled=Sampled(battles, error), story=story)


def add_order_advice(
    result: Result, attackers: list[CivUnit], *, chance_as_listed: Number, proven: bool
) -> Result:
    """Return the result with the advice to attack in this order, and what that gains."""
    order_text = ", ".join(_merge_repeats([as_typed(unit) for unit in attackers]))
    chance = result.events["captures"]
    gain_sentence: Phrase
    if abs(float(chance - chance_as_listed)) < ROUNDING:
        chance_as_listed = chance  # So that the gain is reported as exactly 0.
        gain_sentence = ["No order was found to beat the one listed."]
    else:
        before, after = Chance(chance_as_listed), Chance(chance)
        gain_sentence = ("That takes the chance from ", before, " as listed to ", after, ".")
    verdict = "No order can be better." if proven else "It is the best that a search found."

    # `advising` puts its sentence first, so the order, which is to be read first, is added last.
    story = result.story.advising(gain_sentence, Section([verdict]), proven=proven)
    story = story.advising([f"Attack in this order: {order_text}."])
    orders = Orders(
        attacker=order_text,
        defender=None,  # The game picks the defenders, so they have no order.
        goal="win",
        gain=chance - chance_as_listed,
        usual_chance=chance_as_listed,
        usual_swing=None,  # A swing compares the cost of losses, and these units have no cost.
        proven=proven,
    )
    echo = {**result.battle, "att_order": "best"}
    return result._replace(orders=orders, story=story, battle=echo)
