"""Battles that are alternatives, such as a player's targets, with what matters most in view.

- A row is the attack on one place. Its goal is the word for its success, such as "takes".
- The swing is the cost of the defender's losses less the cost of the attacker's. The gain adds
  what a capture would seize.
- A place is at stake if it is a capital or has a factory, and may well be captured.
- A place is folded if it gets no row in the table, and is only named in a line. `look.unfold`,
  which is --all, folds none.
- An opening is one enemy's attack that clears the way for another's. A place that it exposes has
  a second row, the opened row.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple, TextIO

from battlecalc.drawing import Drawing
from battlecalc.report import FOR_SCRIPTS, Look, write_blocks
from battlecalc.report.blocks import Block, Facts, Line, Role, TextTable
from battlecalc.report.numbers import Numbers
from battlecalc.report.rows import (
    Entry,
    ReportRow,
    brief_lines,
    chance_text,
    detail_lines,
    lines_by_name,
    prize_word,
    row_cells,
    sampling_caution,
    table_of,
    useful_advice,
    write_data,
)
from battlecalc.report.sides import size_at_start
from battlecalc.result import OPENED, Opening, Result
from battlecalc.text import counted, listing, printable, the

if TYPE_CHECKING:
    from battlecalc.report.svg import Mark

LONG_SHOT = 0.01
"""An attack with less chance than this is no danger, and gets no row."""

TIE_DIGITS = 9
"""Figures are rounded to these decimals for sorting, so that rounding errors do not break ties."""

LEAST_GAIN = 0.005
"""A smaller gain would be shown as 0.00."""

MOST_ROWS = 10
"""With the lines that follow it, a table of this many rows fills a screen of 24 lines."""

LEAST_OTHER_ROWS = 5
"""However many places are at stake, the table has room for this many others."""

MOST_ARMY_LINES = 14
"""The lines of the screen that the rows' armies may take."""

LINE_LENGTH = 56
"""The characters that are left on such a line, beside a place's name."""

PRIZE_RANKS = {"capital": 0, "factory": 1, "": 2}
"""Capitals at stake are listed first, then factories, and then places with nothing at stake."""

AT_STAKE_SIGN = "*"
GOALS_THAT_TAKE = "takes", "holds"
"""The goals of an attack that can take its place, and not only clear it."""

NO_TOTALS = "Rows share units, so there are no totals."


class Outlook(NamedTuple):
    """What the rows are, and whether their routes were asked for."""

    title: str
    are_threats: bool = False
    with_moves: bool = False


class Fold(Enum):
    """A line that names the places that have no row in the table."""

    LESS_GAIN = "Less gain"
    UNDEFENDED = "Undefended"
    LONG_SHOT = "Under 1%"


def write_outlook(
    entries: Iterable[Entry],
    outlook: Outlook,
    look: Look,
    out: TextIO,
    drawing: Drawing | None = None,
) -> None:
    """Write the solved entries as data, as a page, or with a `drawing` as a picture.

    Scripts get the rows in order of swing, and readers in order of importance.
    """
    solved = [ReportRow(line, label or "", result) for line, label, result in entries if result]
    solved.sort(key=_by_swing)
    # These rows come from no file, so the `line` that a script gets is the row's rank by swing.
    rows = [row._replace(line=rank) for rank, row in enumerate(solved, 1)]
    if drawing:
        _write_picture(sorted(rows, key=_by_importance), outlook, drawing, look, out)
    elif look.format in FOR_SCRIPTS:
        write_data(rows, look, out)
    else:
        write_blocks(_blocks(sorted(rows, key=_by_importance), outlook, look), look, out)


def _by_swing(row: ReportRow) -> tuple[float, str]:
    """The key that sorts the greatest swing first, and equal swings by name."""
    swing = float(row.result.swing_in_the_end or 0)
    return -round(swing, TIE_DIGITS), row.label or ""


def _by_importance(row: ReportRow) -> tuple[int, float, float]:
    """The key that sorts capitals at stake first, then factories, then by gain and by chance."""
    prize_rank = PRIZE_RANKS[_prize_at_stake(row.result)]
    gain = round(_gain(row.result), TIE_DIGITS)
    chance = round(float(row.result.chance), TIE_DIGITS)
    return prize_rank, -gain, -chance


def _prize_at_stake(result: Result) -> str:
    """The word "capital" or "factory" if the place is at stake, and otherwise an empty text."""
    may_be_captured = result.events.get("captures", 0) >= LONG_SHOT
    return prize_word(result) if may_be_captured else ""


def _gain(result: Result) -> float:
    """The expected gain, or the swing if the result has no gain."""
    if result.expected_gain is None:
        return float(result.swing_in_the_end or 0)
    return float(result.expected_gain)


def _place_name(row: ReportRow) -> str:
    """The row's place: `Ford`, even for the opened row, whose label is `Ford (opened)`."""
    return (row.label or "").removesuffix(OPENED)


def _fold_of(row: ReportRow, has_room: bool) -> Fold | None:
    """The line in which this place is folded away, or None if it keeps its row in the table.

    `has_room` is whether the table has room for another row.
    """
    result = row.result
    if _prize_at_stake(result):
        return None
    if size_at_start(result, "defender") == 0 and result.chance == 1:
        return Fold.UNDEFENDED
    chance_before_counter = result.chance_before_answer
    # An attack that can hardly succeed keeps its row if it still gains something.
    if chance_before_counter < LONG_SHOT and _gain(result) < LEAST_GAIN:
        return Fold.LONG_SHOT
    # A row with advice is kept even in a full table, since a folded place shows none.
    if has_room or useful_advice(result.story):
        return None
    return Fold.LESS_GAIN


def _blocks(rows: Sequence[ReportRow], outlook: Outlook, look: Look) -> Iterator[Block]:
    """The page: a title with the number of places, the body, and the places at stake."""
    places = {_place_name(row) for row in rows}
    size = counted(len(places), "place") if rows else "none"
    yield Line(printable(f"{outlook.title}: {size}"), Role.HEADLINE)
    if not rows:
        return
    numbers = Numbers(look.digits, look.unfold)
    yield from _body(rows, outlook, look, numbers)
    if at_stake := _places_at_stake(rows, numbers):
        yield Line(f"{AT_STAKE_SIGN} In danger of capture: {at_stake}", Role.HEADLINE)


def _body(rows: Sequence[ReportRow], outlook: Outlook, look: Look, numbers: Numbers) -> list[Block]:
    """The table, the armies of its rows, the lines on other places, and the caption."""
    shown, folded = _shown_and_folded(rows, look.unfold)
    # Each of these parts is a list, as it may be missing.
    table: list[Block] = []
    details: list[Block] = []
    other_places: list[Block] = []
    if shown:
        table.append(_table(shown, numbers))
        details += _detail_blocks(shown, outlook, look, numbers)
    if lines := [*_fold_lines(folded, numbers), *_opening_lines(rows, numbers)]:
        other_places.append(Facts(lines))
    caption = Line("\n".join(_caption_lines(rows, outlook, look)))

    is_for_terminal = look.format == "table"
    if not is_for_terminal:
        return [*table, *other_places, *details, caption]  # A page is read from its beginning.
    # A terminal keeps only the end of a report in view. A full table needs all of that screen, and
    # so comes last.
    table_is_full = bool(folded[Fold.LESS_GAIN])
    if table_is_full:
        return [*details, *other_places, caption, Line("What matters most:", Role.TITLE), *table]
    return [*details, *table, *other_places, caption]


def _shown_and_folded(
    rows: Sequence[ReportRow], show_all: bool
) -> tuple[list[ReportRow], dict[Fold, list[ReportRow]]]:
    """The rows that the table has room for, and the others by the line that names them."""
    at_stake = [row for row in rows if _prize_at_stake(row.result)]
    room = max(MOST_ROWS, len(at_stake) + LEAST_OTHER_ROWS)
    shown: list[ReportRow] = []
    folded: dict[Fold, list[ReportRow]] = {fold: [] for fold in Fold}
    for row in rows:
        fold = None if show_all else _fold_of(row, has_room=len(shown) < room)
        if fold:
            folded[fold].append(row)
        else:
            shown.append(row)
    return shown, folded


def _detail_blocks(
    rows: Sequence[ReportRow], outlook: Outlook, look: Look, numbers: Numbers
) -> Iterator[Block]:
    """The lines on each row of the table.

    A brief report leaves out the armies, and has only the advice that its figures assume.
    """
    if outlook.with_moves or not look.brief:
        yield _army_and_advice_lines(rows, numbers, with_moves=outlook.with_moves or look.unfold)
        return
    advice = lines_by_name((row.name, brief_lines(row.result, numbers)) for row in rows)
    if advice.pairs:
        yield advice


def _table(rows: Sequence[ReportRow], numbers: Numbers) -> TextTable:
    """The table of places, with a star on those at stake."""
    # If a what-if or a battle has changed the board, a column gives the chance before that.
    has_before_column = any(row.result.before for row in rows)
    table_rows = []
    for row in rows:
        cells = row_cells(row, numbers, with_gain=True)
        if _prize_at_stake(row.result):
            cells["Battle"] += f" {AT_STAKE_SIGN}"
        if has_before_column:
            # It takes the room of the two columns of losses, which the swing sums up anyway.
            del cells["Att. loss"], cells["Def. loss"]
        table_rows.append(cells)
    return table_of("Place", table_rows)


def _army_and_advice_lines(rows: Sequence[ReportRow], numbers: Numbers, with_moves: bool) -> Facts:
    """The armies of as many rows as there is room for, and the advice of every row."""
    described: list[tuple[str, list[str]]] = []
    screen_lines_used = 0
    for row in rows:
        lines = detail_lines(row.result, numbers, with_armies=True, with_moves=with_moves)
        screen_lines_used += sum(1 + len(line) // LINE_LENGTH for line in lines)  # Long ones wrap.
        fits = screen_lines_used <= MOST_ARMY_LINES
        is_first_row = not described
        # Routes that were asked for are never cut, and nor is the first row.
        if fits or with_moves or is_first_row:
            described.append((row.name, lines))
        elif useful_advice(row.result.story):
            advice_alone = detail_lines(row.result, numbers, with_armies=False, with_moves=False)
            described.append((row.name, advice_alone))
    return lines_by_name(described)


def _fold_lines(folded: dict[Fold, list[ReportRow]], numbers: Numbers) -> Iterator[tuple[str, str]]:
    """A label and a list of places for each fold that has any: ("Undefended", "Bay and Ford").

    The places under "Less gain" keep their order of importance, and each has its chance.
    """
    rounded = numbers.rounded()
    for fold, rows in folded.items():
        if fold is Fold.LESS_GAIN:
            names = [_name_and_chance(row, rounded) for row in rows]
        else:
            names = sorted(row.name for row in rows)
        if names:
            yield fold.value, listing(names)


def _name_and_chance(row: ReportRow, numbers: Numbers) -> str:
    """A place in a list: `Ford 85%`, or `Bay 40% to clear` if it cannot be taken."""
    only_clears = "" if row.result.goal in GOALS_THAT_TAKE else " to clear"
    return f"{row.name} {chance_text(row.result, numbers)}{only_clears}"


def _opening_lines(rows: Sequence[ReportRow], numbers: Numbers) -> Iterator[tuple[str, str]]:
    """A line for each opening, with the places that it exposes. Only the first has a label.

    One is ("Opened", "Ford and Moor: by the Italians in Bay (60.0%)").
    """
    places_by_opening: dict[str, list[str]] = {}
    for row in rows:
        if row.result.opened_by:
            opening = _opening_text(row.result.opened_by, numbers)
            places_by_opening.setdefault(opening, []).append(_place_name(row))
    label = "Opened"
    for opening, places in places_by_opening.items():
        yield label, printable(f"{listing(places)}: {opening}")
        label = ""


def _opening_text(opening: Opening, numbers: Numbers) -> str:
    return f"by {the(opening.player)} in {opening.place} ({numbers.percent(opening.chance)})"


def _caption_lines(rows: Sequence[ReportRow], outlook: Outlook, look: Look) -> Iterator[str]:
    """The sentences that say how to read the table, and which options show more."""
    if outlook.are_threats:
        yield "Chance is the worst case. Gain is the enemy's, if it plays well."
    else:
        yield "Gain is the attacker's swing, with the income and cash that it may seize."
    yield from sampling_caution(rows)
    if look.unfold or look.brief:
        yield NO_TOTALS  # --all leaves nothing more to offer, and --brief wants no hints.
    elif outlook.with_moves:
        yield f"{NO_TOTALS} --all shows every row."
    else:
        yield f"{NO_TOTALS} --moves adds routes, --all every row."


def _places_at_stake(rows: Sequence[ReportRow], numbers: Numbers) -> str:
    """A list of the places at stake, as in `Moscow (capital) 40%`.

    It ends the report, since their rows are at the top of the table and may scroll away.
    """
    places = []
    for row in rows:
        result = row.result
        prize = _prize_at_stake(result)
        if not prize:
            continue
        if result.opened_by:
            prize += ", opened"
        # The capture does its harm even if a counter-attack then wins the place back.
        chance_before_counter = result.chance_before_answer
        chance = numbers.for_result(result).chance(chance_before_counter)
        places.append(f"{printable(_place_name(row))} ({prize}) {chance}")
    return ", ".join(places)


def _write_picture(
    rows: Sequence[ReportRow], outlook: Outlook, drawing: Drawing, look: Look, out: TextIO
) -> None:
    """Write the board as SVG. Each place that has a row gets a mark: a colour and a label."""
    from battlecalc.report.svg import write_board

    rows_by_place: dict[str, list[ReportRow]] = {}
    for row in rows:
        rows_by_place.setdefault(_place_name(row), []).append(row)
    marks = {place: _mark_for_place(its_rows, look) for place, its_rows in rows_by_place.items()}
    write_board(drawing, marks, outlook.title, list(_picture_caption(rows, outlook)), out)


def _mark_for_place(rows: Sequence[ReportRow], look: Look) -> Mark:
    """A place's colour, label and tooltip, from its plain row, its opened row, or both.

    With both, the label has two figures, as in `40% (75%)`, and the opened row gives the colour.
    """
    from battlecalc.report.svg import Mark

    numbers = Numbers(look.digits)
    opened_last = sorted(rows, key=lambda row: row.result.opened_by is not None)
    figures: list[str] = []
    tooltip: list[str] = []
    for row in opened_last:
        figures.append(_picture_figure(row.result, numbers))
        tooltip += _tooltip_lines(row, numbers)
    if any(_prize_at_stake(row.result) for row in rows):
        figures.append(AT_STAKE_SIGN)
    worst_threat = opened_last[-1].result
    return Mark(
        chance=float(worst_threat.chance),
        label=" ".join(figures),
        tooltip=tooltip,
        can_be_taken=worst_threat.goal in GOALS_THAT_TAKE,
        is_opened=worst_threat.opened_by is not None,
    )


def _picture_figure(result: Result, numbers: Numbers) -> str:
    """The chance as a label has it: `40%`, or `~40%` if sampled, or `(40%)` if opened."""
    figure = chance_text(result, numbers.rounded())
    if result.story.sampled:
        figure = f"~{figure}"
    if result.opened_by:
        figure = f"({figure})"
    return figure


def _tooltip_lines(row: ReportRow, numbers: Numbers) -> Iterator[str]:
    """What pointing at a place shows of one row: any opening, the figures, and the armies."""
    result = row.result
    if result.opened_by:
        yield f"Opened {_opening_text(result.opened_by, numbers)}:"
    texts = row_cells(row, numbers, with_gain=True)
    amounts = [f"{name} {texts[name]}" for name in ("Swing", "Gain") if texts[name]]
    yield ". ".join([f"The attacker {result.goal}: {texts['Chance']}", *amounts])
    yield from detail_lines(result, numbers, with_armies=True, with_moves=False)


def _picture_caption(rows: Sequence[ReportRow], outlook: Outlook) -> Iterator[str]:
    """The two lines under the picture: what its figures are, and what its signs mean."""
    results = [row.result for row in rows]
    yield _meaning_of_figures(results, outlook)

    remarks = [NO_TOTALS]
    if any(_prize_at_stake(result) for result in results):
        remarks.append(f"{AT_STAKE_SIGN} is a capital or a factory in danger.")
    if any(result.story.sampled for result in results):
        remarks.append("~ is a sampled figure.")
    yield " ".join(remarks)


def _meaning_of_figures(results: Sequence[Result], outlook: Outlook) -> str:
    """The sentence that says whose chance a picture shows, of what, and with what forces."""
    who = "the enemy" if outlook.are_threats else "the attacker"
    has_counter_attacks = any(result.goal == "holds" for result in results)
    if has_counter_attacks:
        deed = "wins the place and holds it against the answer"
    else:
        deed = "takes or clears the place"
    if any(result.advice for result in results):  # From --need or --hold.
        forces = "with the forces that are advised"
    elif outlook.are_threats:
        forces = "if every enemy attacks all-in"
    else:
        forces = "attacking all-in"
    return f"Each figure is the chance that {who} {deed}, {forces}."
