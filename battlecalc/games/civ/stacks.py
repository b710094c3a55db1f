"""Stack against stack: fighting it, and its result in the game's words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from math import sqrt
from typing import Any

from battlecalc.core import progress
from battlecalc.core.gauntlet.protocol import Run, TooManyStates, Turn
from battlecalc.core.gauntlet.solve import run
from battlecalc.errors import LimitError
from battlecalc.games.civ.assault import Attacker, Garrison, line_up
from battlecalc.games.civ.describing import describe, echo_unit, setting_facts, typed
from battlecalc.games.civ.duel import Setting
from battlecalc.games.civ.unit import Unit
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.options import SolveOptions
from battlecalc.games.common.tally import Scene, Tally, headline
from battlecalc.result import Orders, Result, Sampled, Stage
from battlecalc.story import Amount, Chance, Number, Part, Phrase, Section, Spread, Story


class StackAttack:
    """Both stacks, ready to fight.

    The `bombarding` units go first, and the `idle` ones may not attack. Neither is ever lost.
    """

    def __init__(
        self,
        fighting: list[Unit],
        bombarding: list[Unit],
        idle: list[Unit],
        stack: list[Unit],
        setting: Setting,
    ) -> None:
        self.bombarding, self.idle, self.stack, self.setting = bombarding, idle, stack, setting
        self.garrison = Garrison(stack, setting)
        self.listed, self.names = line_up(fighting, self.garrison)

    def run(self, order: Sequence[Attacker]) -> Run:
        try:
            return run(self.garrison.row, order, self.setting.method.exact)
        except TooManyStates:
            raise LimitError(
                "This battle is over the limit for --exact: it has too many states, or lots choose "
                "the victims of collateral damage. Leave out --exact, or use fewer units."
            ) from None

    def in_floats(self) -> StackAttack:
        setting = self.setting._replace(method=self.setting.method._replace(exact=False))
        fighting = [attacker.unit for attacker in self.listed]
        return StackAttack(fighting, self.bombarding, self.idle, self.stack, setting)

    def units(self, order: Sequence[Attacker]) -> list[Unit]:
        return [*self.bombarding, *(each.unit for each in order), *self.idle]


def tell_stacks(attack: StackAttack, request: SolveOptions, searching: bool) -> Result:
    if not searching:
        return _report(attack, attack.listed, attack.run(attack.listed), request)
    from battlecalc.games.civ.order import best_order

    # The search is always made in floats, and only its answer is solved in fractions.
    searched = attack.in_floats() if request.exact else attack
    found = best_order(searched.listed, searched.garrison)
    originals = dict(zip(searched.listed, attack.listed, strict=True))
    order = [originals[attacker] for attacker in found.order]
    with progress.unwatched():
        before = attack.run(attack.listed)
        after = before if order == attack.listed else attack.run(order)
    if after.cleared < before.cleared:
        order, after = attack.listed, before
    return _with_order(
        _report(attack, order, after, request), attack.units(order), before, found.proven
    )


def _report(
    attack: StackAttack, order: Sequence[Attacker], fought: Run, request: SolveOptions
) -> Result:
    """The result of the stacks' battle, fought in this order."""
    units, stack = attack.units(order), attack.stack
    attacking = Counter(unit.name for unit in units)
    defending = Counter(unit.name for unit in stack)

    # An end is the attackers fallen and the defenders left, each counted by unit name.
    def scene(end: tuple[tuple[int, ...], tuple[int, ...]]) -> Scene:
        left = attacking - Counter(dict(zip(attack.names, end[0], strict=False)))
        held = zip(attack.garrison.names, end[1], strict=True)
        return Scene(tuple(left.items()), tuple([item for item in held if item[1]]))

    tally = Tally(Odds(fought.ends, request.exact).by(scene), len(units), len(stack))
    captures = tally.defenders.of(lambda left: not left)
    stages = _stages(attack, order, fought, captures)
    attackers = [describe(unit, attack.setting.withdrawal(unit)) for unit in units]
    story = Story(
        headline(len(units), len(stack), captures, "chance of clearing the tile"),
        setting_facts(
            attack.setting,
            [("Attacker", _in_full(attackers)), ("Defender", _in_full(map(describe, stack)))],
        ),
        [("The tile is cleared", captures), ("A defender is left", tally.defenders.of(bool))],
        [_stages_table(stages, stack)],
    )
    echo: dict[str, Any] = {
        "model": attack.setting.model,
        "attacker": dict(attacking),
        "defender": dict(defending),
        "attackers": [echo_unit(unit) | {"bombard": "bombard" in unit.words} for unit in units],
        "stack": list(map(echo_unit, stack)),
        "att_order": "listed",
        **attack.setting.tile._asdict(),
        **request.echo(),
    }
    result = tally.result("civ", echo, "clears", captures, {"captures": captures}, None, story)
    result = result._replace(stages=stages, notes=_caveats(fought))
    return _as_sampled(result, fought.samples) if fought.samples else result


def _stages(
    attack: StackAttack, order: Sequence[Attacker], fought: Run, captures: float
) -> list[Stage]:
    """A stage for each attacker, including those that bombard or may not attack."""
    zero = captures * 0  # A fraction if the battle is exact, and otherwise a float.
    unhurt = zero + sum([unit.hp for unit in attack.stack])
    # Those that bombard go first, and hurt nobody.
    turns = [Turn(zero, zero, unhurt)] * len(attack.bombarding)
    # The last chance is the headline's, and rounding must not lift an earlier one above it.
    for turn in fought.turns[:-1]:
        turns.append(turn._replace(cleared=min(captures, turn.cleared)))
    last = fought.turns[-1]._replace(cleared=captures)
    turns.append(last)
    # Those that may not attack come last, and change nothing.
    turns += [last._replace(falls=zero)] * len(attack.idle)
    return [
        Stage(typed(unit), cleared, captures=cleared, dies=falls, defender_hp=hp)
        for unit, (cleared, falls, hp) in zip(attack.units(order), turns, strict=True)
    ]


def _stages_table(stages: Sequence[Stage], stack: list[Unit]) -> Section:
    rows: list[Phrase] = []
    for number, stage in enumerate(stages, 1):
        hp: Part = "-" if stage.defender_hp is None else Amount(stage.defender_hp)
        rows.append((str(number), stage.name, Chance(stage.dies or 0), hp, Chance(stage.captures)))
    unhurt = sum([unit.hp for unit in stack])
    title = f"After each attacker, with what is left of the defenders' {unhurt} hp on average:"
    return Section([title], ("", "Attacker", "Dies", "Defenders' hp", "Tile is clear"), rows)


def _caveats(fought: Run) -> list[str]:
    """The notes on the defenders' last health, where it alone could not be solved."""
    subject = "The defenders' health after the last attack"
    if fought.last_total_sampled:
        return [f"{subject} is sampled, and not exact. The chances are exact."]
    if fought.turns[-1].total_level is None:
        return [f"{subject} is over the limit for --exact, and is left out."]
    return []


def _counted(texts: Iterable[str]) -> Iterator[str]:
    """Merge each run of like units into one with a count. A bare strength cannot take a count."""
    for text, alike in groupby(texts):
        count = len(list(alike))
        is_named = text[0].isalpha() and not text.startswith("strength")
        if count > 1 and is_named:
            yield f"{count} {text}"
        else:
            yield from [text] * count


def _in_full(texts: Iterable[str]) -> str:
    return "; ".join(_counted(texts))


def _as_sampled(result: Result, battles: int) -> Result:
    """Mark the result as sampled, with the standard error of its chance of clearing the tile."""
    # One success and one failure are added, so that the error is never 0.
    chance = (result.events["captures"] * battles + 1) / (battles + 2)
    error = sqrt(chance * (1 - chance) / battles)
    words = f"sampled from {battles:,} battles, with a standard error of {100 * error:.2g} points"
    story = result.story._replace(
        headline=[*result.story.headline, f" (± {100 * error:.2g}%, sampled)"],
        understood=[*result.story.understood, ("Figures", f"not exact: {words}")],
        digest=[[f"Not exact: {words}."]],
        sampled=True,
    )
    return result._replace(sampled=Sampled(battles, error), story=story)


def _with_order(result: Result, units: list[Unit], before: Run, proven: bool) -> Result:
    """Add the advised order of attack, and its gain over `before`, the run of the listed order."""
    text = ", ".join(_counted(map(typed, units)))
    after = result.events["captures"]
    listed = after if abs(after - before.cleared) < 1e-13 else before.cleared
    gain: Phrase = (
        "That takes the chance from ",
        Chance(listed),
        " as listed to ",
        Chance(after),
        ".",
    )
    verdict = "No order can be better." if proven else "It is the best that a search found."
    story = result.story.advising(
        gain if after != listed else ["No order was found to beat the one listed."],
        Section([verdict]),
        proven=proven,
    ).advising([f"Attack in this order: {text}."])
    orders = Orders(text, None, "win", after - listed, listed, None, proven)
    return result._replace(
        orders=orders, story=story, battle={**result.battle, "att_order": "best"}
    )


def with_the_rest(result: Result, attacker: Unit, stack: list[Unit], setting: Setting) -> Result:
    """Add to one attacker's duel what happens to the whole defending stack.

    The other defenders keep their health, unless the attacker does collateral damage or makes a
    flank attack. Then the attack is solved again as a gauntlet of one attacker.
    """
    attack = StackAttack([attacker], [], [], stack, setting)
    # Only a flank attack lets one attacker clear a stack. This 0 is of the result's number type.
    captures = result.dropped * 0
    bystanders_hp = sum([unit.hp for unit in stack]) - stack[result.battle["picked"]].hp
    hp: Number | None = bystanders_hp + (result.defender.expected_hp or captures)
    hurts_others = attack.listed[0].splashes or attack.listed[0].scatters
    if hurts_others:
        fought = attack.run(attack.listed)
        hp = fought.turns[-1].total_level
        result = result._replace(notes=_caveats(fought))
        if attack.listed[0].scatters:
            killed = Odds(fought.ends, setting.method.exact).by(
                lambda end: len(stack) - sum(end[1])
            )
            result = _with_flank_attack(result, killed)
            captures = killed[len(stack)]
    dies = result.attacker.losses[1]
    stages = [Stage(typed(attacker), result.chance, captures, dies=dies, defender_hp=hp)]
    story = result.story
    if hurts_others:
        story = story._replace(sections=[*story.sections, _stages_table(stages, stack)])
    events = {**result.events, "captures": captures}
    return result._replace(events=events, stages=stages, story=story)


def _with_flank_attack(result: Result, killed: Odds[int]) -> Result:
    """Replace the duel's losses for the defender with `killed`, which counts the whole stack."""
    losses = [killed[count] for count in range(max(1, *killed.chances) + 1)]
    sections = list(result.story.sections)
    if any(losses[2:]) or losses != result.defender.losses:
        title = "With the flank attack, the defenders will lose:"
        sections.append(Spread(title, "Killed", losses))
    return result._replace(
        defender=result.defender._replace(losses=losses, expected_loss=killed.mean(int)),
        story=result.story._replace(sections=sections),
    )
