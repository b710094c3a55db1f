"""Support, friendly and hostile: who gets it, dealt afresh from the units that are left.

One artillery, a *giver*, adds a *bonus* of 1 to the attack of one infantry, its *receiver*. A
rule of support says how many receivers each giver serves (`units`), and how many bonuses of its
`type` one receiver may have (`stacks`, where 0 is no limit). Hostile support comes from the enemy,
and is usually negative. A *source* is the support that one type of unit gives, and a *run* is some
units of one slot that all get the same.

The rules can write support in full, in a unit's `supports`, or in a *shorthand* for +1 in attack:
artillery `gives` `{artillery = 1}`, and infantry `takes` `["artillery"]`.

The counts that support is dealt from are the side's own slots, followed by one count for each
type of enemy that gives hostile support.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.dice import Shot
from battlecalc.games.aa.combat.remnant import Counts, SlotIndex
from battlecalc.games.aa.rulesets.model import BOTH, ENEMIES, FRIENDS, Rules, Support, Unit, role_of

T = TypeVar("T")

VALUE, DICE = "value", "dice"
_EFFECTS = {VALUE: [VALUE], DICE: [DICE], BOTH: [VALUE, DICE]}
_AA_EFFECTS = {"aa-value": [VALUE], "aa-dice": [DICE]}
"""What a rule's `raises` adds to: these two are for ordinary fire, and for AA fire."""

_SHORTHAND = " "
"""The types of support that come from `gives` begin with this, as no name in a file can."""

_Stock = list[tuple[int, int]]
"""What a source has left to give. (2, 3) is 2 bonuses each for 3 more receivers."""


class Source:
    """The support that one type of unit gives, to either the value or the number of dice."""

    __slots__ = "givers", "precedence", "raises", "support"

    def __init__(
        self, support: Support, raises: str, givers: list[SlotIndex], giver_power: int
    ) -> None:
        """`raises` is VALUE or DICE. `giver_power` is a giver's own value times its dice."""
        self.support = support
        self.raises = raises
        self.givers = givers
        # A penalty on the enemy is as good to the giver as a bonus to a friend.
        gain_to_giver = -support.bonus if support.side == ENEMIES else support.bonus
        self.precedence = -gain_to_giver, len(support.to), -giver_power
        """Sorts the best bonus first, then the fewest types served, then the strongest giver."""


Grants = tuple[tuple[Source, int], ...]
"""The support that one unit has: each source, with the number of bonuses from it."""


class Recipients(NamedTuple):
    """A *run* of units of one slot that all have the same support."""

    size: int
    grants: Grants = ()


def supports_of(unit: Unit, rules: Rules, attacking: bool, side: str = FRIENDS) -> list[Support]:
    """The support that a unit gives to its FRIENDS, or its ENEMIES, when it attacks or defends."""
    # Defenders whose value is capped get no support from their friends.
    if side == FRIENDS and rules.switches.defence_cap and not attacking:
        return []
    supports = []
    for support in unit.supports:
        if support.side == side and support.role in (BOTH, role_of(attacking)):
            supports.append(support)
    if attacking and side == FRIENDS and unit.gives:
        supports += _shorthand_supports(unit, rules)
    return supports


def _shorthand_supports(unit: Unit, rules: Rules) -> list[Support]:
    """The unit's `gives`, spelt out: +1 in attack for the units whose `takes` has the same name."""
    supports = []
    for name, receivers_each in unit.gives.items():
        taker_keys = tuple([key for key, other in rules.units.items() if name in other.takes])
        supports.append(Support(to=taker_keys, units=receivers_each, type=_SHORTHAND + name))
    return supports


def unsupported_shot(slot: Slot, rules: Rules, attacking: bool) -> Shot:
    """The shot of a unit in this slot, before any support."""
    unit = slot.unit
    value = unit.value(attacking)
    if rules.switches.defence_cap and not attacking:
        value = min(value, rules.switches.defence_cap)
    if slot.landed:
        value += unit.landing_bonus
    if rules.terrain:
        value += rules.terrain_bonus(unit, attacking)
    return Shot(value, unit.dice(attacking), unit.best_die)


class Supports:
    """All the support that one side's slots can get, from one another and from `enemies`."""

    def __init__(
        self,
        slots: Sequence[Slot],
        rules: Rules,
        attacking: bool,
        enemies: Sequence[Unit] = (),
        shots: Sequence[Shot] | None = None,
        for_aa: bool = False,
    ) -> None:
        """`shots` replace the slots' usual ones. With `for_aa`, it is the support for AA fire."""
        self.slots = slots
        self.attacking = attacking
        if not shots:
            shots = [unsupported_shot(slot, rules, attacking) for slot in slots]
        self.shots = shots
        """Each slot's shot without support."""
        sources = _all_sources(slots, enemies, rules, attacking, for_aa)
        self.sources_by_receiver = _sources_by_receiver(slots, sources)
        """For each slot that can be supported, its sources: a list for each type of bonus."""
        self.strongest_first = rules.switches.support_goes_to == "strongest"
        self._claim_order = sorted(self.sources_by_receiver, key=self._turn_to_claim)

    def _turn_to_claim(self, index: SlotIndex) -> tuple[int, str]:
        """A key that sorts slots into the order in which they claim support."""
        unit = self.slots[index].unit
        if self.strongest_first:
            # The name breaks ties, so that the order of loss has no say in who is supported.
            return -self.shots[index].value, unit.name
        # A unit that `takes` few kinds of support chooses before one that takes many, so that none
        # is wasted. Here ties go to the first lost: all get the name "", and the sort is stable.
        return len(unit.takes), ""

    @property
    def has_tied_sources(self) -> bool:
        """Whether two unlike sources have equal `precedence`. The earlier slot's is used first."""
        for sources_by_type in self.sources_by_receiver.values():
            for sources in sources_by_type:
                for first, second in pairwise(sources):  # They are sorted, so ties are neighbours.
                    if first.precedence == second.precedence and _serve_differently(first, second):
                        return True
        return False

    def givers_to(self, index: SlotIndex) -> set[SlotIndex]:
        """The slots of all the units, friendly or hostile, whose support can fall on this slot."""
        givers: set[SlotIndex] = set()
        for sources in self.sources_by_receiver.get(index, ()):
            for source in sources:
                givers.update(source.givers)
        return givers

    def surely_fires(self, index: SlotIndex) -> bool:
        """Whether this slot's units have a shot even under the worst support that they can get."""
        value, dice, _ = self.shots[index]
        for sources in self.sources_by_receiver.get(index, ()):
            worst_bonus = min([source.support.bonus for source in sources])
            if worst_bonus >= 0:
                continue
            most_bonuses = _most_bonuses_from(sources)
            if most_bonuses is None:
                return False  # The penalty stacks without limit.
            if sources[0].raises == VALUE:  # The sources of one type all raise the same thing.
                value += worst_bonus * most_bonuses
            else:
                dice += worst_bonus * most_bonuses
        return value > 0 and dice > 0

    def deal(
        self, counts: Counts, competing: Collection[SlotIndex]
    ) -> dict[SlotIndex, list[Recipients]]:
        """Share out the support among the `competing` slots, and return their units as runs.

        With 3 infantry and 2 artillery, the infantry's runs are 2 with a bonus and 1 without. The
        result is in the order in which slots are served, and omits those that no source can reach.
        """
        stocks: dict[Source, _Stock] = {}  # Earlier claims use up these stocks.
        runs_by_slot = {}
        for index in self._claim_order:
            if not counts[index] or index not in competing:
                continue
            # A slot begins as one run of units, which splits where a source runs out.
            runs = [Recipients(counts[index])]
            for sources_of_type in self.sources_by_receiver[index]:
                for source in sources_of_type:
                    stock = stocks.get(source)
                    if stock is None:  # This is the first claim on the source.
                        stock = stocks[source] = _full_stock(source, counts)
                    if stock:
                        runs = _hand_out(stock, source, sources_of_type, runs)
            runs_by_slot[index] = runs
        return runs_by_slot

    def shot(self, index: SlotIndex, run: Recipients) -> Shot:
        """The shot of each unit in this run, with its bonuses added."""
        if not run.grants:
            return self.shots[index]
        value, dice, best_only = self.shots[index]
        for source, bonuses in run.grants:
            if source.raises == VALUE:
                value += source.support.bonus * bonuses
            else:
                dice += source.support.bonus * bonuses
        return Shot(value, dice, best_only)

    def pool(
        self, counts: Counts, firers: Iterable[SlotIndex], competing: Collection[SlotIndex]
    ) -> list[tuple[Shot, int]]:
        """The shots of the `firers`, each with its number of units, once support has been dealt.

        `competing` are all the slots that may take a share of it, whether they fire now or not.
        """
        runs_by_slot = self.deal(counts, competing)
        shots = []
        for index in firers:
            if index in runs_by_slot:
                for run in runs_by_slot[index]:
                    shots.append((self.shot(index, run), run.size))
            elif counts[index]:
                shots.append((self.shots[index], counts[index]))
        return shots


def _all_sources(
    slots: Sequence[Slot], enemies: Sequence[Unit], rules: Rules, attacking: bool, for_aa: bool
) -> list[Source]:
    """Every source of support for this side, in the order in which they are used."""
    effects = _AA_EFFECTS if for_aa else _EFFECTS
    friends = {index: slot.unit for index, slot in enumerate(slots) if not slot.spare_hit}
    sources = _sources_among(friends, FRIENDS, rules, attacking, effects)
    if enemies:
        # The enemy's counts follow those of the side's own slots.
        enemies_by_index = dict(enumerate(enemies, start=len(slots)))
        sources += _sources_among(enemies_by_index, ENEMIES, rules, not attacking, effects)
    return sorted(sources, key=lambda source: source.precedence)


def _sources_among(
    units: dict[SlotIndex, Unit],
    side: str,
    rules: Rules,
    attacking: bool,
    effects: dict[str, list[str]],
) -> list[Source]:
    """The sources of the support that these units give to their FRIENDS, or their ENEMIES."""
    # Slots of one type that give the same support make one source. The position is in the key
    # because a unit that lists the same support twice gives it twice.
    giver_slots_by_support: dict[tuple[str, int, Support], list[SlotIndex]] = {}
    for index, unit in units.items():
        if unit.supports or unit.gives:
            for position, support in enumerate(supports_of(unit, rules, attacking, side)):
                giver_slots_by_support.setdefault((unit.key, position, support), []).append(index)

    sources = []
    for (_, _, support), givers in giver_slots_by_support.items():
        if not (support.bonus and support.units):
            continue  # It adds nothing, or serves nobody.
        giver = units[givers[0]]
        power = giver.value(attacking) * giver.dice(attacking)
        # Support that raises both the value and the dice makes a source for each.
        for raises in effects.get(support.raises, ()):
            sources.append(Source(support, raises, givers, power))
    return sources


def _sources_by_receiver(
    slots: Sequence[Slot], sources: list[Source]
) -> dict[SlotIndex, list[list[Source]]]:
    """The sources on offer to each slot of units. A slot that has none is left out."""
    if not sources:
        return {}
    offers_by_slot = {}
    for index, slot in enumerate(slots):
        if not slot.spare_hit and (offers := _offers_to(slot.unit, sources)):
            offers_by_slot[index] = offers
    return offers_by_slot


def _offers_to(unit: Unit, sources: list[Source]) -> list[list[Source]]:
    """The sources that can support this unit, in a list for each type of bonus."""
    # Bonuses are of one type if they agree in name, in what they raise, and in whose they are.
    by_type: dict[tuple[str, str, str], list[Source]] = {}
    for source in sources:
        support = source.support
        if unit.key in support.to:
            # All the support that comes from `gives` counts as one type, so a unit has it once.
            bonus_type = _SHORTHAND if support.type.startswith(_SHORTHAND) else support.type
            by_type.setdefault((bonus_type, source.raises, support.side), []).append(source)

    if from_gives := by_type.get((_SHORTHAND, VALUE, FRIENDS)):
        from_gives.sort(key=lambda source: _position_in_takes(source, unit))
    return list(by_type.values())


def _position_in_takes(source: Source, unit: Unit) -> int:
    """A sort key for shorthand sources: a unit tries them in the order of its `takes`."""
    name = source.support.type.removeprefix(_SHORTHAND)
    return unit.takes.index(name)


def _serve_differently(first: Source, second: Source) -> bool:
    """Whether two sources differ in the types that they support, or in how their bonuses stack."""
    one, other = first.support, second.support
    return set(one.to) != set(other.to) or one.stacks != other.stacks


def _most_bonuses_from(sources_of_type: list[Source]) -> int | None:
    """A bound on the bonuses that one unit can get from sources of one type; None if there is none.

    A unit that is one short of the limit still takes all that the next source offers it. With a
    limit of 3, it may have 2 bonuses and then get 3 more.
    """
    limits = [source.support.stacks for source in sources_of_type]
    if 0 in limits:  # 0 is no limit.
        return None
    limit = max(limits)
    most_before_the_last_source = limit - 1
    most_from_one_source = limit
    return most_before_the_last_source + most_from_one_source


def _full_stock(source: Source, counts: Counts) -> _Stock:
    """All the support that a source has to give in an army with these counts.

    Givers work in batches of `stacks`, and each gives one bonus to each of the batch's receivers.
    If 5 givers stack by 2 and serve 1 unit each, 2 receivers get 2 bonuses and a third gets 1.
    """
    givers = sum([counts[index] for index in source.givers])
    if not givers:
        return []
    batch_size = source.support.stacks or givers  # With no limit, all the givers are one batch.
    full_batches, odd_givers = divmod(givers, batch_size)
    receivers_per_batch = source.support.units
    stock = []
    if full_batches:
        # Each entry is the bonuses for each receiver, and the number of receivers.
        stock.append((batch_size, full_batches * receivers_per_batch))
    if odd_givers:
        stock.append((odd_givers, receivers_per_batch))
    return stock


def _hand_out(
    stock: _Stock, source: Source, sources_of_type: list[Source], runs: list[Recipients]
) -> list[Recipients]:
    """Give the source's bonuses to the units that have room for them, and return the new runs.

    What is given is taken out of `stock`. `sources_of_type` are all the slot's sources of this
    type of bonus.

    A run of 3 infantry and a stock of [(1, 2)] give runs of 2 with a bonus and 1 without.
    """
    # The first source's `stacks` limits the bonuses of this type that one unit takes; 0 is no
    # limit. The first source itself is not checked against it, because no unit has a bonus of this
    # type yet, and `_full_stock` never offers one unit more than `stacks` bonuses.
    first_source = sources_of_type[0]
    limit = 0 if source is first_source else first_source.support.stacks
    new_runs = []
    for unserved, grants in runs:
        # A unit is served at most once here. If it is under the limit at all, it gets the whole of
        # `bonuses_each`, even if that takes it over.
        has_room = not limit or _bonuses_from(sources_of_type, grants) < limit
        while stock and unserved and has_room:
            bonuses_each, receivers = stock.pop(0)
            served = min(unserved, receivers)
            new_grants = *grants, (source, bonuses_each)
            new_runs.append(Recipients(served, new_grants))
            unserved -= served
            if served < receivers:  # What is not used goes back into the stock.
                stock.insert(0, (bonuses_each, receivers - served))
        if unserved:
            new_runs.append(Recipients(unserved, grants))
    return new_runs


def _bonuses_from(sources: list[Source], grants: Grants) -> int:
    """The number of bonuses that a unit with these grants has from these sources."""
    return sum([bonuses for source, bonuses in grants if source in sources])


def merge_overlapping(sets: Iterable[set[T]]) -> list[set[T]]:
    """The sets, with any that share a member joined: {1, 2}, {3}, {2, 4} give {3}, {1, 2, 4}."""
    merged: list[set[T]] = []
    for members in sets:
        overlapping = [other for other in merged if other & members]
        merged = [other for other in merged if not other & members]
        merged.append(members.union(*overlapping))
    return merged
