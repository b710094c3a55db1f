"""How a defender best spends its kamikaze tokens: by weighing every way, or else by a search.

A *strike* is a pair of (a type of ship, the tokens spent on one ship of that type). A *way* to
spend the tokens is a tuple of strikes, such as `(("carrier", 2), ("carrier", 1), ("cruiser", 1))`.

A *fleet* is what the strikes leave of the attack. To *weigh* a way is to solve the battle of each
fleet that it can leave. A backward *sweep* of the battle's states solves many fleets at once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, cached_property
from itertools import islice
from math import inf

from battlecalc.core import progress
from battlecalc.core.chain import End
from battlecalc.core.firefight.protocol import Armies
from battlecalc.core.firefight.roller import Chances
from battlecalc.core.method import Method
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.remnant import Remnant
from battlecalc.games.aa.combat.steps import Step, kamikaze_strikes, opening, play
from battlecalc.games.aa.combat.tactics import Strikes, Tactics
from battlecalc.games.aa.planning.payoffs import Payoffs
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.common import budgets

Targets = dict[str, int]
"""How many ships of each type may be struck."""

NO_STRIKES: Strikes = ()

CERTAIN = 1.0
"""A battle is fought against defences that each have a chance. Here there is only one."""

MOST_WEIGHED = 3_000
"""With more ways to spend the tokens than this, no proof is tried."""

MOST_STEPS = 8
"""The search starts near its answer, and each step may cost a sweep of the battle."""

TIE_BREAK = 1e-9
"""What a point of swing is worth beside the chance: enough only to choose between equals."""

SAMPLES_DIVISOR = 5
"""Many fleets are weighed, so one that must be sampled gets a fifth of the usual battles."""


def tactics_with_best_strikes(plan: Plan) -> Tactics:
    """Return the plan's tactics, with the strikes that leave the attacker the least chance.

    Ties go to the attacker's worst swing. Only the first wave is judged, fought to the end.
    """
    tactics, tokens = plan.tactics, plan.tactics.kamikaze
    ships = plan.waves[0].army(lambda unit: unit.kamikaze_target)
    every_way = _every_way(list(ships.items()), tokens, most_on_first_ship=tokens)
    ways = list(islice(every_way, MOST_WEIGHED + 1))  # One too many shows that there are more.
    if not ways:  # The attack has no ship that may be struck.
        return tactics._replace(strikes=NO_STRIKES)
    if len(ways) == 1:
        return tactics._replace(strikes=ways[0])
    with progress.unwatched():
        values = StrikeValues(plan)
        if len(ways) <= MOST_WEIGHED:
            best = values.best_within_budget(ways, budgets.STRIKES_PROOF)
            if best is not None:
                return tactics._replace(strikes=best, strikes_proven=not values.sampled)
        # There are too many ways, or it would take too long to weigh them all.
        return tactics._replace(strikes=_search(values, ships, tokens), strikes_proven=False)


def _every_way(
    ships: list[tuple[str, int]], tokens: int, most_on_first_ship: int
) -> Iterator[Strikes]:
    """Yield every way to spend all the tokens on these ships, which are pairs of (type, count).

    Two carriers are alike, so 2 tokens and then 1 is the same way as 1 and then 2. To yield it only
    once, a ship gets no more tokens than the previous ship of its type: `most_on_first_ship`.
    """
    if not tokens:
        yield NO_STRIKES
        return
    if not ships:
        return  # Tokens are left over, so this is no way to spend them all.
    (name, count), *other_types = ships
    if count:
        # Either the first ship gets some tokens...
        other_ships = [(name, count - 1), *other_types]
        for spent in range(min(most_on_first_ship, tokens), 0, -1):
            for other_strikes in _every_way(other_ships, tokens - spent, most_on_first_ship=spent):
                yield (name, spent), *other_strikes
    # ...or it gets none, and then neither does any other of its type.
    yield from _every_way(other_types, tokens, most_on_first_ship=tokens)


def _search(values: StrikeValues, ships: Targets, tokens: int) -> Strikes:
    """Start from a good guess, and move tokens for as long as that helps and can be afforded."""
    best = _first_guess(values, ships, tokens)
    for _ in range(MOST_STEPS):
        ways = [best, *_neighbouring_ways(best, ships)]
        best_nearby = values.best_within_budget(ways, budgets.STRIKES_STEP)
        if best_nearby is None:
            break  # This step would take too long.
        if best_nearby == best:
            break  # No neighbour is better.
        best = best_nearby
    return best


def _first_guess(values: StrikeValues, ships: Targets, tokens: int) -> Strikes:
    """Return the way that would be best if the effects of strikes simply added up.

    That needs only each single strike to be weighed, and not their many combinations.
    """
    single_strikes: list[Strikes] = []
    for name in ships:
        for spent in range(1, tokens + 1):
            single_strikes.append(((name, spent),))
    values.weigh([NO_STRIKES, *single_strikes])

    # As in a knapsack, ships are offered one by one, and the best way to spend each number of
    # tokens is kept.
    best_by_tokens = {0: NO_STRIKES}
    for name, count in ships.items():
        ships_that_could_be_struck = min(count, tokens)
        for _ in range(ships_that_could_be_struck):
            _offer_another_ship(best_by_tokens, name, tokens, values)
    # Even one ship can take all the tokens, so there is always a way to spend that many.
    return _standard_form(list(best_by_tokens[tokens]), ships)


def _offer_another_ship(
    best_by_tokens: dict[int, Strikes], ship: str, tokens: int, values: StrikeValues
) -> None:
    """Update the best way to spend each number of tokens, now that one more ship may be struck."""
    # The loop is over a copy, so that no way strikes this one ship twice.
    for on_other_ships, way in list(best_by_tokens.items()):
        for on_this_ship in range(1, tokens - on_other_ships + 1):
            extended = (*way, (ship, on_this_ship))
            in_all = on_other_ships + on_this_ship
            rival = best_by_tokens.get(in_all)
            # An effect is on the attacker's value, so the defender wants the lower one.
            if rival is None or values.summed_effect(extended) < values.summed_effect(rival):
                best_by_tokens[in_all] = extended


def _neighbouring_ways(way: Strikes, ships: Targets) -> list[Strikes]:
    """Return the distinct ways that move some or all of one ship's tokens to another ship."""
    # Tokens may go to a ship that is struck already, or to one more ship of any type.
    strikes = list(way)
    struck_types = [name for name, _ in way]
    for name, count in ships.items():
        if struck_types.count(name) < count:
            strikes.append((name, 0))  # An empty strike stands for that further ship.

    neighbours = []
    for giver, (_, tokens) in enumerate(way):
        for taker in range(len(strikes)):
            if taker == giver:
                continue
            for moved in range(1, tokens + 1):
                changed = _move_tokens(strikes, giver, taker, moved)
                neighbours.append(_standard_form(changed, ships))
    return list(dict.fromkeys(neighbours))


def _move_tokens(
    strikes: list[tuple[str, int]], giver: int, taker: int, moved: int
) -> list[tuple[str, int]]:
    """Return a copy of the strikes, with tokens moved from index `giver` to index `taker`."""
    giver_name, giver_tokens = strikes[giver]
    taker_name, taker_tokens = strikes[taker]
    changed = list(strikes)
    changed[giver] = giver_name, giver_tokens - moved
    changed[taker] = taker_name, taker_tokens + moved
    return changed


def _standard_form(strikes: list[tuple[str, int]], ships: Targets) -> Strikes:
    """Drop the empty strikes and sort the others, so that equal ways compare equal.

    As in `_every_way`, they go by type of ship, and within a type from the most tokens down.
    """
    way = []
    for ship in ships:
        tokens_on_this_type = [spent for name, spent in strikes if name == ship and spent]
        for spent in sorted(tokens_on_this_type, reverse=True):
            way.append((ship, spent))
    return tuple(way)


def _battle_after_strikes(plan: Plan) -> Battle:
    """Set up the first wave's battle, by which strikes are judged: in floats, and to the end.

    Of the plan's tactics it keeps only Low Luck. Nobody retreats, and no more tokens are spent.
    """
    method = Method(samples=plan.tactics.method.samples // SAMPLES_DIVISOR)
    tactics = Tactics(method, at_sea=True, low_luck=plan.tactics.low_luck)
    return Battle(plan.waves[0], plan.defence, tactics)


class StrikeValues:
    """What ways of spending the tokens are worth to the attacker.

    A way's value is the average over the fleets that it can leave. Many ways can leave
    the same fleet, and each fleet's battle is solved only once.
    """

    def __init__(self, plan: Plan) -> None:
        # --worth can be left out. Swing only breaks a tie between two ways with the same chance,
        # and --worth would add the same amount to both.
        self.plan = plan._replace(worth=0)
        self.battle = _battle_after_strikes(plan)
        self.sampled = False
        # `army_of` turns a force into a `Remnant`, which is what the battle's steps work on.
        self._whole_attack = self.battle.attacker.muster.army_of(plan.waves[0])
        self._whole_defence = self.battle.defender.muster.army_of(plan.defence)
        # A roller lists the outcomes of dice, and raises an error once it has listed too many in
        # all. This one rolls the strikes of thousands of ways, so its limit is lifted.
        self._roller = Chances(exact=False, most_outcomes=inf)
        self._fleets_left_by = cache(self._roll_strikes)
        self._fleet_values: dict[Remnant, float] = {}

    def attackers_value(self, way: Strikes) -> float:
        """Return the attacker's expected value after these strikes, which must be weighed first."""
        fleets = self._fleets_left_by(way)
        return sum([chance * self._fleet_values[fleet] for fleet, chance in fleets.items()])

    def summed_effect(self, way: Strikes) -> float:
        """Guess how this way changes the attacker's value: add up what each strike does alone."""
        unstruck = self.attackers_value(NO_STRIKES)
        return sum([self.attackers_value((strike,)) - unstruck for strike in way])

    def weigh(self, ways: list[Strikes]) -> None:
        """Solve and store every fleet that these ways can leave, however long that takes."""
        self._sweep_if_possible(self._unsolved_fleets(ways))
        self._solve_each_singly(self._unsolved_fleets(ways))  # None are left if the sweep was made.

    def best_within_budget(self, ways: list[Strikes], budget: float) -> Strikes | None:
        """Weigh these ways and return the defender's best. None if that would take too long."""
        fleets = self._unsolved_fleets(ways)
        self._sweep_if_possible(fleets)
        # Only single solves are held to the budget, which is in seconds.
        left_over = [fleet for fleet in fleets if fleet not in self._fleet_values]
        if left_over and len(left_over) * self._work_of_one_solve > budget:
            return None
        self._solve_each_singly(left_over)
        return min(ways, key=self.attackers_value)

    def _unsolved_fleets(self, ways: list[Strikes]) -> list[Remnant]:
        """Return the distinct fleets that these ways can leave, and that have no value yet."""
        fleets: list[Remnant] = []
        for way in ways:
            fleets += self._fleets_left_by(way).keys()
        return [fleet for fleet in dict.fromkeys(fleets) if fleet not in self._fleet_values]

    def _roll_strikes(self, way: Strikes) -> dict[Remnant, float]:
        """Return the chance of each fleet that these strikes can leave."""
        armies = self._whole_attack, self._whole_defence
        # The strikes are sure to be made, so their outcomes share a total chance (`weight`) of 1.
        outcomes = kamikaze_strikes(
            self.battle.attacker, way, armies, weight=1, roller=self._roller
        )
        fleets: dict[Remnant, float] = {}
        for (fleet, _defence), chance in outcomes:
            fleets[fleet] = fleets.get(fleet, 0) + chance
        return fleets

    @cached_property
    def _work_of_one_solve(self) -> float:
        """The work of solving one fleet's battle, judged by solving the whole attack's."""
        solved = self.battle.fight([(self.plan.defence, CERTAIN)])
        return solved.work + budgets.SETTING_UP

    def _sweep_if_possible(self, fleets: list[Remnant]) -> None:
        """Store all the fleets' values from one backward sweep, unless it would be too large."""
        battle = self.battle
        # An intricate battle has a rare rule that can make even a few units slow to solve.
        if not fleets or battle.is_intricate:
            return
        # The sweep begins at the first round, so the fire before that round is rolled here.
        opening_steps = opening(battle.attacker, battle.defender, ships=[])  # No ship bombards.
        starts = [self._first_round_armies(fleet, opening_steps) for fleet in fleets]
        values = battle.values(starts, self._payoff_in(battle))
        if values is None:
            return  # The battle has too many states to sweep.
        self._fleet_values.update(zip(fleets, values, strict=True))

    def _solve_each_singly(self, fleets: list[Remnant]) -> None:
        for fleet in fleets:
            self._fleet_values[fleet] = self._solve_singly(fleet)

    def _first_round_armies(self, fleet: Remnant, opening_steps: list[Step]) -> dict[Armies, float]:
        """Return the chance of each pair of armies that the opening leaves, for this fleet."""
        roller = Chances(exact=False)  # A new roller gives each fleet its own limit on outcomes.
        return play(opening_steps, (fleet, self._whole_defence), weight=1, roller=roller)

    def _solve_singly(self, fleet: Remnant) -> float:
        """Return the fleet's value, from a battle of its own."""
        attack, defence = self.plan.waves[0], self.plan.defence
        unit_by_name = attack.rules.by_name()
        survivors = self.battle.surviving_attackers(fleet)
        troops = [(unit_by_name[name], count) for name, count in survivors]
        battle = Battle(attack._replace(troops=troops), defence, self.battle.tactics)
        solved = battle.fight([(defence, CERTAIN)])
        self.sampled |= solved.sampled
        payoff = self._payoff_in(battle)
        return sum([chance * payoff(end) for end, chance in solved.solution.ends.items()])

    def _payoff_in(self, battle: Battle) -> Callable[[End], float]:
        """Return a function for an end's value: the attacker's success, and swing to break ties."""
        payoffs = Payoffs(self.plan, battle, wave=0, counter=None)
        return lambda end: payoffs.success(end) + TIE_BREAK * payoffs.swing(end)
