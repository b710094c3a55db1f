"""A duel's result, in the game's words.

In the core's `End` of a duel, `attacker` and `defender` are the hits that each side could still
have taken, and `how` is a `DuelEnding`. A `Scene` is the same end in names and hp. `Odds` hold the
chance of each outcome: `by` groups the outcomes, `of` is the chance that a test holds, and `mean`
is an expected value. A duel's *terms* are all that is fixed before its first round.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from battlecalc.core.chain import STOPPED, End, ratio
from battlecalc.core.skirmish.solve import solve
from battlecalc.games.civ.describing import (
    describe_attacker,
    describe_defender,
    echo_unit,
    header_lines,
)
from battlecalc.games.civ.duel import DuelEnding, Fight
from battlecalc.games.civ.experience import attacker_experience, defender_experience
from battlecalc.games.civ.unit import FULL_HEALTH
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.options import SolveOptions
from battlecalc.games.common.tally import Scene, Tally, with_states
from battlecalc.result import Duel, Duellist, Result, Side
from battlecalc.story import Amount, Chance, Number, Part, Phrase, Section, Spread, Story

ENDING_TITLES = {
    DuelEnding.WON: "Attacker wins",
    DuelEnding.LOST: "Defender wins",
    DuelEnding.WITHDRAWS: "Attacker withdraws",
    DuelEnding.LIMIT_REACHED: "Siege limit reached",
    STOPPED: "The fight is stopped",
}


def solve_and_report(fight: Fight, options: SolveOptions) -> Result:
    """Solve the duel, and return its figures with the story that tells them."""
    solved = solve(fight, fight.starting_positions(), fight.setting.method)
    ends = Odds(solved.solution.ends, options.exact, dropped=solved.solution.dropped)
    ending_odds = ends.by(lambda end: end.how)
    tally = _tally_with_hp(ends.by(fight.scene))
    duel = Duel(
        attacker=_attacker_figures(fight, ends, tally.attacker_losses),
        defender=_defender_figures(fight, ends, tally.defender_losses),
        modifiers=fight.terms.modifiers,
    )
    result = tally.result(
        game="civ",
        battle=_echo_duel(fight, options),
        goal="wounds" if fight.attacker.has_siege_limit else "wins",
        chance=ending_odds[fight.attacker_success],
        events={
            "withdraws": ending_odds[DuelEnding.WITHDRAWS],
            "limit_reached": ending_odds[DuelEnding.LIMIT_REACHED],
        },
        rounds=solved.solution.rounds,
        story=_duel_story(fight, options, ending_odds, duel, tally),
    )
    # The trace is every state that the duel can pass through, for --states or a diagram.
    return with_states(result._replace(duel=duel), options, solved.trace, fight.scene)


def _duel_story(
    fight: Fight, options: SolveOptions, ending_odds: Odds[str], duel: Duel, tally: Tally
) -> Story:
    """Return the report's words and tables."""
    header = header_lines(
        fight.setting,
        attacker=describe_attacker(fight.attacker, fight.setting),
        defender=describe_defender(fight.defender),
    )
    early_stop_lines = options.stops()  # For --rounds and --first-loss.
    return Story(
        headline=_headline(fight, ending_odds[fight.attacker_success]),
        understood=[*header, *early_stop_lines],
        outcomes=_outcome_rows(fight, ending_odds),
        sections=[*_modifier_tables(duel), _terms_table(duel), *_health_tables(tally)],
    )


def _headline(fight: Fight, success_chance: float) -> Phrase:
    """Return the report's first sentence, such as "Axeman has a 68% winning chance vs Archer"."""
    title = fight.attacker.title
    subject = title[0].upper() + title[1:]  # `capitalize` would spoil "Horse Archer".
    of_what = "chance of reaching its limit" if fight.attacker.has_siege_limit else "winning chance"
    return [f"{subject} has a ", Chance(success_chance), f" {of_what} vs {fight.defender.title}"]


def _outcome_rows(fight: Fight, ending_odds: Odds[str]) -> list[tuple[str, Number]]:
    """Return a row for each side's success, and for each other ending that can happen."""
    always_shown = fight.attacker_success, DuelEnding.LOST
    rows: list[tuple[str, Number]] = []
    for ending, title in ENDING_TITLES.items():
        if ending in always_shown or ending_odds[ending]:
            rows.append((title, ending_odds[ending]))
    return rows


def _echo_duel(fight: Fight, options: SolveOptions) -> dict[str, object]:
    """Return the duel as it was understood, for the result's `battle`."""
    return {
        "model": fight.setting.model.value,
        "attacker": {fight.attacker.name: 1},
        "defender": {fight.defender.name: 1},
        "attacker_unit": {
            **echo_unit(fight.attacker),
            "withdraw": float(fight.withdrawal_percent),
            "limit": FULL_HEALTH - fight.attacker.stops_at_hp,  # The most damage that it may do.
        },
        "defender_unit": echo_unit(fight.defender),
        **fight.setting.tile._asdict(),
        **options.echo(),
    }


def _tally_with_hp(scenes: Odds[Scene]) -> Tally:
    """Return the tally of a duel's ends, with the chances of each side's final hp."""
    tally = Tally(scenes, attackers=1, defenders=1)
    # `or 0` is only for the type checker: a scene's hp may be None, but never in a duel.
    tally.attacker_losses = _add_hp(
        tally.attacker_losses, scenes, lambda scene: scene.attacker_hp or 0
    )
    tally.defender_losses = _add_hp(
        tally.defender_losses, scenes, lambda scene: scene.defender_hp or 0
    )
    return tally


def _add_hp(side: Side, scenes: Odds[Scene], hp_in_scene: Callable[[Scene], int]) -> Side:
    """Return the side with the chance of each final hp, highest hp first, and with their mean."""
    chance_of_hp = scenes.by(hp_in_scene).chances
    highest_first = dict(sorted(chance_of_hp.items(), reverse=True))
    return side._replace(hp=highest_first, expected_hp=scenes.mean(hp_in_scene))


def _hp_chances_if_alive(side: Side) -> dict[int, Number]:
    """Return the chance of each final hp, given that the unit survives. Empty if it cannot."""
    assert side.hp is not None  # `_add_hp` has set it.
    alive = {hp: chance for hp, chance in side.hp.items() if hp > 0 and chance > 0}
    survival_chance = sum(alive.values())
    return {hp: chance / survival_chance for hp, chance in alive.items()}


def _mean_hp_if_alive(side: Side) -> Number | None:
    """Return the unit's expected final hp, given that it survives, or None if it cannot."""
    chance_of_hp = _hp_chances_if_alive(side)
    if not chance_of_hp:
        return None
    return sum([hp * chance for hp, chance in chance_of_hp.items()])


def _attacker_figures(fight: Fight, ends: Odds[End], side: Side) -> Duellist:
    """Return the attacker's column of the table of terms."""
    success = fight.attacker_success
    experience = attacker_experience(fight)  # The points for each ending.

    def wins_unharmed(end: End) -> bool:
        hits_taken = fight.hits_to_beat_attacker - end.attacker
        return bool(end.how == success and hits_taken == 0)

    return Duellist(
        strength=_float_unless_exact(fight.terms.attacker_strength, ends.exact),
        round_odds=_float_unless_exact(fight.terms.attacker_round_odds, ends.exact),
        damage=fight.terms.attacker_damage,
        hits_needed=fight.hits_to_beat_defender,
        wins_unharmed=ends.of(wins_unharmed),
        experience=experience[success],
        expected_experience=ends.mean(lambda end: experience.get(end.how, 0)),
        hp_if_survives=_mean_hp_if_alive(side),
    )


def _defender_figures(fight: Fight, ends: Odds[End], side: Side) -> Duellist:
    """Return the defender's column of the table of terms."""
    success = DuelEnding.LOST  # Endings are named from the attacker's point of view.
    experience = defender_experience(fight)  # The points for each ending.

    def wins_unharmed(end: End) -> bool:
        hits_taken = fight.hits_to_beat_defender - end.defender
        return bool(end.how == success and hits_taken == 0)

    return Duellist(
        strength=_float_unless_exact(fight.terms.defender_strength, ends.exact),
        round_odds=_float_unless_exact(1 - fight.terms.attacker_round_odds, ends.exact),
        damage=fight.terms.defender_damage,
        hits_needed=fight.hits_to_beat_attacker,
        wins_unharmed=ends.of(wins_unharmed),
        experience=experience[success],
        expected_experience=ends.mean(lambda end: experience.get(end.how, 0)),
        hp_if_survives=_mean_hp_if_alive(side),
    )


def _float_unless_exact(value: Fraction, exact: bool) -> float:
    """Return the value as a float, or as it is for --exact. Results type both as `float`."""
    return ratio(value.numerator, value.denominator, exact)


def _modifier_tables(duel: Duel) -> list[Section]:
    """Return the table of the duel's modifiers, or no table if it has none."""
    if not duel.modifiers:
        return []
    rows = []
    for modifier in duel.modifiers:
        rows.append((modifier.name, f"{modifier.percent:+}%", modifier.applies_to, modifier.helps))
    return [Section(["Modifiers:"], ("Source", "Percent", "Added to", "Helps"), rows)]


def _terms_table(duel: Duel) -> Section:
    """Return the table that sets the two sides' figures side by side."""
    attacker, defender = duel.attacker, duel.defender
    rows: list[Phrase] = [
        ("Strength", Amount(float(attacker.strength)), Amount(float(defender.strength))),
        ("Wins a round", Chance(attacker.round_odds), Chance(defender.round_odds)),
        ("Damage a hit", str(attacker.damage), str(defender.damage)),
        ("Hits needed", str(attacker.hits_needed), str(defender.hits_needed)),
        ("Wins unharmed", Chance(attacker.wins_unharmed), Chance(defender.wins_unharmed)),
        ("Health if it survives", _health_cell(attacker), _health_cell(defender)),
        ("Experience won", str(attacker.experience), str(defender.experience)),
    ]
    return Section(["The terms of the duel:"], ("", "Attacker", "Defender"), rows)


def _health_cell(side: Duellist) -> Part:
    """Return the side's mean health if it survives, or a dash if it cannot survive."""
    return "-" if side.hp_if_survives is None else Amount(side.hp_if_survives)


def _health_tables(tally: Tally) -> list[Spread]:
    """Return a chart of the final health of each side that can survive."""
    tables = []
    for name, side in (("attacker", tally.attacker_losses), ("defender", tally.defender_losses)):
        chance_of_hp = _hp_chances_if_alive(side)
        if chance_of_hp:
            chances = [chance_of_hp.get(hp, 0) for hp in range(FULL_HEALTH + 1)]
            tables.append(Spread(f"The {name}'s health if it survives:", "Health", chances))
    return tables
