"""What follows an attack on a board: the allies' waves, and the enemies' answers."""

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
from battlecalc.games.aa.notes import Note, of_the_answer
from battlecalc.games.aa.options import BEST_ANSWER, Request


def later_waves(
    first: FirstWave, site: str, defender: str | None, finder: AllInFinder, in_part: bool
) -> list[AllInForce]:
    """The all-in attacks of the defender's other enemies who move before it does, in order.

    `in_part` says that only a part of the first wave may go. The others then count on none of
    its moves.
    """
    assert first.player
    board = first.start.board
    position = first.start
    last = None if in_part else first.journey
    waves = []
    for player in board.moving_between(first.player, defender or first.player):
        if not board.between(player, defender or NEUTRAL).at_war:
            continue
        # Land or a zone that the last attacker takes on its way is open to those who follow.
        if last and last.opens_the_way:
            position = last.position.with_battles_won(but_for=site).end_turn()
        last = finder.find(position, player, site)
        if last:
            waves.append(last)
    return waves


class Answers:
    """The enemies' answers to an attack, from the position that it leaves if it succeeds."""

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
        self.if_it_pays = BEST_ANSWER in request.armies.counter
        self.keep_land = 1
        """An all-in answer keeps a land unit to retake the place, unless told to keep none."""
        if self.if_it_pays or request.tactics.keep_land == 0:
            self.keep_land = 0
        self.finder = AllInFinder(weigh)
        self.board = first.start.board
        self.at_sea = self.board.territories[site].water
        self._known: dict[Hashable, list[AllInForce]] = {}
        """The answers found so far, by the obstacles that the attack left."""

    def __call__(self, attack: Force) -> list[Force]:
        """The force of each enemy that moves before the attacker's next turn, in their order."""
        forces = []
        for found in self._answers_to(attack):
            force = found.as_force()._replace(journey=found)
            forces.append(force._replace(keep_land=self.keep_land, if_it_pays=self.if_it_pays))
        return forces

    def notes(self, attack: Force) -> list[Note]:
        """The doubts about the enemies' answers to this attack."""
        notes: list[Note] = []
        for found in self._answers_to(attack):
            notes += map(of_the_answer, found.doubts())
        return notes

    def differ_for_a_part(self, attack: Force) -> bool:
        """Whether a part of the attack could be answered otherwise than the whole."""
        first = self.first
        if not (first.journey or first.drawn):
            return False
        if self._has_a_choice(attack):
            return True
        # Those who leave can only open roads, and the land that they take can only close them.
        leaving = first.journey.departures() if first.journey else {}
        for origin, pieces in first.drawn.items():
            leaving[origin] = [*leaving.get(origin, ()), *pieces]
        # So it is enough to try the two extremes: nobody has left, and everybody has.
        extremes = first.start, first.start.remove(leaving)
        against_whole = _armies(self._answers_to(attack))
        for position in extremes:
            if _armies(self._answers_on(position, attack)) != against_whole:
                return True
        return False

    def is_only_way(self, attack: Force) -> bool:
        """Whether the part could come from nowhere else, and so leave no other position."""
        if self._has_a_choice(attack):
            return False
        if self.first.drawn:
            return len(self.first.drawn) == 1
        return self.first.journey is None or self.first.journey.is_only_way(attack)

    def _has_a_choice(self, attack: Force) -> bool:
        """Whether an enemy could load its ships in another way, which a part might call for."""
        return any(found.has_rivals for found in self._answers_to(attack))

    def _answers_to(self, attack: Force) -> list[AllInForce]:
        """The answers to an attack, shared by all parts of it that leave the same obstacles."""
        position = self._position_after_moves(attack)
        obstacles = self._obstacles(position)
        if obstacles not in self._known:
            self._known[obstacles] = self._answers_on(position, attack)
        return self._known[obstacles]

    def _position_after_moves(self, attack: Force) -> Position:
        """The position once this much of the first wave has set out."""
        first = self.first
        position = first.start
        if first.journey:
            # A search may weigh a part that cannot go by itself, though it never advises one.
            trips = first.journey.trips_for(attack) or []
            position = position.apply(first.journey.combat_move, trips)
        if first.drawn:
            position = position.remove(self._out_of_range(position, attack))
        return position

    def _out_of_range(self, position: Position, attack: Force) -> dict[str, list[Piece]]:
        """By origin, the units that --from counts though they have no legal way to the battle."""
        wanted = Counter(piece.type for piece in pieces_of(attack, self.player))
        arrived = forces_in(position.board, self.site, self.player).attackers
        wanted -= Counter(piece.type for piece in arrived)
        leaving: dict[str, list[Piece]] = {}
        for origin, drawn in self.first.drawn.items():
            numbers = {piece.number for piece in drawn}
            for piece in position.board.territories[origin].pieces:
                stays_afloat = position.board.type_of(piece).is_ship and not self.at_sea
                if piece.number in numbers and wanted[piece.type] and not stays_afloat:
                    wanted[piece.type] -= 1
                    leaving.setdefault(origin, []).append(piece)
        return leaving

    def _obstacles(self, position: Position) -> Hashable:
        """A key for the changes that the moves have made to the enemies' routes.

        At sea, a route depends on which units are in a zone. On land, it depends only on who owns
        a territory, and on whether any unit guards it.
        """
        board = position.board
        changed: list[Hashable] = []
        for name, territory in board.territories.items():
            # A place that no move has touched is still the same object.
            if territory is self.board.territories[name] or name == self.site:
                continue
            fighters = [p.type for p in territory.pieces if board.types[p.type].hit_points]
            if territory.water:
                changed.append((name, *sorted(fighters)))
            else:
                changed.append((name, territory.owner, bool(fighters)))
        return tuple(changed)

    def _answers_on(self, position: Position, attack: Force) -> list[AllInForce]:
        """Each enemy's all-in attempt to take the place back, if the attack wins from here."""
        garrison = garrison_of(attack, self.at_sea)
        position = self._position_after_victory(position, garrison)
        last = self.later[-1].player if self.later else self.player
        found = []
        for enemy in self.board.moving_between(last, self.player):
            if self.board.between(enemy, self.player).at_war:
                found.append(self.finder.against(position, enemy, self.site, garrison))
        return [answer for answer in found if answer]

    def _position_after_victory(self, position: Position, garrison: Force) -> Position:
        """The position once the place has fallen, and the attackers' turns are over."""
        position = self._without_scramblers(position)
        for wave in self.later:
            position = position.with_battles_won(but_for=self.site).end_turn()
            position = position.apply(wave.combat_move, wave.trips)
        position = position.with_battles_won(but_for=self.site)

        holders = pieces_of(garrison, self.player)
        winner = self.player if holders or not self.later else self.later[-1].player
        pieces = position.board.territories[self.site].pieces
        there = [piece for piece in pieces if piece.owner == winner]
        if not position.board.has_holder(self.site, there):
            # Typed attackers are on no board yet.
            position = position.place(self.site, holders)
        return position.resolve(self.site, victory(position.board, self.site, winner)).end_turn()

    def _without_scramblers(self, position: Position) -> Position:
        """The position without the scrambling aircraft, which a successful attack destroys."""
        if not self.scramble:
            return position
        board = position.board
        sea_battles = forces_in(board, self.site, self.player, scramble=True).sea_battles
        dead = set()
        for place in (self.site, *sea_battles):
            dead.update(scramblers(board, place, self.player))
        by_base = {}
        for name, territory in board.territories.items():
            if lost := dead.intersection(territory.pieces):
                by_base[name] = lost
        return position.remove(by_base)


def _armies(answers: list[AllInForce]) -> list[tuple[str, Counter[Likeness]]]:
    """Each answer's player and units, so that two lists of answers can be compared."""
    return [(answer.player, answer.count_kinds(answer.forces.attackers)) for answer in answers]
