"""The options of `risk`: checked against each other, and read into an attack.

A *path* is a list of territories attacked in turn. `--need` asks for the fewest attackers that take
it, and `--hold` for the fewest defenders that keep its last territory.
"""

from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.core.method import Method
from battlecalc.errors import ArmyError, OptionError
from battlecalc.games.common.options import SolveOptions, exclude, within, words
from battlecalc.games.risk.armies import (
    ANY_NUMBER,
    MOST_ARMIES,
    TypedPath,
    read_attackers,
    read_path,
)
from battlecalc.games.risk.attack import PathAttack, Territory
from battlecalc.games.risk.rules import RiskRules, TypedDice, house_rules, with_variants
from battlecalc.text import quote


class RiskRequest(NamedTuple):
    """The arguments of `risk`, as the player gave them. None means that one was left out."""

    attacker: int | str | None
    defender: TypedPath | None
    on_board: bool
    full: bool
    variant: str | Sequence[str]
    att_dice: TypedDice
    def_dice: TypedDice
    att_bonus: int
    def_bonus: int
    ties: str | None
    reserve: int | None
    retreat_at: int | None
    balanced: bool
    need: str | float | None
    hold: str | float | None
    solving: SolveOptions


def read_attack(request: RiskRequest) -> tuple[PathAttack, int]:
    """Check the request, and return the attack that it describes and the number of attackers."""
    _check_sides_are_given(request)
    attackers_variants: list[str] = []  # `12 zombies` brings one.
    if request.attacker is None:
        attackers = MOST_ARMIES  # --need may use as many as the limit allows.
    else:
        attackers, attackers_variants = read_attackers(request.attacker, on_board=request.on_board)
    path = _read_defence(request, attackers_variants)
    _check_stopping(request, attackers)
    attack = PathAttack(
        path=path,
        reserve=request.reserve or 0,
        retreat_at=request.retreat_at or 0,
        balanced=request.balanced,
        method=_method(request.solving),
    )
    _check_single_battle_options(request, attack)
    if request.balanced:
        _check_balanced_options(request.solving, attack)
    return attack, attackers


def _read_defence(request: RiskRequest, attackers_variants: list[str]) -> list[Territory]:
    """Read the path, with the rules that the options and the variants give each territory."""
    house = house_rules(
        request.att_dice, request.def_dice, request.att_bonus, request.def_bonus, request.ties
    )
    variants_everywhere = [*words(request.variant), *attackers_variants]
    # Only --hold may leave out the defenders, and it may then use any number.
    defender = ANY_NUMBER if request.defender is None else request.defender
    path = read_territories(
        defender, house, variants_everywhere, last_is_sought=request.hold is not None
    )
    ties_given_to_defender = request.ties is not None and not house.attacker_wins_ties
    if ties_given_to_defender and any(territory.rules.attacker_wins_ties for territory in path):
        raise OptionError("--ties defender contradicts the variant, where the attacker wins ties.")
    return path


def read_territories(
    defender: TypedPath,
    house: RiskRules,
    variants_everywhere: Sequence[str],
    last_is_sought: bool = False,
) -> list[Territory]:
    """Read each territory of a path. Its rules are the house rules, changed by its variants.

    `last_is_sought` says that --hold will find the last territory's defenders. Only then may their
    number be left out.
    """
    typed_path = read_path(defender)
    path: list[Territory] = []
    for number, (armies, local_variants) in enumerate(typed_path, 1):
        if armies is None:
            is_sought = last_is_sought and number == len(typed_path)
            if not is_sought:
                raise _no_number_error(local_variants)
            # The search may try as many as the limit on the whole path leaves room for.
            earlier_defenders = sum([territory.defenders for territory in path])
            armies = max(1, MOST_ARMIES - earlier_defenders)
        rules = with_variants(house, [*variants_everywhere, *local_variants])
        path.append(Territory(armies, rules))
    return path


def _no_number_error(variants: list[str]) -> ArmyError:
    """The error for a territory that was typed as a variant alone, or as `any`."""
    word = variants[0] if variants else ANY_NUMBER
    return ArmyError(
        f"--def: {quote(word)} has no number of armies. Give one, as in '4 capital'. "
        "Only --hold can find it, for the last territory."
    )


def _method(solving: SolveOptions) -> Method:
    """How the core is to solve each battle."""
    method = solving.method()
    if solving.first_loss:
        # Every round costs someone an army, so the first loss comes in the first round.
        return method._replace(rounds=1)
    return method


def _check_sides_are_given(request: RiskRequest) -> None:
    """Refuse a request that leaves out a side, unless that side's size is what it asks for."""
    if request.need is not None:
        exclude("--need", {"--hold": request.hold}, "only one side's size can be sought")
    if request.attacker is None and request.hold is not None:
        raise ArmyError("--hold needs the attackers, as in 'battlecalc risk --att 20 --hold 90%'.")
    lacks_attackers = request.attacker is None and request.need is None
    lacks_defenders = request.defender is None and request.hold is None
    if lacks_attackers or lacks_defenders:
        raise ArmyError("Give the attackers and the defenders, as in 'battlecalc risk 5 3'.")


def _check_stopping(request: RiskRequest, attackers: int) -> None:
    """Refuse --reserve together with --retreat-at, or either if it leaves nobody to attack."""
    if request.reserve is not None:
        exclude("--reserve", {"--retreat-at": request.retreat_at}, "they are two ways of stopping")
    for option, armies in (("--reserve", request.reserve), ("--retreat-at", request.retreat_at)):
        within(option, armies, 0, MOST_ARMIES)
        if armies is not None and armies >= attackers:
            raise OptionError(f"{option} {armies} must be less than the {attackers} attackers.")


def _check_single_battle_options(request: RiskRequest, attack: PathAttack) -> None:
    """Refuse an option that describes one battle, where a path or --full has several."""
    tracing = request.solving.tracing()  # The values of --states and --format dot.
    if attack.is_path:
        exclude("a path", {"--full": request.full, **tracing}, "it describes a single battle")
    if request.full:
        exclude("--full", tracing, "that describes a single battle")


def _check_balanced_options(solving: SolveOptions, attack: PathAttack) -> None:
    """Refuse what Balanced Blitz cannot do. It deals a whole battle's result at once."""
    exclude("--balanced", {"--exact": solving.exact}, "its powers are irrational")
    round_by_round_options = {
        "--rounds": solving.rounds,
        "--first-loss": solving.first_loss,
        "--retreat-at": attack.retreat_at > 0,
        "A tournament variant": any(territory.rules.is_tournament for territory in attack.path),
        **solving.tracing(),  # --states and --format dot
    }
    exclude("--balanced", round_by_round_options, "a blitz has no single rounds")
