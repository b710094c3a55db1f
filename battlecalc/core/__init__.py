"""The solver. It knows states, chances, stopping and backward induction, and no game.

Each kind of battle has a folder, with the protocol that a game fills and the back ends that
solve it. What they share is here.
"""
