"""The report of a defence: the rows of its posts, and the orders that make it.

A *post* is a place to hold. A *blocker* is one unit that stands on the enemies' road to a post.
An *opening* is an earlier enemy's attack that clears the road for a later one's. A post has a row
for the *direct* threat, which needs none, and may have another for the threat after an opening.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.reinforcements import NewUnit, Reinforcement, new_among, trips_among
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.telling.moves import orders
from battlecalc.games.aa.turns.defence.blocking import enemies_passing
from battlecalc.games.aa.turns.defence.dangers import Danger
from battlecalc.games.aa.turns.defence.divider import Post
from battlecalc.games.aa.turns.defence.elsewhere import Weakened
from battlecalc.games.aa.turns.defence.search import Defence
from battlecalc.games.aa.turns.rows import Row, TripleaTurn
from battlecalc.games.aa.turns.unthreatened import unthreatened_row
from battlecalc.result import Move, Reinforced
from battlecalc.story import Army, spell
from battlecalc.text import listing, printable, the


def defended_turn(defence: Defence, weakened: Sequence[Weakened], notes: list[Note]) -> TripleaTurn:
    """The report of a defence: the threats to each post before and after it, and its orders."""
    search = defence.search
    threats_after = _threats_after(defence)
    threats_before = _threats_before(defence, threats_after)

    all_moves = []
    moves_by_post: dict[str, list[Move]] = defaultdict(list)
    non_combat_move = search.supply.move
    for trip, move in non_combat_move.moves(trips_among(defence.chosen)):
        all_moves.append(move)
        moves_by_post[_post_served_by(trip, defence, threats_before)].append(move)

    rows = []
    for post in search.all_posts:
        rows += _rows_of_post(defence, post, threats_after, moves_by_post[post.site])
    return TripleaTurn(
        rows,
        notes,
        title=f"How {the(search.player)} can defend {listing(search.all_sites)}",
        proven=defence.proven,
        baseline_rows=threats_before,
        orders=list(_labelled_orders(defence, all_moves)),
        weakened=weakened,
    )


def _threats_after(defence: Defence) -> list[Row]:
    """The threats to every post once the defence is made, even to those that were given up."""
    given_up = [post for post in defence.search.all_posts if post.is_given_up]
    return defence.threats + defence.search.threats_to(given_up, defence.position)


def _threats_before(defence: Defence, threats_after: Sequence[Row]) -> list[Row]:
    """The threats to every post with no reinforcements, to show beside `threats_after`."""
    search = defence.search
    # Openings are slow to find, so they are sought only where there is one to compare with.
    with_openings = [row.place for row in threats_after if row.opening]
    return search.threats_to(
        search.all_posts, search.supply.position, seek_openings_to=with_openings
    )


def _rows_of_post(
    defence: Defence, post: Post, threats: Sequence[Row], moves: Sequence[Move]
) -> list[Row]:
    """The post's main row, with what the defence brings there, and then any row of an opening."""
    search, site = defence.search, post.site
    holds = search.chance_to_hold(post, defence.position, Danger.from_rows(site, threats))
    direct = [row for row in threats if row.place == site and not row.opening]
    opened = [row for row in threats if row.place == site and row.opening]
    if direct:
        main_row = direct[0]
    else:
        main_row = unthreatened_row(defence.position, site, search.player, search.request)
    return [main_row._replace(defence=_gains(defence, site, moves, holds)), *opened]


def _post_served_by(trip: Trip, defence: Defence, threats_before: Sequence[Row]) -> str:
    """The place of the post under which a trip's moves are reported."""
    search = defence.search
    if trip.site in search.all_sites:
        return trip.site
    if trip not in defence.blockers:
        # The trip only lands an aircraft. It serves no post, so is listed under the first.
        return search.defended_posts[0].site

    # A blocker serves the post from which it keeps the most attackers.
    enemies_stopped = {}
    for site in search.all_sites:
        passing = enemies_passing(defence.position.board, Danger.from_rows(site, threats_before))
        enemies_stopped[site] = passing[trip.site]
    return max(enemies_stopped, key=lambda site: enemies_stopped[site])


def _gains(defence: Defence, site: str, moves: Sequence[Move], holds: float) -> Reinforced:
    """What the defence brings to one post, which then holds with the chance `holds`."""
    ways = [way for way in defence.chosen if way.site == site]
    arrivals = []
    for way in ways:
        arrivals += defence.search.supply.gained(way)
    new_ships, other_new_units = _new_ships_and_others(defence, site)
    return Reinforced(
        units=_army(arrivals),
        placed={**new_ships, **other_new_units},
        bought=_army(unit.piece for unit in _purchases(ways)),
        moves=moves,
        proven=defence.proven,
        holds=holds,
    )


def _labelled_orders(defence: Defence, moves: Sequence[Move]) -> Iterator[tuple[str, str]]:
    """The orders in the sequence of a turn: buy, move, place. One is ("Place", "2 tanks in X")."""
    if purchases := _purchases(defence.chosen):
        yield "Buy", _describe_purchases(defence, purchases)
    for order in orders(moves, non_combat=True):
        yield "Move", order
    for blocker in defence.blockers:
        verb = "Leave" if blocker.stays_put else "Block"
        yield verb, printable(f"the {blocker.leader.piece.type} in {blocker.site} bars the way")
    sites_of_new_units = dict.fromkeys(unit.site for unit in new_among(defence.chosen))
    for site in sites_of_new_units:
        yield "Place", _describe_placement(defence, site)


def _describe_purchases(defence: Defence, purchases: Sequence[NewUnit]) -> str:
    """The text of the order to buy, such as "2 tanks, for 12 of 30"."""
    units = spell(_army(unit.piece for unit in purchases))
    cost = sum([unit.price or 0 for unit in purchases])  # Only a unit in hand has a price of None.
    money = defence.search.supply.board.player(defence.search.player).money
    return printable(f"{units}, for {cost} of {money}")


def _describe_placement(defence: Defence, site: str) -> str:
    """The text of the order to place new units there, such as "1 carrier, then 1 fighter in X"."""
    # The ships come first, since TripleA wants a carrier placed before its aircraft.
    armies = [spell(army) for army in _new_ships_and_others(defence, site) if army]
    return printable(f"{', then '.join(armies)} in {site}")


def _purchases(chosen: Sequence[Reinforcement]) -> list[NewUnit]:
    """The new units that must be bought. Those that are in hand already have no price."""
    return [unit for unit in new_among(chosen) if unit.price is not None]


def _new_ships_and_others(defence: Defence, site: str) -> tuple[Army, Army]:
    """The ships that the defence places there, and the other units that it places there."""
    board = defence.position.board
    pieces = [unit.piece for unit in new_among(defence.chosen) if unit.site == site]
    ships = [piece for piece in pieces if board.type_of(piece).is_ship]
    others = [piece for piece in pieces if not board.type_of(piece).is_ship]
    return _army(ships), _army(others)


def _army(pieces: Iterable[Piece]) -> Army:
    """The count of each type of piece, in alphabetical order."""
    types = sorted(piece.type for piece in pieces)
    return dict(Counter(types))
