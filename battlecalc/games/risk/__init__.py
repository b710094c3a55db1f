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
from battlecalc.games.risk.armies import MOST_ARMIES, read_attackers, read_path
from battlecalc.games.risk.campaign import ARMY, Campaign, Territory
from battlecalc.games.risk.notes import dice_notes
from battlecalc.games.risk.rules import Rules, house_rules, with_variants
from battlecalc.games.risk.telling import tell, with_advice
from battlecalc.result import Result

MOST_EXACT = 300
MOST_GRID = 1_000
MOST_EXACT_GRID = 60


@audited
@taking_numpy
def risk(
    attacker: int | str | None,
    defender: int | str | Sequence[int | str],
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
    exact: bool = False,
    rounds: int | None = None,
    first_loss: bool = False,
    states: bool = False,
    diagram: bool = False,
) -> Result:
    """The odds of a battle in Risk. The options are those of `battlecalc risk`.

    Several defenders are a path. With `need`, `attacker` is the most available, or None.
    """
    request = SolveOptions(exact, rounds, first_loss, states, diagram)
    if attacker is None and need is None:
        raise ArmyError("Give the attackers and the defenders, as in 'battlecalc risk 5 3'.")
    attackers = MOST_ARMIES if attacker is None else read_attackers(attacker, on_board)
    house = house_rules(att_dice, def_dice, att_bonus, def_bonus, ties)
    path = territories(defender, variant, house)
    if ties and not house.attacker_wins_ties and any(t.rules.attacker_wins_ties for t in path):
        raise OptionError("--ties defender contradicts the variant, where the attacker wins ties.")
    _check_stop(attackers, reserve, retreat_at)
    # Every round costs someone an army, so the first loss comes in the first round.
    method = request.method()._replace(rounds=1) if first_loss else request.method()
    campaign = Campaign(path, reserve or 0, retreat_at or 0, balanced, method)
    _check_options(campaign, request, full)

    if need is None:
        result = _report(campaign, attackers, request, full)
    else:
        from battlecalc.games.risk.grid import fewest_attackers

        target = Target("--need", need)
        if target.certain and not balanced:
            raise OptionError("--need 100% is out of reach with true dice. Try 99.9%.")
        fewest = fewest_attackers(campaign, target, attackers)
        result = _report(campaign, fewest or attackers, request, full)
        result = with_advice(result, target, fewest, on_board)
    idle = {"--reserve 0": reserve == 0, "--retreat-at 0": retreat_at == 0}
    idle["--ties defender"] = ties is not None and not house.attacker_wins_ties
    dice = dice_notes(campaign, result.battle["attacker"][ARMY], att_dice, def_dice)
    return result._replace(
        battle={**result.battle, "on_board": on_board},
        notes=[*dice, *changing_nothing(idle), *result.notes],
    )


def territories(
    defender: int | str | Sequence[int | str], variant: str | Sequence[str], house: Rules
) -> list[Territory]:
    """The path, with the rules that hold in each of its territories."""
    return [
        Territory(defenders, with_variants(house, [*words(variant), *local_variants]))
        for defenders, local_variants in read_path(defender)
    ]


def _report(campaign: Campaign, attackers: int, request: SolveOptions, full: bool) -> Result:
    sizes = {"--att": attackers, "--def": sum([each.defenders for each in campaign.path])}
    for option, size in sizes.items():
        if full:
            most = MOST_EXACT_GRID if request.exact else MOST_GRID
            check_size(option, size, most, " with --full" + " --exact" * request.exact)
        if request.exact:
            check_size(option, size, MOST_EXACT, " with --exact")
    if campaign.battle(0).ending(attackers - campaign.reserve, campaign.path[0].defenders, ()):
        raise ImpossibleBattleError(
            "The tournament rules forbid an attack with fewer dice than the defender's."
        )
    result = tell(campaign, attackers, request)
    if not full:
        return result
    from battlecalc.games.risk.grid import winning_chances

    return result._replace(grid=winning_chances(campaign, attackers))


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
