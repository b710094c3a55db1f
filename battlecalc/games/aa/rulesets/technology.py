"""A rule set as one side's technologies change it."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.aa.rulesets.builtin import BUILT_IN, built_in, editions_with
from battlecalc.games.aa.rulesets.model import Fields, Rules
from battlecalc.games.common.options import choice
from battlecalc.text import listing, printable, quote


def with_technologies(rules: Rules, names: Sequence[str], option: str) -> Rules:
    """The rules with these technologies' changes. `option` is the flag that errors name."""
    if not names:
        return rules
    changes: dict[str, Fields] = {key: {} for key in rules.units}
    for name in names:
        for key, fields in rules.tech[name].items():
            if key not in changes:
                continue  # A house rule has removed this unit.
            if clash := changes[key].keys() & fields.keys():
                raise OptionError(
                    f"{option}: {quote(name)} and another technology both set the {min(clash)} "
                    f"of {quote(key)}. Choose one."
                )
            changes[key] = {**changes[key], **fields}
    units = {key: unit._replace(**changes[key]) for key, unit in rules.units.items()}
    return rules._replace(units=units)


def technology_called(word: str, rules: Rules, option: str) -> str:
    """The technology that the player means. One from another edition is refused as such."""
    if word in rules.tech:
        return word
    anywhere = dict(rules.tech)
    for edition in BUILT_IN:
        anywhere.update(built_in(edition).tech)
    name = choice("technology", word, list(anywhere))
    if name in rules.tech:
        return name
    raise ImpossibleBattleError(
        f"{option}: there is no {quote(name)} in the {printable(rules.name)} rules. "
        f"It is in --rules {listing(editions_with(lambda edition: name in edition.tech), 'or')}."
    )
