"""A whole TripleA turn, from a save or from a summary."""

from __future__ import annotations

from io import BufferedIOBase, BytesIO
from typing import Any, NamedTuple, cast

from battlecalc.errors import OptionError, RulesError
from battlecalc.games.aa.armies.sources import Source, load
from battlecalc.games.aa.triplea.finding import SAVE_MARKS, blaming, installed_names
from battlecalc.games.aa.triplea.rules import GameRules
from battlecalc.games.aa.turns.rows import Row
from battlecalc.games.aa.turns.save import rows_of_save
from battlecalc.text import printable, quote, read_lines, squash


class TripleaTurn(NamedTuple):
    rules: str
    """What to give --rules for its rows."""
    source: Source
    rows: list[Row]
    notes: list[str]


def read_turn(file: BufferedIOBase, name: str, rules: str | None) -> TripleaTurn:
    head, notes = file.read(2), cast(list[str], [])
    if head in SAVE_MARKS or name.lower().endswith(".tsvg"):
        from battlecalc.games.aa.triplea.saves.opening import read_save

        if rules is not None:
            raise OptionError("--rules cannot apply to a save, which has its own. Leave it out.")
        with blaming(name):
            game = read_save(cast(Any, file), head)
        notes += game.notes
        source = GameRules(name, game)
        source.rules()
        with blaming(name):
            return TripleaTurn(name, source, rows_of_save(source.board, name, notes), notes)
    return _from_summary(head, file, name, rules)


def _from_summary(head: bytes, file: BufferedIOBase, name: str, rules: str | None) -> TripleaTurn:
    from battlecalc.games.aa.triplea.summaries import LARGEST_SUMMARY, edition_of, read_summary
    from battlecalc.games.aa.turns.hindsight import rows_of_summary

    data, notes = head + file.read(LARGEST_SUMMARY), cast(list[str], [])
    with blaming(name):
        if len(data) > LARGEST_SUMMARY:
            raise RulesError(
                f"it is no save, and over a summary's limit of {LARGEST_SUMMARY // 10**6} MB"
            )
        try:
            summary = read_summary("\n".join(read_lines(BytesIO(data), longest=LARGEST_SUMMARY)))
        except OptionError:
            summary = None
        if summary is None:
            raise RulesError(
                "it is neither a TripleA save nor a turn summary. For a map, use "
                "'battlecalc aa --game'"
            )
    if rules is None and summary.game:
        installed = [each for each in installed_names() if squash(each) == squash(summary.game)]
        rules = installed[0] if installed else edition_of(summary.game)
    if rules is None:
        why = f"{quote(summary.game)} is not installed" if summary.game else "it names no game"
        raise OptionError(f"{printable(name)}: {why}. Give its map or an edition to --rules.")
    source = load(rules, notes)
    return TripleaTurn(rules, source, rows_of_summary(summary, source, notes), notes)
