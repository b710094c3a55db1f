"""From the core's ends to the parts of a result that every game has.

The core's states hold details that a player never sees. A *scene* is a state as it is shown, so
several states may have one scene. A *trace* is the core's record of the states that a battle met.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from battlecalc.core.chain import End, ratio
from battlecalc.errors import LimitError
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.options import SolveOptions
from battlecalc.result import Diagram, Outcome, Result, Sampled, Side, State
from battlecalc.story import Chance, Number, Phrase, Story
from battlecalc.text import counted

if TYPE_CHECKING:
    from battlecalc.core.trace import Trace

MOST_DRAWN = 100
"""A diagram of more states than this could not be read."""

Survivors: TypeAlias = tuple[tuple[str, int], ...]
"""Each unit of which any are left, with how many."""


class Scene(NamedTuple):
    """A state as a player sees it."""

    attacker: Survivors
    defender: Survivors
    attacker_hp: int | None = None
    defender_hp: int | None = None

    def state(self, chance: float) -> State:
        """The scene and its chance, as a result lists them."""
        attacker, defender = dict(self.attacker), dict(self.defender)
        return State(attacker, defender, chance, self.attacker_hp, self.defender_hp)

    def size(self) -> tuple[int, ...]:
        """A sort key that falls as the battle goes on."""
        hit_points = self.attacker_hp or 0, self.defender_hp or 0
        return count(self.attacker), count(self.defender), *hit_points


View: TypeAlias = Callable[[End], Scene]
"""A game's function from one of the core's states to its scene."""


def count(survivors: Survivors) -> int:
    return sum([number for _, number in survivors])


class Tally:
    """The outcome, the losses and the endings of a battle."""

    def __init__(self, scenes: Odds[Scene], attackers: int, defenders: int) -> None:
        """`scenes` has the chance of each ending. The two numbers are the sides' sizes at first."""
        self.scenes = scenes
        self.surviving_attackers = scenes.by(lambda scene: scene.attacker)
        self.surviving_defenders = scenes.by(lambda scene: scene.defender)
        self.attacker_losses = _losses(self.surviving_attackers, attackers)
        self.defender_losses = _losses(self.surviving_defenders, defenders)
        self.outcome = _outcome(scenes)

    def result(
        self,
        game: str,
        battle: Mapping[str, object],
        goal: str,
        chance: Number,
        events: Mapping[str, Number],
        rounds: float | None,
        story: Story,
    ) -> Result:
        """A result with the fields that every game has. A game then adds its own."""
        endings = [scene.state(probability) for scene, probability in self.scenes.chances.items()]
        endings.sort(key=lambda ending: ending.probability, reverse=True)
        return Result(
            game=game,
            battle=battle,
            goal=goal,
            chance=chance,
            outcome=self.outcome,
            events=events,
            attacker=self.attacker_losses,
            defender=self.defender_losses,
            endings=endings,
            expected_rounds=rounds,
            dropped=self.scenes.dropped,
            story=story,
        )

    def outcomes(self, both_survive: str = "Both survive") -> list[tuple[str, Number]]:
        """The rows of the outcome table. The two rarer outcomes are shown if they can happen."""
        outcome = self.outcome
        rows = [("Attacker wins", outcome.attacker_wins), ("Defender wins", outcome.defender_wins)]
        if outcome.both_destroyed:
            rows.append(("Both are destroyed", outcome.both_destroyed))
        if outcome.both_survive:
            rows.append((both_survive, outcome.both_survive))
        return rows


def _outcome(scenes: Odds[Scene]) -> Outcome:
    # Each key says whether any attacker is left, and whether any defender is.
    any_left = scenes.by(lambda scene: (bool(scene.attacker), bool(scene.defender)))
    return Outcome(
        attacker_wins=any_left[True, False],
        defender_wins=any_left[False, True],
        both_destroyed=any_left[False, False],
        both_survive=any_left[True, True],
    )


def _losses(survivors: Odds[Survivors], size: int) -> Side:
    """The losses of a side that began with `size` units: each number's chance, and their mean."""
    lost = survivors.by(lambda army: size - count(army))
    return Side([lost[number] for number in range(size + 1)], lost.expected())


def headline(attackers: int, defenders: int, chance: Number, of: str = "winning chance") -> Phrase:
    """A report's first sentence, such as `3 attackers have a 66% winning chance vs 2 defenders`."""
    have = "has" if attackers == 1 else "have"
    opening = f"{counted(attackers, 'attacker')} {have} a "
    return opening, Chance(chance), f" {of} vs {counted(defenders, 'defender')}"


def sampled_as(battles: int, chance: float) -> Sampled:
    """The number of battles sampled, with the standard error of the chance that they gave."""
    # At a chance of 0 or 1 the formula would claim no error, so one battle is taken to differ.
    one_battle = 1 / battles
    chance = min(max(chance, one_battle), 1 - one_battle)
    return Sampled(battles, standard_error=(chance * (1 - chance) / battles) ** 0.5)


def sampling_note(sampled: Sampled) -> Phrase:
    return [
        f"This is not exact: it comes from {sampled.battles:,} sampled battles, with a standard "
        f"error of {100 * sampled.standard_error:.2f} points."
    ]


def with_states(result: Result, request: SolveOptions, trace: Trace | None, view: View) -> Result:
    """The result with its list for --states and its diagram for --format dot, if asked for."""
    if trace is None:
        return result
    chance_of_reaching = trace.chance_by_view(view)
    scenes = sorted(chance_of_reaching, key=Scene.size, reverse=True)
    certain = ratio(1, 1, request.exact)  # Rounding may carry a sum of chances just past it.
    states = [scene.state(min(chance_of_reaching[scene], certain)) for scene in scenes]
    if request.states:
        likeliest_first = sorted(states, key=lambda state: -state.probability)
        result = result._replace(states=likeliest_first)
    if request.diagram:
        if len(scenes) > MOST_DRAWN:
            raise LimitError(
                f"This battle has {len(scenes)} states, over the limit of {MOST_DRAWN} in a "
                "diagram. Use fewer units, or --states for a list."
            )
        result = result._replace(diagram=Diagram(states, _arrows(trace, view, scenes)))
    return result


def _arrows(trace: Trace, view: View, scenes: list[Scene]) -> list[tuple[int, int, Number]]:
    """The diagram's arrows: two indices into `scenes`, and the chance that a round leads there.

    That chance is the expected number of rounds that follow the arrow, over all the rounds that
    are fought from its first scene. This averages over the states that share a scene.
    """
    index_by_scene = {scene: index for index, scene in enumerate(scenes)}
    # It gives the index of a state's scene, or None if that scene is not drawn.
    index_of = cache(lambda state: index_by_scene.get(view(trace.settled_position(state))))

    rounds_from: dict[int, float] = defaultdict(int)
    rounds_along: dict[tuple[int, int], float] = defaultdict(int)
    for state, rounds_fought in trace.rounds_by_state.items():
        start = index_of(state)
        if start is None:
            continue
        rounds_from[start] += rounds_fought
        for next_state, rounds in trace.after_round(state, rounds_fought):
            end = index_of(next_state)
            if end is not None:
                rounds_along[start, end] += rounds

    arrows: list[tuple[int, int, Number]] = []
    for (start, end), rounds in sorted(rounds_along.items()):
        arrows.append((start, end, rounds / rounds_from[start]))
    return arrows
