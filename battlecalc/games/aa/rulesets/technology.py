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
            set_twice = changes[key].keys() & fields.keys()
            if set_twice:
                field = min(set_twice)  # A set has no order, so name the first in the alphabet.
                raise OptionError(
                    f"{option}: {quote(name)} and another technology both set the {field} "
                    f"of {quote(key)}. Choose one."
                )
            changes[key] = {**changes[key], **fields}
    units = {key: unit._replace(**changes[key]) for key, unit in rules.units.items()}
    return rules._replace(units=units)


def technology_called(word: str, rules: Rules, option: str) -> str:
    """The technology that the word means. If only other editions have it, the error says which."""
    if word in rules.tech:
        return word
    all_technologies = dict(rules.tech)
    for edition in BUILT_IN:
        all_technologies.update(built_in(edition).tech)
    name = choice("technology", word, list(all_technologies))
    if name in rules.tech:
        return name
    editions = editions_with(lambda edition: name in edition.tech)
    raise ImpossibleBattleError(
        f"{option}: there is no {quote(name)} in the {printable(rules.name)} rules. "
        f"It is in --rules {listing(editions, 'or')}."
    )
