"""Territories, players, wars, the order of play, and the battles that wait."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import Enum
from itertools import takewhile
from typing import NamedTuple

from battlecalc.games.aa.board.board_rules import BoardRules
from battlecalc.games.aa.board.pieces import Piece, UnitType

NEUTRAL = "Neutral"
"""The owner of whatever has none."""

ANY_ROUND = 0
"""The round of a map, which has no game in progress and so may stand for any round."""

USUAL_DAMAGE_MULTIPLE = 2
"""Unless a game says otherwise, a factory takes damage up to twice its territory's value."""


class Relationship(NamedTuple):
    """What one player may do to another's units and territories."""

    at_war: bool = False
    allied: bool = False
    marches: bool = False
    """Whether its troops may enter the other's land."""
    overflies: bool = False
    enters_in_combat: bool = True
    """Whether it may enter in a combat move, and not only after the battles."""
    lands: bool = False
    """Whether its aircraft may land on the other's land."""
    uses_canals: bool = False


WAR = Relationship(at_war=True, marches=True, overflies=True)
ALLIANCE = Relationship(allied=True, marches=True, overflies=True, lands=True, uses_canals=True)
PEACE = Relationship()


class Canal(NamedTuple):
    """A crossing that is open to whoever may use all of its `shores`, and to `exempt` types."""

    shores: tuple[str, ...]
    exempt: frozenset[str] | None = None
    """None stands for all aircraft."""
    shut_in_combat: bool = False


class BoardTerritory(NamedTuple):
    water: bool = False
    owner: str = NEUTRAL
    neighbours: Sequence[str] = ()
    pieces: Sequence[Piece] = ()
    production: int = 0
    terrain: Sequence[str] = ()
    impassable: bool = False
    closed_to: frozenset[str] = frozenset()
    """The types that its terrain bars."""
    no_blitz: frozenset[str] = frozenset()
    """The types that its terrain stops from blitzing."""
    canals: Mapping[str, Sequence[Canal]] = {}
    """By the neighbour that they lead to."""
    kamikaze_of: str | None = None
    """The player who may make kamikaze strikes in this zone."""
    unmodelled: tuple[str, ...] = ()
    income: int = 0
    """What it earns its owner. `production`, which limits building and bombing, may differ."""
    capital_of: str | None = None
    original_owner: str | None = None
    """The player for whom its allies liberate it."""
    goes_to: Mapping[str, str] = {}
    """By conqueror, the player who gets it instead."""
    unlimited_for: Collection[str] = ()
    """The players whose factory here is an original one, which makes any number of units."""


class Restriction(NamedTuple):
    """Where a player may not go or, with `only`, the only places where it may."""

    territories: frozenset[str] = frozenset()
    only: bool = False
    lifted_by: frozenset[str] = frozenset()
    """War with any of these players ends it."""


class Airborne(NamedTuple):
    """Troops that are flown from a base."""

    types: frozenset[str]
    bases: Mapping[str, int]
    """For each type of base, the number of units that it can launch."""
    distance: int


class Production(NamedTuple):
    """What a player can buy, and its own rules for placing."""

    prices: Mapping[str, int] = {}
    """The types that it can buy one at a time, for money alone."""
    other_purchases: tuple[str, ...] = ()
    """The types that it can afford only in batches, or with other resources."""
    capitals_needed: int = 1
    bonus: Mapping[str, int] = {}
    bonus_from_income: int = 0
    """Technology adds `bonus` to each type of factory, on land that earns at least this."""
    on_any_land: bool = False
    in_any_sea: bool = False
    """With these two it needs no factory, on its land and in the zones beside it."""
    in_conquered_land: bool = False
    only_in_capital: bool = False
    crowded_at: int | None = None
    """If given, it places any number where it has fewer units than this, and none elsewhere."""
    most_per_territory: int | None = None
    unmodelled_buying: tuple[str, ...] = ()
    unmodelled_placing: tuple[str, ...] = ()


class Player(NamedTuple):
    types: Mapping[str, UnitType] = {}
    """The unit types that its technologies change."""
    restriction: Restriction = Restriction()
    money: int = 0
    bought: Sequence[str] = ()
    shares_turn_with: Sequence[str] = ()
    kamikaze_tokens: int = 0
    airborne: Airborne | None = None
    dominates_first_round: bool = False
    resists_domination: bool = False
    unmodelled: tuple[str, ...] = ()
    capitals_to_keep_cash: int = 1
    """When it loses a capital it loses its money too, unless it still has this many capitals."""
    burns_cash: bool = False
    """Whether that money is destroyed, rather than seized."""
    production: Production = Production()


class BattleKind(Enum):
    """The kinds of pending battle. Each value is the word that a player is shown."""

    FIGHT = "fight"
    RAID = "raid"
    UNDEFENDED = "undefended"
    """An attack on a place that has no defender, and so needs no dice."""
    AIR_BATTLE = "air battle"
    """Aircraft against aircraft, ahead of a fight. The one ahead of a raid is part of the raid."""
    UNKNOWN = "unknown"
    """Any other kind that a save lists. `Pending.unknown_kind` names it."""


class Pending(NamedTuple):
    """A battle or a raid that a combat move has begun, and that is not yet over."""

    site: str
    kind: BattleKind
    attacker: str
    attackers: Sequence[Piece] = ()
    begun: bool = False
    bombarding: Sequence[Piece] = ()
    came_from: Mapping[str, Sequence[Piece]] = {}
    targets: Sequence[tuple[Piece, Sequence[Piece]]] = ()
    """A raid's targets, each with its bombers."""
    waits_on: Sequence[str] = ()
    """The sites of the fights that come first."""
    is_planned: bool = False
    """Whether we added to it, so that it is our advice and not only the player's own move."""
    unknown_kind: str = ""
    """The save's own name for the kind, if that is `UNKNOWN`."""

    @property
    def kind_name(self) -> str:
        """The kind as a player is shown it, such as `air battle`."""
        return self.unknown_kind if self.kind is BattleKind.UNKNOWN else self.kind.value


class Steps(NamedTuple):
    """Whether a player's purchase, non-combat move and placing are to come, or under way."""

    buys: bool = True
    moves: bool = True
    places: bool = True


class Turn(NamedTuple):
    """Where a game in progress stands."""

    player: str | None
    step: str = ""
    round: int = 1
    """It is `ANY_ROUND` on a map."""
    battles: Sequence[Pending] = ()
    moving: bool = False
    """Whether the player's combat move is under way, so that repairs and bases have acted."""
    may_scramble: bool = True
    may_kamikaze: bool = True
    bombarders_are_listed: bool = False
    """Whether each pending battle's `bombarding` list has been filled in."""
    no_bombardment: frozenset[str] = frozenset()
    conquered: frozenset[str] = frozenset()
    blitzed: frozenset[str] = frozenset()
    new_enemies: frozenset[str] = frozenset()
    bombed: Mapping[str, int] = {}
    """The damage that raids have done so far, by territory."""
    after_combat: bool = False
    """Whether the player's combat move is over."""
    moves_are_over: bool = False
    """Whether its non-combat move is over too."""
    steps_left: Mapping[str, Steps] = {}
    """For each player whose turn has begun. Some games interleave the turns of two."""
    placed: Mapping[str, int] = {}
    """The room that this turn's new units have used, by the territory that made them."""
    new_pieces: frozenset[int] = frozenset()
    """The numbers of those units. A factory among them makes nothing yet."""

    @property
    def battles_have_begun(self) -> bool:
        """Whether the battle phase is under way. Scrambling is the first thing in it."""
        return not self.may_scramble


class Board(NamedTuple):
    territories: Mapping[str, BoardTerritory]
    types: Mapping[str, UnitType]
    players: Mapping[str, Player]
    relationships: Mapping[frozenset[str], Relationship] = {}
    """Any two that are not listed are at war."""
    rules: BoardRules = BoardRules()
    order: Sequence[str] = ()
    """Whose combat moves come next, once each. One that is under way is the first."""
    turn: Turn | None = None
    alliances: Mapping[str, Collection[str]] = {}

    def between(self, one: str, other: str) -> Relationship:
        """The relationship of two players. A player counts as its own ally."""
        return ALLIANCE if one == other else self.relationships.get(frozenset((one, other)), WAR)

    def player(self, name: str | None) -> Player:
        """The named player, or one with nothing if the game has no such player."""
        return self.players.get(name or "", _NOBODY)

    def type_of(self, piece: Piece) -> UnitType:
        """The piece's type, as its owner's technologies make it."""
        changed_by_technology = self.player(piece.owner).types.get(piece.type)
        return changed_by_technology or self.types[piece.type]

    def landed(self, pieces: Iterable[Piece]) -> list[Piece]:
        """The troops among these that came by sea."""
        return [piece for piece in pieces if piece.landed and self.types[piece.type].is_land]

    def is_disabled(self, piece: Piece) -> bool:
        """Whether bombing has done more damage to the piece than it can work with."""
        if not piece.bombing_damage:
            return False
        limit = self.types[piece.type].disabled_over
        return limit is not None and piece.bombing_damage > limit

    @property
    def battles(self) -> Sequence[Pending]:
        return self.turn.battles if self.turn else ()

    def pending_in(self, site: str, kind: BattleKind) -> Pending | None:
        """The battle or raid of this kind that waits at the site, if there is one."""
        for battle in self.battles:
            if battle.site == site and battle.kind == kind:
                return battle
        return None

    def battle_for(self, site: str) -> Pending | None:
        """The attack that is pending on a place, whether or not anyone defends it."""
        return self.pending_in(site, BattleKind.FIGHT) or self.pending_in(
            site, BattleKind.UNDEFENDED
        )

    def room_on(self, piece: Piece) -> int:
        """The room on the piece's flight deck, which damage may have closed."""
        unit_type = self.types[piece.type]
        return 0 if piece.hits and unit_type.deck_closes else unit_type.deck

    def deck_space_for(self, piece: Piece) -> int:
        """The room that the piece takes on a flight deck, or 0 if it never lands on one."""
        unit_type = self.types[piece.type]
        if not unit_type.is_air:
            return 0
        return unit_type.deck_space or 0

    def highest_number(self) -> int:
        """The highest number that any piece has, or 0 on an empty board."""
        highest = 0
        for territory in self.territories.values():
            for piece in territory.pieces:
                if piece.number > highest:
                    highest = piece.number
        return highest

    def most_damage(self, piece: Piece, site: str) -> int:
        """The most bombing damage that the piece can have there."""
        setting = self.types[piece.type].most_damage
        if setting > 0:
            return setting
        # A setting of -3 means 3 times the territory's production. 0 means that none was given.
        multiple = USUAL_DAMAGE_MULTIPLE if setting == 0 else -setting
        return multiple * self.territories[site].production

    @property
    def round(self) -> int:
        return self.turn.round if self.turn else ANY_ROUND

    def with_war(self, player: str, enemies: Iterable[str]) -> "Board":
        """The board with the player at war with all of these."""
        wars = {}
        for enemy in enemies:
            if not self.between(player, enemy).at_war:
                wars[frozenset((player, enemy))] = WAR
        if not wars:
            return self
        return self._replace(relationships={**self.relationships, **wars})

    def moving_between(self, first: str | None, last: str) -> list[str]:
        """The players who move after `first` (with None, from now on) and before `last` does.

        With the order A, B, C, D, and A to move:
        between C and B come D, A; between C and C come D, A, B;
        between None and C come A, B; between None and A come B, C, D.
        A `first` that has no place in the order counts as None.
        """
        if first in self.order:
            index = self.order.index(first)
            upcoming = [*self.order[index + 1 :], *self.order[:index]]
        elif last == self.to_move:
            # `last` is moving now, so everyone else moves before `last` moves again.
            upcoming = [player for player in self.order if player != last]
        else:
            upcoming = list(self.order)
        return list(takewhile(lambda player: player != last, upcoming))

    @property
    def to_move(self) -> str | None:
        """The player whose turn it is or, between turns, whose turn is next."""
        if self.turn and self.turn.player:
            return self.turn.player
        return self.order[0] if self.order else None

    def is_next_to_attack(self, player: str) -> bool:
        """Whether the next combat move, or the one under way, is that player's."""
        return player in self.order[:1]

    def has_yet_to_attack(self, player: str | None) -> bool:
        """Whether it is that player's turn, and its combat move is not yet over."""
        if self.turn is None or self.turn.player != player:
            return False
        return player in self.order[:1] and not self.turn.after_combat

    def can_be_held_by(self, site: str, pieces: Iterable[Piece]) -> bool:
        """Whether one of the pieces could stay to hold the place: a ship, or a land unit."""
        unit_types = map(self.type_of, pieces)
        if self.territories[site].water:
            return any(unit_type.is_ship for unit_type in unit_types)
        return any(unit_type.takes_land for unit_type in unit_types)

    def within(self, site: str, steps: int) -> Iterable[tuple[str, int]]:
        """Each other territory up to `steps` away, with its distance, the nearest first."""
        seen, frontier = {site}, [site]
        steps = min(steps, len(self.territories))  # No route is longer, whatever a unit's range.
        for distance in range(1, steps + 1):
            neighbours: set[str] = set()
            for name in frontier:
                neighbours.update(self.territories[name].neighbours)
            frontier = sorted(neighbours - seen)
            seen.update(frontier)
            for name in frontier:
                yield name, distance


_NOBODY = Player()
