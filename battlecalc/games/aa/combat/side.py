"""One side of a battle, as the core sees it: what an army throws, and what hits leave of it.

A round has one or two *phases*. The last is the *general fire*. If there are two, the first is the
*surprise strike* of the *first strikers*, such as submarines. A *suicide* unit is spent by firing.

An army's *cover* is the facts about it on which the enemy's dice depend, such as having a
destroyer. An *aim* is the *groups* of units that fire at one cover, and each group throws a
*volley* of dice. A hit's *kind* says which targets it can fall on: see `targets.py`.

An army is a `Remnant`: its counts `fighting`, and those `sinking`, which are lost but have yet to
fire. `core/firefight/protocol.py` says what the core asks of a side.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING

from battlecalc.core.dice import KINDS, PLAIN, Volley
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.aa_fire import Guns
from battlecalc.games.aa.combat.casualties import Casualties
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import (
    Counts,
    Remnant,
    SlotIndex,
    minus,
    only_in,
    plus,
    remove_all_in,
)
from battlecalc.games.aa.combat.retreat import WaysOut
from battlecalc.games.aa.combat.standing import Standings
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.combat.targets import Classes, Targets
from battlecalc.games.aa.combat.volleys import CombatAim, Cover, Group, Volleys

if TYPE_CHECKING:
    from battlecalc.games.aa.combat.heirs import Heirs
    from battlecalc.games.aa.combat.wounds import Wounds

RANK_PER_UNIT = 4
"""A unit's worth in a rank. A loss must lower the rank even if the unit is left sinking (+1), which
puts its army in mid-round (+1), and a round becomes due (+1)."""

CORE_SPECIAL_KINDS = 2
"""The kinds of hit besides plain ones that the core's quick solvers have room for."""


class CombatSide:
    """One side's rules: its fire, its losses and its ways out. It is the core's `SideRules`."""

    def __init__(
        self, muster: Muster, enemy: Muster, outgoing: Targets, incoming: Targets, tactics: Tactics
    ) -> None:
        """`outgoing` is this side's fire on the enemy, and `incoming` is the enemy's on it."""
        self.muster, self.enemy, self.tactics = muster, enemy, tactics
        self.outgoing, self.incoming = outgoing, incoming
        switches = muster.force.rules.switches
        self.switches = switches

        # Its fire.
        has_strikers = muster.roles.strikers or enemy.roles.strikers
        self.phases = 2 if has_strikers and switches.surprise_strike != "none" else 1
        self.general_phase = self.phases - 1
        self.guns = Guns(muster, enemy, tactics.low_luck_for_aa)
        dice = tactics.dice(switches)
        self.volleys = Volleys(muster.supports, muster.roles.firers, outgoing, dice)
        self._covers: dict[Hashable, Cover] = {}
        self._aims: dict[tuple[Cover, int], CombatAim | None] = {}

        # Its losses.
        self.casualties = Casualties(muster.order, incoming, muster.force.keep_land)
        self.has_heirs = any(slot.unit.becomes for slot in muster.slots)
        """Whether any of its units turns into another when it is hit."""

        # Whether it fights on.
        self.ways_out = WaysOut(muster, tactics)
        self.standing = Standings(muster, outgoing, incoming, self.ways_out, tactics).of
        """A function that gives the facts about an army that decide whether it fights on."""
        self.most_rounds_counted = self.ways_out.round_limit
        """An army's `rounds` stop rising at this number. It is 0 if no rule needs them counted.

        `opposed` raises it if AA guns fire in later rounds.
        """

    @property
    def in_lockstep(self) -> bool:
        """Whether this side has a rule that the core's quick solvers cannot follow.

        The quick solvers work out each side's losses apart. With such a rule, the two sides' losses
        are weighed together, a round at a time.
        """
        if self.guns.fire_in_later_rounds or self.has_heirs:
            return True  # AA fire, or a change of units, is a further step in each round.
        if len(self.outgoing.special_kinds) > CORE_SPECIAL_KINDS:
            return True
        # A unit that dies with its hit makes this side's losses depend on its own dice.
        return any(self.muster.slots[index].unit.dies_on_hit for index in self.muster.roles.firers)

    @property
    def dogfights(self) -> bool:
        """Whether any of its units takes part in an air battle before the first round."""
        return any(slot.unit.dogfights for slot in self.muster.slots)

    @cached_property
    def wounds(self) -> Wounds:
        """Destroys or damages particular units, where the order of loss does not choose them."""
        from battlecalc.games.aa.combat.wounds import Wounds  # Only the rarer rules need it.

        return Wounds(self.muster.slots)

    @cached_property
    def _heirs(self) -> Heirs:
        """Replaces units that are hit by those that they turn into."""
        from battlecalc.games.aa.combat.heirs import Heirs

        return Heirs(self.muster, self.wounds)

    # The order in which the core solves armies.

    def rank(self, army: Remnant) -> int:
        """A number that falls whenever the army changes, so that states can be solved in order."""
        rank = RANK_PER_UNIT * sum(army.fighting) - army.rounds
        # Even a round with no loss adds to `rounds`, and clears two marks. The rank must fall then
        # too, so `rounds` is subtracted, and each mark adds 1 while it is set.
        if army.round_due:  # A round must be fought before anyone may retreat.
            rank += 1
        if army.sinking:  # Some lost units have yet to fire.
            rank += 1
            rank += sum(army.sinking)  # Each is worth less than a unit that still fights.
        return rank

    def order(self, army: Remnant) -> tuple[object, ...]:
        """The key by which the core numbers armies. It falls whenever the army changes.

        The core is quickest if an army is numbered next to what a plain hit leaves of it. Such a
        hit falls on the first slot that has units, so the counts are reversed to compare that slot
        last. As (tanks, infantry), the army (1, 2) then sorts right after (1, 1).
        """
        fighting, withdrawn, round_due, sinking, rounds = army
        last_lost_first = fighting[::-1]
        return (
            -rounds,  # These first two only ever grow, so they are negated to make them fall.
            -sum(withdrawn),
            withdrawn,  # This keeps together the armies from which the same units have left.
            last_lost_first,
            sum(sinking),  # A round clears these last two, even if nobody is hit.
            round_due,
        )

    # Firing.

    def cover(self, army: Remnant) -> Cover:
        """The facts about this army on which the enemy's dice depend."""
        muster = self.muster
        # A unit that is lost but has yet to fire still has its effects.
        firing = army.firing_counts()
        has_destroyer = muster.has_destroyer(firing)
        # Hinderers are units whose support falls on the enemy. Only some maps have them.
        hinderers = muster.hinderer_counts(firing) if muster.hinderer_slots else ()
        # Its classes of target depend only on which slots have units, so armies share a cover.
        slot_has_units = tuple(map(bool, army.fighting))
        key = slot_has_units, has_destroyer, hinderers
        cover = self._covers.get(key)
        if cover is None:
            classes = self.incoming.classes_in(army.fighting, muster.roles.hittable)
            cover = self._covers[key] = Cover(has_destroyer, classes, hinderers)
        return cover

    def gets_surprise_strike(self, enemy: Cover) -> bool:
        """Whether the victims of this side's first strikers are removed before they can fire."""
        rule = self.switches.surprise_strike
        may_strike = rule == "both" or (rule == "attacker" and self.muster.attacking)
        return may_strike and not enemy.has_destroyer

    def aim(self, enemy_cover: Cover, phase: int) -> CombatAim | None:
        """The groups that fire at such an enemy in this phase; None if nobody does."""
        roles = self.muster.roles
        # First strikers that get no surprise strike at this enemy fire with everyone else.
        surprise_strikers = roles.strikers if self.gets_surprise_strike(enemy_cover) else []
        is_strike_phase = phase != self.general_phase
        if is_strike_phase:
            spent = []
            firing = [index for index in roles.firers if index in surprise_strikers]
        else:
            # Surprise strikers do not fire again, but they still give support. The `spent` suicide
            # strikers have left the battle, so they neither fire nor give support.
            spent = self._gone_before_general_fire(enemy_cover)
            not_firing = {*surprise_strikers, *spent}
            firing = [index for index in roles.firers if index not in not_firing]
        return self.volleys.aim(
            firing,
            enemy_cover,
            absent=spent,
            may_have_destroyer=bool(roles.destroyers),
            in_strike=is_strike_phase,
        )

    def _gone_before_general_fire(self, enemy: Cover) -> list[SlotIndex]:
        """The slots of the suicide first strikers, if they are spent before the general fire.

        They are spent by making their surprise strike. Under the rule "cancel", an enemy destroyer
        stops that strike, and they are spent without firing. Otherwise they fire with the rest.
        """
        has_strike_phase = self.phases > 1
        destroyers_cancel = self.switches.destroyers == "cancel"
        is_cancelled = has_strike_phase and destroyers_cancel and enemy.has_destroyer
        if self.gets_surprise_strike(enemy) or is_cancelled:
            return self.muster.roles.suicide_strikers
        return []

    def volley(self, army: Remnant, aim: CombatAim) -> Volley:
        """The dice of all the groups that fire with this aim, as one volley."""
        _, volleys = self._groups_and_volleys(army, aim)
        if len(volleys) == 1:  # This is only a short cut.
            return volleys[0]
        return sum(volleys, ())  # Volleys are tuples, so this joins them.

    def fire(
        self, army: Remnant, enemy: Cover, phase: int
    ) -> tuple[list[Group], tuple[Volley, ...]]:
        """The groups that have dice to throw at this enemy in this phase, and each one's volley."""
        if (enemy, phase) not in self._aims:
            self._aims[enemy, phase] = self.aim(enemy, phase)
        aim = self._aims[enemy, phase]
        if aim is None:
            return [], ()
        groups, volleys = self._groups_and_volleys(army, aim)
        groups_with_dice = list(compress(groups, volleys))  # A volley with no dice is false.
        return groups_with_dice, tuple([volley for volley in volleys if volley])

    def _groups_and_volleys(
        self, army: Remnant, aim: CombatAim
    ) -> tuple[list[Group], list[Volley]]:
        """The groups that fire with this aim, and the volley of each."""
        counts = army.firing_counts()
        # A friendly destroyer can widen what units hit, as it lets aircraft hit submarines.
        # Where it changes nothing, the aim has one list for both cases, and none is looked for.
        destroyer_matters = aim.with_destroyer is not aim.without_destroyer
        if destroyer_matters and self.muster.has_destroyer(counts):
            groups = aim.with_destroyer
        else:
            groups = aim.without_destroyer
        # Support is dealt from one tuple: this army's counts, then those of the enemy's hinderers.
        return groups, self.volleys.throw(counts + aim.enemy_hinderers, groups)

    def reach_at(self, army: Remnant, enemy: Cover) -> Classes:
        """The classes of target that the army's dice at this enemy can fall on, in any phase."""
        reach = 0
        for phase in range(self.phases):
            groups, _ = self.fire(army, enemy, phase)
            for group in groups:
                reach |= self.outgoing.reach[group.kind]
        return reach

    def is_there_for_aa_fire(self, counts: Counts) -> bool:
        """Whether the side is still in the battle when AA fire is due. If not, no gun fires."""
        units = [slot.unit for slot in compress(self.muster.slots, counts)]
        # A defence of defenceless units alone, such as guns, is lost before it can fire. The switch
        # `guns_fire_first` lets such guns fire all the same.
        needs_a_guard = not self.muster.attacking and not self.switches.guns_fire_first
        if needs_a_guard:
            return any(not unit.defenceless for unit in units)
        return any(unit.hit_points for unit in units)  # Infrastructure alone does not count.

    def after_firing(self, army: Remnant, phase: int) -> Remnant:
        """The army once it has fired in this phase, before its casualties are chosen."""
        if phase != self.general_phase:
            return self._spend_suicide_strikers(army)
        # The general fire ends the round: suicide units are spent, the sinking are gone, and the
        # round is counted.
        suicides = self.muster.roles.suicides
        may_change = suicides or army.round_due or army.sinking or self.most_rounds_counted
        if not may_change:
            return army  # This is usual, and it saves building an equal army.
        fighting = remove_all_in(army.fighting, suicides) if suicides else army.fighting
        rounds = min(army.rounds + 1, self.most_rounds_counted)
        return Remnant(fighting, army.withdrawn, round_due=False, sinking=(), rounds=rounds)

    def _spend_suicide_strikers(self, army: Remnant) -> Remnant:
        """The army after the surprise strike, with its suicide first strikers lost.

        They move from `fighting` to `sinking`, because those that had no surprise strike may still
        fire in the general fire. `aim` leaves out those that have had their shot.
        """
        suicide_strikers = self.muster.roles.suicide_strikers
        if not suicide_strikers:
            return army
        spent = only_in(army.fighting, suicide_strikers)
        if not spent:
            return army
        fighting, sinking = minus(army.fighting, spent), plus(army.sinking, spent)
        return army._replace(fighting=fighting, sinking=sinking)

    def after_scoring(self, army: Remnant, groups: list[Group], hits_by_group: Counts) -> Remnant:
        """The army less the units that die by scoring a hit, as mines do: one for each hit."""
        for group, hits in zip(groups, hits_by_group, strict=True):
            if group.dying_on_hit and hits:
                left = self.wounds.destroy_in_order(army.fighting, group.dying_on_hit, hits)
                army = army.with_fighting(left)
        return army

    # Taking hits.

    def hit_kinds(self, phase: int) -> tuple[int, ...]:
        """The kinds of hit that this side can take in this phase."""
        if phase == self.general_phase:
            return *self.incoming.special_kinds, PLAIN
        # In a surprise strike it takes only the kinds that the enemy's first strikers score. A
        # destroyer beside them can change their kind.
        kinds = set()
        for index in self.enemy.roles.strikers:
            kinds.add(self.incoming.kind(index, has_destroyer=False))
            if self.enemy.roles.destroyers:
                kinds.add(self.incoming.kind(index, has_destroyer=True))
        return tuple(sorted(kinds))

    def after_hit(self, army: Remnant, kind: int, phase: int) -> Remnant:
        """The army after one hit of this kind."""
        if phase == self.general_phase:
            return army.with_fighting(self.casualties.after_hit(army.fighting, kind))
        # A destroyer denies the enemy its strike (see `gets_surprise_strike`), so this hit cannot
        # happen. The core asks about every hit, and this answer keeps it from listing more armies.
        if self.muster.has_destroyer(army.fighting):
            return army
        return self._after_strike(army, self.casualties.after_hit(army.fighting, kind))

    def after_both(self, army: Remnant, hits: Sequence[int], phase: int) -> Remnant:
        """The army after `hits[kind]` hits of each kind, which may be assigned together.

        The name is the core's, which calls this when both of its special kinds have scored.
        """
        if phase == self.general_phase:
            return army.with_fighting(self.casualties.after_hits(army.fighting, hits))
        # A destroyer denies the enemy its strike, so these hits cannot happen. The core asks about
        # them all the same, and this answer keeps it from listing more armies.
        if self.muster.has_destroyer(army.fighting):
            return army
        return self._after_strike(army, self.casualties.after_hits(army.fighting, hits))

    def after_volleys(self, army: Remnant, kinds: Counts, scored: Counts, phase: int) -> Remnant:
        """The army after the enemy's volleys. Volley `i` made `scored[i]` hits of `kinds[i]`."""
        if not any(scored):
            return army
        # A map may have more kinds of hit than the core's three.
        kind_count = max(len(KINDS), len(self.incoming.special_kinds) + 1)
        hits_by_kind = [0] * kind_count
        for kind, hits in zip(kinds, scored, strict=True):
            hits_by_kind[kind] += hits
        return self.after_both(army, hits_by_kind, phase)

    def _after_strike(self, army: Remnant, left: Counts) -> Remnant:
        """The army that a surprise strike has cut down to the counts `left`."""
        sinking = army.sinking
        if self.enemy.roles.destroyers and self.switches.destroyers == "let-victims-fire":
            # An enemy destroyer puts off this side's submarines' shot until the general fire. Under
            # this rule, a submarine that the enemy's strike has just sunk still gets that shot.
            # The enemy's destroyers may be gone by now. Then the submarine has already fired in the
            # strike, and it is harmless to list it as sinking: `aim` gives it no second shot.
            victims = minus(army.fighting, left)
            sinking = plus(sinking, only_in(victims, self.muster.roles.strikers))
        return Remnant(left, army.withdrawn, army.round_due, sinking, army.rounds)

    def clear_casualties(
        self, before: Remnant, after: Remnant, damaged_too: bool = True
    ) -> Remnant:
        """The army `after`, once the units hit since `before` have turned into what they become.

        Only a map's units do so. Without `damaged_too`, only the dead change.
        """
        if not self.has_heirs:
            return after
        return self._heirs.replace_casualties(before, after, damaged_too)

    # Leaving the battle.

    def exits(self, army: Remnant) -> Iterable[Remnant]:
        """Yield each army that can fight on once a part of this one has submerged or retreated."""
        ways_out = self.ways_out
        if ways_out.would_submerge(army):
            yield ways_out.after_submerging(army)
        # Units that came by sea cannot retreat, and fight on without the rest.
        is_landing = bool(self.muster.force.landed)
        some_may_retreat = bool(ways_out.retreating_slots)
        if is_landing and some_may_retreat and ways_out.would_leave_some_behind(army):
            yield ways_out.after_retreat(army)


def opposed(
    attack: Force,
    defence: Force,
    tactics: Tactics,
    attack_slots: list[Slot] | None = None,
    defence_slots: list[Slot] | None = None,
) -> tuple[CombatSide, CombatSide]:
    """The attacking and the defending side of one battle. Slots replace a force's own, if given."""
    at_sea = tactics.at_sea
    attacking = Muster(attack, attacking=True, at_sea=at_sea, enemy=defence, slots=attack_slots)
    defending = Muster(defence, attacking=False, at_sea=at_sea, enemy=attack, slots=defence_slots)
    attacker_fire, defender_fire = attacking.aiming_at(defending), defending.aiming_at(attacking)
    attacker = CombatSide(
        attacking, defending, outgoing=attacker_fire, incoming=defender_fire, tactics=tactics
    )
    defender = CombatSide(
        defending, attacking, outgoing=defender_fire, incoming=attacker_fire, tactics=tactics
    )
    if attacker.guns.fire_in_later_rounds or defender.guns.fire_in_later_rounds:
        # A gun stops after `aa_rounds`, or with 0 never does. The count of rounds for both sides is
        # kept in the attacker's army. It goes at least to 1, to tell the first round from the rest.
        guns = attacker.guns.gun_types + defender.guns.gun_types
        last_rounds = [gun.aa_rounds for gun in guns]
        attacker.most_rounds_counted = max(1, attacker.most_rounds_counted, *last_rounds)
    return attacker, defender
