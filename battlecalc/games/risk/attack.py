"""An attack on one territory, or on a path of them.

A *path* is a list of territories attacked in turn, and a *stage* is an index into it. When the
attack moves on from a territory that it has taken, one army stays behind to hold it. The *fighting*
armies are the attackers less the reserve, and those that reach a stage are its *arrivals*.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from battlecalc.core import limits, progress
from battlecalc.core.chain import STOPPED, End, Solution, ratio
from battlecalc.core.method import Backend, Method, using
from battlecalc.core.skirmish.solve import solve
from battlecalc.core.solved import Solved
from battlecalc.games.common.tally import Scene, Survivors
from battlecalc.games.risk import balanced
from battlecalc.games.risk.battle import WON, Battle
from battlecalc.games.risk.rules import Rules

ARMY = "army"

MOST_RESHAPING = 400_000
"""The most armies, summed over the battles that Balanced Blitz solves for one territory."""

NUMPY_PAYS = 20_000
"""The states, over all of those battles, from which importing NumPy saves time."""


class Territory(NamedTuple):
    defenders: int
    rules: Rules


class Halt(NamedTuple):
    """Where the attack ends, in victory or not, and the armies left in that territory's battle."""

    stage: int
    attackers: int
    defenders: int

    def taken(self) -> int:
        """How many territories have been taken."""
        return self.stage if self.defenders else self.stage + 1


class PathAttack(NamedTuple):
    """The territories to attack in turn, and how the attack is fought and when it stops.

    The reserve moves along with the attack, but is in none of the counts that the core sees.
    """

    path: list[Territory]
    reserve: int
    retreat_at: int
    balanced: bool
    method: Method

    def battle(self, stage: int) -> Battle:
        return Battle(self.path[stage].rules, self.retreat_at)

    def with_last_defenders(self, defenders: int) -> PathAttack:
        last = self.path[-1]._replace(defenders=defenders)
        return self._replace(path=[*self.path[:-1], last])

    def arrivals(self, attackers: int) -> dict[int, float]:
        """The chance of each number of fighting armies that get to attack the last territory."""
        if len(self.path) == 1:
            return {attackers - self.reserve: 1.0}
        approach = self._replace(path=self.path[:-1])
        halts, _ = approach.fight(attackers)
        arrivals = {}
        for halt, chance in halts.items():
            advancing = halt.attackers - 1
            if halt.taken() == len(approach.path) and advancing > self.retreat_at:
                arrivals[advancing] = chance
        return arrivals

    def fight(self, attackers: int) -> tuple[dict[Halt, float], Solved]:
        """Attack each territory in turn, and return the chance of each halt.

        The last solve is returned too, for its trace. Its solution has no ends, and holds the
        rounds and the dropped chance summed over the whole path.
        """
        halts: dict[Halt, float] = defaultdict(int)
        arriving = {attackers - self.reserve: ratio(1, 1, self.method.exact)}
        rounds: float = 0
        dropped: float = 0
        for stage in range(len(self.path)):
            with progress.part(stage, len(self.path)):
                solved = self._attack(stage, arriving)
            rounds += solved.solution.rounds
            dropped += solved.solution.dropped
            arriving = {}
            for end, chance in solved.solution.ends.items():
                if end.how == WON and stage + 1 < len(self.path):
                    arriving[end.attacker - 1] = chance
                else:
                    halts[Halt(stage, end.attacker, end.defender)] += chance
            if not arriving:
                break
        return halts, solved._replace(solution=Solution({}, rounds, dropped))

    def _attack(self, stage: int, arriving: Mapping[int, float]) -> Solved:
        """Solve one territory's battle, given the chance of each number of armies arriving.

        With true dice, one solve covers all those numbers. Balanced Blitz reshapes the ends of a
        single battle, so each number is solved and reshaped by itself.
        """
        battle, defenders = self.battle(stage), self.path[stage].defenders
        if not self.balanced:
            start = {(a, defenders, battle.clock): chance for a, chance in arriving.items()}
            return solve(battle, start, self.method)
        if sum(arriving) + len(arriving) * defenders > MOST_RESHAPING:
            raise limits.too_large("leave out --balanced, or use smaller armies on this path")
        # Each battle alone may be too small to repay importing NumPy, but not all of them.
        backend: Backend = "vector" if sum(arriving) * defenders > NUMPY_PAYS else "scalar"
        ends: dict[End, float] = defaultdict(float)
        for done, (attackers, chance) in enumerate(arriving.items()):
            if not attackers:
                ends[End(0, defenders, STOPPED)] += chance
                continue
            with progress.part(done, len(arriving)), using(backend):
                true_dice = solve(battle, {(attackers, defenders, battle.clock): 1.0}, self.method)
            for end, share in balanced.reshape(true_dice.solution.ends).items():
                ends[end] += chance * share
        return Solved(Solution(ends, 0, 0))

    def scene(self, halt: Halt) -> Scene:
        """Armies left behind to hold a territory are survivors, as are defenders never met."""
        attackers = halt.attackers + self.reserve + halt.stage
        defenders = halt.defenders + sum([later.defenders for later in self.path[halt.stage + 1 :]])
        return Scene(_survivors(attackers), _survivors(defenders))


def _survivors(armies: int) -> Survivors:
    return ((ARMY, armies),) if armies else ()
