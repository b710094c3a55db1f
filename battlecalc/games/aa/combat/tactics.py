"""How a battle is to be fought."""

from typing import NamedTuple

from battlecalc.core.method import Method
from battlecalc.games.aa.combat.dice import Dice
from battlecalc.games.aa.rulesets.model import Switches

Strikes = tuple[tuple[str, int], ...]
"""How kamikaze tokens are spent: each ship that is struck, with its number of them."""


class Tactics(NamedTuple):
    """The players' choices for one battle, with its place and the method of solving it."""

    method: Method
    at_sea: bool
    low_luck: str = "none"
    """Which dice it applies to: none, aa or all."""
    retreat_at: int = 0
    """The attacker retreats once it has this many units or fewer. 0 is never."""
    retreat_with_air: bool = False
    """Whether the attacker retreats once it has only aircraft."""
    retreat_best: bool = False
    """Whether the attacker retreats whenever that is better than fighting on."""
    retreat_below: float | None = None
    """The attacker retreats once its odds are below this."""
    first_loss: bool = False
    """Whether the battle stops as soon as either side has lost a unit."""
    att_submerge: bool = False
    def_submerge: bool = False
    kamikaze: int = 0
    """The kamikaze tokens that the defender spends."""
    strikes: Strikes = ()
    """The ships that those tokens are spent on."""
    strikes_proven: bool = True
    """False if a search chose the strikes, and did not weigh every way to spend the tokens."""

    @property
    def low_luck_for_aa(self) -> bool:
        return self.low_luck != "none"

    @property
    def chooses_retreats(self) -> bool:
        """Whether retreats depend on the odds, so that those must be worked out first."""
        return self.retreat_best or self.retreat_below is not None

    @property
    def may_retreat(self) -> bool:
        """Whether the attacker has any order under which it could retreat."""
        after_some_rounds = self.method.rounds
        by_fixed_rule = self.retreat_at or self.retreat_with_air or after_some_rounds
        return bool(by_fixed_rule) or self.chooses_retreats

    def never_retreating(self) -> "Tactics":
        """The same tactics, without any order to retreat."""
        return self._replace(
            method=self.method._replace(rounds=None),
            retreat_at=0,
            retreat_with_air=False,
            retreat_best=False,
            retreat_below=None,
        )

    def for_enemy_attack(self) -> "Tactics":
        """The tactics for an enemy's attack here: the same dice, and a fight to the end."""
        # Our own orders, such as a limit on rounds or a trace of the states, are all left behind.
        method = self.method._replace(rounds=None, trace=False)
        return Tactics(method, self.at_sea, self.low_luck)

    def dice(self, switches: Switches) -> Dice:
        """The dice of ordinary fire. Low Luck for AA fire alone does not change them."""
        return Dice(switches.die_sides, low_luck=self.low_luck == "all")

    def round_limit(self, switches: Switches) -> int:
        """The most rounds that the rules allow a battle here. 0 is no limit."""
        return switches.sea_rounds if self.at_sea else switches.land_rounds
