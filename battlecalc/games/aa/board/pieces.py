"""The units on a board, and what their types can do there."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA
from battlecalc.story import spell


class Placing(NamedTuple):
    """The limits on buying and placing one type."""

    needs: tuple[tuple[str, ...], ...] = ()
    """If there are any, the factory's territory must hold all the types of one of these groups."""
    barred_from: frozenset[str] = frozenset()
    least_income: int = 0
    only_original_land: bool = False
    most_per_player: int | None = None
    is_construction: bool = False
    """Whether it is built where it stands, by rules of its own, and not by a factory."""
    consumes_units: bool = False
    has_stacking_limit: bool = False


class Conversion(NamedTuple):
    """What a unit becomes when it is captured. None stands for any player."""

    loser: str | None
    conqueror: str | None
    keeps_damage: bool
    into: tuple[str, ...]

    def applies(self, loser: str, conqueror: str) -> bool:
        return self.loser in (None, loser) and self.conqueror in (None, conqueror)


class WhenCaptured(NamedTuple):
    """What happens to a unit whose territory is captured."""

    destroyed_by: frozenset[str] = frozenset()
    """It is destroyed if the conqueror is one of these players."""
    destroyed_from: frozenset[str] = frozenset()
    """It is destroyed if its owner is one of these."""
    conversions: tuple[Conversion, ...] = ()
    damage: int = 0


class UnitType(NamedTuple):
    """All that the board needs to know of a type. Its dice are the rule set's."""

    name: str
    domain: str = LAND
    movement: int = 1
    attack: int = 1
    defence: int = 1
    hit_points: int = 1
    """0 for infrastructure."""
    helps: bool = False
    """Whether it adds to an attack with no dice of its own: by support, or by AA fire."""
    stays_home: bool = False
    """Whether it may not move in a combat move."""
    bombard: int = 0

    # On land.
    blitzes: bool = False
    blitzes_with: tuple[str, ...] = ()
    """It blitzes beside one of these, one for one."""
    tows: bool = False
    towable: bool = False
    bulk: int | None = None
    """The room that it takes as cargo, if it can be carried."""
    invades_from: tuple[str, ...] = ()
    """The only types that can carry it to an attack, if not all can."""

    # At sea.
    capacity: int = 0
    defenceless: bool = False
    """Whether it is a transport that does not count as a warship."""
    ignorable: bool = False
    """Whether enemies may sail past it, as they may a submarine."""
    sneaks: bool = False
    """Whether it sails past enemies, unless one is a destroyer."""
    destroyer: bool = False
    deck: int = 0
    """The room that it has for aircraft."""
    deck_closes: bool = False
    """Whether damage closes its deck, and grounds an ally's aircraft on it."""

    # In the air.
    deck_space: int | None = None
    """The room that it takes on a carrier, if it can land on one."""
    expendable: bool = False
    """Whether it may attack with nowhere to land."""
    lifts: bool = False
    """Whether it is an aircraft that carries paratroopers."""
    jumps: bool = False
    """Whether it is a paratrooper."""
    scramble_range: int = 0
    escorts: bool = False
    intercepts: bool = False
    raids: bool = False
    bombs: tuple[str, ...] = ()
    """The only types that it may bomb, if it may not bomb all."""

    # Guns and buildings.
    flak: bool = False
    fires_at_overflights: bool = False
    scrambles: int = 0
    """The aircraft that it can send up as an air base; -1 for all."""
    gives_movement: Mapping[str, int] = {}
    repairs: Mapping[str, int] = {}
    factory: bool = False
    can_be_bombed: bool = False
    most_damage: int = 0
    """With 0, twice its territory's value. With -3, three times that value."""
    disabled_over: int | None = None
    """It stops working when it has more bombing damage than this."""
    makes: int | None = None
    """The units that it makes in a turn as a factory, if that is not its territory's value."""

    placing: Placing = Placing()
    when_captured: WhenCaptured = WhenCaptured()

    unmodelled: tuple[str, ...] = ()
    """Its rules of movement that we lack, by the game's names for them."""

    @property
    def is_land(self) -> bool:
        return self.domain == LAND

    @property
    def is_air(self) -> bool:
        return self.domain == AIR

    @property
    def is_ship(self) -> bool:
        return self.domain == SEA

    @property
    def room_as_cargo(self) -> int:
        """The room that it takes aboard a transport: its `bulk`, or 0 if it has none."""
        return 0 if self.bulk is None else self.bulk

    @property
    def takes_land(self) -> bool:
        """Whether it can capture a territory: it is a land unit, and no infrastructure."""
        return self.is_land and self.hit_points > 0

    @property
    def is_made_by_factories(self) -> bool:
        """Whether a factory is all that it takes: it is no construction, and consumes no unit."""
        return not (self.placing.is_construction or self.placing.consumes_units)

    @property
    def can_attack(self) -> bool:
        """Whether it can be sent to a battle, and is of any use there."""
        is_of_use = bool(self.attack or self.helps or self.hit_points)
        return is_of_use and not self.stays_home

    def may_bomb(self, target: str) -> bool:
        """Whether it may raid a unit of the named type."""
        return self.raids and (not self.bombs or target in self.bombs)

    def may_invade_from(self, carrier: str) -> bool:
        """Whether it may attack from aboard a unit of the named type."""
        return not self.invades_from or carrier in self.invades_from


class Piece(NamedTuple):
    """One unit. Its `number` tells it from all others on the board."""

    type: str
    owner: str
    number: int = 0
    hits: int = 0
    bombing_damage: int = 0
    landed: bool = False
    """Whether it came ashore in this turn's combat move or, for a ship, put troops ashore."""
    aboard: int | None = None
    """The number of the ship that carries it."""
    absent: bool = False
    """Submerged, or spent in an air battle."""
    moved: float = 0
    """The movement that it has used this turn. `inf` means that it may move no more."""
    bonus: int = 0
    """The movement that a base has given it."""
    boarded: bool = False
    """Whether it has boarded a ship this turn."""
    unloaded_to: str | None = None
    """The place where a transport has unloaded this turn."""
    kept: bool = False
    """Whether it is to stay where it is, and join no move."""
    fought: bool = False
    """Whether a save says that it has been in a battle this turn."""


def spell_pieces(pieces: Iterable[Piece]) -> str:
    """The pieces as a player would write them: `2 infantry, tank`."""
    return spell(Counter(sorted(piece.type for piece in pieces)))
