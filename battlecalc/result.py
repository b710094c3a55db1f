"""The one result type of every game. Its fields are those of the JSON output."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from battlecalc.story import Army, Number, Story

SCRAMBLE = " (scramble)"
"""The ending of a label whose battle is a what-if, and so is left out of a turn's totals."""
OPENED = " (opened)"
"""The ending of the label of a threat that waits on another enemy's opening the way."""


class Outcome(NamedTuple):
    """Who is left. The four chances sum to 1."""

    attacker_wins: Number
    defender_wins: Number
    both_destroyed: Number
    both_survive: Number


class Side(NamedTuple):
    """One side's losses. `losses[k]` is the chance of losing exactly k units."""

    losses: Sequence[Number]
    expected_loss: Number
    expected_cost: Number | None = None
    expected_stranded: Number | None = None
    """At sea, the expected number of aircraft that survive but have nowhere to land."""
    hp: Mapping[int, Number] | None = None
    """In a duel, the chance of ending with each number of hit points."""
    expected_hp: Number | None = None
    expected_left: Mapping[str, Number] | None = None


class State(NamedTuple):
    """What each side has, and the chance that the battle ends there or passes through."""

    attacker: Army
    defender: Army
    probability: Number
    attacker_hp: int | None = None
    defender_hp: int | None = None


class Stage(NamedTuple):
    """One battle of a path or a chain, and how things stand after it."""

    name: str
    chance: Number
    """The chance that the attacker has succeeded by then, as the headline counts success."""
    captures: Number
    """The chance that its territory is then the attacker's."""
    clears: Number | None = None
    """For a wave of attackers, the chance that no defender is left. A counter-attack has None."""
    comes: Number | None = None
    """For an enemy who attacks only if that pays, the chance that it does."""
    dies: Number | None = None
    """In a stack, the chance that this attacker is lost."""
    defender_hp: Number | None = None
    """In a stack, the defenders' expected total health afterwards. The dead count 0."""


class Candidate(NamedTuple):
    """An army that a search weighed, and that came close to the one advised."""

    army: Army
    cost: int
    chance: Number
    swing: Number | None = None


class Advice(NamedTuple):
    """The least army that reaches the target. If none does, the side asked about is None."""

    target: Number
    side: str
    reached: bool
    attacker: Army | int | None = None
    defender: Army | int | None = None
    cost: int | None = None
    runners_up: Sequence[Candidate] | None = None
    proven: bool = True


class Purchase(NamedTuple):
    """The best units to add to a side, and that side's chance with them and without."""

    side: str
    units: Army
    cost: int
    chance: Number
    chance_before: Number
    runners_up: Sequence[Candidate]
    proven: bool


class Orders(NamedTuple):
    """Orders as their options read them, and what they gain in `goal` over the usual ones."""

    attacker: str
    defender: str | None
    goal: str
    gain: Number
    usual_chance: Number
    usual_swing: Number | None
    proven: bool


class Review(NamedTuple):
    """The swing that happened, and the chance of a lower one plus half that of an equal one."""

    swing: int
    percentile: Number


class Sampled(NamedTuple):
    """How many battles were played out, and the standard error of the chance of capture."""

    battles: int
    standard_error: float


class Threshold(NamedTuple):
    """Against this number of `defenders`, the fewest attackers with which to press on.

    `press_on_with` is None if the attacker should retreat with any number.
    """

    defenders: int
    press_on_with: int | None
    after_round: int | None = None


class Matchup(NamedTuple):
    """Two armies between which the attacker should press on, whatever the thresholds say."""

    attacker: Army
    defender: Army
    after_round: int | None = None


class Policy(NamedTuple):
    """When to retreat, and the expected swing that this gains over fighting to the end.

    `now` is whether to leave a battle that is in progress. It is the only figure for a fixed rule,
    such as --retreat-at.
    """

    gain: Number | None
    thresholds: Sequence[Threshold]
    also_press_on: Sequence[Matchup]
    now: bool | None = None


class Raid(NamedTuple):
    """`damage[k]` is the chance of doing exactly k damage."""

    damage: Sequence[Number]
    expected_damage: Number
    expected_net: Number


class Modifier(NamedTuple):
    """A percentage added to one side's strength. It may help the other."""

    name: str
    percent: int
    applies_to: str
    helps: str


class Duellist(NamedTuple):
    """One side of a duel. Each round that it wins deals `damage`; `hits_needed` win the duel."""

    strength: Number
    round_odds: Number
    damage: int
    hits_needed: int
    wins_unharmed: Number
    experience: int
    expected_experience: Number
    hp_if_survives: Number | None = None
    """Its expected health, given that it survives. None if it cannot."""


class Duel(NamedTuple):
    attacker: Duellist
    defender: Duellist
    modifiers: Sequence[Modifier]


class Diagram(NamedTuple):
    """A battle's states, and the arrows between them.

    An arrow is two indices into `states`, and the chance that a round leads from one to the other.
    """

    states: Sequence[State]
    arrows: Sequence[tuple[int, int, Number]]


class Move(NamedTuple):
    """One move as TripleA makes it. The moves of one ship have the same `transport` number."""

    player: str
    units: Army
    route: Sequence[str]
    lands: str | None = None
    transport: int | None = None
    airborne: bool | None = None
    ship: str | None = None
    """The type of the ship that lands troops, if it is not a plain transport."""


class Share(NamedTuple):
    """What an attack was given of a divided army, and what the whole turn left over."""

    units: Army
    proven: bool
    left: Army


class Prize(NamedTuple):
    """What a place is worth. `cash` is the money that its capture would seize."""

    production: int
    capital: bool
    factory: bool
    cash: int


class Opening(NamedTuple):
    """The earlier attack that lets a threat through, and its chance."""

    player: str
    place: str
    chance: Number


class Before(NamedTuple):
    """A row's figures on the board as it stood, before any edit or battle changed it."""

    chance: Number


class Reinforced(NamedTuple):
    """What --defend gives a place, and the chance that the place then `holds`."""

    units: Army
    placed: Army
    bought: Army
    moves: Sequence[Move]
    """They include any blocker's. The first row's also land the aircraft that no place needs."""
    proven: bool
    holds: Number


class Result(NamedTuple):
    """A solved battle. Fields that do not apply to it are None."""

    game: str
    battle: Mapping[str, Any]
    goal: str
    """What counts as success, in a word, such as "takes"."""
    chance: Number
    """The chance of that success."""
    outcome: Outcome
    events: Mapping[str, Number]
    attacker: Side
    defender: Side
    endings: Sequence[State]
    expected_rounds: Number | None
    dropped: Number
    story: Story
    """For the reports. Not part of the JSON, and free to change."""
    notes: Sequence[str] = ()
    """Things that the player may not have meant. The command writes them to standard error."""
    expected_swing: Number | None = None
    states: Sequence[State] | None = None
    stages: Sequence[Stage] | None = None
    advice: Advice | None = None
    retreat: Policy | None = None
    raid: Raid | None = None
    duel: Duel | None = None
    grid: Sequence[Sequence[Number]] | None = None
    diagram: Diagram | None = None
    swing: Mapping[int, Number] | None = None
    swing_after_counter: Number | None = None
    orders: Orders | None = None
    purchase: Purchase | None = None
    review: Review | None = None
    sampled: Sampled | None = None
    moves: Sequence[Move] | None = None
    counter_moves: Sequence[Move] | None = None
    share: Share | None = None
    prize: Prize | None = None
    expected_gain: Number | None = None
    opened_by: Opening | None = None
    before: Before | None = None
    defence: Reinforced | None = None
    label: str | None = None
    """In a table of odds, the two armies of this battle."""

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` gives it, in new dicts and lists that the caller may change."""
        from battlecalc.report.json import as_plain_data

        return as_plain_data(self)

    def __str__(self) -> str:
        """The result as `--brief` gives it."""
        from battlecalc.report.brief import as_text

        return as_text(self)

    @property
    def chance_before_answer(self) -> Number:
        """The chance of success before any counter-attack. `chance` is the one after it."""
        has_counter_attack = self.swing_after_counter is not None
        if not has_counter_attack or not self.stages:
            return self.chance
        # The stages are the attacker's waves and then the counter-attacks, which have no `clears`.
        attacking_waves = [stage for stage in self.stages if stage.clears is not None]
        return attacking_waves[-1].chance

    @property
    def swing_in_the_end(self) -> Number | None:
        """The expected swing to report: a raid's net, or else the swing after any counter-attack.

        A swing is the cost of the defender's losses less the cost of the attacker's. A raid's net
        adds its damage. It is None in a game whose units have no cost.
        """
        if self.raid:
            return self.raid.expected_net
        if self.swing_after_counter is not None:
            return self.swing_after_counter
        return self.expected_swing
