"""One side of a battle, as the core sees it. Each step's own rules are in the file of its name."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

from battlecalc.core.dice import KINDS, PLAIN, Volley
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.aa_fire import Guns
from battlecalc.games.aa.combat.casualties import Casualties
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Counts, Remnant, minus, only, plus
from battlecalc.games.aa.combat.retreat import free_to_go
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.combat.targets import Targets
from battlecalc.games.aa.combat.volleys import Aim, Cover, Group, Volleys
from battlecalc.games.aa.combat.wounds import Wounds
from battlecalc.games.aa.rulesets.model import AIR

RANK_A_UNIT = 4
"""A lost unit lowers a rank by more than its sinking, and being fresh or in mid-round, add."""


class Standing(NamedTuple):
    """All about a side that decides whether another round is fought."""

    holds_out: bool
    """Whether it has more than infrastructure."""
    armed: int
    defenceless: int
    reach: int
    """These three are sets of classes of target: what it has, and what it can hit."""
    destroyer: bool
    would_submerge: bool
    can_retreat: bool
    stuck: bool
    """Whether some of it would have to stay behind."""
    has_active_infrastructure: bool
    """Whether infrastructure fires for it or supports it."""
    has_suicides: bool
    """Whether it has suicide units, which are spent in the first round whatever happens."""
    mid_round: bool
    """Whether the first round has begun, and goes on although a side may have fallen."""
    unsure: Counts = ()
    """Its units, if they may reach more than `reach`, as the enemy's support decides."""
    hindering: Counts = ()
    fresh: bool = False
    would_retreat: bool = False
    stops: bool = False
    out_of_rounds: bool = False


class CombatSide:
    """One side's rules: its fire, its losses and its ways out. It is the core's `SideRules`."""

    def __init__(
        self, muster: Muster, enemy: Muster, outgoing: Targets, incoming: Targets, tactics: Tactics
    ) -> None:
        """`outgoing` is this side's fire on the enemy, and `incoming` is the enemy's on it."""
        self.muster, self.slots, self.attacking = muster, muster.slots, muster.attacking
        self.switches = switches = muster.force.rules.switches
        self.tactics, self.outgoing = tactics, outgoing

        # Its fire.
        self.guns = Guns(muster, enemy, tactics.low_luck != "none")
        self.aa_fires_again = any(gun.aa_rounds != 1 for gun in self.guns.guns)
        self.dogfights = any(slot.unit.dogfights for slot in muster.slots)
        self.volleys = Volleys(muster.supports, muster.firers, outgoing, tactics.dice(switches))
        has_strikers = muster.strikers or enemy.strikers
        self.phases = 2 if has_strikers and switches.surprise_strike != "none" else 1
        """The last phase is the general fire. If there are two, the first is a surprise strike."""
        self.fires_when_sunk = switches.destroyers == "let-victims-fire" and bool(enemy.destroyers)
        self._suicide_strikers = [place for place in muster.suicides if place in muster.strikers]

        # Its losses. The surprise strike's hits are never made plain, so only their kinds are met.
        self.casualties = Casualties(muster.slots, incoming, muster.force.keep_land)
        strike_kinds = {incoming.kind(place, False) for place in enemy.strikers}
        if enemy.destroyers:
            strike_kinds |= {incoming.kind(place, True) for place in enemy.strikers}
        self._strike_kinds = tuple(sorted(strike_kinds))
        self.changes = any(slot.unit.becomes for slot in muster.slots)
        """Whether any of its units turns into another when it is hit."""

        # Its ways out of the battle.
        self.submerges = tactics.att_submerge if self.attacking else tactics.def_submerge
        may_retreat = self.attacking and tactics.may_retreat
        self.free_to_go = free_to_go(muster, switches) if may_retreat else []
        self.round_limit = tactics.round_limit(switches) if self.attacking else 0
        self.rounds_counted = self.round_limit
        """The attacker counts the rounds for as long as that can matter."""
        self._size_at_start = muster.size(tuple([slot.size for slot in muster.slots]))

        self.in_lockstep = (
            self.aa_fires_again
            or self.changes
            # The core has room for only two kinds of hit besides plain ones.
            or len(outgoing.special_hits) > PLAIN
            or any(muster.slots[place].unit.dies_on_hit for place in muster.firers)
        )
        """Whether the two sides' losses cannot be worked out apart, but only a round at a time."""
        self._covers: dict[Hashable, Cover] = {}
        self._aims: dict[tuple[Cover, int], Aim | None] = {}
        self._standings: dict[Hashable, Standing] = {}

    @cached_property
    def wounds(self) -> Wounds:
        return Wounds(self.muster)

    def hit_kinds(self, phase: int) -> tuple[int, ...]:
        """The kinds of hit that this side can take in this phase."""
        if phase < self.phases - 1:
            return self._strike_kinds
        return *self.casualties.special_hits, PLAIN

    def rank(self, army: Remnant) -> int:
        """A number that falls whenever the army changes, so that states can be solved in order."""
        rank = RANK_A_UNIT * sum(army.fighting) - army.rounds
        if army.fresh:
            rank += 1
        if army.sinking:
            rank += 1 + sum(army.sinking)
        return rank

    def order(self, army: Remnant) -> tuple[object, ...]:
        """A key that sorts an army near what a plain hit leaves of it.

        A plain hit falls on the first slot held, so the last slots count most.
        """
        fighting, gone, fresh, sinking, rounds = army
        return -rounds, -sum(gone), gone, fighting[::-1], sum(sinking), fresh

    def cover(self, army: Remnant) -> Cover:
        """The facts about this army on which the enemy's dice depend."""
        present = tuple(map(bool, army.fighting))
        firing = army.firing()  # A unit that is lost but has yet to fire still has its effects.
        destroyer = self._has_destroyer(firing)
        hindering = self.muster.hinders(firing) if self.muster.hindering else ()
        key = present, destroyer, hindering
        cover = self._covers.get(key)
        if cover is None:
            classes = self._classes(present, self.muster.targets)
            cover = self._covers[key] = Cover(destroyer, classes, hindering)
        return cover

    def _has_destroyer(self, counts: Counts) -> bool:
        destroyers = self.muster.destroyers
        return bool(destroyers) and any(map(counts.__getitem__, destroyers))

    def _classes(self, counts: Counts, places: Iterable[int]) -> int:
        """The classes of target that the army has in these slots, as bits."""
        classes = self.casualties.classes
        # The set drops repeats, so the sum has one bit for each class.
        return sum({1 << classes[place] for place in places if counts[place]})

    def strikes(self, enemy: Cover) -> bool:
        """Whether the victims of its first strikers are removed before they can fire."""
        who = self.switches.surprise_strike
        may_strike = who == "both" or (who == "attacker" and self.attacking)
        return may_strike and not enemy.destroyer

    def aim(self, enemy_cover: Cover, phase: int) -> Aim | None:
        """The groups that fire at such an enemy in this phase; None if nobody does."""
        strikers = self.muster.strikers if self.strikes(enemy_cover) else []
        escorts = bool(self.muster.destroyers)
        if phase < self.phases - 1:  # This is the surprise strike.
            firing = [place for place in self.muster.firers if place in strikers]
            return self.volleys.aim(firing, [], escorts, enemy_cover, striking=True)
        # Suicide units that have struck are gone, as are those that a destroyer forestalls.
        cancelled = self.switches.destroyers == "cancel" and self.phases > 1
        forestalled = enemy_cover.destroyer and cancelled
        absent = self._suicide_strikers if strikers or forestalled else []
        firing = [place for place in self.muster.firers if place not in (*strikers, *absent)]
        return self.volleys.aim(firing, absent, escorts, enemy_cover, striking=False)

    def volley(self, army: Remnant, aim: Aim) -> Volley:
        """The dice of all the groups that fire with this aim, as one volley."""
        volleys = self._groups(army, aim)[1]
        return volleys[0] if len(volleys) == 1 else sum(volleys, ())

    def _groups(self, army: Remnant, aim: Aim) -> tuple[list[Group], list[Volley]]:
        """The groups that fire with this aim, and the dice of each."""
        counts = army.firing()
        # A friendly destroyer can widen what units hit, as it lets aircraft hit submarines.
        escorted = aim.escorted is not aim.alone and self._has_destroyer(counts)
        groups = aim.escorted if escorted else aim.alone
        return groups, self.volleys.throw(counts + aim.hindered, groups)

    def fire(
        self, army: Remnant, enemy: Cover, phase: int
    ) -> tuple[list[Group], tuple[Volley, ...]]:
        """The groups that have dice to throw, and those dice."""
        if (enemy, phase) not in self._aims:
            self._aims[enemy, phase] = self.aim(enemy, phase)
        aim = self._aims[enemy, phase]
        if aim is None:
            return [], ()
        groups, volleys = self._groups(army, aim)
        # A group whose volley is empty is left out, and so is that volley.
        return list(compress(groups, volleys)), tuple(filter(None, volleys))

    def after_volleys(self, army: Remnant, kinds: Counts, scored: Counts, phase: int) -> Remnant:
        """The army once it has taken the hits of volleys of these kinds."""
        if not any(scored):
            return army
        hits = [0] * max(len(KINDS), 1 + len(self.casualties.special_hits))
        for kind, number in zip(kinds, scored, strict=True):
            hits[kind] += number
        return self.after_both(army, hits, phase)

    def after_scoring(self, army: Remnant, groups: list[Group], scored: Counts) -> Remnant:
        """The army once it has lost the units that die with the hits that they score."""
        for group, hits in zip(groups, scored, strict=True):
            if group.spent and hits:
                army = army._replace(fighting=self.wounds.lose(army.fighting, group.spent, hits))
        return army

    def cleared(self, before: Remnant, after: Remnant, damaged_too: bool = True) -> Remnant:
        """The army once its casualties are cleared, and have turned into what they become."""
        return self.wounds.cleared(before, after, damaged_too) if self.changes else after

    def guards_guns(self, counts: Counts) -> bool:
        """Whether enough of the side is there for AA fire to take place.

        Guns that are lost without dice when they are alone get no shot either, except in TripleA.
        """
        units = [slot.unit for slot in compress(self.slots, counts)]
        if self.attacking or self.switches.guns_fire_first:
            return any(unit.hit_points for unit in units)
        return not all(unit.defenceless for unit in units)

    def after_firing(self, army: Remnant, phase: int) -> Remnant:
        """The army once it has fired in this phase, before its casualties are chosen."""
        fighting = army.fighting
        if phase < self.phases - 1:
            # After a surprise strike, only the suicide units that struck are spent.
            spent = only(fighting, self._suicide_strikers) if self._suicide_strikers else ()
            if not spent:
                return army
            return army._replace(fighting=minus(fighting, spent), sinking=plus(army.sinking, spent))
        # The general fire ends the round: suicide units are spent, `fresh` and `sinking` are
        # cleared, and the round is counted.
        if self.muster.suicides:
            fighting = minus(fighting, only(fighting, self.muster.suicides))
        elif not (army.fresh or army.sinking or self.rounds_counted):
            return army
        return Remnant(fighting, army.gone, rounds=min(army.rounds + 1, self.rounds_counted))

    def after_hit(self, army: Remnant, kind: int, phase: int) -> Remnant:
        """The army after one hit. The last phase is general fire, and any other is a strike."""
        if phase == self.phases - 1:
            # Only `fighting` changes. This is hot, and `_make` is faster than `_replace`.
            return Remnant._make((self.casualties.after_hit(army.fighting, kind), *army[1:]))
        # No surprise strike falls on a destroyer's side, so the core need not explore one.
        if self._has_destroyer(army.fighting):
            return army
        return self._after_strike(army, self.casualties.after_hit(army.fighting, kind))

    def after_both(self, army: Remnant, hits: Sequence[int], phase: int) -> Remnant:
        """The army after so many hits of each kind, which may be assigned together."""
        if phase == self.phases - 1:
            return Remnant(self.casualties.after(army.fighting, hits), *army[1:])
        # No surprise strike falls on a destroyer's side.
        if self._has_destroyer(army.fighting):
            return army
        return self._after_strike(army, self.casualties.after(army.fighting, hits))

    def _after_strike(self, army: Remnant, left: Counts) -> Remnant:
        """The army that a surprise strike has cut down to `left`. Sunk strikers may yet fire."""
        sinking = army.sinking
        if self.fires_when_sunk:
            victims = minus(army.fighting, left)
            sinking = plus(sinking, only(victims, self.muster.strikers))
        return Remnant(left, army.gone, army.fresh, sinking, army.rounds)

    def standing(self, army: Remnant) -> Standing:
        """The facts about this army that decide whether another round is fought.

        They are cached, since they depend only on the slots held and a few thresholds.
        """
        fighting, tactics = army.fighting, self.tactics
        is_down_to_limit = lost_one = False
        if self.free_to_go and tactics.retreat_at:
            is_down_to_limit = self.muster.size(fighting) <= tactics.retreat_at
        if tactics.first_loss:
            lost_one = self.muster.size(plus(fighting, army.gone)) < self._size_at_start
        timed_out = 0 < self.round_limit <= army.rounds
        key = (
            tuple(map(bool, fighting)),
            army.fresh,
            bool(army.sinking),
            is_down_to_limit,
            lost_one,
            timed_out,
        )
        standing = self._standings.get(key)
        if standing is None:
            standing = self._standing_by_slots(army)
            held = self._held(fighting, self.muster.targets)
            only_aircraft = all(slot.unit.domain == AIR for slot in held)
            leaves = is_down_to_limit or (tactics.retreat_with_air and only_aircraft)
            standing = self._standings[key] = standing._replace(
                fresh=army.fresh,
                would_retreat=leaves and standing.can_retreat,
                stops=lost_one,
                out_of_rounds=timed_out,
            )
        if standing.unsure or self.muster.hindering:
            return self._supported(standing, army)
        return standing

    def _supported(self, standing: Standing, army: Remnant) -> Standing:
        """The standing with what depends on the counts, where support decides who fires."""
        counts, muster = army.fighting, self.muster
        if muster.hindering:
            standing = standing._replace(hindering=muster.hinders(counts))
        if not standing.unsure:
            return standing
        if muster.hindered_by:
            return standing._replace(unsure=counts)  # The enemy's counts have a say too.
        firing = []
        for place, runs in muster.supports.deal(counts, muster.firers).items():
            if any(muster.supports.shot(place, run).can_hit for run in runs):
                firing.append(place)
        reach = standing.reach | self._reach(firing, standing.destroyer)
        return standing._replace(reach=reach, unsure=())

    def _reach(self, firing: Iterable[int], destroyer: bool) -> int:
        """The classes of target that these slots can hit, as bits."""
        reach = 0
        for place in firing:
            reach |= self.outgoing.open_to[self.outgoing.kind(place, destroyer)]
        return reach

    def reach_at(self, army: Remnant, enemy: Cover) -> int:
        """The classes of target that its dice can fall on."""
        reach = 0
        for phase in range(self.phases):
            groups, _ = self.fire(army, enemy, phase)
            for group in groups:
                reach |= self.outgoing.open_to[group.kind]
        return reach

    def _held(self, counts: Counts, places: Iterable[int]) -> list[Slot]:
        """The slots, among those at these places, in which the army still has units."""
        return [self.slots[place] for place in places if counts[place]]

    def _standing_by_slots(self, army: Remnant) -> Standing:
        """The part of a standing that depends only on which slots still have units."""
        counts, muster = army.fighting, self.muster
        destroyer = self._has_destroyer(counts)
        firing = [place for place in muster.firers if counts[place]]
        # Those whose shot depends on support are left out here, and weighed by `_supported`.
        surely_firing = [place for place in firing if place not in muster.unsure_firers]
        reach = self._reach(surely_firing, destroyer)
        return Standing(
            unsure=counts if self._reach(firing, destroyer) != reach else (),
            holds_out=any(slot.unit.hit_points for slot in compress(self.slots, counts)),
            armed=self._classes(counts, set(muster.targets) - set(muster.defenceless)),
            defenceless=self._classes(counts, muster.defenceless),
            reach=reach,
            destroyer=destroyer,
            would_submerge=self.submerges and bool(only(counts, muster.evaders)),
            can_retreat=bool(only(counts, self.free_to_go)),
            stuck=bool(muster.size(army.without(self.free_to_go).fighting)),
            has_active_infrastructure=bool(only(counts, muster.active_infrastructure)),
            mid_round=bool(army.sinking),
            has_suicides=bool(only(counts, muster.suicides)),
        )

    def submerged(self, army: Remnant) -> Remnant:
        """The army once its submarines have submerged.

        They leave after the moment for retreat, so the next round is due.
        """
        return army.without(self.muster.evaders)._replace(fresh=True, sinking=army.sinking)

    def exits(self, army: Remnant) -> Iterable[Remnant]:
        """Yield each army that can fight on once a part of this one has submerged or retreated."""
        if self.submerges and only(army.fighting, self.muster.evaders):
            yield self.submerged(army)
        # Units that came by sea cannot retreat, and fight on without the rest.
        if self.muster.force.landed and self.free_to_go:
            rest = army.without(self.free_to_go)
            if self.muster.size(rest.fighting):
                yield rest


def opposed(
    attack: Force,
    defence: Force,
    tactics: Tactics,
    attack_slots: list[Slot] | None = None,
    defence_slots: list[Slot] | None = None,
) -> tuple[CombatSide, CombatSide]:
    """The attacking and the defending side of one battle."""
    ours = Muster(attack, True, tactics.at_sea, defence, attack_slots)
    theirs = Muster(defence, False, tactics.at_sea, attack, defence_slots)
    our_targets, their_targets = ours.aiming_at(theirs), theirs.aiming_at(ours)
    attacker = CombatSide(ours, theirs, our_targets, their_targets, tactics)
    defender = CombatSide(theirs, ours, their_targets, our_targets, tactics)
    if attacker.aa_fires_again or defender.aa_fires_again:
        # Guns fire for only so many rounds, so the attacker's army must keep count of them.
        rounds = [gun.aa_rounds for side in (attacker, defender) for gun in side.guns.guns]
        attacker.rounds_counted = max(1, attacker.round_limit, *rounds)
    return attacker, defender
