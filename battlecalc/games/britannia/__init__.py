"""Britannia, after Torben Mogensen's "Probabilities for Britannia battles"."""

from __future__ import annotations

from battlecalc.core.chain import ratio
from battlecalc.core.limits import too_large
from battlecalc.core.solve import solve
from battlecalc.games.britannia.battle import Battle, Force
from battlecalc.games.britannia.pieces import PLURALS, read_force, size
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.options import Request, check_size, exclude, within
from battlecalc.games.common.tally import Tally, headline, with_states
from battlecalc.result import Result
from battlecalc.story import Army, Story, spell

MOST_PIECES = 200
MOST_EXACT = 40
MOST_PAIRS = 800_000
"""Of mixed forces, each of which can turn into almost any smaller one in a round."""


def britannia(
    attacker: str | int | Army,
    defender: str | int | Army,
    *,
    difficult: bool = False,
    att_kills_on: int | None = None,
    def_kills_on: int | None = None,
    retreat_at: int | None = None,
    exact: bool = False,
    rounds: int | None = None,
    first_loss: bool = False,
    states: bool = False,
    diagram: bool = False,
) -> Result:
    """The odds of a battle in Britannia. The options are those of `battlecalc britannia`."""
    request = Request(exact, rounds, first_loss, states, diagram)
    method = request.method()
    attackers = read_force(attacker, "--att", attacking=True)
    defenders = read_force(defender, "--def", attacking=False)
    sizes = size(attackers), size(defenders)
    for option, pieces in zip(("--att", "--def"), sizes, strict=True):
        check_size(option, pieces, MOST_EXACT if exact else MOST_PIECES, " with --exact" * exact)
    within("--att-kills-on", att_kills_on, 1, 6)
    within("--def-kills-on", def_kills_on, 1, 6)
    within("--retreat-at", retreat_at, 0, MOST_PIECES)
    if difficult:
        exclude("--difficult", {"--att-kills-on": att_kills_on}, "both set the attacker's score")

    stop_at = retreat_at or 0
    if stop_at >= sizes[0]:
        # Nobody withdraws before the first throw.
        method, stop_at = method._replace(rounds=1), 0
    battle = Battle(
        Force(attackers, att_kills_on, difficult, sizes[0] - 1 if first_loss else stop_at),
        Force(defenders, def_kills_on, False, sizes[1] - 1 if first_loss else 0),
    )
    if battle.attacker.remnants() * battle.defender.remnants() > MOST_PAIRS:
        raise too_large()
    start = {(battle.attacker.start, battle.defender.start): ratio(1, 1, exact)}
    solution, trace, _ = solve(battle, start, method)
    tally = Tally(Odds(solution.ends, exact, solution.dropped).by(battle.scene), *sizes)

    wins = tally.outcome.attacker_wins
    understood = [
        ("Rules", f"Britannia, {'difficult' if difficult else 'normal'} terrain"),
        ("Attacker", _describe(attackers, att_kills_on)),
        ("Defender", _describe(defenders, def_kills_on)),
        *request.stops(retreat_at),
    ]
    story = Story(
        headline(*sizes, wins), understood, tally.outcomes(), ("wins", wins), plurals=PLURALS
    )
    echo = {
        "attacker": attackers,
        "defender": defenders,
        "difficult": difficult,
        "att_kills_on": att_kills_on,
        "def_kills_on": def_kills_on,
        "retreat_at": retreat_at,
        **request.echo(),
    }
    result = tally.result("britannia", echo, {}, solution.rounds, story)
    return with_states(result, request, trace, battle.scene)


def _describe(force: Army, kills_on: int | None) -> str:
    return spell(force, PLURALS) + (f"; kills on {kills_on}+" if kills_on else "")
