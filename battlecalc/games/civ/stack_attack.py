"""Two stacks that are ready to fight, in any order of the attackers."""

from collections.abc import Sequence

from battlecalc.core.gauntlet.protocol import GauntletResult, TooManyStates
from battlecalc.core.gauntlet.solve import solve_or_sample
from battlecalc.errors import LimitError
from battlecalc.games.civ.assault import Garrison, StackAttacker, line_up_attackers, type_names
from battlecalc.games.civ.duel import DuelSetting
from battlecalc.games.civ.unit import CivUnit


class StackAttack:
    """An attack by the `fighting` units on the defending `stack`.

    Two more sorts of attacker are only reported, and are never lost: the `bombarding` units, whose
    work the setting's tile already shows, and the `skipped` ones, which may not attack.
    """

    def __init__(
        self,
        fighting: Sequence[CivUnit],
        stack: Sequence[CivUnit],
        setting: DuelSetting,
        *,
        bombarding: Sequence[CivUnit] = (),
        skipped: Sequence[CivUnit] = (),
    ) -> None:
        self.fighting, self.bombarding, self.skipped = fighting, bombarding, skipped
        self.stack, self.setting = stack, setting
        # These are the two sides as the core sees them: the defenders, and then the attackers in
        # the order that the player listed them.
        self.garrison = Garrison(stack, setting)
        self.listed_order = line_up_attackers(fighting, self.garrison)
        self.attacker_type_names = type_names(fighting)

    def fight(self, order: Sequence[StackAttacker]) -> GauntletResult:
        """Return the core's result for the attackers of `listed_order`, taken in this order."""
        try:
            return solve_or_sample(self.garrison.row, order, exact=self.setting.method.exact)
        except TooManyStates:
            raise LimitError(
                "This battle is over the limit for --exact: it has too many states, or lots choose "
                "the victims of collateral damage. Leave out --exact, or use fewer units."
            ) from None

    def copy_in_floats(self) -> "StackAttack":
        """Return the same attack, to be solved in floats and not in fractions."""
        method = self.setting.method._replace(exact=False)
        setting = self.setting._replace(method=method)
        return StackAttack(
            self.fighting, self.stack, setting, bombarding=self.bombarding, skipped=self.skipped
        )

    def all_attackers(self, order: Sequence[StackAttacker]) -> list[CivUnit]:
        """Return the units as a report lists them: the bombarding, the `order`, the skipped."""
        fighting = [attacker.unit for attacker in order]
        return [*self.bombarding, *fighting, *self.skipped]
