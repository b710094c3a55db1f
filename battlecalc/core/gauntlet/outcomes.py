"""Every way in which one attack can go, from many states at once.

An *outcome* is one way for the attack to go from one state: an end of the duel, and one way for
its scatter to fall. A *state* is the hp of every defender. A *splash* wounds the defenders that
are not in the duel, before it. A *scatter* hits some of them at random after it, and can kill.

Where `track_wounds` is false, nothing follows the attack and only who is alive after it matters.
The survivors' hp in the outcomes are then not to be relied on.
"""

from typing import NamedTuple

import numpy as np

from battlecalc.core.arrays import Flags, Floats, Indices, indices
from battlecalc.core.gauntlet.protocol import DefenderRow, TooManyStates
from battlecalc.core.gauntlet.scatters import ScatterSolver
from battlecalc.core.gauntlet.states import States, check_array_size, count_alive, expand_ranges
from battlecalc.core.gauntlet.tables import AttackTables, Duels


class AttackOutcomes(NamedTuple):
    """The outcomes of one attack. Each array is by outcome."""

    sources: Indices
    """The index of the state that the outcome starts from."""
    states: States
    """The state that it leads to."""
    chances: Floats
    """Its chance, given the state that it starts from."""
    attacker_dies: Flags


def attack_outcomes(
    attack: AttackTables, states: States, defenders: DefenderRow, *, track_wounds: bool
) -> AttackOutcomes:
    """Return every outcome of the attack, from each of the states."""
    duels = attack.pick_duels(states)
    # Before any scatter, there is a row of outcomes for each end of each state's duel.
    duel_ends = int(duels.end_counts.sum(dtype=np.intp))
    check_array_size(rows=max(len(states), duel_ends), columns=len(defenders.hp))

    # A duel has no ends where no defender is left, or where the attacker refuses to fight.
    with_duel = np.flatnonzero(duels.end_counts > 0)
    fought = _duel_outcomes(
        attack, states[with_duel], duels.in_states(with_duel), defenders, track_wounds=track_wounds
    )

    # A state without a duel has one outcome, which is certain: nothing changes and nobody dies.
    without_duel = np.flatnonzero(duels.end_counts == 0)
    certain = np.ones(len(without_duel), fought.chances.dtype)
    never_dies = np.zeros(len(without_duel), bool)
    # `fought.sources` counts only the states with a duel. These are indices into all the states.
    fought_sources = with_duel[fought.sources]
    return AttackOutcomes(
        sources=np.concatenate((fought_sources, without_duel)),
        states=np.concatenate((fought.states, states[without_duel])),
        chances=np.concatenate((fought.chances, certain)),
        attacker_dies=np.concatenate((fought.attacker_dies, never_dies)),
    )


def _duel_outcomes(
    attack: AttackTables,
    states: States,
    duels: Duels,
    defenders: DefenderRow,
    *,
    track_wounds: bool,
) -> AttackOutcomes:
    """Return the outcomes from states that each have a duel: the splash, the duel, the scatter."""
    # A splash kills nobody, so it matters only where wounds do.
    if attack.attacker.most_splashed > 0 and track_wounds:
        states = _apply_splash(attack, states, duels.columns)

    # Each state is copied once for each end of its duel. From here on, arrays are by copy:
    # `sources` is the copy's index in `states`, and `ends` its index in `attack.ends`.
    sources, ends = expand_ranges(duels.first_ends, duels.end_counts)
    duel_columns = duels.columns[sources]
    after_duel = states[sources]
    after_duel[indices(len(sources)), duel_columns] = attack.ends.defender_hp[ends]
    chances = attack.ends.chances[ends]
    attacker_dies = attack.ends.attacker_dies[ends]
    if not attack.attacker.has_scatter:
        return AttackOutcomes(sources, after_duel, chances, attacker_dies)

    # Each copy is copied again, once for each way in which its scatter can fall.
    solver = ScatterSolver(attack.ends, defenders, track_wounds=track_wounds)
    scattered = solver.outcomes(after_duel, duel_columns, attack.ends.scatter_numbers[ends])
    copies = scattered.sources  # For each final outcome, its row in `after_duel`.
    return AttackOutcomes(
        sources=sources[copies],
        states=scattered.states,
        chances=chances[copies] * scattered.chances,
        attacker_dies=attacker_dies[copies],
    )


def _apply_splash(attack: AttackTables, states: States, duel_columns: Indices) -> States:
    """Return the states once the splash has hit every defender but the one in the duel.

    If there are more of them than the splash can hit, dice choose the victims. Only sampling rolls
    those dice, so the solve gives up, unless the splash would hurt nobody anyway.
    """
    rows = indices(len(states))
    splashed = attack.splash_everyone(states)
    splashed[rows, duel_columns] = states[rows, duel_columns]

    bystanders = count_alive(states) - 1  # All but the defender in the duel.
    dice_choose = bystanders > attack.attacker.most_splashed
    hurts_anyone = (splashed != states).any(axis=1)
    if (dice_choose & hurts_anyone).any():
        raise TooManyStates
    return splashed
