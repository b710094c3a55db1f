"""The NumPy back end, imported only for battles large enough to repay the import.

One side's armies are the rows of a matrix, and the other's are its columns. A cell is a pair of
armies, and a tile is a block of cells that is swept at once. Losses only move chance to later
rows and columns. `forward.py` finds the ends of a battle and `backward.py` the value of every
cell, both on `layout.py`; `table.py` adds rows of values as a search asks for them.

Much here is written for speed: NumPy's overhead for a call is most of the cost of a small tile.
So `np.add.reduce` stands for `sum` and `take` for indexing, and None for an array of no effect.

Arrays are described by their axes: [row, column] has a number for each cell. A *firer* is an
army that throws dice, and a *target* is one that takes the hits. Read `layout.py` first.
"""
