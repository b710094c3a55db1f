"""A battle's result, in Britannia's words.

The attacker *wins* if no defending piece survives. It *captures* the area if none is left there,
whether they died or withdrew. The *story* is the part of a result that is for people.
"""

from __future__ import annotations

from collections.abc import Mapping

from battlecalc.core.chain import End
from battlecalc.core.solved import Solved
from battlecalc.games.britannia.battle import AreaBattle
from battlecalc.games.britannia.pieces import PLURALS, TypedSide
from battlecalc.games.britannia.request import BritanniaRequest
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.options import changing_nothing
from battlecalc.games.common.tally import Tally, headline, with_states
from battlecalc.result import Result
from battlecalc.story import Number, Story, spell


def report(request: BritanniaRequest, battle: AreaBattle, solved: Solved) -> Result:
    """Turn the solved battle into its result: the chances, the story and the notes."""
    solution = solved.solution
    ends = Odds(solution.ends, request.solving.exact, solution.dropped)
    survivors = ends.by(battle.scene)  # Ends that leave the same pieces alive are merged.
    tally = Tally(survivors, request.attacker.size, request.defender.size)
    events = {"captures": ends.of(_is_capture), "defender_retreats": ends.of(_is_withdrawal)}
    chance: Number
    if request.def_retreat_at:
        # The defender may give up the area and live, so the question is who gets the area.
        goal, chance = "takes", events["captures"]
    else:
        goal, chance = "wins", tally.outcome.attacker_wins
    result = tally.result(
        game="britannia",
        battle=_echo(request),
        goal=goal,
        chance=chance,
        events=events,
        rounds=solution.rounds,
        story=_story(request, tally, events),
    )
    idle_option_notes = _idle_option_notes(request, battle, events)
    notes = request.attacker.notes + request.defender.notes + idle_option_notes
    result = result._replace(notes=notes)
    # This adds the battle state by state, if --states or a diagram was asked for.
    return with_states(result, request.solving, solved.trace, battle.scene)


def _is_capture(end: End) -> bool:
    """Whether only the attacker has pieces left in the area."""
    return bool(end.attacker.size) and not end.defender.size


def _is_withdrawal(end: End) -> bool:
    return bool(end.defender.has_withdrawn)


def _story(request: BritanniaRequest, tally: Tally, events: Mapping[str, float]) -> Story:
    """The headline, the battle as it was understood, and the table of outcomes."""
    attackers, defenders = request.attacker.size, request.defender.size
    outcomes = tally.outcomes()
    if request.def_retreat_at:
        opening = headline(attackers, defenders, events["captures"], "chance of taking the area")
        outcomes.append(("The defender withdraws", events["defender_retreats"]))
    else:
        opening = headline(attackers, defenders, tally.outcome.attacker_wins)
    return Story(opening, _header_lines(request), outcomes, plurals=PLURALS)


def _header_lines(request: BritanniaRequest) -> list[tuple[str, str]]:
    """The battle as it was understood, as labelled lines for the head of the report."""
    terrain = "difficult" if request.difficult else "normal"
    lines = [
        ("Rules", f"Britannia, {terrain} terrain"),
        ("Attacker", _spell_side(request.attacker)),
        ("Defender", _spell_side(request.defender)),
    ]
    if request.def_retreat_at:
        lines.append(("  withdraws", f"once {request.def_retreat_at} or fewer are left"))
    lines_on_stopping_early = request.solving.stops(request.retreat_at)
    return lines + lines_on_stopping_early


def _spell_side(side: TypedSide) -> str:
    """A side in words, such as `3 armies, 1 leader; kills on 4+`."""
    pieces = spell(side.pieces, PLURALS)
    if side.kills_on is None:
        return pieces
    return f"{pieces}; kills on {side.kills_on}+"


def _echo(request: BritanniaRequest) -> dict[str, object]:
    """The battle as it was understood, for the result's `battle` field."""
    return {
        "attacker": request.attacker.pieces,
        "defender": request.defender.pieces,
        "difficult": request.difficult,
        "att_kills_on": request.attacker.kills_on,
        "def_kills_on": request.defender.kills_on,
        "retreat_at": request.retreat_at,
        "def_retreat_at": request.def_retreat_at,
        **request.solving.echo(),
    }


def _idle_option_notes(
    request: BritanniaRequest, battle: AreaBattle, events: Mapping[str, float]
) -> list[str]:
    """A note for each option that was given, and changed nothing in this battle."""
    attack_scores_are_usual = battle.attacker.needs_usual_scores(against=battle.defender.start)
    defence_scores_are_usual = battle.defender.needs_usual_scores(against=battle.attacker.start)
    never_withdraws = events["defender_retreats"] == 0
    is_idle = {
        "--difficult": request.difficult and attack_scores_are_usual,
        "--att-kills-on": request.attacker.kills_on is not None and attack_scores_are_usual,
        "--def-kills-on": request.defender.kills_on is not None and defence_scores_are_usual,
        "--retreat-at 0": request.retreat_at == 0,  # To fight to the last is the default.
        "--def-retreat-at": request.def_retreat_at is not None and never_withdraws,
    }
    return changing_nothing(is_idle)
