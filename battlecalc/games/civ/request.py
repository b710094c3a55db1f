"""The options of one `civ` question, and the setting that they give its duels."""

from typing import NamedTuple

from battlecalc.games.civ.duel import DuelSetting
from battlecalc.games.civ.legality import check_formula_applies
from battlecalc.games.civ.models import CombatModel
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import CivUnit
from battlecalc.games.common.options import SolveOptions, choice


class CivRequest(NamedTuple):
    """All that was asked, apart from who is fighting."""

    tile: Tile
    model_name: str | None
    """The text of `--model`, or None if the units are to decide the model."""
    wants_best_order: bool
    options: SolveOptions

    def duel_setting(self, units: list[CivUnit]) -> DuelSetting:
        """Return the setting for a fight among these units, which are those of both sides."""
        model = self._choose_model(units)
        if model is CombatModel.FORMULA:
            check_formula_applies(units, self.tile)
        return DuelSetting(self.tile, model, self.options.method(), self.options.first_loss)

    def _choose_model(self, units: list[CivUnit]) -> CombatModel:
        """Return the model asked for. The default is the engine if any unit is typed by name."""
        if self.model_name is not None:
            return CombatModel(choice("model", self.model_name, model_names()))
        if all(unit.is_bare_strength for unit in units):
            return CombatModel.FORMULA
        return CombatModel.ENGINE


def model_names() -> list[str]:
    return [model.value for model in CombatModel]
