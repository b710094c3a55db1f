"""An attack on one territory, or on a path of them.

A *path* is a list of territories attacked in turn, and a *stage* is an index into it. When the
attack moves on from a territory that it has taken, one army stays behind to hold it. The *fighting*
armies are the attackers less the reserve, and those that reach a stage are its *arrivals*.

*True dice* are fair ones. *Balanced Blitz* is a video game's dice, with fewer extreme results.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple, Self

from battlecalc.core import limits, progress
from battlecalc.core.chain import STOPPED, End, Solution, ratio
from battlecalc.core.method import Backend, Method, using
from battlecalc.core.skirmish.solve import solve
from battlecalc.core.solved import Solved
from battlecalc.errors import ImpossibleBattleError
from battlecalc.games.common.tally import Scene, Survivors
from battlecalc.games.risk.battle import WON, TerritoryBattle
from battlecalc.games.risk.rules import RiskRules

if TYPE_CHECKING:
    from battlecalc.core.trace import Trace

ARMY = "army"
"""The name of Risk's only unit, as results give it."""

MOST_BALANCED_ARMIES = 400_000
"""The most armies, summed over the battles that Balanced Blitz solves for one territory."""

STATES_WORTH_NUMPY = 20_000
"""The states, over all of those battles, from which importing NumPy saves time."""

Arrivals = Mapping[int, float]
"""The chance of each number of fighting armies that get to attack a territory."""


class Territory(NamedTuple):
    defenders: int
    rules: RiskRules


class PathEnd(NamedTuple):
    """Where the attack ends, in victory or not, and the armies left in that territory's battle."""

    stage: int
    attackers: int
    defenders: int

    def territories_taken(self) -> int:
        """How many were taken: all before this stage, and this one too if no defender is left."""
        return self.stage if self.defenders else self.stage + 1


class FoughtPath(NamedTuple):
    """How an attack on a whole path turns out."""

    ends: dict[PathEnd, float]
    """The chance of each way for it to end."""
    rounds: float
    """The expected rounds, in all the territories."""
    dropped: float
    """The chance of the outcomes that were too unlikely to follow."""
    trace: "Trace | None"
    """The last battle state by state, if that was asked for."""


class PathAttack(NamedTuple):
    """The territories to attack in turn, and how the attack is fought and when it stops."""

    path: list[Territory]
    reserve: int
    """Armies that move along with the attack but never fight. The core does not see them."""
    retreat_at: int
    """The attack stops once it has this many fighting armies, or fewer."""
    balanced: bool
    """Whether the dice are those of Balanced Blitz."""
    method: Method

    @property
    def is_path(self) -> bool:
        """Whether there is more than one territory to take."""
        return len(self.path) > 1

    @property
    def total_defenders(self) -> int:
        return sum([territory.defenders for territory in self.path])

    def battle(self, stage: int) -> TerritoryBattle:
        """The rounds of the fight for the territory at this stage."""
        return TerritoryBattle(self.path[stage].rules, self.retreat_at)

    def with_last_defenders(self, defenders: int) -> Self:
        """The same attack, with this many defenders in its last territory."""
        *earlier, last = self.path
        return self._replace(path=[*earlier, Territory(defenders, last.rules)])

    def check_can_begin(self, attackers: int) -> None:
        """Refuse an attack that would end before its first round. Only a tournament's can."""
        battle = self.battle(stage=0)
        fighting = attackers - self.reserve
        is_already_over = battle.ending(fighting, self.path[0].defenders, battle.clock) is not None
        if is_already_over:
            raise ImpossibleBattleError(
                "The tournament rules forbid an attack with fewer dice than the defender's."
            )

    def fight(self, attackers: int) -> FoughtPath:
        """Attack each territory in turn, with the armies that survived taking the one before."""
        path_ends: dict[PathEnd, float] = defaultdict(int)
        rounds: float = 0
        dropped: float = 0
        certain = ratio(1, 1, self.method.exact)  # 1, as a fraction if the solve is exact.
        arrivals = {attackers - self.reserve: certain}
        for stage in range(len(self.path)):
            with progress.part(stage, len(self.path)):
                solved = self._solve_stage(stage, arrivals)
            rounds += solved.solution.rounds
            dropped += solved.solution.dropped

            is_last = stage == len(self.path) - 1
            arrivals = {}  # These are now the next stage's.
            for end, chance in solved.solution.ends.items():
                if end.how == WON and not is_last:
                    arrivals[end.attacker - 1] = chance  # One army stays behind.
                else:
                    path_ends[PathEnd(stage, end.attacker, end.defender)] += chance
            if not arrivals:
                break
        return FoughtPath(path_ends, rounds, dropped, solved.trace)

    def _solve_stage(self, stage: int, arrivals: Arrivals) -> Solved:
        """Solve one territory's battle. With true dice, one solve covers all the arrivals."""
        battle = self.battle(stage)
        defenders = self.path[stage].defenders
        if self.balanced:
            ends = _balanced_ends(battle, arrivals, defenders, self.method)
            # A blitz deals the whole result at once, from chances that are scaled to sum to 1.
            return Solved(Solution(ends, rounds=0, dropped=0))
        # The core starts from (attackers, defenders, rounds that any fortification will last).
        starts = {
            (attackers, defenders, battle.clock): chance for attackers, chance in arrivals.items()
        }
        return solve(battle, starts, self.method)

    def survivors_at(self, path_end: PathEnd) -> Scene:
        """All that each side has left anywhere on the path, if the attack ends in this way."""
        left_behind = path_end.stage  # One army holds each earlier territory.
        never_attacked = sum([territory.defenders for territory in self.path[path_end.stage + 1 :]])
        return Scene(
            attacker=_as_survivors(path_end.attackers + self.reserve + left_behind),
            defender=_as_survivors(path_end.defenders + never_attacked),
        )


def _as_survivors(armies: int) -> Survivors:
    """A number of armies, as the list of (unit, count) that every game's result has."""
    if not armies:
        return ()
    return ((ARMY, armies),)


def _balanced_ends(
    battle: TerritoryBattle, arrivals: Arrivals, defenders: int, method: Method
) -> dict[End, float]:
    """The chance of each end of one territory's battle under Balanced Blitz.

    Balanced Blitz reshapes the true chances of a single battle. So each number of attackers that
    may arrive is a battle of its own, which is solved with true dice and then reshaped.
    """
    from battlecalc.games.risk.balanced import reshape

    _check_balanced_size(arrivals, defenders)
    backend = _backend_for_all(arrivals, defenders)
    ends: dict[End, float] = defaultdict(float)
    for done, (attackers, chance_of_arriving) in enumerate(arrivals.items()):
        if not attackers:  # The last army had to stay behind.
            ends[End(0, defenders, STOPPED)] += chance_of_arriving
            continue
        with progress.part(done, len(arrivals)), using(backend):
            true_dice = solve(battle, {(attackers, defenders, battle.clock): 1.0}, method)
        for end, chance in reshape(true_dice.solution.ends).items():
            ends[end] += chance_of_arriving * chance
    return ends


def _check_balanced_size(arrivals: Arrivals, defenders: int) -> None:
    """Refuse a territory whose battles, one for each number of arrivals, are too large in all."""
    armies = sum([attackers + defenders for attackers in arrivals])
    if armies > MOST_BALANCED_ARMIES:
        raise limits.too_large("leave out --balanced, or use smaller armies on this path")


def _backend_for_all(arrivals: Arrivals, defenders: int) -> Backend:
    """The back end for a territory's battles: NumPy's, "vector", if together they repay its import.

    Left to itself, the core would judge each battle alone.
    """
    states = sum([attackers * defenders for attackers in arrivals])
    return "vector" if states > STATES_WORTH_NUMPY else "scalar"
