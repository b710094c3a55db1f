"""Time one battle in a process of its own, and print the best of several runs."""

import gc
import sys
from importlib import import_module
from time import perf_counter

from battles import BATTLES

RUNS = 15
ENOUGH_SECONDS = 1.5


def main(name: str) -> None:
    gc.set_threshold(100_000, 20, 20)  # As the command does.
    import_module("numpy")
    times: list[float] = []
    while len(times) < RUNS and sum(times) < ENOUGH_SECONDS:
        start = perf_counter()
        result = BATTLES[name]()
        times.append(perf_counter() - start)
    print(min(times), float(result.outcome.attacker_wins))


if __name__ == "__main__":
    main(sys.argv[1])
