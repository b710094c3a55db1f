"""All the forces in a question: typed, taken from a board, or both."""

from typing import NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies import battlefield
from battlecalc.games.aa.armies.caveats import check_caveats
from battlecalc.games.aa.armies.force import NOBODY, Force, Weigh
from battlecalc.games.aa.armies.order import OrderOfLoss, read_order
from battlecalc.games.aa.armies.players import Placed, player, terrain_of
from battlecalc.games.aa.armies.reading import ArmyReader, Listed
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.options import ALL_IN, ArmyOptions, PlaceOptions, flag_for
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA
from battlecalc.games.common.armies import no_units, totals
from battlecalc.games.common.options import given
from battlecalc.story import Army
from battlecalc.text import printable


class Sides(NamedTuple):
    waves: list[Force]
    defence: Force
    counters: list[Force] | None
    """None if no counter-attack was asked about; empty if nothing can make one."""
    at_sea: bool
    placed: Placed
    readers: tuple[ArmyReader, ArmyReader]


def read_sides(
    source: Source, where: PlaceOptions, options: ArmyOptions, weigh: Weigh, notes: list[str]
) -> Sides:
    placed = _placed(source, where, options, weigh, notes)
    ours = ArmyReader(placed.attacker.rules, notes)
    same = placed.defender.rules is ours.rules
    theirs = ours if same else ArmyReader(placed.defender.rules, notes)
    our_order = read_order(options.att_lose, ours, "--att-lose")
    their_order = read_order(options.def_lose, theirs, "--def-lose")
    typed, met = ours.read(options.attacker, "--att"), theirs.read(options.defender, "--def")
    attack = Force(ours.rules, typed.troops + placed.attackers, our_order, journey=placed.journey)
    scrambled = totals([*met.scrambled.items(), *placed.scrambled.items()])
    defence = Force(theirs.rules, met.troops + placed.defenders, their_order, NOBODY, scrambled)
    if not attack.troops:
        raise no_units("--att", "3 inf, 2 arm")
    if options.raid is not None:
        attack, defence = battlefield.with_target(attack, defence, placed, options.raid, notes)
        notes += check_caveats(attack, defence, False, raid=True)
        return Sides([attack], defence, None, False, placed, (ours, theirs))
    if not (defence.troops or placed.may_be_undefended):
        raise no_units("--def", "3 inf, 2 arm")

    at_sea = _is_at_sea(attack, defence, options, placed, notes)
    if at_sea:
        defence = battlefield.without_cargo(defence, options.at_sea or met.pasted, "--def", notes)
    battlefield.check_defence(defence, at_sea)
    landed = placed.landed
    if options.landed is not None:
        landed = totals([(u.name, n) for u, n in ours.read(options.landed, "--landed").troops])

    def wave(force: Force, listed: Listed, by_sea: Army | None, option: str) -> Force:
        if not force.troops:
            raise no_units(option, "3 inf, 2 arm")
        if at_sea:
            force = battlefield.without_cargo(force, options.at_sea or listed.pasted, option, notes)
        return battlefield.with_landing(force, by_sea, at_sea, option)

    def later(army: str | Army, reader: ArmyReader, order: OrderOfLoss, option: str) -> Force:
        listed = reader.read(army, option)
        return wave(Force(reader.rules, listed.troops, order), listed, None, option)

    waves = [wave(attack, typed, landed, "--att")]
    waves += [later(army, ours, our_order, "--then") for army in options.then if army != ALL_IN]
    waves += [force._replace(order=our_order) for force in placed.later]
    if placed.answers:
        counters = placed.answers(battlefield.garrison_of(waves[0], at_sea))
    else:
        order = OrderOfLoss(their_order.listed)
        counters = [later(army, theirs, order, "--counter") for army in options.counter]
    for force in waves:
        notes += check_caveats(force, defence, at_sea, place=placed.territory)
        for counter in counters:
            notes += check_caveats(counter, battlefield.garrison_of(force, at_sea), at_sea)
    return Sides(
        waves, defence, counters if options.counter else None, at_sea, placed, (ours, theirs)
    )


def _placed(
    source: Source, where: PlaceOptions, options: ArmyOptions, weigh: Weigh, notes: list[str]
) -> Placed:
    if source.board:
        from battlecalc.games.aa.armies.placing import place

        return place(source, source.board, where, options, weigh, notes)
    everyone = {name: ALL_IN in getattr(options, name) for name in ("then", "counter")}
    for name, value in {
        **where._asdict(),
        **{f"{k} {ALL_IN}": v for k, v in everyone.items()},
    }.items():
        if given(value):
            raise OptionError(
                f"{flag_for(name)} needs a TripleA map or save, and the "
                f"{printable(source.rules().name)} rules have no board. Give one to --game."
            )
    terrain = terrain_of(source, options)
    attacker, defender = (player(source, None, options, role, terrain) for role in (True, False))
    return Placed(attacker, defender)


def _is_at_sea(
    attack: Force, defence: Force, options: ArmyOptions, placed: Placed, notes: list[str]
) -> bool:
    if options.at_sea and (attack.rules.switches.one_battlefield or placed.water is False):
        why = f"{placed.territory} is land" if placed.territory else "these rules have no sea"
        raise OptionError(printable(f"--at-sea cannot apply: {why}. Leave it out, or use --rules."))
    if placed.water is False:
        defence.refuse("--def", lambda unit: unit.domain == SEA, "cannot defend on land")
    if options.at_sea or placed.water is not None:
        return options.at_sea or bool(placed.water)
    at_sea = battlefield.is_at_sea(attack, defence)
    loaded = attack.has(LAND) and any(unit.transport for unit in attack.units())
    only_aircraft = all(unit.domain == AIR for unit in defence.units())
    if loaded and only_aircraft and not at_sea and not attack.rules.switches.one_battlefield:
        hint = "If the aircraft meet the ships, add --at-sea"
        attack.refuse("--att", battlefield.lies_idle, f"has no part in a landing. {hint}")
        notes.append(f"This is taken as a landing. {hint}.")
    return at_sea
