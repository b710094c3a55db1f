"""From the places that a player names to the defence's rows.

A *post* is a place to hold, and its *target* is a chance of holding that the player asked for.
The *supply* has every *way* to reinforce a place: a move, a placement or a purchase.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.aa.armies.first_wave import stranded_aircraft_notes
from battlecalc.games.aa.armies.from_board import force_of, friendly_defenders
from battlecalc.games.aa.board import factories
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.reinforcements import Reinforcements, trips_among
from battlecalc.games.aa.notes import Note, NoteKind, remark
from battlecalc.games.aa.options import AdviceOptions, ArmyOptions
from battlecalc.games.aa.turns.defence.divider import Post, cost_of
from battlecalc.games.aa.turns.defence.elsewhere import Weakened, capitals_of, weakened_by
from battlecalc.games.aa.turns.defence.landing import with_landings
from battlecalc.games.aa.turns.defence.orders import defended_turn
from battlecalc.games.aa.turns.defence.search import Defence, DefenceSearch
from battlecalc.games.aa.turns.exposure import Exposure
from battlecalc.games.aa.turns.request import TurnRequest
from battlecalc.games.aa.turns.rows import Solver, TripleaTurn
from battlecalc.games.aa.turns.threats import request_for_threats
from battlecalc.games.aa.turns.turn_end import TurnEnd
from battlecalc.games.aa.turns.wanted import places_wanted, shortfall
from battlecalc.games.common.dividing import check_size
from battlecalc.games.common.target import Target
from battlecalc.story import spell
from battlecalc.text import printable, the

CAPITAL_TOO = NoteKind("the moves would endanger this capital, so it is defended too.")
NOTHING_TO_SPEND = NoteKind("--def-buy changes nothing: {player} can buy no more this turn.")
STILL_IN_HAND = NoteKind("That leaves {units} in hand, to be placed elsewhere.")
ALLY_MAY_MOVE = NoteKind(
    "every enemy who moves before {player} do again is counted, and nothing that its owner may "
    "add first."
)
GIVEN_UP = NoteKind("no defence that was found holds it 1 time in 1,000, so it gets nothing.")
GIVES_WAY = NoteKind("no defence was found that holds {capital} too, so it gets nothing.")
NEARLY_LOST = NoteKind(
    "it is nearly lost, yet draws units from the other places. Leave it out to hold those."
)

NO_HOPE = 0.001
"""A place that holds less often than this is given up, since its units do more elsewhere."""

LITTLE_HOPE = 0.05
"""A place that holds less often than this is still defended, but the player is warned."""


def defend(
    end: TurnEnd, player: str, asked: TurnRequest, solve: Solver, notes: list[Note]
) -> TripleaTurn:
    """The purchase, moves and placements that best hold the places of --defend."""
    advice = asked.battle.advice
    supply = Reinforcements(end.position, player, budget=advice.def_buy)
    default_target = None if advice.hold is None else Target("--hold", advice.hold)
    posts = _posts_named(supply, asked.defend, default_target)
    # The search needs only the plain odds of each threat, with no advice.
    request = request_for_threats(asked)._replace(armies=ArmyOptions(), advice=AdviceOptions())

    search = DefenceSearch(supply, posts, request, solve)
    defence, weakened = _best_sensible_defence(search, default_target, notes)
    defence = _with_spare_aircraft_landed(defence)

    notes += _notes(defence, has_budget=advice.def_buy is not None)
    missed = defence.missed_targets()
    if missed:
        notes.append(remark(shortfall("defence", missed, defence.proven)))
    turn = defended_turn(defence, weakened, notes)
    return turn._replace(falls_short=bool(missed), attacks=_without_landings(end.attacks))


def _best_sensible_defence(
    search: DefenceSearch, default_target: Target | None, notes: list[Note]
) -> tuple[Defence, list[Weakened]]:
    """The best defence, and the other places that its moves leave in more danger.

    The search is made again if it wastes units on a lost post, and again if it exposes a capital.
    """
    defence = search.best()
    if given_up := _places_to_give_up(defence, notes):
        defence = _best_without(given_up, search)

    weakened = weakened_by(defence)
    if capitals := _endangered_capitals(search.supply.board, search.player, weakened):
        defence = _best_with_capitals(defence, capitals, default_target, notes)
        weakened = weakened_by(defence)
    notes += [NEARLY_LOST(site) for site in _reinforced_in_vain(defence, LITTLE_HOPE)]
    return defence, weakened


def _posts_named(
    supply: Reinforcements, typed: Sequence[str], default_target: Target | None
) -> list[Post]:
    """The places of --defend, each with the chance that the player asks of it, if any."""
    posts = []
    for site, target in places_wanted("--defend", typed, supply.board).items():
        posts.append(_checked_post(supply, site, target or default_target))
    check_size("--defend", len(posts))
    return posts


def _best_without(given_up: Collection[str], search: DefenceSearch) -> Defence:
    """The best defence that a new search finds once these places are given up."""
    posts = []
    for post in search.all_posts:
        if post.site in given_up:
            post = post._replace(is_given_up=True)
        posts.append(post)
    return search.with_posts(posts).best()


def _best_with_capitals(
    defence: Defence, capitals: list[str], target: Target | None, notes: list[Note]
) -> Defence:
    """The best defence that a new search finds once these capitals are posts too.

    Any other post that then has little hope is given up. Both steps add to `notes`.
    """
    notes += [CAPITAL_TOO(site) for site in capitals]
    capital_posts = [Post(site, target) for site in capitals]
    search = defence.search.with_posts([*defence.search.all_posts, *capital_posts])
    with_capitals = search.best(start=defence.chosen)

    # A place that will probably fall anyway must not draw units that a capital could use.
    long_shots = set(_reinforced_in_vain(with_capitals, LITTLE_HOPE)) - set(capitals)
    if not long_shots:
        return with_capitals
    notes += [GIVES_WAY(site, capital=capitals) for site in sorted(long_shots)]
    return _best_without(long_shots, search)


def _with_spare_aircraft_landed(defence: Defence) -> Defence:
    """The defence with orders for the aircraft that no post needs, which must still land."""
    search = defence.search
    exposure = Exposure(defence.position, search.player, search.request)
    chosen = with_landings(search.supply, defence.chosen, exposure)
    if chosen == defence.chosen:
        return defence  # A new Defence would only solve the same threats again.
    return Defence(search, chosen, defence.blockers, defence.proven)


def _places_to_give_up(defence: Defence, notes: list[Note]) -> list[str]:
    """The places that should get no reinforcements. A note on each is added to `notes`."""
    capitals = capitals_of(defence.search.supply.board, defence.search.player)
    # First, a capital that is lost only for want of units takes them from another place.
    dearest = _dearest_expendable_place(defence, capitals)
    if dearest and (capital := _capital_lost_for_want_of_units(defence, capitals)):
        notes.append(GIVES_WAY(dearest, capital=capital))
        return [dearest]

    # Otherwise the hopeless places are given up, since their units would do more elsewhere.
    hopeless = _reinforced_in_vain(defence, NO_HOPE)
    notes += [GIVEN_UP(site) for site in hopeless]
    return hopeless


def _dearest_expendable_place(defence: Defence, capitals: Collection[str]) -> str | None:
    """The post whose reinforcements cost most, leaving out capitals and posts with a target."""
    expendable = []
    for post in defence.search.defended_posts:
        if post.site not in capitals and not post.target:
            expendable.append(post.site)
    return max(expendable, key=lambda site: _cost_sent_to(site, defence), default=None)


def _capital_lost_for_want_of_units(defence: Defence, capitals: Collection[str]) -> str | None:
    """A capital that is hopeless in this defence, but would have some hope with every unit."""
    for post in defence.search.defended_posts:
        is_lost_capital = post.site in capitals and defence.chances_to_hold[post.site] < NO_HOPE
        if is_lost_capital and defence.search.chance_alone(post) >= LITTLE_HOPE:
            return post.site
    return None


def _cost_sent_to(site: str, defence: Defence) -> int:
    """The cost of the units that the defence sends to this place."""
    return cost_of(defence.search.supply, [way for way in defence.chosen if way.site == site])


def _reinforced_in_vain(defence: Defence, least_hope: float) -> list[str]:
    """The places with no target that get units, and still hold less often than `least_hope`."""
    posts = defence.search.defended_posts
    hopeless = [post for post in posts if defence.chances_to_hold[post.site] < least_hope]
    if len(hopeless) == len(posts):
        return []  # Every post is hopeless, so the units would do no better at another.
    reinforced = {way.site for way in defence.chosen}
    return [post.site for post in hopeless if post.site in reinforced and not post.target]


def _notes(defence: Defence, has_budget: bool) -> list[Note]:
    """The notes on what the defence leaves undone, and on what it takes for granted."""
    supply, player = defence.search.supply, defence.search.player
    notes = stranded_aircraft_notes(defence.position)
    if in_hand := defence.position.board.player(player).bought:
        notes.append(STILL_IN_HAND(units=spell(Counter(sorted(in_hand)))))
    for site in defence.search.all_sites:
        territory = supply.board.territories[site]
        is_an_allys_land = not territory.water and territory.owner != player
        if is_an_allys_land:
            notes.append(ALLY_MAY_MOVE(site, player=the(player)))
    notes += _notes_on_unmodelled_rules(defence)
    may_still_buy = supply.steps.buys and factories.offers(supply.board, player)
    if has_budget and not may_still_buy:
        notes.append(NOTHING_TO_SPEND(player=the(player)))
    return notes


def _notes_on_unmodelled_rules(defence: Defence) -> list[Note]:
    """The notes on any rules of moving, buying and placing that the defence has not allowed for."""
    supply = defence.search.supply
    on_moving = supply.move.doubts(trips_among(defence.chosen), defence.search.all_sites)
    on_buying_and_placing = factories.doubts(supply.board, supply.player)
    return [*on_moving, *on_buying_and_placing]


def _without_landings(attacks: TripleaTurn | None) -> TripleaTurn | None:
    """The attacks of --take without where their aircraft land, which the defence now decides."""
    if attacks is None:
        return None
    rows = []
    for row in attacks.rows:
        rows.append(row._replace(moves=[move._replace(lands=None) for move in row.moves]))
    return attacks._replace(rows=rows)


def _checked_post(supply: Reinforcements, site: str, target: Target | None) -> Post:
    """The post for a place, if the player can defend it. Otherwise an error says why not."""
    board, player = supply.board, supply.player
    territory = board.territories[site]
    if board.battle_for(site):
        raise ImpossibleBattleError(printable(f"--defend: the battle in {site} is not over."))
    if territory.water:
        return _checked_sea_post(supply, site, target)
    if not board.between(player, territory.owner).allied:
        fault = f"{site} belongs to {the(territory.owner)}, and not to {the(player)} or an ally."
        raise OptionError.about("--defend", printable(fault))
    return Post(site, target)


def _checked_sea_post(supply: Reinforcements, zone: str, target: Target | None) -> Post:
    """The post for a sea zone, which must have a friendly ship or be able to get one."""
    board, player = supply.board, supply.player
    possible_fleet = friendly_defenders(board, zone, player)
    for way in supply.to(zone):
        possible_fleet += supply.gained(way)
    if not any(board.type_of(piece).is_ship for piece in possible_fleet):
        fault = f"{the(player)} have no ship in {zone}, and can get none there."
        raise OptionError.about("--defend", printable(fault))
    # Submarines alone bar no enemy. So if a surface ship can be there, the post must have one.
    possible_force = force_of(supply.position, player, possible_fleet, zone)
    return Post(zone, target, needs_ship=possible_force.has_surface_ship)


def _endangered_capitals(board: Board, player: str, weakened: Sequence[Weakened]) -> list[str]:
    capitals = capitals_of(board, player)
    return [place.site for place in weakened if place.site in capitals]
