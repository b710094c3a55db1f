"""One side of a battle, as the core sees it. Each step's own rules are in the file of its name."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress
from typing import Any, NamedTuple

from battlecalc.core.dice import PLAIN, Hits, Volley
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.casualties import Casualties
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Counts, Remnant, minus, only, plus
from battlecalc.games.aa.combat.retreat import free_to_go
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.combat.targets import OPEN_TO, Targets
from battlecalc.games.aa.combat.volleys import Aim, Cover, Volleys
from battlecalc.games.aa.rulesets.model import AIR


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
    propped_up: bool
    """Whether infrastructure fires for it or supports it."""
    must_fire: bool
    """Whether it has suicide units, which are spent in the first round whatever happens."""
    hit_by_ships: bool
    """Whether it has victims of bombardment who are yet to fire."""
    fresh: bool = False
    would_retreat: bool = False
    stops: bool = False
    out_of_rounds: bool = False


class Side:
    def __init__(
        self, own: Muster, enemy: Muster, outgoing: Targets, incoming: Targets, tactics: Tactics
    ) -> None:
        self.muster, self.slots, self.attacking = own, own.slots, own.attacking
        self.switches = switches = own.force.rules.switches
        self.tactics, self.outgoing = tactics, outgoing
        # The surprise strike's hits are never made plain, so that only their own kinds are met.
        strikes = {
            incoming.kind(p, e) for p in enemy.strikers for e in (False, bool(enemy.destroyers))
        }
        self._hit_kinds = tuple(sorted(strikes)), (*incoming.special_hits, PLAIN)
        self.casualties = Casualties(own.slots, incoming, tactics.keep_land if own.attacking else 0)
        self.volleys = Volleys(own.supports, own.firers, outgoing, tactics.dice(switches))

        has_strikers = own.strikers or enemy.strikers
        self.phases = 2 if has_strikers and switches.surprise_strike != "none" else 1
        self.fires_when_sunk = switches.destroyers == "let-victims-fire" and bool(enemy.destroyers)
        self.round_limit = tactics.round_limit(switches) if own.attacking else 0
        self.submerges = tactics.att_submerge if own.attacking else tactics.def_submerge
        self.free_to_go = free_to_go(own, switches) if own.attacking and tactics.may_retreat else []
        self._strength = own.size(tuple([slot.size for slot in own.slots]))
        self._suicide_strikers = [place for place in own.suicides if place in own.strikers]
        self._covers: dict[tuple[bool, ...], Cover] = {}
        self._standings: dict[Any, Standing] = {}

    def hit_kinds(self, phase: int) -> tuple[int, ...]:
        return self._hit_kinds[0 if phase < self.phases - 1 else 1]

    def rank(self, army: Remnant) -> int:
        rank = 4 * sum(army.fighting) - army.rounds
        if army.fresh:
            rank += 1
        return rank + 1 + sum(army.sinking) if army.sinking else rank

    def order(self, army: Remnant) -> Any:
        """A plain hit falls on the first slot held, so the last slots count most."""
        fighting, gone, fresh, sinking, rounds = army
        return -rounds, -sum(gone), gone, fighting[::-1], sum(sinking), fresh

    def cover(self, army: Remnant) -> Cover:
        present = tuple(map(bool, army.fighting))
        destroyer = self._has_destroyer(army.firing())
        key = (*present, destroyer)
        cover = self._covers.get(key)
        if cover is None:
            cover = self._covers[key] = Cover(
                destroyer, self._classes(present, self.muster.targets)
            )
        return cover

    def _has_destroyer(self, counts: Counts) -> bool:
        destroyers = self.muster.destroyers
        return bool(destroyers) and any(map(counts.__getitem__, destroyers))

    def _classes(self, counts: Counts, places: Iterable[int]) -> int:
        classes = self.casualties.classes
        return sum({1 << classes[place] for place in places if counts[place]})

    def strikes(self, enemy: Cover) -> bool:
        """Whether the victims of its first strikers are removed before they can fire."""
        who = self.switches.surprise_strike
        return (who == "both" or (who == "attacker" and self.attacking)) and not enemy.destroyer

    def aim(self, enemy_cover: Cover, phase: int) -> Aim | None:
        strikers = self.muster.strikers if self.strikes(enemy_cover) else []
        escorts = bool(self.muster.destroyers)
        if phase < self.phases - 1:
            firing = [place for place in self.muster.firers if place in strikers]
            return self.volleys.aim(firing, [], escorts, enemy_cover, striking=True)
        # Suicide units that have struck are gone, as are those that a destroyer forestalls.
        cancelled = self.switches.destroyers == "cancel" and self.phases > 1
        absent = self._suicide_strikers if strikers or (enemy_cover.destroyer and cancelled) else []
        firing = [place for place in self.muster.firers if place not in (*strikers, *absent)]
        return self.volleys.aim(firing, absent, escorts, enemy_cover, striking=False)

    def volley(self, army: Remnant, aim: Aim) -> Volley:
        counts = army.firing()
        escorted = aim.escorted is not aim.alone and self._has_destroyer(counts)
        return self.volleys.throw(counts, aim.escorted if escorted else aim.alone)

    def after_firing(self, army: Remnant, phase: int) -> Remnant:
        fighting = army.fighting
        if phase < self.phases - 1:
            if not self._suicide_strikers or not (spent := only(fighting, self._suicide_strikers)):
                return army
            return army._replace(fighting=minus(fighting, spent), sinking=plus(army.sinking, spent))
        if self.muster.suicides:
            fighting = minus(fighting, only(fighting, self.muster.suicides))
        elif not (army.fresh or army.sinking or self.round_limit):
            return army
        return Remnant(fighting, army.gone, rounds=min(army.rounds + 1, self.round_limit))

    def after_hit(self, army: Remnant, kind: int, phase: int) -> Remnant:
        if phase == self.phases - 1:
            return Remnant._make((self.casualties.after_hit(army.fighting, kind), *army[1:]))
        # No surprise strike falls on a destroyer's side, so the core need not explore one.
        if self._has_destroyer(army.fighting):
            return army
        return self._struck(army, self.casualties.after_hit(army.fighting, kind))

    def after_both(self, army: Remnant, hits: Hits, phase: int) -> Remnant:
        if phase == self.phases - 1:
            return Remnant(self.casualties.after(army.fighting, hits), *army[1:])
        if self._has_destroyer(army.fighting):
            return army
        return self._struck(army, self.casualties.after(army.fighting, hits))

    def _struck(self, army: Remnant, left: Counts) -> Remnant:
        sinking = army.sinking
        if self.fires_when_sunk:
            sinking = plus(sinking, only(minus(army.fighting, left), self.muster.strikers))
        return Remnant(left, army.gone, army.fresh, sinking, army.rounds)

    def standing(self, army: Remnant) -> Standing:
        """It depends only on which slots are held, and on a few thresholds."""
        fighting, tactics = army.fighting, self.tactics
        worn = lost_one = False
        if self.free_to_go and tactics.retreat_at:
            worn = self.muster.size(fighting) <= tactics.retreat_at
        if tactics.first_loss:
            lost_one = self.muster.size(plus(fighting, army.gone)) < self._strength
        held = fighting if self.muster.support_decides_fire else tuple(map(bool, fighting))
        timed_out = 0 < self.round_limit <= army.rounds
        key = held, army.fresh, bool(army.sinking), worn, lost_one, timed_out
        standing = self._standings.get(key)
        if standing is None:
            standing = self._strength_of(army)
            grounded = any(s.unit.domain != AIR for s in self._held(fighting, self.muster.targets))
            leaves = worn or (tactics.retreat_with_air and not grounded)
            standing = self._standings[key] = standing._replace(
                fresh=army.fresh,
                would_retreat=leaves and standing.can_retreat,
                stops=lost_one,
                out_of_rounds=timed_out,
            )
        return standing

    def _held(self, counts: Counts, places: Iterable[int]) -> list[Slot]:
        return [self.slots[place] for place in places if counts[place]]

    def _strength_of(self, army: Remnant) -> Standing:
        counts, muster = army.fighting, self.muster
        destroyer = self._has_destroyer(counts)
        reach = 0
        for place in muster.firers:
            if any(
                shot.power(2) for shot, _ in self.volleys.shots(counts, [place], set(muster.firers))
            ):
                reach |= OPEN_TO[self.outgoing.kind(place, destroyer)]
        return Standing(
            holds_out=any(slot.unit.hit_points for slot in compress(self.slots, counts)),
            armed=self._classes(counts, set(muster.targets) - set(muster.defenceless)),
            defenceless=self._classes(counts, muster.defenceless),
            reach=reach,
            destroyer=destroyer,
            would_submerge=self.submerges and bool(only(counts, muster.evaders)),
            can_retreat=bool(only(counts, self.free_to_go)),
            stuck=bool(muster.size(army.without(self.free_to_go).fighting)),
            propped_up=any(counts[len(muster.targets) :]),
            hit_by_ships=bool(army.sinking),
            must_fire=bool(only(counts, muster.suicides)),
        )

    def submerged(self, army: Remnant) -> Remnant:
        """Submarines leave after the moment for retreat, so the next round is due."""
        return army.without(self.muster.evaders)._replace(fresh=True, sinking=army.sinking)

    def exits(self, army: Remnant) -> Iterable[Remnant]:
        if self.submerges and only(army.fighting, self.muster.evaders):
            yield self.submerged(army)
        if self.muster.force.landed and self.free_to_go:
            rest = army.without(self.free_to_go)
            if self.muster.size(rest.fighting):
                yield rest


def opposed(attack: Force, defence: Force, tactics: Tactics) -> tuple[Side, Side]:
    ours, theirs = Muster(attack, True, tactics.at_sea), Muster(defence, False, tactics.at_sea)
    out, back = ours.aiming_at(theirs), theirs.aiming_at(ours)
    return Side(ours, theirs, out, back, tactics), Side(theirs, ours, back, out, tactics)
