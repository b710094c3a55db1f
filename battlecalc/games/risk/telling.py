"""An attack's result, in Risk's words."""

from __future__ import annotations

from typing import Any

from battlecalc.core.chain import End
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.options import SolveOptions
from battlecalc.games.common.tally import Scene, Tally, headline, with_states
from battlecalc.games.common.target import Target
from battlecalc.games.risk.attack import ARMY, Halt, PathAttack
from battlecalc.games.risk.dice import Hand
from battlecalc.games.risk.rules import STANDARD, Rules
from battlecalc.result import Advice, Result, Stage
from battlecalc.story import ALMOST_CERTAIN, STOP, Chance, Number, Phrase, Section, Spread, Story
from battlecalc.text import counted


def tell(attack: PathAttack, attackers: int, request: SolveOptions) -> Result:
    """Fight the attack and report on it."""
    path = attack.path
    chances, (solution, trace, *_) = attack.fight(attackers)
    # A halt is where on the path the attack ends, and with what armies.
    halts = Odds(chances, request.exact, solution.dropped)
    defenders = sum([territory.defenders for territory in path])
    tally = Tally(halts.by(attack.scene), attackers, defenders)
    wins = tally.outcome.attacker_wins
    stages = _stages(attack, halts) if len(path) > 1 else None
    has_options = attack.reserve or attack.retreat_at or attack.balanced or request.stops()
    is_one_standard_battle = [territory.rules for territory in path] == [STANDARD]
    story = Story(
        headline(attackers, defenders, wins),
        [*_understood(attack, attackers), *request.stops()],
        _outcomes(tally, is_path=len(path) > 1),
        _path_sections(attack, halts, stages) if stages else (),
        plurals={ARMY: "armies"},
        as_script=True,
        standard=is_one_standard_battle and not has_options,
    )
    rounds = None if attack.balanced else solution.rounds
    echo = {**_echo(attack, attackers, defenders), **request.echo()}
    result = tally.result("risk", echo, "takes", wins, {"captures": wins}, rounds, story)
    result = result._replace(stages=stages)

    def view(end: End) -> Scene:
        return attack.scene(Halt(0, end.attacker, end.defender))

    return with_states(result, request, trace, view)


def with_need_advice(result: Result, target: Target, fewest: int | None, on_board: bool) -> Result:
    """Add the answer to --need. With --on-board it counts the army at home, as --att does."""
    at_home, where = (1, " on the board") if on_board else (0, "")
    fewest = fewest and fewest + at_home
    advice = Advice(target.number(result.battle["exact"]), "attacker", fewest is not None, fewest)
    # Balanced Blitz on a path is searched by halving, which takes more armies never to be worse.
    advice = advice._replace(proven=not (result.battle["balanced"] and result.stages))
    notes = result.notes
    if fewest is None:
        sentence = f"Even {result.battle['attacker'][ARMY]} attackers fall short of {target}."
        notes = [
            *notes,
            f"{sentence} Their chance is {target.beside(float(result.events['captures']))}.",
        ]
    else:
        sentence = f"For {target}, attack with at least {counted(fewest, 'army', 'armies')}{where}."
    return result._replace(advice=advice, story=result.story.advising([sentence]), notes=notes)


def with_hold_advice(
    result: Result, attack: PathAttack, target: Target, fewest: int | None
) -> Result:
    """Add the answer to --hold.

    `result` is the battle against the `fewest` defenders that hold. If no number holds, `fewest` is
    None and the battle is against the most available.
    """
    advice = Advice(
        target.number(result.battle["exact"]), "defender", fewest is not None, defender=fewest
    )
    holds = 1 - result.chance
    if result.chance and isinstance(holds, float):
        holds = min(holds, ALMOST_CERTAIN)
    place = " the last territory" if len(attack.path) > 1 else ""
    armies = counted(attack.path[-1].defenders, "army", "armies")
    notes = list(result.notes)
    sentence: Phrase
    if fewest is None:
        sentence = [f"Defending{place} with {armies} falls short of {target}."]
        notes.append(f"{sentence[0]} The chance of holding is {target.beside(float(holds))}.")
    else:
        opening = f"For {target}, defend{place} with at least {armies}: it holds "
        sentence = [opening, Chance(holds), " of the time."]
    return result._replace(advice=advice, story=result.story.advising(sentence), notes=notes)


def _outcomes(tally: Tally, is_path: bool) -> list[tuple[str, Number]]:
    """The rows of the table of outcomes.

    A path has rows of its own. Armies left behind or in reserve survive a defeat, so the usual
    "Defender wins" would leave out those defeats.
    """
    wins = tally.outcome.attacker_wins
    if is_path:
        fails = tally.defenders.of(bool)
        return [("The whole path is taken", wins), ("The attack falls short", fails)]
    stops = "The attack stops short"
    if tally.outcome.both_survive and not tally.outcome.defender_wins:
        return [("Attacker wins", wins), (stops, tally.outcome.both_survive)]
    return tally.outcomes(stops)


def _stages(attack: PathAttack, halts: Odds[Halt]) -> list[Stage]:
    taken = halts.by(Halt.taken)
    stages = []
    for number, territory in enumerate(attack.path, 1):
        chance = _at_least(taken, number)
        stages.append(Stage(counted(territory.defenders, "defender"), chance, captures=chance))
    return stages


def _at_least(counts: Odds[int], least: int) -> float:
    return counts.of(lambda count: count >= least)


def _path_sections(
    attack: PathAttack, halts: Odds[Halt], stages: list[Stage]
) -> list[Section | Spread]:
    rows = [(str(n), stage.name, Chance(stage.chance)) for n, stage in enumerate(stages, 1)]

    def armies_at_the_end(halt: Halt) -> int:
        return halt.attackers + attack.reserve if halt.taken() == len(stages) else 0

    arrived = halts.by(armies_at_the_end)
    return [
        Section(["The chance of taking each territory:"], ("Territory", "Held by", "Taken"), rows),
        Spread(
            "Your armies in the last territory (0 if it is not taken):",
            "Armies",
            [arrived[armies] for armies in range(max(arrived.chances) + 1)],
        ),
    ]


def _echo(attack: PathAttack, attackers: int, defenders: int) -> dict[str, Any]:
    """The battle as it was understood, for the result's `battle` field."""
    path = [{"defenders": each.defenders, **each.rules.echo()} for each in attack.path]
    return {
        "attacker": {ARMY: attackers},
        "defender": {ARMY: defenders},
        **attack.path[0].rules.echo(),
        "path": path,
        "reserve": attack.reserve,
        "retreat_at": attack.retreat_at,
        "balanced": attack.balanced,
    }


def _understood(attack: PathAttack, attackers: int) -> list[tuple[str, str]]:
    """The battle as it was understood, as labelled lines for the report."""
    path = attack.path
    alike = all(territory.rules == path[0].rules for territory in path)
    lines = [("Rules", _rules(path[0].rules))] if alike else []
    lines.append(("Attacker", f"{counted(attackers, 'army', 'armies')}, besides the one at home"))
    if alike:
        held = [counted(territory.defenders, "army", "armies") for territory in path]
        lines.append(("Defender", ", then ".join(held)))
    else:
        lines += [
            (f"Territory {number}", f"{counted(defenders, 'army', 'armies')}; {_rules(rules)}")
            for number, (defenders, rules) in enumerate(path, 1)
        ]
    if attack.reserve:
        lines.append((STOP, f"a reserve of {attack.reserve} never fights or throws dice"))
    if stop := attack.retreat_at:
        lines.append((STOP, f"full dice, but retreat once {stop} or fewer attackers are left"))
    if attack.balanced:
        lines.append(("Luck", "Balanced Blitz, as of version 3.3"))
    return lines


def _rules(rules: Rules) -> str:
    ties = "attacker" if rules.attacker_wins_ties else "defender"
    name = ", ".join(rules.variants) or ("standard" if rules == STANDARD else "house rules")
    return f"{name}: {_hand(rules.attacker)} v {_hand(rules.defender)}, the {ties} wins ties"


def _hand(hand: Hand) -> str:
    sizes = dict.fromkeys(hand.sides)
    bonuses = []
    if hand.highest:
        bonuses.append(f"{hand.highest:+} to highest")
    if hand.every:
        bonuses.append(f"{hand.every:+} to all")
    dice = " + ".join([f"{hand.sides.count(sides)}d{sides}" for sides in sizes])
    return f"{dice} ({', '.join(bonuses)})" if bonuses else dice
