"""Battles in which each side rolls its own dice, and the other takes the hits.

Read `protocol.py` first: it defines what a game supplies, and the terms for it. `roster.py`
numbers one side's armies, `arena.py` numbers pairs of them, and `solve.py` sweeps those in plain
Python (the scalar back end, through `arena_chain.py`) or in NumPy (`vector/`).
`docs/adding-a-game.md` has a glossary.
"""
