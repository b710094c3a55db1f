"""How a defender best spends its kamikaze tokens: by weighing every way, or else by a search."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, cached_property
from itertools import islice
from math import inf

from battlecalc.core import progress
from battlecalc.core.chain import End
from battlecalc.core.firefight.roller import Chances
from battlecalc.core.method import Method
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.remnant import Remnant
from battlecalc.games.aa.combat.steps import kamikaze_strikes, opening, play
from battlecalc.games.aa.combat.tactics import Strikes, Tactics
from battlecalc.games.aa.planning.payoffs import Payoffs
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.common import budgets

Fleet = dict[str, int]
"""The ships that may be struck, by type."""

MOST_WEIGHED = 3_000
"""With more ways to spend the tokens than this, no proof is tried."""

MOST_STEPS = 8
"""The search starts near its answer, and each step may cost a sweep of the battle."""

TIE_BREAK = 1e-9
"""What a point of swing is worth beside the chance: enough only to choose between equals."""

SAMPLES_SHARE = 5
"""Many fleets are weighed, so one that must be sampled gets one in so many of the usual battles."""


def with_best_strikes(plan: Plan) -> Tactics:
    """The plan's tactics, with the strikes that leave the attacker the least chance.

    Of equals, they leave it the worst swing. They are judged by the first wave, fought to the end.
    """
    ships = plan.waves[0].army(lambda unit: unit.kamikaze_target)
    tokens = plan.tactics.kamikaze
    ways = list(islice(_ways(list(ships.items()), tokens, most=tokens), MOST_WEIGHED + 1))
    if len(ways) < 2:
        return plan.tactics._replace(strikes=ways[0] if ways else ())
    with progress.unwatched():
        values = StrikeValues(plan)
        if len(ways) <= MOST_WEIGHED and values.weigh(ways, budgets.STRIKES_PROOF):
            best = min(ways, key=values.of)
            return plan.tactics._replace(strikes=best, strikes_proven=not values.sampled)
        return plan.tactics._replace(strikes=_search(values, ships, tokens), strikes_proven=False)


def _ways(ships: list[tuple[str, int]], tokens: int, most: int) -> Iterator[Strikes]:
    """Every way to spend all the tokens on these ships, with at most `most` on the first.

    Ships of a type are alike, so each gets no more than the one before.
    """
    if not tokens:
        yield ()
        return
    if not ships:
        return
    (name, count), *other_types = ships
    if count:
        # Either the first ship gets some tokens...
        remaining = [(name, count - 1), *other_types]
        for spent in range(min(most, tokens), 0, -1):
            for others in _ways(remaining, tokens - spent, most=spent):
                yield (name, spent), *others
    # ...or it gets none, and then neither does any other of its type.
    yield from _ways(other_types, tokens, most=tokens)


def _search(values: StrikeValues, ships: Fleet, tokens: int) -> Strikes:
    """From the best guess, move tokens for as long as that helps and can be afforded."""
    best = _best_guess(values, ships, tokens)
    for _ in range(MOST_STEPS):
        ways = [best, *_neighbours(best, ships)]
        if not values.weigh(ways, budgets.STRIKES_STEP):
            break
        better = min(ways, key=values.of)
        if better == best:
            break
        best = better
    return best


def _best_guess(values: StrikeValues, ships: Fleet, tokens: int) -> Strikes:
    """The best way if each strike's effect could be added to the others'. It takes few solves."""
    no_strikes: Strikes = ()
    singles: list[Strikes] = []
    for name in ships:
        for spent in range(1, tokens + 1):
            singles.append(((name, spent),))
    values.weigh([no_strikes, *singles])

    def change(way: Strikes) -> float:
        """What the strikes are guessed to do to the attacker's value. Lower is better."""
        return sum([values.of((strike,)) - values.of(no_strikes) for strike in way])

    # `best` has the best way to spend each number of tokens, on the ships met so far. Each ship
    # in turn extends every one of those ways, by every number of tokens that is left.
    best: dict[int, Strikes] = {0: no_strikes}
    for name, count in ships.items():
        for _ in range(min(count, tokens)):
            for used, way in list(best.items()):
                for spent in range(1, tokens - used + 1):
                    longer = (*way, (name, spent))
                    rival = best.get(used + spent)
                    if rival is None or change(longer) < change(rival):
                        best[used + spent] = longer
    return _in_order(list(best[tokens]), ships)


def _neighbours(way: Strikes, ships: Fleet) -> list[Strikes]:
    """The ways that move some or all of one ship's tokens to another ship."""
    strikes = list(way)
    for name, count in ships.items():
        already_struck = sum([struck == name for struck, _ in way])
        if already_struck < count:
            strikes.append((name, 0))  # One more ship of this type, which has no token yet.
    found = []
    for source, (giver, giver_has) in enumerate(way):
        for target, (taker, taker_has) in enumerate(strikes):
            if source == target:
                continue
            for moved in range(1, giver_has + 1):
                changed = list(strikes)
                changed[source] = giver, giver_has - moved
                changed[target] = taker, taker_has + moved
                found.append(_in_order(changed, ships))
    return list(dict.fromkeys(found))


def _in_order(strikes: list[tuple[str, int]], ships: Fleet) -> Strikes:
    """The strikes as `_ways` would list them, so that each way has one spelling."""
    names = list(ships)
    made = [(name, spent) for name, spent in strikes if spent]
    # They go by the type of ship, and within a type from the most tokens down.
    made.sort(key=lambda strike: (names.index(strike[0]), -strike[1]))
    return tuple(made)


class StrikeValues:
    """What ways of spending the tokens are worth to the attacker. Each fleet is solved once."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan._replace(worth=0)
        method = Method(samples=plan.tactics.method.samples // SAMPLES_SHARE)
        tactics = Tactics(method, at_sea=True, low_luck=plan.tactics.low_luck)
        self.battle = Battle(plan.waves[0], plan.defence, tactics)
        self.sampled = False
        self._attack = self.battle.attacker.muster.filled(plan.waves[0])
        self._defence = self.battle.defender.muster.filled(plan.defence)
        self._roller = Chances(exact=False, most=inf)
        self._fleets = cache(self._fleets_left)
        self._values: dict[Remnant, float] = {}

    def of(self, way: Strikes) -> float:
        """The value of a way that has been weighed."""
        return sum([chance * self._values[fleet] for fleet, chance in self._fleets(way).items()])

    def weigh(self, ways: list[Strikes], budget: float | None = None) -> bool:
        """Solve the fleets that these ways can leave. False if that is over the budget."""
        fleets = dict.fromkeys(fleet for way in ways for fleet in self._fleets(way))
        new = [fleet for fleet in fleets if fleet not in self._values]
        if not new:
            return True
        values = self._swept(new)
        if values is None:
            if budget is not None and len(new) * self._work_of_one > budget:
                return False
            values = [self._solved(fleet) for fleet in new]
        self._values.update(zip(new, values, strict=True))
        return True

    def _fleets_left(self, way: Strikes) -> dict[Remnant, float]:
        """The chance of each fleet that these strikes can leave."""
        armies = self._attack, self._defence
        fleets: dict[Remnant, float] = {}
        outcomes = kamikaze_strikes(self.battle.attacker, way, armies, 1, self._roller)
        for (fleet, _), chance in outcomes:
            fleets[fleet] = fleets.get(fleet, 0) + chance
        return fleets

    @cached_property
    def _work_of_one(self) -> float:
        return self.battle.fight([(self.plan.defence, 1.0)]).work + budgets.SETTING_UP

    def _swept(self, fleets: list[Remnant]) -> list[float] | None:
        """The fleets' values, if one backward sweep can give them all."""
        battle = self.battle
        if battle.is_intricate:
            return None
        steps = opening(battle.attacker, battle.defender, [])
        starts = [play(steps, (fleet, self._defence), 1, Chances(exact=False)) for fleet in fleets]
        return battle.values(starts, self._payoff(battle))

    def _solved(self, fleet: Remnant) -> float:
        """The fleet's value, from a battle of its own."""
        attack, defence = self.plan.waves[0], self.plan.defence
        units = attack.rules.by_name()
        troops = [(units[name], count) for name, count in self.battle.attackers(fleet)]
        alone = Battle(attack._replace(troops=troops), defence, self.battle.tactics)
        solved = alone.fight([(defence, 1.0)])
        self.sampled |= solved.sampled
        payoff = self._payoff(alone)
        return sum([chance * payoff(end) for end, chance in solved.solution.ends.items()])

    def _payoff(self, battle: Battle) -> Callable[[End], float]:
        """What an end is worth to the attacker: its success, with the swing to break ties."""
        payoffs = Payoffs(self.plan, battle, wave=0, counter=None)
        return lambda end: payoffs.success(end) + TIE_BREAK * payoffs.swing(end)
