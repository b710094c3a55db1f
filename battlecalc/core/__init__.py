"""The solver. It knows states, chances, stopping and backward induction, and no game.

A game states its battle in one of two shapes and hands it to `solve`:

- a `Firefight`: each side rolls its own dice, and the other takes the hits;
- a `Skirmish`: each round is one of a few small steps for both sides together.
"""
