"""From the places that a player names to the defence's rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.aa.armies.first_wave import position_before_move
from battlecalc.games.aa.armies.from_board import force_of, friendly_defenders
from battlecalc.games.aa.board import factories
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.reinforcements import Reinforcements, trips_among
from battlecalc.games.aa.notes import Note, NoteKind, remark
from battlecalc.games.aa.options import AdviceOptions, ArmyOptions
from battlecalc.games.aa.turns.defence.elsewhere import Weakened, capitals_of, weakened_by
from battlecalc.games.aa.turns.defence.garrisons import Post, cost_of
from battlecalc.games.aa.turns.defence.landing import with_landings
from battlecalc.games.aa.turns.defence.orders import defended_turn
from battlecalc.games.aa.turns.defence.search import Defence, DefenceSearch
from battlecalc.games.aa.turns.exposure import Exposure
from battlecalc.games.aa.turns.request import TurnRequest
from battlecalc.games.aa.turns.rows import Solver, TripleaTurn
from battlecalc.games.aa.turns.threats import for_threats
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
    supply = Reinforcements(end.position, player, advice.def_buy)
    default_target = None if advice.hold is None else Target("--hold", advice.hold)
    posts = _posts_named(supply, asked.defend, default_target)
    request = for_threats(asked)._replace(armies=ArmyOptions(), advice=AdviceOptions())

    defence, proven = DefenceSearch(supply, posts, request, solve).best()
    # Units that are sent to a hopeless place do more good in the others.
    if lost := _to_give_up(defence, notes):
        defence, proven = _giving_up(defence, lost), False

    weakened = weakened_by(defence, solve)
    # Moves that expose a capital are no answer, so the search is made again with it included.
    if capitals := _endangered_capitals(supply.board, player, weakened):
        notes += [CAPITAL_TOO(site) for site in capitals]
        capital_posts = [Post(site, player, default_target) for site in capitals]
        posts = [*defence.search.all_posts, *capital_posts]
        defence, proven = DefenceSearch(supply, posts, request, solve).best(defence.chosen)
        proven = proven and not lost
        # A capital is not risked for a long shot.
        long_shots = set(_reinforced_in_vain(defence, LITTLE_HOPE)) - set(capitals)
        if long_shots:
            notes += [GIVES_WAY(site, capital=capitals) for site in sorted(long_shots)]
            defence, proven = _giving_up(defence, long_shots), False
        weakened = weakened_by(defence, solve)
    notes += [NEARLY_LOST(site) for site in _reinforced_in_vain(defence, LITTLE_HOPE)]

    # Aircraft that no place needs must still land, or they are lost at the end of the turn.
    chosen = with_landings(supply, defence.chosen, Exposure(defence.position, player, request))
    if chosen != defence.chosen:
        defence = Defence(defence.search, chosen, defence.blockers)
    notes += _notes(defence, has_budget=advice.def_buy is not None)
    short = {post.site: post.target for post in defence.falling_short() if post.target}
    if short:
        notes.append(remark(shortfall("defence", short, proven)))
    turn = defended_turn(defence, proven, weakened, notes)
    return turn._replace(falls_short=bool(short), attacks=_without_landings(end.attacks))


def _posts_named(
    supply: Reinforcements, typed: Sequence[str], default_target: Target | None
) -> list[Post]:
    """The places of --defend, each with the chance that the player asks of it, if any."""
    posts = []
    for site, target in places_wanted("--defend", typed, supply.board).items():
        posts.append(_checked_post(supply, site, target or default_target))
    check_size("--defend", len(posts))
    return posts


def _giving_up(defence: Defence, given_up: Collection[str]) -> Defence:
    """The best defence that a new search finds once these places are given up."""
    search = defence.search
    posts = []
    for post in search.all_posts:
        if post.site in given_up:
            post = post._replace(is_given_up=True)
        posts.append(post)
    better, _ = DefenceSearch(search.supply, posts, search.request, search.solve).best()
    return better


def _to_give_up(defence: Defence, notes: list[Note]) -> list[str]:
    """The places that should get no reinforcements. Each gets a note that says why.

    These are the hopeless ones. But if a hopeless capital could be held by itself, the place
    that draws the most reinforcements is given up instead.
    """
    search = defence.search
    lost = _reinforced_in_vain(defence, NO_HOPE)
    capitals = capitals_of(search.supply.board, search.supply.player)
    # A place for which the player asked a certain chance is never given up.
    expendable = []
    for post in search.posts:
        if post.site not in capitals and not post.target:
            expendable.append(post.site)
    for post in search.posts:
        is_lost_capital = post.site in capitals and defence.chances[post.site] < NO_HOPE
        if is_lost_capital and expendable and search.chance_alone(post) >= LITTLE_HOPE:
            dearest = max(expendable, key=lambda site: _cost_in(defence, site))
            notes.append(GIVES_WAY(dearest, capital=post.site))
            return [dearest]
    notes += [GIVEN_UP(site) for site in lost]
    return lost


def _cost_in(defence: Defence, site: str) -> int:
    """The cost of the units that the defence sends to this place."""
    return cost_of(defence.search.supply, [way for way in defence.chosen if way.site == site])


def _reinforced_in_vain(defence: Defence, least_hope: float) -> list[str]:
    """The places that get units, and still hold less often than `least_hope`.

    A place for which the player asked a certain chance is not counted.
    """
    lost = [post for post in defence.search.posts if defence.chances[post.site] < least_hope]
    if len(lost) == len(defence.search.posts):
        return []  # Every place is as hopeless, so the units would do no better elsewhere.
    reinforced = {way.site for way in defence.chosen}
    return [post.site for post in lost if post.site in reinforced and not post.target]


def _notes(defence: Defence, has_budget: bool) -> list[Note]:
    """The notes on what the defence leaves undone, and on what it takes for granted."""
    supply = defence.search.supply
    notes: list[Note] = []
    # This notes any aircraft that found nowhere to land.
    position_before_move(defence.position, None, notes)
    if in_hand := defence.position.board.player(supply.player).bought:
        notes.append(STILL_IN_HAND(units=spell(Counter(sorted(in_hand)))))
    for site in defence.search.defenders:
        territory = supply.board.territories[site]
        if not territory.water and territory.owner != supply.player:
            notes.append(ALLY_MAY_MOVE(site, player=the(supply.player)))
    notes += supply.move.doubts(trips_among(defence.chosen), list(defence.search.defenders))
    notes += factories.doubts(supply.board, supply.player)
    if has_budget and not supply.steps.buys:
        notes.append(NOTHING_TO_SPEND(player=the(supply.player)))
    return notes


def _without_landings(attacks: TripleaTurn | None) -> TripleaTurn | None:
    """The attacks without their orders to land, since the defence gives those itself."""
    if attacks is None:
        return None
    rows = []
    for row in attacks.rows:
        rows.append(row._replace(moves=[move._replace(lands=None) for move in row.moves]))
    return attacks._replace(rows=rows)


def _checked_post(supply: Reinforcements, site: str, target: Target | None) -> Post:
    """The post for a place, if the player can defend it. Otherwise an error says why not.

    Land must be the player's or an ally's. A sea zone must have a friendly ship, or get one.
    """
    board, player = supply.board, supply.player
    territory = board.territories[site]
    if board.battle_for(site):
        raise ImpossibleBattleError(printable(f"--defend: the battle in {site} is not over."))
    if not territory.water:
        if board.between(player, territory.owner).allied:
            return Post(site, player, target)
        fault = f"{site} belongs to {the(territory.owner)}, and not to {the(player)} or an ally."
        raise OptionError.about("--defend", printable(fault))

    fleet = friendly_defenders(board, site, player)
    for way in supply.to(site):
        fleet += supply.gained(way)
    if not any(board.type_of(piece).is_ship for piece in fleet):
        fault = f"{the(player)} have no ship in {site}, and can get none there."
        raise OptionError.about("--defend", printable(fault))
    needs_ship = force_of(supply.position, player, fleet, site).has_surface_ship
    return Post(site, player, target, needs_ship)


def _endangered_capitals(board: Board, player: str, weakened: Sequence[Weakened]) -> list[str]:
    capitals = capitals_of(board, player)
    return [each.site for each in weakened if each.site in capitals]
