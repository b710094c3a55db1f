"""A board's pieces as the units of one side, though they may belong to several allies."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from battlecalc.games.aa.armies.players import PlayerRules
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.rulesets.model import Rules, Switches, Unit
from battlecalc.story import Army


class SideTypes:
    """The unit types of one side, which fights under the rules of one player, its leader.

    An ally's unit may differ from the leader's, as by a technology. It is then added to the
    leader's rules as a type of its own, such as `British fighter`. So `leader` changes as pieces
    are enlisted, and is to be read afterwards.
    """

    def __init__(self, position: Position, leader: PlayerRules) -> None:
        self.position = position
        self.leader = leader
        self._leaders_units = leader.rules.units  # As they are before any ally's are added.
        self._key_by_name = {unit.name: key for key, unit in leader.rules.units.items()}

    def cap_each_bomber(self, damage: int) -> None:
        """Limit the damage that each of the side's bombers can do in a raid."""
        self._set_switches(self.leader.rules.switches._replace(bomber_cap=damage))

    def cap_defence(self, value: int) -> None:
        """Limit the defence of all the side's units: with 1, they hit only on a 1."""
        self._set_switches(self.leader.rules.switches._replace(defence_cap=value))

    def _set_switches(self, switches: Switches) -> None:
        rules = self.leader.rules._replace(switches=switches)
        self.leader = self.leader._replace(rules=rules)

    def enlist(self, pieces: Iterable[Piece]) -> Troops:
        """The pieces as units with counts, sorted by type. An ally's may add to the rules."""
        by_type = sorted(pieces, key=lambda piece: piece.type)
        count_by_kind = Counter([(piece.type, piece.owner, piece.hits) for piece in by_type])
        # Two allies' pieces that fight alike have one name, and are counted together.
        unit_by_name = {}
        count_by_name: dict[str, int] = {}
        for (type_name, owner, hits), count in count_by_kind.items():
            unit = self._owners_unit(self._key_by_name[type_name], owner)
            # A piece that is on the board is alive, whatever damage it is said to have.
            damage = max(0, min(hits, unit.hit_points - 1))
            unit = unit.with_damage(damage)
            unit_by_name[unit.name] = unit
            count_by_name[unit.name] = count_by_name.get(unit.name, 0) + count
        return [(unit_by_name[name], count) for name, count in count_by_name.items()]

    def army(self, pieces: Iterable[Piece]) -> Army:
        """The number of these pieces under each unit's name."""
        return {unit.name: count for unit, count in self.enlist(pieces)}

    def _owners_unit(self, key: str, owner: str) -> Unit:
        """The owner's unit of this type. If it differs from the leader's, it joins the rules."""
        leaders_unit = self._leaders_units[key]
        if owner == self.leader.name:
            return leaders_unit
        allys_rules = self.position.rules(owner, self.leader.tech)
        # How a unit is bought makes no difference to how it fights, so those two fields are made
        # equal before the units are compared.
        allys_unit = allys_rules.units[key]._replace(
            for_sale=leaders_unit.for_sale, also_costs=leaders_unit.also_costs
        )
        if allys_unit == leaders_unit:
            return leaders_unit

        name = f"{owner} {allys_unit.name}"
        allys_unit = allys_unit._replace(shown_as=name, damaged_as=f"damaged {name}")
        self._add_to_rules(allys_unit, key, allys_rules)
        return allys_unit

    def _add_to_rules(self, unit: Unit, key: str, allys_rules: Rules) -> None:
        """Add an ally's unit to the leader's rules, with the caveats that the ally has for it."""
        rules = self.leader.rules
        new_caveats = [caveat for caveat in allys_rules.caveats if caveat.unit == key]
        caveats = tuple(dict.fromkeys([*rules.caveats, *new_caveats]))  # Each is listed once.
        units = {**rules.units, unit.shown_as.lower(): unit}
        self.leader = self.leader._replace(rules=rules._replace(units=units, caveats=caveats))
