"""`battlecalc civ`."""

from __future__ import annotations

from battlecalc.cli.command import ClickValue, flag, option, section
from battlecalc.cli.game import game, read_two_numbers, shared_options
from battlecalc.games.civ import catalogue as listing
from battlecalc.games.civ import civ
from battlecalc.games.civ.request import model_names
from battlecalc.games.civ.unit import world
from battlecalc.games.civ.unit_words import vocabulary
from battlecalc.result import Result
from battlecalc.story import Section


def catalogue(rules: str | None, notes: list[str]) -> list[Section]:
    """The tables of `battlecalc units civ`. Only `aa`'s catalogue uses the parameters."""
    return listing.catalogue()


def _unit_words(rules: str | None) -> list[str]:
    """The words that completion offers for a unit, such as names and promotions."""
    return vocabulary()


@game(
    "civ",
    everyday="--att --def --fortified --city --terrain --river --att-order --brief --format",
    examples=[
        "battlecalc civ C1 Axe vs fortified CG archer --city 20",
        "battlecalc civ 3 CR swords, 2 cats vs 2 archers --city 40 --att-order best",
        "battlecalc civ axe c1 or axe cr1 vs archer --city 40",
        'battlecalc civ --att "6 strikes=1 withdraw=30" --def "5.5 hp=80"',
    ],
    without_versus=read_two_numbers,
)
@section(
    "Who is fighting?",
    option("--att", "UNITS", "The attackers, in order.", to="attacker", offers=_unit_words),
    option("--def", "UNITS", "The defenders.", to="defender", offers=_unit_words),
    flag("--fortified", "Every defender that can be is fully fortified, unless it says otherwise."),
    option(
        "--att-order",
        "best",
        "Search for the order of attack that is likeliest to clear the tile.",
        offers=lambda _: ["best", "listed"],
    ),
)
@section(
    "Where is the fight?",
    option("--city", "PERCENT", "A city, with this defence from culture."),
    option(
        "--terrain",
        "LIST",
        "The tile: hills, forest, jungle, coast, fort.",
        multiple=True,
        offers=lambda _: world()["terrain"],
    ),
    option("--walls", "PERCENT", "The city's defence from walls and castle."),
    option("--bombarded", "PERCENT", "The share of its defence bombarded away."),
    flag("--river", "The attack crosses a river."),
    flag("--amphibious", "The attack is from a ship."),
    flag("--chichen-itza", "The city's owner has Chichen Itza."),
)
@section(
    "By what rules?",
    option(
        "--difficulty",
        "NAME",
        "Against barbarians: settler to deity, or ai. The default is noble.",
        offers=lambda _: world()["difficulty"],
    ),
    flag("--free-win", "The player has a free win against barbarians left."),
    option(
        "--model",
        "MODEL",
        "formula (the published formulas; the default for bare strengths) or engine (the game's "
        "own arithmetic).",
        offers=lambda _: model_names(),
    ),
)
@shared_options
def command(attacker: str | None, defender: str | None, **options: ClickValue) -> Result:
    """Civilization IV: a duel, or stack against stack.

    A unit is a strength or a name, with promotions (combat2, cr1, shock) and any of hp=N,
    strikes=N, chances=N, withdraw=PERCENT, limit=PERCENT, bonus=PERCENT, fortify=TURNS, xp=N,
    immune, barbarian and bombard. Commas separate the units of a stack, and a
    number before a name is a count.
    """
    return civ(attacker or "", defender or "", **options)
