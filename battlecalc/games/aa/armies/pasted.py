"""An army that was pasted from TripleA, as in `Germans attack with 2 infantry, 1 armour`.

Such a line has a clause for each player: its name, a verb, and its units. Semicolons or line breaks
part the clauses. Units that take no part in the battle `loiter and taunt`.
"""

import re

from battlecalc.errors import ArmyError
from battlecalc.games.aa.notes import Note, remark
from battlecalc.text import quote

_VERB = r"(?i)(?<!\S)(attack|defend|loiter\s+and\s+taunt)s?(?:\s+with\b|(?=\s*(?:;|\Z)))"
"""The verb of a clause, with the `with` that may follow it."""
_OWNER = r"(?i)\bowned\s+by\s+(?:the\s+)?[\w.-]+(?: (?!and\b)[^\W0-9][\w.-]*)*"
"""TripleA's `owned by the Germans`, after a unit."""
_COUNT = r"(?:^|[\s,])[0-9]+ "
"""A number that stands before a word, as a unit's count does."""


def has_verb(text: str) -> bool:
    return re.search(_VERB, text) is not None


def units_in(text: str, option: str, notes: list[Note]) -> str:
    """The text's units alone, without players' names, verbs, or those that only loiter."""
    lists_of_units = []
    for verb, units in _clauses(text):
        if verb.startswith("loiter"):
            _note_loiterers(units.strip(), option, notes)
            continue
        _check_verb(verb, option)
        lists_of_units.append(re.sub(_OWNER, "", units))
    _check_first_player(text, option)
    return ";".join(units for units in lists_of_units if units.strip())


def _clauses(text: str) -> list[tuple[str, str]]:
    """Each clause's verb, in lower case, and its units.

    `Germans attack with 2 inf; Italians attack with 1 art` gives ("attack", " 2 inf") and
    ("attack", " 1 art"). Before them comes a pair with no verb, for any units that precede both.
    """
    clauses = []
    verb, start = "", 0
    for next_verb in re.finditer(_VERB, text):
        # A clause's units end where the next clause's player is named.
        units, _ = _split_off_player(text[start : next_verb.start()])
        clauses.append((verb, units))
        verb, start = next_verb.group(1).lower(), next_verb.end()
    clauses.append((verb, text[start:]))
    return clauses


def _split_off_player(before_verb: str) -> tuple[str, str]:
    """The text before a verb, as the previous clause's units and the name of the verb's player.

    ` 2 inf; Italians ` gives ` 2 inf` and `; Italians `.
    """
    last_separator = max(before_verb.rfind(";"), before_verb.rfind("\n"))
    if last_separator < 0:
        return "", before_verb
    return before_verb[:last_separator], before_verb[last_separator:]


def _check_first_player(text: str, option: str) -> None:
    """Refuse `2 inf Germans attack with ...`, whose infantry would pass for a player's name."""
    first_verb = re.search(_VERB, text)
    if first_verb is None:
        return
    before_verb = text[: first_verb.start()]
    _, player = _split_off_player(before_verb)
    if re.search(_COUNT, player):
        fault = f"put a semicolon between {quote(before_verb)} and the next player."
        raise ArmyError(f"{option}: {fault}")


def _note_loiterers(units: str, option: str, notes: list[Note]) -> None:
    if units:
        sentence = f"{quote(units)} only loiter and taunt, and are left out."
        notes.append(remark(f"{option}: {sentence}", in_a_turn=sentence))


def _check_verb(verb: str, option: str) -> None:
    """Refuse a pasted line that was given to the wrong side. A counter-attack may be either."""
    if not verb or option == "--counter":
        return
    says_defend = verb == "defend"
    is_defender = option == "--def"
    if says_defend != is_defender:
        right_option = "--def" if says_defend else "--att"
        raise ArmyError(f"{option} has a line that says '{verb} with'. Give it to {right_option}.")
