"""Things that the player may not have meant, a line each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import loses_dearer_first
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.retreat import slots_that_may_retreat
from battlecalc.games.aa.notes import Note, NoteKind, remark
from battlecalc.games.aa.options import ALL_IN
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA
from battlecalc.games.aa.telling.idle import idle_options
from battlecalc.result import Result
from battlecalc.story import Army
from battlecalc.text import counted, listing, the

OFTEN = 0.1
"""The share of battles from which it is worth saying that only aircraft are left."""

LEAST_UNPAID = 0.5
"""The swing that a counter-attack must cost its maker, for a note that it does not pay."""

UNPAID_COUNTER = NoteKind(
    "An all-in answer costs the enemy more than it gains, so do not count on that swing. "
    "--counter best lets it stay at home."
)
STAY_ON_DECK = NoteKind(
    "Aircraft that fit on the fleet's decks are counted as staying to meet the answer. Land them "
    "there for these odds."
)
TOO_MANY_SHIPS = NoteKind(
    "Only {ships} ships can bombard: one for each unit landed.",
    in_a_turn="Not every ship can bombard: only one for each unit landed.",
)
KAMIKAZE = NoteKind(
    "The defender could spend up to {tokens} here first. To weigh that, use --kamikaze N.",
    in_a_turn="The defender could spend up to {tokens} here first. To weigh that, use "
    "battlecalc aa --in ZONE --kamikaze N.",
    is_advice=True,
)
STRIKES_UNPROVEN = NoteKind(
    "The kamikaze strikes are the best that a search found. They are not proven, so others might "
    "leave the attacker less chance."
)
AIRCRAFT_ALONE = NoteKind(
    "In {share} of battles the attacker wins with aircraft alone; --keep-land 1 would take the "
    "territory more often.",
    in_a_turn="The attacker often wins with aircraft alone; --att-lose best would take the "
    "territory more often.",
    is_advice=True,
)
VICTIMS_FIRE_BACK = NoteKind(
    "A defending submarine that a surprise strike sinks is counted as firing back, even once the "
    'attacker has lost its destroyers. "let-victims-fire" is exact only if both sides can strike.'
)
NOTHING_FOR_SALE = NoteKind("This game has no unit for sale to the {side}, so nothing is bought.")
NO_ROOM = NoteKind(
    "This purchase could not be placed here this turn: {reason}. For one that can be, with the "
    "moves that help, use battlecalc triplea --defend."
)


def notes_on(question: Question, result: Result) -> Iterator[Note]:
    """All the notes on a question and its result, in the order in which they are shown."""
    is_standard_battle = question.request.rules is None
    if is_standard_battle:
        yield from _ignored_abilities(question)
    yield from _wasteful_orders(question)
    for sentence in idle_options(question):
        yield remark(sentence)
    if question.plan.most_raid_damage:
        yield from _raid(question.plan.waves[0], question.plan.most_raid_damage)
    else:
        yield from _unspent_kamikaze(question)
        yield from _rounds_over(question.plan)
        if result.battle["strikes_proven"] is False:  # It is None if there were no strikes.
            yield STRIKES_UNPROVEN()
        yield from _landing(question.plan)
        yield from _transports_attacking(question.plan)
        yield from _transports_spared(question)
        yield from _victims_fire_back(question.plan)
        yield from _aircraft_alone(question, result)
    yield from _follow_ups(question, result)


def _follow_ups(question: Question, result: Result) -> Iterator[Note]:
    """Notes on what was asked beyond the battle: a counter-attack, a purchase or a goal."""
    if ALL_IN in question.request.armies.counter and _counter_does_not_pay(result):
        yield UNPAID_COUNTER()
    counters_come_from_a_board = result.counter_moves is not None
    if counters_come_from_a_board and _could_land_on_the_fleet(question.plan):
        yield STAY_ON_DECK()
    if result.purchase and _has_no_price_list(question.plan, result.purchase.side):
        yield NOTHING_FOR_SALE(side=result.purchase.side)
    if result.purchase and result.purchase.side == "defender":
        yield from _unplaceable(question, result.purchase.units)
    if question.wants_outright_win and result.goal == "controls":
        yield remark(
            "--goal win counts only outright wins. Leave it out to fight for control of the zone."
        )


def _counter_does_not_pay(result: Result) -> bool:
    """Whether the counter-attack leaves the attacker with a better swing than before it."""
    before, after = result.expected_swing or 0, result.swing_after_counter
    return after is not None and after > before + LEAST_UNPAID


def _has_no_price_list(plan: Plan, side: str) -> bool:
    """Whether the side's rules sell no unit, as when a map gives its player no price list."""
    units = plan.side(attacking=side == "attacker").rules.units.values()
    return not any(unit.for_sale for unit in units)


def _unplaceable(question: Question, bought: Army) -> Iterator[Note]:
    """A note if the board's factories could not place a purchase that was chosen for a battle."""
    board, facts = question.source.board, question.sides.facts
    site, buyer = facts.territory, facts.defender.name
    if board is None or site is None or buyer is None:
        return
    from battlecalc.games.aa.board.factories import room_for

    rooms = {}  # For each type bought, how many could be placed there if nothing else were.
    for name in bought:
        if name in board.types and board.types[name].is_made_by_factories:
            rooms[name] = room_for(board, buyer, name, site)
    if rooms and (reason := _why_no_room(bought, rooms, the(buyer), site)):
        yield NO_ROOM(reason=reason)


def _why_no_room(bought: Army, rooms: dict[str, int], buyer: str, site: str) -> str | None:
    """Why a purchase does not fit, or None. `rooms` has the room for each of its types alone."""
    largest_room = max(rooms.values())
    units_to_place = sum(bought[name] for name in rooms)
    if largest_room == 0:
        return f"{buyer} have no factory that can put it in {site}"
    if largest_room < units_to_place:
        return f"{buyer} can place only {counted(largest_room, 'unit')} in {site}"
    if too_many := [name for name, room in rooms.items() if room < bought[name]]:
        return f"there is room for too few of {listing(too_many)} in {site}"
    return None


def _could_land_on_the_fleet(plan: Plan) -> bool:
    """Whether an attack at sea, picked by the program, has carriers and aircraft for them."""
    units = plan.waves[0].units()
    has_both = any(unit.deck for unit in units) and any(unit.needs_deck for unit in units)
    return plan.tactics.at_sea and plan.made_up and has_both


def _ignored_abilities(question: Question) -> Iterator[Note]:
    """A note on abilities that these units have in an edition, but not in the standard battle."""
    attack, defence = question.plan.waves[0], question.plan.defence
    keys = {unit.key for unit in (*attack.units(), *defence.units())}
    is_on_land = defence.has(LAND) and not defence.has(SEA)
    ignored = []
    if _has_unused_support(attack):
        ignored.append("artillery's support")
    if "sub" in keys:
        ignored.append("submarines' surprise strike")
    # A player who has typed `bbd`, the damaged battleship, is already allowing for two hits.
    if "bb" in keys and "bbd" not in keys and not is_on_land:
        ignored.append("a battleship's two hits")
    if is_on_land and attack.has(SEA) and not attack.in_progress:
        ignored.append("shore bombardment")
    if ignored:
        yield remark(
            f"The standard battle ignores {' and '.join(ignored)}. Choose an edition with --rules."
        )


def _has_unused_support(attack: Force) -> bool:
    """Whether an edition would let this attack's artillery support more infantry or marines."""
    army = attack.army()
    counts = {unit.key: army[unit.name] for unit in attack.units()}
    # `inf2` and `mar2` are typed with their support counted in, so each uses up an artillery.
    already_supported = counts.get("inf2", 0) + counts.get("mar2", 0)
    has_spare_artillery = counts.get("art", 0) > already_supported
    return has_spare_artillery and ("inf" in counts or "mar" in counts)


def _wasteful_orders(question: Question) -> Iterator[Note]:
    """A note for each side whose army, as it is listed, loses a dearer unit before a cheaper."""
    plan, armies = question.plan, question.request.armies
    at_sea = plan.tactics.at_sea
    # A player who has typed an order needs no advice on it.
    if armies.att_lose is None and (loss := _dear_loss(plan.waves, at_sea, attacking=True)):
        yield remark(f"The attacker loses {loss}; try --att-lose usual.")
    if armies.def_lose is None and (loss := _dear_loss([plan.defence], at_sea, attacking=False)):
        yield remark(f"The defender loses {loss}; try --def-lose usual.")


def _dear_loss(forces: Sequence[Force], at_sea: bool, attacking: bool) -> str | None:
    """A phrase such as `ftr before the cheaper inf`, if one of the forces is listed so."""
    for force in forces:
        if not force.order.listed:
            continue
        # An army is listed with its first casualty last.
        first_lost_first = force.at_risk(at_sea, attacking)[::-1]
        if pair := loses_dearer_first(first_lost_first):
            dearer, cheaper = pair
            return f"{dearer.name} before the cheaper {cheaper.name}"
    return None


def _unspent_kamikaze(question: Question) -> Iterator[Note]:
    """A note if the defender could make kamikaze strikes, and --kamikaze was not given."""
    attack = question.plan.waves[0]
    if question.request.tactics.kamikaze is not None or attack.in_progress:
        return
    tokens = question.sides.facts.kamikaze_tokens
    if tokens and attack.army(lambda unit: unit.kamikaze_target):
        yield KAMIKAZE(tokens=counted(tokens, "kamikaze token"))


def _rounds_over(plan: Plan) -> Iterator[Note]:
    """A note that a battle in progress, with a limit on rounds, is taken to have had just one."""
    limit = plan.tactics.round_limit(plan.defence.rules.switches)
    # With a limit of two rounds, it cannot have had more than one, so there is no doubt.
    if plan.waves[0].in_progress and limit > 2:
        yield remark(
            f"One of the battle's {limit} rounds is taken to be over. If more are, give those "
            "that are left to --rounds."
        )


def _landing(plan: Plan) -> Iterator[Note]:
    """Notes on a landing: ships that cannot bombard, and a retreat that nobody may make."""
    attack = plan.waves[0]
    if not attack.landed:
        return
    if not attack.in_progress:
        ships = sum(attack.army(lambda unit: unit.bombard).values())
        firing = len(attack.bombarding())
        if firing < ships:
            yield TOO_MANY_SHIPS(ships=f"{firing} of {ships}")
    switches = plan.defence.rules.switches
    attackers = Muster(attack, attacking=True, at_sea=False)
    if plan.tactics.may_retreat and not slots_that_may_retreat(attackers, switches):
        yield remark("No unit may retreat from this landing, so it is fought to the end.")


def _transports_attacking(plan: Plan) -> Iterator[Note]:
    """A note if the attackers are all unarmed transports."""
    only_transports = all(unit.transport and not unit.attack for unit in plan.waves[0].units())
    if plan.tactics.at_sea and only_transports:
        yield remark(
            "Transports may not start a battle unescorted; these are taken to be caught in one."
        )


def _transports_spared(question: Question) -> Iterator[Note]:
    """A note if --att-submerge makes submarines leave transports that they could sink for free."""
    plan = question.plan
    may_dive_at_once = plan.defence.rules.switches.subs_leave == "round-start"
    if not (question.request.tactics.att_submerge and may_dive_at_once):
        return
    only_subs_can_fire = all(unit.submerges for unit in plan.waves[0].units() if unit.attack)
    # The units that are lost last are the transports that cannot defend themselves.
    only_transports_defend = all(unit.must_be_lost_last for unit in plan.defence.units())
    if only_subs_can_fire and only_transports_defend:
        yield remark(
            "With --att-submerge the submarines leave at once, and the transports survive."
        )


def _victims_fire_back(plan: Plan) -> Iterator[Note]:
    """A note if two house rules meet in a way that is not modelled, and units here use both."""
    switches = plan.defence.rules.switches
    if switches.surprise_strike != "attacker" or switches.destroyers != "let-victims-fire":
        return
    attackers, defenders = plan.waves[0].units(), plan.defence.units()
    has_destroyer = any(unit.destroyer for unit in attackers)
    attacker_strikes = any(unit.strikes_first(attacking=True) for unit in attackers)
    defender_has_strikers = any(unit.strikes_first(attacking=False) for unit in defenders)
    if has_destroyer and attacker_strikes and defender_has_strikers:
        yield VICTIMS_FIRE_BACK()


def _aircraft_alone(question: Question, result: Result) -> Iterator[Note]:
    """Advice to keep a land unit, if the attack often wins without one."""
    plan = question.plan
    attack = plan.waves[0]
    if plan.objective is not Objective.TAKE or not attack.has(AIR):
        return
    if plan.defence.rules.switches.one_battlefield:
        return  # The standard battle's headline is about winning, not about taking.
    # There is nothing to suggest if a land unit is kept, or the program has weighed keeping one.
    program_chose_order = plan.made_up and question.request.armies.att_lose is None
    if attack.keep_land or question.best_orders.attacker or program_chose_order:
        return
    # A win that captures nothing is one that only aircraft survive.
    share = result.outcome.attacker_wins - result.events["captures"]
    if share >= OFTEN:
        yield AIRCRAFT_ALONE(share=f"{float(share):.0%}")


def _raid(attack: Force, cap: int) -> Iterator[Note]:
    """A note for each bomber that may not raid a target which takes `cap` damage."""
    for unit in attack.units():
        if unit.raids and 0 < unit.raids_up_to < cap:
            yield remark(
                f"A {unit.name} may raid only targets that take up to {unit.raids_up_to} damage."
            )
