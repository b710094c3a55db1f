"""How much work each search for a force or an order of loss may do.

Work is in seconds, but estimated from a solve's steps and never timed, so that one question
gets one answer on any machine. A proof weighs every candidate, and is tried if it fits its
budget. Otherwise a search takes over, and its answer is not proven.
"""

SETTING_UP = 0.0015
"""The least that a solve takes."""

LINING_UP = 0.0001
"""The least that a value from a table takes."""

FINDING_COUNTERS = 0.02
"""What it takes to find the counter-attacks on the board that one attack leaves."""

COUNTERED_ARMY = 0.0003
"""What it takes to make an army's plan, and to find room for it in the tables of counters."""

WORTH_A_WORKER = 0.01
"""The least work that repays a message to another process."""

LARGE_BATTLE = 0.02
"""The work of a solve from which a search gains by solving roughly."""

SENDING_PROOF = 5.0
SENDING_SEARCH = 20.0
"""For --need and --hold."""

BUYING_PROOF = 4.0
BUYING_SEARCH = 5.0
"""For --att-buy and --def-buy."""

ORDER_PROOF = 1.0
ORDER_SEARCH_LEAST = 3.0
ORDER_SEARCH_MOST = 16.0
ORDER_SEARCH_SOLVES = 50
"""For the best order of loss. A search gets the work of SOLVES solves, from LEAST to MOST."""

DIVISION_PROOF = 2.5
DIVISION_SEARCH = 4.0
"""For --take and --share."""

DIVISION_SEARCH_COUNTERED = 2.5
DIVISION_SEARCH_AGAIN = 0.75
"""For --take with --counter best, which then goes on from its division against the new counters."""

DEFENCE_SEARCH = 3.0
DEFENCE_SEARCH_AGAIN = 1.0
"""For --defend, which goes on from its defence whenever that has changed the threats."""

STRIKES_PROOF = 15.0
STRIKES_STEP = 2.0
"""For --kamikaze, where each fleet that the strikes can leave must be solved singly."""

ALL_IN_PROOF_DIVISOR = 8
"""An all-in force is one of a whole board's, so its proof's budget is divided by this."""

DIVISION_ORDER_DIVISOR = 10
"""A division weighs many armies, so the budget for each one's order is divided by this."""
