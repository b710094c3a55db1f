"""Britannia, after Torben Mogensen's "Probabilities for Britannia battles"."""

from __future__ import annotations

from battlecalc.core.chain import ratio
from battlecalc.core.firefight.solve import solve
from battlecalc.core.limits import too_large
from battlecalc.core.series import current_series
from battlecalc.games.britannia.battle import Battle, Force
from battlecalc.games.britannia.pieces import PLURALS, read_side, size
from battlecalc.games.common.arguments import Names, joined, taking_numpy
from battlecalc.games.common.audit import audited
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.options import (
    SolveOptions,
    changing_nothing,
    check_size,
    exclude,
    within,
)
from battlecalc.games.common.tally import Tally, headline, with_states
from battlecalc.result import Result
from battlecalc.story import Army, Story, spell

MOST_PIECES = 200
MOST_EXACT = 40
"""The most pieces a side with --exact, whose fractions grow longer with every piece."""
MOST_PAIRS = 800_000
"""The most pairs of forces to solve. A mixed one can become almost any smaller one in a round."""


@audited
@taking_numpy
def britannia(
    attacker: str | int | Army | Names,
    defender: str | int | Army | Names,
    *,
    difficult: bool = False,
    att_kills_on: int | str | None = None,
    def_kills_on: int | str | None = None,
    retreat_at: int | None = None,
    def_retreat_at: int | None = None,
    exact: bool = False,
    rounds: int | None = None,
    first_loss: bool = False,
    states: bool = False,
    diagram: bool = False,
) -> Result:
    """The odds of a battle in Britannia. The options are those of `battlecalc britannia`."""
    request = SolveOptions(exact, rounds, first_loss, states, diagram)
    method = request.method()
    notes: list[str] = []
    attackers, att_score = read_side(joined(attacker), att_kills_on, "--att", notes)
    defenders, def_score = read_side(joined(defender), def_kills_on, "--def", notes)
    sizes = size(attackers), size(defenders)
    most, when = (MOST_EXACT, " with --exact") if exact else (MOST_PIECES, "")
    check_size("--att", sizes[0], most, when)
    check_size("--def", sizes[1], most, when)
    within("--retreat-at", retreat_at, 0, MOST_PIECES)
    within("--def-retreat-at", def_retreat_at, 0, MOST_PIECES)
    if difficult:
        exclude("--difficult", {"--att-kills-on": att_score}, "both set the attacker's score")

    # The battle stops once a side is down to so many pieces.
    att_stop_at, def_stop_at = retreat_at or 0, 0
    if first_loss:
        att_stop_at = max(att_stop_at, sizes[0] - 1)
        def_stop_at = sizes[1] - 1
    battle = Battle(
        Force(attackers, att_score, difficult, att_stop_at),
        Force(defenders, def_score, False, def_stop_at, withdraw_at=def_retreat_at or 0),
    )
    if battle.attacker.remnants() * battle.defender.remnants() > MOST_PAIRS:
        raise too_large()
    start = {(battle.attacker.start, battle.defender.start): ratio(1, 1, exact)}
    # In a table of odds, the battle may be read from work that it shares with others.
    solved = None
    if series := current_series():
        solved = series.solve(battle, battle.rules, start, method)
    solution, trace, *_ = solved or solve(battle, start, method)

    ends = Odds(solution.ends, exact, solution.dropped)
    tally = Tally(ends.by(battle.scene), *sizes)
    events = {
        "captures": ends.of(lambda end: bool(end.attacker.size) and not end.defender.size),
        "defender_retreats": ends.of(lambda end: bool(end.defender.withdrawn)),
    }
    understood = [
        ("Rules", f"Britannia, {'difficult' if difficult else 'normal'} terrain"),
        ("Attacker", _describe(attackers, att_score)),
        ("Defender", _describe(defenders, def_score)),
    ]
    if def_retreat_at:
        understood.append(("  withdraws", f"once {def_retreat_at} or fewer are left"))
    understood += request.stops(retreat_at)
    story = _story(tally, sizes, events, understood, bool(def_retreat_at))
    echo = {
        "attacker": attackers,
        "defender": defenders,
        "difficult": difficult,
        "att_kills_on": att_score,
        "def_kills_on": def_score,
        "retreat_at": retreat_at,
        "def_retreat_at": def_retreat_at,
        **request.echo(),
    }
    goal, chance = "wins", tally.outcome.attacker_wins
    if def_retreat_at:
        goal, chance = "takes", events["captures"]
    result = tally.result("britannia", echo, goal, chance, events, solution.rounds, story)

    # An option that was given and changed nothing gets a note.
    attack_is_usual = not battle.attacker.has_unusual_scores(battle.defender)
    defence_is_usual = not battle.defender.has_unusual_scores(battle.attacker)
    idle = {
        "--difficult": difficult and attack_is_usual,
        "--att-kills-on": att_score and attack_is_usual,
        "--def-kills-on": def_score and defence_is_usual,
        "--retreat-at 0": retreat_at == 0,
        "--def-retreat-at": def_retreat_at is not None and not events["defender_retreats"],
    }
    result = result._replace(notes=notes + changing_nothing(idle))
    return with_states(result, request, trace, battle.scene)


def _story(
    tally: Tally,
    sizes: tuple[int, int],
    events: dict[str, float],
    understood: list[tuple[str, str]],
    withdraws: bool,
) -> Story:
    wins = tally.outcome.attacker_wins
    if not withdraws:
        return Story(headline(*sizes, wins), understood, tally.outcomes(), plurals=PLURALS)
    takes = events["captures"]
    rows = [*tally.outcomes(), ("The defender withdraws", events["defender_retreats"])]
    opening = headline(*sizes, takes, "chance of taking the area")
    return Story(opening, understood, rows, plurals=PLURALS)


def _describe(force: Army, kills_on: int | None) -> str:
    return spell(force, PLURALS) + (f"; kills on {kills_on}+" if kills_on else "")
