"""What a defence costs in the places that it was not asked to hold.

An *opening* is an earlier enemy's attack that clears the road for a later enemy's.
"""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.reinforcements import trips_among
from battlecalc.games.aa.turns.defence.divider import Post
from battlecalc.games.aa.turns.defence.search import Defence, DefenceSearch
from battlecalc.games.aa.turns.rows import Row
from battlecalc.games.aa.turns.threats import chance_to_fall, defenders_among

LEAST_RISE = 0.01
"""A place whose danger grows by less than a point is not told of."""

STEPS_PAST_A_GAP_AT_SEA = 3
"""The steps beyond an unguarded sea zone that enemies may now reach: a ship's move from a base."""


class Weakened(NamedTuple):
    """A place, with the chance that it falls without the defence's moves and with them."""

    site: str
    before: float
    after: float


def capitals_of(board: Board, player: str) -> list[str]:
    """The capitals of the player and its allies that are still in their own nation's hands."""
    capitals = []
    for name, territory in board.territories.items():
        is_uncaptured_capital = territory.capital_of == territory.owner
        if is_uncaptured_capital and board.between(player, territory.owner).allied:
            capitals.append(name)
    return capitals


def weakened_by(defence: Defence) -> list[Weakened]:
    """The other places that the moves leave in more danger, the most changed first."""
    search = defence.search
    affected = _places_affected(defence) - set(search.all_sites)
    if not affected:
        return []

    after = _chances_to_fall(search, defence.position, affected)
    # A chance that ends below LEAST_RISE cannot have risen by that much, so is not looked into.
    threatened = {site for site, chance in after.items() if chance >= LEAST_RISE}
    before = _chances_to_fall(search, search.supply.position, threatened)
    weakened = []
    for site, chance_after in after.items():
        chance_before = before.get(site, 0)
        if chance_after >= chance_before + LEAST_RISE:
            weakened.append(Weakened(site, chance_before, chance_after))
    return sorted(weakened, key=lambda place: place.after - place.before, reverse=True)


def _chances_to_fall(
    search: DefenceSearch, position: Position, sites: set[str]
) -> dict[str, float]:
    """The chance that each of these places falls to its greatest threat, if it has any."""
    chances: dict[str, float] = {}
    for row in _solved_threats(search, position, sites):
        chance = chance_to_fall(row.result)
        if row.opening:
            # This attack comes only if an earlier enemy succeeds in opening the road.
            chance *= float(row.opening.chance)
        chances[row.place] = max(chance, chances.get(row.place, 0))
    return chances


def _solved_threats(search: DefenceSearch, position: Position, sites: set[str]) -> list[Row]:
    """The solved rows of the threats to these places, leaving out any that no friend holds.

    Openings are slow to find, and so are sought only towards capitals.
    """
    board, player = search.supply.board, search.player
    friends = [other for other in board.players if board.between(player, other).allied]
    # `defenders_among` would note any stranded aircraft. `defend` notes those already.
    friendly_places = defenders_among(position, friends, notes=[]).keys()
    posts = [Post(site) for site in sorted(sites) if site in friendly_places]
    with progress.unwatched():
        rows = search.threats_to(posts, position, seek_openings_to=capitals_of(board, player))
        return search.solve(rows)


def _places_affected(defence: Defence) -> set[str]:
    """The places whose danger the defence's moves may have changed.

    Those are where units leave or stop, and near any place that enemies can now pass through.
    """
    supply, board = defence.search.supply, defence.position.board
    changed: set[str] = set()
    for trip in trips_among(defence.chosen):
        gains_and_losses = supply.shifts(trip)
        changed.update([shift.place for shift in gains_and_losses])

    behind_a_gap: set[str] = set()
    for place in changed:
        territory = board.territories[place]
        is_guarded = any(board.type_of(piece).hit_points for piece in territory.pieces)
        if not is_guarded:
            # On land, a tank that blitzes through the gap gets only one step farther.
            steps = STEPS_PAST_A_GAP_AT_SEA if territory.water else 1
            behind_a_gap.update([name for name, _distance in board.within(place, steps)])
    return changed | behind_a_gap
