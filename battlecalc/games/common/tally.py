"""From the core's ends to the parts of a result that every game has."""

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
        attacker, defender, attacker_hp, defender_hp = self
        return State(dict(attacker), dict(defender), chance, attacker_hp, defender_hp)

    def size(self) -> tuple[int, ...]:
        """A sort key that falls as the battle goes on."""
        hit_points = self.attacker_hp or 0, self.defender_hp or 0
        return count(self.attacker), count(self.defender), *hit_points


View: TypeAlias = Callable[[End], Scene]


def count(survivors: Survivors) -> int:
    return sum([number for _, number in survivors])


class Tally:
    """The outcome, the losses and the endings of a battle between armies of these sizes."""

    def __init__(self, scenes: Odds[Scene], attackers: int, defenders: int) -> None:
        self.scenes = scenes
        self.attackers = scenes.by(lambda scene: scene.attacker)
        self.defenders = scenes.by(lambda scene: scene.defender)
        self.attacker = _side(self.attackers, attackers)
        self.defender = _side(self.defenders, defenders)
        # Each key says whether any attacker is left, and whether any defender is.
        left = scenes.by(lambda scene: (bool(scene.attacker), bool(scene.defender)))
        self.outcome = Outcome(
            attacker_wins=left[True, False],
            defender_wins=left[False, True],
            both_destroyed=left[False, False],
            both_survive=left[True, True],
        )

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
            attacker=self.attacker,
            defender=self.defender,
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


def _side(survivors: Odds[Survivors], size: int) -> Side:
    """The losses of a side that began with `size` units: each number's chance, and their mean."""
    lost = survivors.by(lambda army: size - count(army))
    return Side([lost[number] for number in range(size + 1)], lost.expected())


def headline(attackers: int, defenders: int, chance: Number, of: str = "winning chance") -> Phrase:
    """A report's first sentence, such as `3 attackers have a 66% winning chance vs 2 defenders`."""
    have = "has" if attackers == 1 else "have"
    opening = f"{counted(attackers, 'attacker')} {have} a "
    return opening, Chance(chance), f" {of} vs {counted(defenders, 'defender')}"


def sampled_as(battles: int, chance: float) -> Sampled:
    """The standard error of a sampled chance. Even one that was never seen, or always, has some."""
    chance = min(max(chance, 1 / battles), 1 - 1 / battles)
    return Sampled(battles, (chance * (1 - chance) / battles) ** 0.5)


def sampling_note(sampled: Sampled) -> Phrase:
    return [
        f"This is not exact: it comes from {sampled.battles:,} sampled battles, with a standard "
        f"error of {100 * sampled.standard_error:.2f} points."
    ]


def with_states(result: Result, request: SolveOptions, trace: Trace | None, view: View) -> Result:
    """Add the states passed through and their diagram, as far as they were asked for."""
    if trace is None:
        return result
    passing = trace.chance_by_view(view)
    scenes = sorted(passing, key=Scene.size, reverse=True)
    certain = ratio(1, 1, request.exact)  # Rounding may carry a sum of chances just past it.
    states = [scene.state(min(passing[scene], certain)) for scene in scenes]
    if request.states:
        result = result._replace(states=sorted(states, key=lambda state: -state.probability))
    if request.diagram:
        if len(scenes) > MOST_DRAWN:
            raise LimitError(
                f"This battle has {len(scenes)} states, over the limit of {MOST_DRAWN} in a "
                "diagram. Use fewer units, or --states for a list."
            )
        result = result._replace(diagram=Diagram(states, _arrows(trace, view, scenes)))
    return result


def _arrows(trace: Trace, view: View, scenes: list[Scene]) -> list[tuple[int, int, Number]]:
    """The diagram's arrows: the places of two scenes, and the chance that a round leads there.

    Where several states look alike, their arrows are averaged by the rounds fought in each.
    """
    places = {scene: place for place, scene in enumerate(scenes)}
    # A state whose scene is not drawn has no place.
    place_of = cache(lambda state: places.get(view(trace.settled_position(state))))
    # The expected number of rounds that are fought from each scene, and that follow each arrow.
    rounds: dict[int, float] = defaultdict(int)
    flows: dict[tuple[int, int], float] = defaultdict(int)
    for state, rounds_fought in trace.rounds_by_state.items():
        source = place_of(state)
        if source is None:
            continue
        rounds[source] += rounds_fought
        for following, flow in trace.after_round(state, rounds_fought):
            target = place_of(following)
            if target is not None:
                flows[source, target] += flow
    return [(start, end, flow / rounds[start]) for (start, end), flow in sorted(flows.items())]
