"""A defence as it has been found: its rows, and the orders that make it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from battlecalc.games.aa.board.reinforcements import new_among, trips_among
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.telling.moves import orders
from battlecalc.games.aa.turns.defence.blocking import roads
from battlecalc.games.aa.turns.defence.dangers import Danger
from battlecalc.games.aa.turns.defence.elsewhere import Weakened
from battlecalc.games.aa.turns.defence.search import Defence, chance_to_hold
from battlecalc.games.aa.turns.rows import Row, TripleaTurn
from battlecalc.games.aa.turns.threats import threat_rows
from battlecalc.games.aa.turns.unthreatened import unthreatened_row
from battlecalc.result import Move, Reinforced
from battlecalc.story import Army, spell
from battlecalc.text import listing, printable, the


def defended_turn(
    defence: Defence,
    proven: bool,
    weakened: Sequence[Weakened],
    notes: list[Note],
) -> TripleaTurn:
    """The report of a defence: the threats to each post before and after it, and its orders."""
    search, position = defence.search, defence.position
    supply, request, solve = search.supply, search.request, search.solve
    rows = threat_rows(position, search.defenders, request, solve)
    opened = [row.place for row in rows if row.opening]
    earlier = threat_rows(supply.position, search.defenders, request, solve, opened)
    moves = supply.move.moves(trips_among(defence.chosen))
    post_served = _posts_served(defence, [trip for trip, _ in moves], earlier)

    reinforced = []
    for post in search.all_posts:
        site = post.site
        its_moves = [move for trip, move in moves if post_served.get(trip, trip.site) == site]
        holds = chance_to_hold(post, position, Danger.of(site, rows))
        gains = _gains(defence, site, its_moves, holds, proven)
        its_rows = [row for row in rows if row.place == site]
        # A post's main row bears its name. It has one even if nothing can attack it any more.
        if not any(row.label == site for row in its_rows):
            its_rows.insert(0, unthreatened_row(position, site, post.defender, request))
        for row in its_rows:
            if row.label == site:
                row = row._replace(defence=gains)
            reinforced.append(row)

    title = f"How {the(supply.player)} can defend {listing(search.defenders)}"
    return TripleaTurn(
        reinforced,
        notes,
        title,
        proven=proven,
        earlier=earlier,
        orders=list(_orders(defence, [move for _, move in moves])),
        weakened=[(each.site, each.before, each.after) for each in weakened],
    )


def _posts_served(
    defence: Defence, trips: Sequence[Trip], earlier: Sequence[Row]
) -> dict[Trip, str]:
    """The post under which each blocker is reported, and each trip that ends in no post."""
    search = defence.search
    served = {blocker: _served_by(blocker, defence, earlier) for blocker in defence.blockers}
    # Aircraft that only need somewhere to land are told of with the first place.
    for trip in trips:
        if trip.site not in search.defenders:
            served.setdefault(trip, search.posts[0].site)
    return served


def _served_by(blocker: Trip, defence: Defence, earlier: Sequence[Row]) -> str:
    """The post that a blocker protects: the one whose attackers passed its place the most."""
    board, sites = defence.position.board, list(defence.search.defenders)
    if blocker.site in sites:
        return blocker.site

    def enemies_passing(site: str) -> int:
        return roads(board, Danger.of(site, earlier))[blocker.site]

    return max(sites, key=enemies_passing)


def _gains(
    defence: Defence, site: str, moves: Sequence[Move], holds: float, proven: bool
) -> Reinforced:
    """What the defence brings to one post."""
    supply = defence.search.supply
    gained = []
    for way in defence.chosen:
        if way.site == site:
            gained += supply.gained(way)
    new_units = [each for each in new_among(defence.chosen) if each.site == site]
    ships, others = _ships_first(defence, site)
    return Reinforced(
        units=_army(piece.type for piece in gained),
        placed={**ships, **others},
        bought=_army(each.piece.type for each in new_units if each.price is not None),
        moves=moves,
        proven=proven,
        holds=holds,
    )


def _orders(defence: Defence, moves: Sequence[Move]) -> Iterator[tuple[str, str]]:
    """Each order with its verb, in the order of a turn."""
    supply, new_units = defence.search.supply, new_among(defence.chosen)
    if bought := [each for each in new_units if each.price is not None]:
        units = spell(_army(each.piece.type for each in bought))
        cost = sum([each.price or 0 for each in bought])
        money = supply.board.player(supply.player).money
        yield "Buy", printable(f"{units}, for {cost} of {money}")
    for order in orders(moves, non_combat=True):
        yield "Move", order
    for blocker in defence.blockers:
        has_to_move = bool(trips_among([blocker]))
        verb = "Block" if has_to_move else "Leave"
        yield verb, printable(f"the {blocker.movers[0].piece.type} in {blocker.site} bars the way")
    for site in dict.fromkeys(each.site for each in new_units):
        units = ", then ".join([spell(army) for army in _ships_first(defence, site) if army])
        yield "Place", printable(f"{units} in {site}")


def _ships_first(defence: Defence, site: str) -> tuple[Army, Army]:
    """The new ships there, and the other new units. TripleA wants a carrier before its aircraft."""
    board = defence.position.board
    pieces = [each.piece for each in new_among(defence.chosen) if each.site == site]
    ships = _army(piece.type for piece in pieces if board.type_of(piece).is_ship)
    others = _army(piece.type for piece in pieces if piece.type not in ships)
    return ships, others


def _army(names: Iterable[str]) -> Army:
    """The count of each name, in alphabetical order."""
    return dict(Counter(sorted(names)))
