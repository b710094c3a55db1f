"""`battlecalc aa`: its options, and the words that completion offers for them.

Each function that lists words is given `rules`: what `--rules` says so far, or None. `load` reads
the edition, map or save of that name, and adds any doubts about it to a list of notes.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import click
from click.core import ParameterSource

from battlecalc.cli.command import ClickValue, Fallback, Params, flag, option, section
from battlecalc.cli.game import game, refuse_stray_words, shared_options
from battlecalc.games.aa import aa
from battlecalc.games.aa.armies.sources import load
from battlecalc.games.aa.rulesets.builtin import BUILT_IN
from battlecalc.games.aa.rulesets.model import Rules
from battlecalc.result import Result
from battlecalc.story import Section

FULLEST_EDITION = "global"
"""The edition with the most units and technologies, for listing names when none is chosen."""


def catalogue(rules: str | None, notes: list[str]) -> list[Section]:
    """The tables of `battlecalc units`. Any doubts about the rules are added to `notes`."""
    from battlecalc.games.aa.telling import catalogue as listing

    return listing.catalogue(load(rules, notes).rules())


def rule_sets(rules: str | None) -> list[str]:
    """The names that --rules takes: the editions, and the installed TripleA games."""
    from battlecalc.games.aa.triplea.finding import installed_names

    return [*BUILT_IN, *installed_names()]


def unit_names(rules: str | None) -> list[str]:
    """The units' own names, such as `inf`, and their other names, such as `infantry`.

    Another name is a `Fallback`, which completion offers only if no unit's own name fits.
    """
    from battlecalc.games.aa.armies.names import vocabulary

    own_names = _rule_set(rules).by_name().keys()
    # With no --rules so far, the own names are only those of the default edition. --rules may still
    # follow on the line, so the other names come from the fullest edition.
    all_unit_words = vocabulary(_rule_set(rules or FULLEST_EDITION))
    other_names = all_unit_words.offered()  # The well-known ones.
    return [*own_names, *map(Fallback, other_names)]


def _rule_set(rules: str | None) -> Rules:
    """The rules that this name or file stands for. Completion has no use for notes on them."""
    return load(rules, notes=[]).rules()


def units_and_places(rules: str | None) -> list[str]:
    return [*unit_names(rules), *territory_names(rules)]


def _loss_order_words(rules: str | None) -> list[str]:
    return ["listed", "usual", "best", *unit_names(rules)]


def _later_attack_words(rules: str | None) -> list[str]:
    """The words for --then and --counter, which take an army or `all-in`."""
    return ["all-in", *unit_names(rules)]


def _technology_names(rules: str | None) -> list[str]:
    return list(_rule_set(rules or FULLEST_EDITION).tech)


def _terrain_names(rules: str | None) -> Iterable[str]:
    return _rule_set(rules).terrains


def player_names(rules: str | None) -> Iterable[str]:
    return _rule_set(rules).players


def territory_names(rules: str | None) -> Iterable[str]:
    board = load(rules, notes=[]).board
    return board.territories if board else ()


def _read_bare_attackers(words: list[str], params: Params) -> Params:
    """Read words that follow no option and have no `vs`, as in `aa 3 bmb --raid 16`.

    They are the attackers, if there is no --att and no defenders need to be typed.
    """
    # A raid needs no defenders, and with --in the board supplies them.
    needs_no_defenders = params["raid"] or params["in_"]
    if params["attacker"] is None and needs_no_defenders:
        return {"attacker": " ".join(words)}
    return refuse_stray_words(words, params)


rules_option = option(
    "--rules",
    "NAME|FILE",
    f"The edition: {', '.join(BUILT_IN)}. Or a TOML file, or a TripleA map, save or installed "
    "game. The default is $BATTLECALC_RULES, or else standard.",
    envvar="BATTLECALC_RULES",
    offers=rule_sets,
    files=True,
)
game_option = option("--game", "NAME|FILE", "The same as --rules.", offers=rule_sets, files=True)


_what_if = partial(option, multiple=True, offers=units_and_places)
WHAT_IFS = section(
    "What if the board were otherwise? Each may be repeated.",
    _what_if(
        "--place",
        '"UNITS in PLACE"',
        "As if these were there. They are the player's, unless a nation is named.",
    ),
    _what_if(
        "--move",
        '"UNITS from A to B"',
        'As if these had moved. "from A" may be left out if only one place could send them.',
    ),
    _what_if("--remove", '"UNITS in PLACE"', "As if these were gone."),
    _what_if(
        "--keep", '"UNITS in PLACE"', "These stay at home; with no units, all that are there."
    ),
)


def chosen_rules(rules: str | None, game: str | None) -> str | None:
    """The rules that were asked for. --game is another name for --rules.

    `rules` may have come from $BATTLECALC_RULES, which --game overrides without an error.
    """
    source_of_rules = click.get_current_context().get_parameter_source("rules")
    if game is not None and source_of_rules == ParameterSource.COMMANDLINE:
        raise click.UsageError("--game is another name for --rules. Give only one of them.")
    return rules if game is None else game


def _keywords_for_aa(params: Params) -> Params:
    """Turn the command's options into the keywords of `aa()`."""
    keywords = dict(params)
    del keywords["game"]  # `aa()` knows it only as `rules`.
    keywords["rules"] = chosen_rules(params["rules"], params["game"])
    keywords["attacker"] = params["attacker"] or ""
    keywords["defender"] = params["defender"] or ""
    if not params["low_luck"]:
        keywords["low_luck"] = None  # Without the flag, the game's own setting decides.
    return keywords


@game(
    "aa",
    to_keywords=_keywords_for_aa,
    everyday="--att --def --rules --att-lose --need --retreat --low-luck --brief --format",
    examples=[
        "battlecalc aa 6 inf, 2 art, ftr vs 7 inf, aa gun --rules 1942",
        'battlecalc aa --att "bmb,ftr,arm,arty,inf2,inf" --def "ftr,inf,inf,inf"',
        "battlecalc aa 2 sub, dst, ftr vs ac, 2 ftr --rules g40 --att-lose best",
        "battlecalc aa 8 inf, 3 arm vs 5 inf --rules 1942 --need 90%",
        "battlecalc aa 4-8 inf, 2 art vs 3-7 inf --rules 1942",
        "battlecalc aa 3 bmb --rules 1942 --raid 16",
    ],
    fails="The whole army, or the best purchase, falls short of --need or --hold.",
    without_versus=_read_bare_attackers,
)
@section(
    "What kind of battle is it?",
    option(
        "--att", "ARMY", 'The attackers, as in "3 inf, 2 tanks".', to="attacker", offers=unit_names
    ),
    option("--def", "ARMY", "The defenders.", to="defender", offers=unit_names),
    rules_option,
    flag("--low-luck", "Use Low Luck dice, which leave only a remainder to chance."),
    option(
        "--att-tech",
        "LIST",
        "The attacker's technologies.",
        multiple=True,
        offers=_technology_names,
    ),
    option(
        "--def-tech",
        "LIST",
        "The defender's technologies.",
        multiple=True,
        offers=_technology_names,
    ),
    option(
        "--landed",
        "ARMY",
        "The attackers that came by sea. The default is all land units if ships are listed.",
        offers=unit_names,
    ),
    flag("--at-sea", "A sea battle, in which land units are cargo."),
    option("--raid", "CAP", "Bomb a target that can take CAP more damage.", type=int),
)
@section(
    "What do I lose first?",
    option(
        "--att-lose",
        "ORDER",
        "The attacker's order of loss: best, usual, listed (the last written is lost first), or "
        'units, as in "2 inf, art, inf". The default is listed under standard, else usual.',
        offers=_loss_order_words,
    ),
    option("--def-lose", "ORDER", "The defender's order of loss.", offers=_loss_order_words),
    option("--keep-land", "N", "Lose the last N land units after the aircraft.", type=int),
    option(
        "--goal",
        "win|swing|gain",
        "What an order or a purchase is best for. The default is success, which at sea is control "
        "of the zone; swing with --retreat; or gain, which adds the place's worth, with --counter "
        "best.",
        offers=lambda _: ["win", "swing", "gain"],
    ),
)
@section(
    "When do I retreat?",
    option(
        "--retreat",
        "best",
        "Retreat whenever that raises the expected swing.",
        offers=lambda _: ["best"],
    ),
    option("--worth", "N", "Taking the territory adds N to the swing.", type=int),
    option("--retreat-below", "P", "Retreat when fighting on has a chance under P."),
    option(
        "--retreat-at",
        "N|air",
        "Retreat after a round that leaves N units or fewer, or only aircraft.",
        offers=lambda _: ["air"],
    ),
    flag(
        "--in-progress",
        "The first round is over: no AA fire or bombardment, and the attacker may retreat now.",
    ),
    flag("--att-submerge", "Attacking submarines leave as soon as they may."),
    flag("--def-submerge", "Defending submarines leave as soon as they may."),
)
@section(
    "What do I send, or buy?",
    option("--need", "P", "Find the cheapest attackers that win with chance P, such as 90%."),
    option("--hold", "P", "Find the cheapest defenders that hold with chance P."),
    option(
        "--att-buy", "N", "Buy the best attackers for N IPCs, or just enough for --need.", type=int
    ),
    option(
        "--def-buy", "N", "Buy the best defenders for N IPCs, or just enough for --hold.", type=int
    ),
    option("--buy-from", "UNITS", "The units that may be bought.", offers=unit_names),
)
@section(
    "What comes next?",
    option(
        "--then",
        "ARMY",
        "A further attack on what is left. Repeatable; or all-in, for every ally that can reach.",
        multiple=True,
        offers=_later_attack_words,
    ),
    option(
        "--counter",
        "ARMY",
        "A counter-attack on those who won. Repeatable; or all-in, for every enemy that can reach; "
        "or best, for those that it pays.",
        multiple=True,
        offers=lambda rules: ["best", *_later_attack_words(rules)],
    ),
)
@section(
    "Where, in my TripleA game?",
    game_option,
    option(
        "--in",
        "TERRITORY",
        "The place of the battle, which supplies the defenders and any pending attack.",
        to="in_",
        offers=territory_names,
    ),
    option(
        "--from",
        "TERRITORIES",
        "Add the attacker's units there.",
        to="from_",
        multiple=True,
        offers=territory_names,
    ),
    flag("--all-in", "Attack with all that can reach it, from --from alone if that is given."),
    option(
        "--war",
        "PLAYERS",
        "Take these to be at war with the attacker.",
        multiple=True,
        offers=player_names,
    ),
    option("--att-player", "NAME", "Whose the attackers are.", offers=player_names),
    option("--def-player", "NAME", "Whose the defenders are.", offers=player_names),
    flag("--scramble", "Add the most aircraft that can scramble to it."),
    option(
        "--terrain",
        "LIST",
        "Territory effects, for a typed battle.",
        multiple=True,
        offers=_terrain_names,
    ),
    option("--kamikaze", "N", "The defender spends N tokens, as well as it can.", type=int),
    flag("--no-low-luck", "Ordinary dice, whatever the game's setting."),
)
@WHAT_IFS
@shared_options
def command(**options: ClickValue) -> Result:
    """Axis & Allies: six editions, and any TripleA map.

    Under an edition, a battle is at sea when the defender has a ship, or when there are ships and
    no land unit. Otherwise attacking ships bombard. In 1942 and global, AA guns that are alone
    are destroyed without firing.

    The swing is the cost of the units that the defender loses, less the cost of those that the
    attacker loses. Above 0, the battle pays the attacker.
    """
    return aa(**options)
