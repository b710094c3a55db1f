"""An army's *standing*: all about it that decides whether another round is fought.

5 infantry and 2 infantry usually have the same standing, so the core asks what happens between
rounds only once for each pair of standings. `rounds.py` gives the answer.

A *class* is some targets that the same hits can fall on, such as aircraft. A side's *reach* is the
classes that its dice can hit. `targets.py` keeps sets of classes as bits.

A *slot* is one step in the order of loss, and the muster's `roles` list the slots by what they do.
A *hinderer* is a unit whose support falls on the enemy.
"""

from collections.abc import Hashable
from itertools import compress
from typing import NamedTuple

from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Counts, Remnant, SlotIndex, any_in, plus
from battlecalc.games.aa.combat.retreat import WaysOut
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.combat.targets import Classes, Targets
from battlecalc.games.aa.rulesets.model import AIR


class ArmyStanding(NamedTuple):
    """All about an army that decides whether another round is fought."""

    is_empty_or_infrastructure: bool
    """Whether it has no unit with hit points. A suicide unit may have hit points, or none."""
    classes_lost_if_unguarded: Classes
    """The classes of its units, such as transports, that are lost without dice if unguarded."""
    armed_classes: Classes
    """The classes of all its other units that hits can fall on."""
    sure_reach: Classes
    """The enemy's classes that it can surely hit."""
    support_may_widen_reach: bool
    """Whether it may hit other classes too, with units whose shot depends on support."""
    has_destroyer: bool
    has_active_immune_units: bool
    """Whether it has suicide units, or infrastructure that fires or helps others."""
    has_suicides: bool
    """Whether it has suicide units, which the next round spends even if they have no target."""
    round_due: bool
    """Whether a round must be fought before anyone may retreat."""
    mid_round: bool
    """Whether the first round has begun, and goes on although a side may have fallen."""
    would_submerge: bool
    can_retreat: bool
    would_retreat: bool
    """Whether it can retreat, and the player's orders say that it should."""
    leaves_some_behind: bool
    """Whether some of it would have to stay behind in a retreat."""
    stops_at_loss: bool
    """Whether it has lost a unit, in a battle that is to stop at the first loss."""
    out_of_rounds: bool
    counts_for_support: Counts = ()
    """The numbers of its units that decide, through hostile support, who has a shot.

    They are never read. They only give different standings to armies that may fight differently.
    """


class Standings:
    """Works out the standings of one side's armies, and remembers them."""

    def __init__(
        self,
        muster: Muster,
        outgoing: Targets,
        incoming: Targets,
        ways_out: WaysOut,
        tactics: Tactics,
    ) -> None:
        """`outgoing` is this side's fire on the enemy, and `incoming` is the enemy's on it."""
        self.muster, self.ways_out, self.tactics = muster, ways_out, tactics
        self.outgoing, self.incoming = outgoing, incoming
        full_counts = tuple([slot.size for slot in muster.slots])
        self._size_at_start = muster.size(full_counts)
        self._known: dict[Hashable, ArmyStanding] = {}

    def of(self, army: Remnant) -> ArmyStanding:
        """The army's standing. This is hot."""
        muster, tactics = self.muster, self.tactics
        # Three rules depend on exact numbers: --retreat-at, --first-loss, and a limit on rounds.
        is_down_to_retreat_at = False
        if tactics.retreat_at and self.ways_out.retreating_slots:
            is_down_to_retreat_at = muster.size(army.fighting) <= tactics.retreat_at
        stops_at_loss = False
        if tactics.first_loss:
            stops_at_loss = muster.size(plus(army.fighting, army.withdrawn)) < self._size_at_start
        out_of_rounds = 0 < self.ways_out.round_limit <= army.rounds

        # Apart from those rules, it matters only which slots have units, and not how many.
        slot_has_units = tuple(map(bool, army.fighting))
        key = (
            slot_has_units,
            army.round_due,
            bool(army.sinking),
            is_down_to_retreat_at,
            stops_at_loss,
            out_of_rounds,
        )
        standing = self._known.get(key)
        if standing is None:
            standing = self._work_out(army, is_down_to_retreat_at, stops_at_loss, out_of_rounds)
            self._known[key] = standing

        # Whether a unit has a shot can depend on the number of units that give it support. The key
        # leaves those numbers out, so they are added to a copy of the remembered standing.
        if muster.hinderer_slots:
            standing = standing._replace(counts_for_support=muster.hinderer_counts(army.fighting))
        if standing.support_may_widen_reach:
            standing = self._with_supported_reach(standing, army.fighting)
        return standing

    def _work_out(
        self, army: Remnant, is_down_to_retreat_at: bool, stops_at_loss: bool, out_of_rounds: bool
    ) -> ArmyStanding:
        """The army's standing, leaving out of its reach any unit whose shot depends on support."""
        counts, roles, ways_out = army.fighting, self.muster.roles, self.ways_out
        has_destroyer = self.muster.has_destroyer(counts)
        firing = [index for index in roles.firers if counts[index]]
        surely_firing = [index for index in firing if index not in roles.support_dependent_firers]
        sure_reach = self.outgoing.reach_of(surely_firing, has_destroyer)
        may_reach_more = self.outgoing.reach_of(firing, has_destroyer) != sure_reach
        can_retreat = ways_out.can_retreat(army)
        retreats_as_aircraft = self.tactics.retreat_with_air and self._has_only_aircraft(counts)
        is_told_to_retreat = is_down_to_retreat_at or retreats_as_aircraft
        slots_held = compress(self.muster.slots, counts)
        return ArmyStanding(
            is_empty_or_infrastructure=not any(slot.unit.hit_points for slot in slots_held),
            classes_lost_if_unguarded=self.incoming.classes_in(counts, roles.lost_if_unguarded),
            armed_classes=self.incoming.classes_in(counts, roles.armed),
            sure_reach=sure_reach,
            support_may_widen_reach=may_reach_more,
            has_destroyer=has_destroyer,
            has_active_immune_units=any_in(counts, roles.active_immune),
            has_suicides=any_in(counts, roles.suicides),
            round_due=army.round_due,
            mid_round=bool(army.sinking),
            would_submerge=ways_out.would_submerge(army),
            can_retreat=can_retreat,
            would_retreat=can_retreat and is_told_to_retreat,
            leaves_some_behind=ways_out.would_leave_some_behind(army),
            stops_at_loss=stops_at_loss,
            out_of_rounds=out_of_rounds,
        )

    def _has_only_aircraft(self, counts: Counts) -> bool:
        """Whether all the units that hits can fall on are aircraft."""
        slots_held = compress(self.muster.order, counts)
        return all(slot.unit.domain == AIR for slot in slots_held)

    def _with_supported_reach(self, standing: ArmyStanding, counts: Counts) -> ArmyStanding:
        """The standing, with its reach widened by the units that have a shot only by support."""
        if self.muster.hindered_by:
            # The reach depends on the enemy's army too, so it stays unsure, and `rounds.py` works
            # it out for each pair. The count in any slot may matter then, so the standing holds
            # every count, and not only those of this side's hinderers.
            return standing._replace(counts_for_support=counts)
        firing = self._firing_with_support(counts)
        reach = standing.sure_reach | self.outgoing.reach_of(firing, standing.has_destroyer)
        return standing._replace(sure_reach=reach, support_may_widen_reach=False)

    def _firing_with_support(self, counts: Counts) -> list[SlotIndex]:
        """The slots that can be supported, and have a unit with a shot once support is dealt."""
        supports = self.muster.supports
        firing = []
        # A run is some units of one slot that were all dealt the same support.
        runs_by_slot = supports.deal(counts, competing=self.muster.roles.firers)
        for index, runs in runs_by_slot.items():
            if any(supports.shot(index, run).can_hit for run in runs):
                firing.append(index)
        return firing
