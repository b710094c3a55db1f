"""An attack's result, in Risk's words.

A *path* is a list of territories attacked in turn. A `PathEnd` is one way for the attack to end:
where on the path, and with what armies left. The *story* is the part of a result that is for
people. `Odds` are chances by outcome: `by` regroups them, and `of` sums those that pass a test.
"""

from __future__ import annotations

from battlecalc.core.chain import End
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.options import SolveOptions, check_size
from battlecalc.games.common.tally import Scene, Tally, headline, with_states
from battlecalc.games.risk.attack import ARMY, PathAttack, PathEnd
from battlecalc.games.risk.dice import Hand
from battlecalc.games.risk.request import RiskRequest
from battlecalc.games.risk.rules import STANDARD, RiskRules
from battlecalc.result import Result, Stage
from battlecalc.story import STOP, Chance, Number, Section, Spread, Story
from battlecalc.text import counted

# The most armies a side. Fractions grow longer with every round, and --full solves a battle for
# each pair of counts, so both need lower limits than a single battle in floats.
MOST_EXACT = 300
MOST_FULL = 1_000
MOST_FULL_EXACT = 60


def fight_and_report(request: RiskRequest, attack: PathAttack, attackers: int) -> Result:
    """Fight the attack with this many armies, and return its result with all that was asked for."""
    _check_side_size(request, "--att", attackers)
    _check_side_size(request, "--def", attack.total_defenders)
    fought = attack.fight(attackers)
    path_ends = Odds(fought.ends, request.solving.exact, fought.dropped)
    rounds = None if attack.balanced else fought.rounds  # Balanced Blitz has no single rounds.
    result = _basic_result(request, attack, attackers, path_ends, rounds)
    if attack.is_path:
        result = _add_stages(result, attack, path_ends)

    def survivors(end: End) -> Scene:
        # Only an attack on one territory is traced, so every state is at the first stage.
        return attack.survivors_at(PathEnd(stage=0, attackers=end.attacker, defenders=end.defender))

    # This adds the battle state by state, if --states or a diagram was asked for.
    result = with_states(result, request.solving, fought.trace, survivors)
    if request.full:
        from battlecalc.games.risk.grid import winning_chances

        result = result._replace(grid=winning_chances(attack, attackers))
    return result


def _check_side_size(request: RiskRequest, option: str, armies: int) -> None:
    """Refuse a side that is too large for --full or --exact."""
    if request.full and request.solving.exact:
        check_size(option, armies, MOST_FULL_EXACT, " with --full --exact")
    elif request.full:
        check_size(option, armies, MOST_FULL, " with --full")
    elif request.solving.exact:
        check_size(option, armies, MOST_EXACT, " with --exact")


def _basic_result(
    request: RiskRequest,
    attack: PathAttack,
    attackers: int,
    path_ends: Odds[PathEnd],
    rounds: float | None,
) -> Result:
    """The result that every attack has: its winning chance, outcomes and losses."""
    tally = Tally(path_ends.by(attack.survivors_at), attackers, attack.total_defenders)
    wins = tally.outcome.attacker_wins
    story = Story(
        headline=headline(attackers, attack.total_defenders, wins),
        understood=[*_army_lines(attack, attackers), *_option_lines(attack, request.solving)],
        outcomes=_outcome_rows(tally, attack),
        plurals={ARMY: "armies"},
        # Plain text copies the output of a published script for Risk odds (see docs/method.md).
        # That covers only the standard battle, so any other gets an overview as well.
        copies_risk_script=True,
        is_standard_risk=_is_standard_battle(attack, request.solving),
    )
    return tally.result(
        game="risk",
        battle=_echo(request, attack, attackers),
        goal="takes",
        chance=wins,
        events={"captures": wins},
        rounds=rounds,
        story=story,
    )


def _is_standard_battle(attack: PathAttack, solving: SolveOptions) -> bool:
    """Whether this is one territory, fought to the end with the standard dice."""
    has_round_limit = solving.rounds or solving.first_loss
    may_stop_early = attack.reserve or attack.retreat_at or has_round_limit
    if attack.is_path or attack.balanced or may_stop_early:
        return False
    return attack.path[0].rules == STANDARD


def _outcome_rows(tally: Tally, attack: PathAttack) -> list[tuple[str, Number]]:
    """The rows of the table of outcomes, each a label and a chance."""
    outcome = tally.outcome
    if attack.is_path:
        # Armies left behind survive a defeat, so "Defender wins" would miss most defeats.
        any_defender_is_left = tally.surviving_defenders.of(lambda survivors: len(survivors) > 0)
        return [
            ("The whole path is taken", outcome.attacker_wins),
            ("The attack falls short", any_defender_is_left),
        ]
    stops_short = "The attack stops short"
    if outcome.both_survive and not outcome.defender_wins:
        # The attack always stops before it is wiped out, so "Defender wins" is left out.
        return [("Attacker wins", outcome.attacker_wins), (stops_short, outcome.both_survive)]
    return tally.outcomes(both_survive=stops_short)


def _add_stages(result: Result, attack: PathAttack, path_ends: Odds[PathEnd]) -> Result:
    """Add what only a path has: the chance of taking each territory, and who reaches the last."""
    territories_taken = path_ends.by(PathEnd.territories_taken)
    stages = []
    rows = []
    for number, territory in enumerate(attack.path, 1):
        held_by = counted(territory.defenders, "defender")
        chance = _chance_of_at_least(territories_taken, number)
        stages.append(Stage(held_by, chance, captures=chance))  # In Risk, to win is to capture.
        rows.append((str(number), held_by, Chance(chance)))
    table = Section(
        ["The chance of taking each territory:"], ("Territory", "Held by", "Taken"), rows
    )
    story = result.story._replace(sections=[table, _last_territory_spread(attack, path_ends)])
    return result._replace(stages=stages, story=story)


def _chance_of_at_least(counts: Odds[int], least: int) -> float:
    return counts.of(lambda count: count >= least)


def _last_territory_spread(attack: PathAttack, path_ends: Odds[PathEnd]) -> Spread:
    """A table of the chance of each number of attackers that end up in the last territory."""

    def armies_there(path_end: PathEnd) -> int:
        if path_end.territories_taken() < len(attack.path):
            return 0
        return path_end.attackers + attack.reserve

    odds = path_ends.by(armies_there)
    most_armies = max(odds.chances)
    chances = [odds[armies] for armies in range(most_armies + 1)]
    return Spread("Your armies in the last territory (0 if it is not taken):", "Armies", chances)


def _echo(request: RiskRequest, attack: PathAttack, attackers: int) -> dict[str, object]:
    """The battle as it was understood, for the result's `battle` field."""
    path = [{"defenders": defenders, **rules.echo()} for defenders, rules in attack.path]
    return {
        "attacker": {ARMY: attackers},
        "defender": {ARMY: attack.total_defenders},
        **attack.path[0].rules.echo(),  # The first territory's rules are also at the top level.
        "path": path,
        "reserve": attack.reserve,
        "retreat_at": attack.retreat_at,
        "balanced": attack.balanced,
        **request.solving.echo(),
        "on_board": request.on_board,
        "hold": None,  # `answer_hold` fills this in.
    }


def _army_lines(attack: PathAttack, attackers: int) -> list[tuple[str, str]]:
    """The labelled lines at the head of the report that say who fights, and with what dice."""
    attacker_line = ("Attacker", f"{spell_armies(attackers)}, besides the one at home")
    first_rules = attack.path[0].rules
    if all(territory.rules == first_rules for territory in attack.path):
        defenders = [spell_armies(territory.defenders) for territory in attack.path]
        return [
            ("Rules", _spell_rules(first_rules)),
            attacker_line,
            ("Defender", ", then ".join(defenders)),
        ]
    # The rules differ along the path, so each territory gets a line with its own.
    lines = [attacker_line]
    for number, territory in enumerate(attack.path, 1):
        description = f"{spell_armies(territory.defenders)}; {_spell_rules(territory.rules)}"
        lines.append((f"Territory {number}", description))
    return lines


def _option_lines(attack: PathAttack, solving: SolveOptions) -> list[tuple[str, str]]:
    """The labelled lines that say when the attack stops, and whether its dice are balanced."""
    lines = []
    if attack.reserve:
        lines.append((STOP, f"a reserve of {attack.reserve} never fights or throws dice"))
    if attack.retreat_at:
        retreat = f"full dice, but retreat once {attack.retreat_at} or fewer attackers are left"
        lines.append((STOP, retreat))
    if attack.balanced:
        lines.append(("Luck", "Balanced Blitz, as of version 3.3"))
    lines_on_round_limit = solving.stops()  # These are for --rounds and --first-loss.
    return lines + lines_on_round_limit


def spell_armies(count: int) -> str:
    return counted(count, "army", "armies")


def _spell_rules(rules: RiskRules) -> str:
    """The rules in words, such as `capital: 3d6 v 3d6, the defender wins ties`."""
    if rules.variants:
        name = ", ".join(rules.variants)
    elif rules == STANDARD:
        name = "standard"
    else:
        name = "house rules"
    dice = f"{_spell_hand(rules.attacker)} v {_spell_hand(rules.defender)}"
    return f"{name}: {dice}, the {rules.tie_winner} wins ties"


def _spell_hand(hand: Hand) -> str:
    """One side's dice in words, such as `1d8 + 2d6 (+1 to highest)`."""
    sizes = sorted(set(hand.sides), reverse=True)
    dice = " + ".join([f"{hand.sides.count(size)}d{size}" for size in sizes])
    bonuses = []
    if hand.highest_bonus:
        bonuses.append(f"{hand.highest_bonus:+} to highest")
    if hand.every_bonus:
        bonuses.append(f"{hand.every_bonus:+} to all")
    if not bonuses:
        return dice
    return f"{dice} ({', '.join(bonuses)})"
