"""Risk: the standard battle, its variants, and paths of territories."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.errors import ArmyError, ImpossibleBattleError, OptionError
from battlecalc.games.common.arguments import taking_numpy
from battlecalc.games.common.audit import audited
from battlecalc.games.common.options import (
    SolveOptions,
    changing_nothing,
    check_size,
    exclude,
    within,
    words,
)
from battlecalc.games.common.target import Target
from battlecalc.games.risk.armies import (
    ANY_NUMBER,
    MOST_ARMIES,
    Attackers,
    read_attackers,
    read_path,
)
from battlecalc.games.risk.attack import ARMY, PathAttack, Territory
from battlecalc.games.risk.notes import dice_notes
from battlecalc.games.risk.rules import Rules, house_rules, with_variants
from battlecalc.games.risk.telling import tell, with_hold_advice, with_need_advice
from battlecalc.result import Result
from battlecalc.text import quote

# The most armies a side. Fractions grow longer with every round, and --full solves a battle for
# each pair of counts, so both need lower limits than a single battle in floats.
MOST_EXACT = 300
MOST_GRID = 1_000
MOST_EXACT_GRID = 60


@audited
@taking_numpy
def risk(
    attacker: int | str | None,
    defender: int | str | Sequence[int | str] | None = None,
    *,
    on_board: bool = False,
    full: bool = False,
    variant: str | Sequence[str] = (),
    att_dice: str | Sequence[int] | None = None,
    def_dice: str | Sequence[int] | None = None,
    att_bonus: int = 0,
    def_bonus: int = 0,
    ties: str | None = None,
    reserve: int | None = None,
    retreat_at: int | None = None,
    balanced: bool = False,
    need: str | float | None = None,
    hold: str | float | None = None,
    exact: bool = False,
    rounds: int | None = None,
    first_loss: bool = False,
    states: bool = False,
    diagram: bool = False,
) -> Result:
    """The odds of a battle in Risk. The options are those of `battlecalc risk`.

    Several defenders are a path. With `need`, `attacker` is the most available, or None.
    With `hold`, the last defender is likewise the most available, or "any", or None.
    """
    request = SolveOptions(exact, rounds, first_loss, states, diagram)
    _check_question(attacker, defender, need, hold)
    attackers, their_variants = Attackers(MOST_ARMIES, [])
    if attacker is not None:
        attackers, their_variants = read_attackers(attacker, on_board)
    house = house_rules(att_dice, def_dice, att_bonus, def_bonus, ties)
    everywhere = [*words(variant), *their_variants]
    path = territories(
        ANY_NUMBER if defender is None else defender, everywhere, house, hold is not None
    )
    ties_to_defender = ties is not None and not house.attacker_wins_ties
    if ties_to_defender and any(territory.rules.attacker_wins_ties for territory in path):
        raise OptionError("--ties defender contradicts the variant, where the attacker wins ties.")
    _check_stop(attackers, reserve, retreat_at)
    # Every round costs someone an army, so the first loss comes in the first round.
    method = request.method()._replace(rounds=1) if first_loss else request.method()
    attack = PathAttack(path, reserve or 0, retreat_at or 0, balanced, method)
    _check_options(attack, request, full)

    hold_chance = None
    if hold is not None:
        target = _target("--hold", hold, balanced)
        hold_chance = target.number(exact=False)
        result = _report_hold(attack, attackers, target, request, full)
    elif need is not None:
        target = _target("--need", need, balanced)
        result = _report_need(attack, attackers, target, request, full, on_board)
    else:
        _check_attack_allowed(attack, attackers)
        result = _report(attack, attackers, request, full)
    idle = {
        "--reserve 0": reserve == 0,
        "--retreat-at 0": retreat_at == 0,
        "--ties defender": ties_to_defender,
    }
    dice = dice_notes(attack, result.battle["attacker"][ARMY], att_dice, def_dice)
    return result._replace(
        battle={**result.battle, "on_board": on_board, "hold": hold_chance},
        notes=[*dice, *changing_nothing(idle), *result.notes],
    )


def territories(
    defender: int | str | Sequence[int | str],
    variant: Sequence[str],
    house: Rules,
    last_is_sought: bool = False,
) -> list[Territory]:
    """The path, with the rules that hold in each of its territories.

    If the last one's defenders are sought and no most is given, it has all that the limit allows.
    """
    typed = read_path(defender)
    path: list[Territory] = []
    for number, (armies, local_variants) in enumerate(typed, 1):
        if armies is None and last_is_sought and number == len(typed):
            armies = max(1, MOST_ARMIES - sum([earlier.defenders for earlier in path]))
        if armies is None:
            word = local_variants[0] if local_variants else ANY_NUMBER
            raise ArmyError(
                f"--def: {quote(word)} has no number of armies. Give one, as in '4 capital'. "
                "Only --hold can find it, for the last territory."
            )
        path.append(Territory(armies, with_variants(house, [*variant, *local_variants])))
    return path


def _report(attack: PathAttack, attackers: int, request: SolveOptions, full: bool) -> Result:
    sizes = {"--att": attackers, "--def": sum([each.defenders for each in attack.path])}
    for option, size in sizes.items():
        if full:
            most = MOST_EXACT_GRID if request.exact else MOST_GRID
            when = " with --full --exact" if request.exact else " with --full"
            check_size(option, size, most, when)
        if request.exact:
            check_size(option, size, MOST_EXACT, " with --exact")
    result = tell(attack, attackers, request)
    if not full:
        return result
    from battlecalc.games.risk.grid import winning_chances

    return result._replace(grid=winning_chances(attack, attackers))


def _report_hold(
    attack: PathAttack, attackers: int, target: Target, request: SolveOptions, full: bool
) -> Result:
    """The battle against the fewest defenders that hold, or else against the most available."""
    from battlecalc.games.risk.grid import fewest_defenders

    fewest = fewest_defenders(attack, target, attackers)
    if fewest is not None:
        attack = attack.with_last_defenders(fewest)
    return with_hold_advice(_report(attack, attackers, request, full), attack, target, fewest)


def _report_need(
    attack: PathAttack, most: int, target: Target, request: SolveOptions, full: bool, on_board: bool
) -> Result:
    """The battle of the fewest attackers that suffice, or else of the most available."""
    from battlecalc.games.risk.grid import fewest_attackers

    fewest = fewest_attackers(attack, target, most)
    attackers = fewest or most
    _check_attack_allowed(attack, attackers)
    return with_need_advice(_report(attack, attackers, request, full), target, fewest, on_board)


def _target(option: str, chance: str | float, balanced: bool) -> Target:
    target = Target(option, chance)
    if target.certain and not balanced:
        raise OptionError(f"{option} 100% is out of reach with true dice. Try 99.9%.")
    return target


def _check_question(attacker: object, defender: object, need: object, hold: object) -> None:
    """Each side must be given, unless its size is what is asked."""
    if need is not None:
        exclude("--need", {"--hold": hold}, "only one side's size can be sought")
    if attacker is None and hold is not None:
        raise ArmyError("--hold needs the attackers, as in 'battlecalc risk --att 20 --hold 90%'.")
    if (attacker is None and need is None) or (defender is None and hold is None):
        raise ArmyError("Give the attackers and the defenders, as in 'battlecalc risk 5 3'.")


def _check_attack_allowed(attack: PathAttack, attackers: int) -> None:
    """Refuse an attack that would end before its first round, as a tournament rule can make it."""
    if attack.battle(0).ending(attackers - attack.reserve, attack.path[0].defenders, ()):
        raise ImpossibleBattleError(
            "The tournament rules forbid an attack with fewer dice than the defender's."
        )


def _check_stop(attackers: int, reserve: int | None, retreat_at: int | None) -> None:
    if reserve is not None:
        exclude("--reserve", {"--retreat-at": retreat_at}, "they are two ways of stopping")
    for option, stop in (("--reserve", reserve), ("--retreat-at", retreat_at)):
        within(option, stop, 0, MOST_ARMIES)
        if stop is not None and stop >= attackers:
            raise OptionError(f"{option} {stop} must be less than the {attackers} attackers.")


def _check_options(attack: PathAttack, request: SolveOptions, full: bool) -> None:
    if len(attack.path) > 1:
        exclude("a path", {"--full": full, **request.tracing()}, "it describes a single battle")
    if full:
        exclude("--full", request.tracing(), "that describes a single battle")
    if attack.balanced:
        exclude("--balanced", {"--exact": request.exact}, "its powers are irrational")
        stops = {
            "--rounds": request.rounds,
            "--first-loss": request.first_loss,
            "--retreat-at": attack.retreat_at or None,
            "A tournament variant": any(each.rules.must_match for each in attack.path),
        }
        exclude("--balanced", stops | request.tracing(), "a blitz has no single rounds")
