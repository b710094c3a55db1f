"""Time one battle by one method in a process of its own, and print the best of several runs."""

import gc
import sys
from contextlib import nullcontext
from time import perf_counter

import dense
from battles import BATTLES

from battlecalc.core.method import using

RUNS = 7
ENOUGH_SECONDS = 8


def main(name: str, method: str) -> None:
    gc.set_threshold(100_000, 20, 20)  # As the command does.
    solve = BATTLES[name].solve
    times: list[float] = []
    while len(times) < RUNS and sum(times) < ENOUGH_SECONDS:
        start = perf_counter()
        with using("scalar") if method == "scalar" else nullcontext():
            answer = dense.winning_chance(*solve.args) if method == "dense" else solve()
        times.append(perf_counter() - start)
    if method == "dense":
        assert abs(answer - solve().outcome.attacker_wins) < 1e-9
    print(min(times))


if __name__ == "__main__":
    main(*sys.argv[1:])
