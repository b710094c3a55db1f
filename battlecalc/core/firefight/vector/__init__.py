"""The NumPy back end, imported only for battles large enough to repay the import.

One side's armies are the rows of a matrix, and the other's are its columns. A *cell* is a pair of
armies, and a *tile* is a block of cells that is swept at once. Losses only lead to later rows and
columns. Read `layout.py` first, and then one of the three ways to use such a matrix:

- `forward.py` finds the chance of each end of a battle, with `throws.py`.
- `backward.py` finds the value of every cell, with `between_rounds.py` and `tile_round.py`.
- `table.py` adds rows of values as a search asks for them, with the other `table_` files.

The sweeps get a tile's losses in steps. `rolls.py` has the chances of a volley's hits, and
`hits.py` the armies that hits leave. `fire.py` and `scores.py` apply those to many armies at once,
`row_losses.py` and `column_losses.py` to a tile, and `exchange.py` joins the two sides' losses.

Arrays are described by their axes: [row, column] has a number for each cell. NumPy's overhead for
a call is most of the cost of a small tile, so the quicker `np.add.reduce` is used for `sum`,
`take` for indexing, and None for an array that would have no effect.
"""
