"""The Risk paper's method, as a baseline: one dense matrix of all states, inverted."""

import numpy as np

from battlecalc.games.risk.dice import Hand, round_odds


def winning_chance(attackers: int, defenders: int) -> float:
    size = attackers * defenders
    moves, wins = np.zeros((size, size)), np.zeros(size)
    for state in range(size):
        a, d = state // defenders + 1, state % defenders + 1
        odds = round_odds(Hand((6,) * min(a, 3)), Hand((6,) * min(d, 2)), False)
        for lost, weight in enumerate(odds):
            killed = len(odds) - 1 - lost
            if killed == d:
                wins[state] += weight / sum(odds)
            elif lost < a:
                moves[state, state - lost * defenders - killed] += weight / sum(odds)
    return float((np.linalg.inv(np.eye(size) - moves) @ wins)[-1])
