"""What follows an attack on a board: the allies' waves, and the enemies' counters.

A counter is an enemy's all-in counter-attack. A part is a smaller force out of the first wave, such
as --need looks for. Who stays at home changes the enemies' routes, and so perhaps their counters.
The first wave has a `journey` if legal moves bring it, and `drawn` pieces if it comes by --from. A
garrison is those of an attack's units that could stay to hold the place.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence

from battlecalc.games.aa.armies.all_in import AllInFinder
from battlecalc.games.aa.armies.all_in_force import AllInForce, Likeness
from battlecalc.games.aa.armies.battlefield import garrison_of
from battlecalc.games.aa.armies.first_wave import FirstWave
from battlecalc.games.aa.armies.force import Force, Weigh
from battlecalc.games.aa.armies.from_board import pieces_of
from battlecalc.games.aa.board.board import NEUTRAL
from battlecalc.games.aa.board.endings import victory
from battlecalc.games.aa.board.forces import forces_in
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.scrambling import scramblers
from battlecalc.games.aa.notes import Note, of_the_counter
from battlecalc.games.aa.options import BEST_COUNTER, Request


def later_waves(
    first: FirstWave, site: str, defender: str | None, finder: AllInFinder, first_may_shrink: bool
) -> list[AllInForce]:
    """The all-in attacks of the defender's other enemies who move before it does, in order.

    With `first_may_shrink`, only a part of the first wave may go, so the later waves cannot count
    on any route that its moves would open.
    """
    assert first.player
    board = first.start.board
    # With no defender, everyone has a turn until the first attacker's comes round again.
    players = board.moving_between(first.player, defender or first.player)
    allies = [player for player in players if board.between(player, defender or NEUTRAL).at_war]

    position = first.start
    previous_wave = None if first_may_shrink else first.journey
    waves = []
    for player in allies:
        # Land or a zone that one attacker takes on its way is open to those who follow.
        if previous_wave and previous_wave.opens_the_way:
            position = previous_wave.position.with_battles_won(but_for=site).end_turn()
        wave = finder.find(position, player, site)
        if wave:
            waves.append(wave)
        previous_wave = wave
    return waves


class BoardCounters:
    """The enemies' counters to an attack, from the position that it leaves if it succeeds."""

    def __init__(
        self,
        first: FirstWave,
        later: Sequence[AllInForce],
        site: str,
        request: Request,
        weigh: Weigh,
    ) -> None:
        assert first.player
        self.first = first
        self.player = first.player
        self.later = later
        self.site = site
        self.scramble = request.place.scramble
        self.if_it_pays = BEST_COUNTER in request.armies.counter
        # `--counter all-in` saves one land unit to retake the place, unless --keep-land is 0.
        # `--counter best` fights in whatever way pays, so it is not bound to save one.
        saves_a_land_unit = not self.if_it_pays and request.tactics.keep_land != 0
        self.keep_land = 1 if saves_a_land_unit else 0
        self.finder = AllInFinder(weigh)
        self.board = first.start.board
        self.at_sea = self.board.territories[site].water
        self._counters_by_obstacles: dict[Hashable, list[AllInForce]] = {}
        """The counters found so far, by the obstacles that the attack left."""

    def __call__(self, attack: Force) -> list[Force]:
        """The force of each enemy that moves before the attacker's next turn, in their order."""
        forces = []
        for counter in self._counters_to(attack):
            force = counter.as_force()._replace(journey=counter)
            forces.append(force._replace(keep_land=self.keep_land, if_it_pays=self.if_it_pays))
        return forces

    def notes(self, attack: Force) -> list[Note]:
        """The notes on what the counters to this attack take for granted, such as a sea battle."""
        notes: list[Note] = []
        for counter in self._counters_to(attack):
            notes += [of_the_counter(doubt) for doubt in counter.doubts()]
        return notes

    def differ_for_a_part(self, attack: Force) -> bool:
        """Whether sending only a part of this attack could change the enemies' counters.

        A unit that leaves home can only open routes for the enemy, and land that it takes on its
        way can only close them. So besides the whole attack, just two extremes are tried: nobody
        has moved, and everybody has left home but taken nothing. If all three meet the same
        counters, any part is taken to. That misses a part that closes one road while the rest, by
        staying at home, close the only other.
        """
        comes_from_the_board = self.first.journey or self.first.drawn
        if not comes_from_the_board:
            return False
        if self._enemy_has_a_choice(attack):
            return True  # An enemy may load its transports in another way against a smaller force.
        nobody_moved = self.first.start
        everybody_left = nobody_moved.remove(self._departures())
        against_the_whole = _armies_of(self._counters_to(attack))
        for position in (nobody_moved, everybody_left):
            if _armies_of(self._find_counters(position, attack)) != against_the_whole:
                return True
        return False

    def _departures(self) -> dict[str, list[Piece]]:
        """By origin, the pieces that leave if the whole first wave goes."""
        departures = {}
        if self.first.journey:
            departures = self.first.journey.departures()
        for origin, pieces in self.first.drawn.items():
            departures.setdefault(origin, []).extend(pieces)
        return departures

    def is_only_way(self, attack: Force) -> bool:
        """Whether this part's counters are certain, as neither side has a choice of who goes."""
        if self._enemy_has_a_choice(attack):
            return False
        if self.first.drawn:
            has_one_origin = len(self.first.drawn) == 1
            return has_one_origin
        if self.first.journey:
            return self.first.journey.is_only_way(attack)
        return True  # Typed attackers come from nowhere on the board.

    def _enemy_has_a_choice(self, attack: Force) -> bool:
        """Whether an enemy has several all-in forces, of which another might suit a part better."""
        return any(counter.has_rivals for counter in self._counters_to(attack))

    def _counters_to(self, attack: Force) -> list[AllInForce]:
        """The counters to an attack. Parts that leave the same obstacles share one search."""
        position = self._position_after_moves(attack)
        obstacles = self._obstacles_key(position)
        if obstacles not in self._counters_by_obstacles:
            self._counters_by_obstacles[obstacles] = self._find_counters(position, attack)
        return self._counters_by_obstacles[obstacles]

    def _position_after_moves(self, attack: Force) -> Position:
        """The position once this attack, which may be a part of the first wave, has moved in."""
        position, journey = self.first.start, self.first.journey
        if journey:
            trips = journey.trips_for(attack)
            if trips is None:
                # A search may weigh a part that cannot go by itself, though it never advises one.
                trips = []
            position = position.apply(journey.combat_move, trips)
        if self.first.drawn:
            # Units that --from counts in the battle have left home, with a legal move or none.
            position = position.remove(self._still_at_home(position, attack))
        return position

    def _still_at_home(self, position: Position, attack: Force) -> dict[str, list[Piece]]:
        """By origin, the attack's pieces that are still at home once its legal moves are made.

        --from counts them in the battle though they cannot reach it, so the caller removes them
        from home. Ships in a landing are left, since they bombard from the zone that they are in.
        """
        board = position.board
        sent = Counter(piece.type for piece in pieces_of(attack, self.player))
        arrivals = forces_in(board, self.site, self.player).attackers
        missing = sent - Counter(piece.type for piece in arrivals)

        by_origin: dict[str, list[Piece]] = {}
        for origin, drawn in self.first.drawn.items():
            drawn_numbers = {piece.number for piece in drawn}
            for piece in board.territories[origin].pieces:
                is_drawn = piece.number in drawn_numbers  # Each piece has a number of its own.
                bombards_from_here = board.type_of(piece).is_ship and not self.at_sea
                if is_drawn and missing[piece.type] and not bombards_from_here:
                    missing[piece.type] -= 1
                    by_origin.setdefault(origin, []).append(piece)
        return by_origin

    def _obstacles_key(self, position: Position) -> Hashable:
        """A key for the changes that the moves have made to the enemies' routes.

        At sea, a route depends on which units are in a zone. On land, it depends only on who owns
        a territory, and on whether any unit guards it.
        """
        board = position.board
        changed: list[Hashable] = []
        for name, territory in board.territories.items():
            is_untouched = territory is self.board.territories[name]  # A move makes a new object.
            if (
                is_untouched or name == self.site
            ):  # The site is the counters' goal, and no obstacle.
                continue
            guards = [piece.type for piece in territory.pieces if board.type_of(piece).hit_points]
            if territory.water:
                changed.append((name, *sorted(guards)))
            else:
                changed.append((name, territory.owner, bool(guards)))
        return tuple(changed)

    def _find_counters(self, position: Position, attack: Force) -> list[AllInForce]:
        """Each enemy's all-in attempt to take the place back, if the attack wins from here."""
        garrison = garrison_of(attack, self.at_sea)
        position = self._position_after_victory(position, garrison)
        counters = []
        for enemy in self.board.moving_between(self._last_attacker(), self.player):
            if not self.board.between(enemy, self.player).at_war:
                continue
            if counter := self.finder.against(position, enemy, self.site, garrison):
                counters.append(counter)
        return counters

    def _last_attacker(self) -> str:
        return self.later[-1].player if self.later else self.player

    def _position_after_victory(self, position: Position, garrison: Force) -> Position:
        """The position once the place has fallen, and the attackers' turns are over.

        `garrison` is those of the first wave's units that could stay to hold it.
        """
        position = self._without_scramblers(position)
        # Every other battle is taken as won in its own turn. The site falls only after all waves.
        for wave in self.later:
            position = position.with_battles_won(but_for=self.site).end_turn()
            position = position.apply(wave.combat_move, wave.trips)
        position = position.with_battles_won(but_for=self.site)
        return self._with_site_taken(position, garrison).end_turn()

    def _with_site_taken(self, position: Position, garrison: Force) -> Position:
        """The position once the site is won.

        The first attacker takes it, unless none of its units could stay. Then the last one does.
        """
        garrison_pieces = pieces_of(garrison, self.player)
        winner = self.player if garrison_pieces else self._last_attacker()
        pieces_at_site = position.board.territories[self.site].pieces
        winners_pieces = [piece for piece in pieces_at_site if piece.owner == winner]
        can_hold_the_site = position.board.can_be_held_by(self.site, winners_pieces)
        if not can_hold_the_site:
            # The garrison is not on the board, as when it was typed with --att, so it is put there.
            position = position.place(self.site, garrison_pieces)
        return position.resolve(self.site, victory(position.board, self.site, winner))

    def _without_scramblers(self, position: Position) -> Position:
        """The position without the scrambling aircraft, which a successful attack destroys."""
        if not self.scramble:
            return position
        board = position.board
        sea_battles = forces_in(board, self.site, self.player, scramble=True).sea_battles
        scrambling = set()
        for place in (self.site, *sea_battles):
            scrambling.update(scramblers(board, place, self.player))
        # Aircraft that could scramble still stand at their bases, so they are removed from there.
        by_base = {}
        for name, territory in board.territories.items():
            if lost := scrambling.intersection(territory.pieces):
                by_base[name] = lost
        return position.remove(by_base)


def _armies_of(counters: list[AllInForce]) -> list[tuple[str, Counter[Likeness]]]:
    """Each counter's player and units, so that two lists of counters can be compared."""
    return [(counter.player, counter.count_kinds(counter.forces.attackers)) for counter in counters]
