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
from battlecalc.games.risk.campaign import ARMY, Campaign, Territory
from battlecalc.games.risk.notes import dice_notes
from battlecalc.games.risk.rules import Rules, house_rules, with_variants
from battlecalc.games.risk.telling import tell, with_hold_advice, with_need_advice
from battlecalc.result import Result
from battlecalc.text import quote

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
    if ties and not house.attacker_wins_ties and any(t.rules.attacker_wins_ties for t in path):
        raise OptionError("--ties defender contradicts the variant, where the attacker wins ties.")
    _check_stop(attackers, reserve, retreat_at)
    # Every round costs someone an army, so the first loss comes in the first round.
    method = request.method()._replace(rounds=1) if first_loss else request.method()
    campaign = Campaign(path, reserve or 0, retreat_at or 0, balanced, method)
    _check_options(campaign, request, full)

    held = None
    if hold is not None:
        from battlecalc.games.risk.grid import fewest_defenders

        target = _target("--hold", hold, balanced)
        held = target.number(exact=False)
        fewest = fewest_defenders(campaign, target, attackers)
        if fewest is not None:
            campaign = campaign.with_last_defenders(fewest)
        result = _report(campaign, attackers, request, full)
        result = with_hold_advice(result, campaign, target, fewest)
    elif need is not None:
        from battlecalc.games.risk.grid import fewest_attackers

        target = _target("--need", need, balanced)
        fewest = fewest_attackers(campaign, target, attackers)
        _check_attack_allowed(campaign, fewest or attackers)
        result = _report(campaign, fewest or attackers, request, full)
        result = with_need_advice(result, target, fewest, on_board)
    else:
        _check_attack_allowed(campaign, attackers)
        result = _report(campaign, attackers, request, full)
    idle = {"--reserve 0": reserve == 0, "--retreat-at 0": retreat_at == 0}
    idle["--ties defender"] = ties is not None and not house.attacker_wins_ties
    dice = dice_notes(campaign, result.battle["attacker"][ARMY], att_dice, def_dice)
    return result._replace(
        battle={**result.battle, "on_board": on_board, "hold": held},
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


def _report(campaign: Campaign, attackers: int, request: SolveOptions, full: bool) -> Result:
    sizes = {"--att": attackers, "--def": sum([each.defenders for each in campaign.path])}
    for option, size in sizes.items():
        if full:
            most = MOST_EXACT_GRID if request.exact else MOST_GRID
            check_size(option, size, most, " with --full" + " --exact" * request.exact)
        if request.exact:
            check_size(option, size, MOST_EXACT, " with --exact")
    result = tell(campaign, attackers, request)
    if not full:
        return result
    from battlecalc.games.risk.grid import winning_chances

    return result._replace(grid=winning_chances(campaign, attackers))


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


def _check_attack_allowed(campaign: Campaign, attackers: int) -> None:
    if campaign.battle(0).ending(attackers - campaign.reserve, campaign.path[0].defenders, ()):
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


def _check_options(campaign: Campaign, request: SolveOptions, full: bool) -> None:
    if len(campaign.path) > 1:
        exclude("a path", {"--full": full, **request.tracing()}, "it describes a single battle")
    if full:
        exclude("--full", request.tracing(), "that describes a single battle")
    if campaign.balanced:
        exclude("--balanced", {"--exact": request.exact}, "its powers are irrational")
        stops = {
            "--rounds": request.rounds,
            "--first-loss": request.first_loss,
            "--retreat-at": campaign.retreat_at or None,
            "A tournament variant": any(each.rules.must_match for each in campaign.path),
        }
        exclude("--balanced", stops | request.tracing(), "a blitz has no single rounds")
