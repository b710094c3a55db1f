"""One fixed force, and what a battle against it is worth for any force of the other side."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from battlecalc.core.chain import End
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.battle_table import BattleTable
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.common.tally import Survivors


class BattleEnd(NamedTuple):
    attackers: Survivors
    defenders: Survivors
    occupiers: Survivors
    """The land units that take the territory: none, unless every defender is gone."""
    how: str
    """Why the battle stopped, such as a retreat or a stalemate."""


class BattleValues:
    """It gives the expected payoffs of the fixed force's battle against any other force.

    They come from a growing table where that can hold the battle, and else from single solves.
    `payoffs` must give the same number of figures for every end. It may be asked about an end that
    cannot come about, and may itself ask for another battle's values.
    """

    def __init__(
        self,
        fixed: Force,
        fixed_attacks: bool,
        tactics: Tactics,
        payoffs: Callable[[BattleEnd], Sequence[float]],
    ) -> None:
        """`payoffs` gives the figures that one end is worth, such as 1 if the place is taken."""
        # Nothing here chooses retreats by the odds, or the targets of kamikaze strikes, so such
        # tactics would be ignored.
        assert not (tactics.chooses_retreats or tactics.kamikaze)
        self.payoffs = payoffs
        self._table = BattleTable(fixed, fixed_attacks, tactics, self._payoff_function_for)

    def values(self, forces: Iterable[Force]) -> list[tuple[float, ...]]:
        """Return each force's expected payoffs: from the table, or else from a solve of its own."""
        return self._table.values_with_fallback(list(forces))

    @property
    def work(self) -> float:
        """The estimated seconds spent so far, not counting those inside `payoffs`."""
        return self._table.work

    @property
    def sampled(self) -> bool:
        """Whether any value so far was sampled."""
        return self._table.sampled

    @property
    def dropped(self) -> float:
        """The largest total chance of unlikely outcomes that any value so far has left out."""
        return self._table.dropped

    def _payoff_function_for(self, battle: Battle) -> Callable[[End], Sequence[float]]:
        """Return the function that the table calls on each end of this battle."""
        return partial(self._payoffs_of_end, battle)

    def _payoffs_of_end(self, battle: Battle, end: End) -> Sequence[float]:
        """Turn the solver's end into a `BattleEnd`, with named units, and return its payoffs."""
        attackers = battle.surviving_attackers(end.attacker)
        defenders = battle.surviving_defenders(end.defender)
        return self.payoffs(BattleEnd(attackers, defenders, battle.occupiers(end), end.how))
