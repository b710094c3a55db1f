"""Battles that are alternatives, such as a player's targets, with what matters most in view."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple, TextIO

from battlecalc.drawing import Drawing
from battlecalc.report import Look, write_blocks
from battlecalc.report.blocks import Block, Facts, Line, Role, TextTable
from battlecalc.report.numbers import Numbers
from battlecalc.report.rows import (
    Entry,
    ReportRow,
    about,
    advice_of,
    cells,
    chance_of,
    facts,
    in_brief,
    prize_in,
    sampling_caution,
    table_of,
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
"""Figures are sorted at so many decimals, so that rounding errors do not break ties."""

LEAST_GAIN = 0.005
"""A smaller gain would be shown as 0.00."""

MOST_ROWS = 10
"""With the lines that follow it, a table of so many rows fills a screen of 24 lines."""

LEAST_UNMARKED = 5
"""However many capitals and factories are in danger, so many other places have rows."""

ARMY_LINES, LINE_LENGTH = 14, 56
"""The armies get about so many lines, of the length that is left beside a place's name."""

MARK = "*"
TAKING = "takes", "holds"
"""The goals of an attack that can take its place, and not only clear it."""

NO_TOTALS = "Rows share units, so there are no totals."


class Outlook(NamedTuple):
    """What the rows are, and whether their routes were asked for."""

    title: str
    are_threats: bool = False
    with_moves: bool = False


class Fold(Enum):
    """A line that names the places that have no row in the table."""

    LESSER = "Less gain"
    UNDEFENDED = "Undefended"
    LONG_SHOT = "Under 1%"


def write_outlook(
    entries: Iterable[Entry],
    outlook: Outlook,
    look: Look,
    out: TextIO,
    drawing: Drawing | None = None,
) -> None:
    # Scripts get the rows by swing, and readers by importance.
    found = [ReportRow(line, label or "", result) for line, label, result in entries if result]
    found.sort(key=_by_swing)
    rows = [row._replace(line=line) for line, row in enumerate(found, 1)]
    if drawing:
        _draw(sorted(rows, key=_by_importance), outlook, drawing, look, out)
    elif not write_data(rows, look, out):
        write_blocks(_blocks(sorted(rows, key=_by_importance), outlook, look), look, out)


def _by_swing(row: ReportRow) -> tuple[float, str]:
    swing = float(row.result.swing_in_the_end or 0)
    return -round(swing, TIE_DIGITS), row.label or ""


def _by_importance(row: ReportRow) -> tuple[bool, bool, float, float]:
    """Capitals in danger come first, then factories, then the greatest gain, then the likeliest."""
    at_stake = _at_stake(row.result)
    gain = round(_gain(row.result), TIE_DIGITS)
    chance = round(float(row.result.chance), TIE_DIGITS)
    return at_stake != "capital", not at_stake, -gain, -chance


def _at_stake(result: Result) -> str:
    """The word for a capital or a factory that could be captured, and otherwise nothing."""
    return prize_in(result) if result.events.get("captures", 0) >= LONG_SHOT else ""


def _gain(result: Result) -> float:
    if result.expected_gain is None:
        return float(result.swing_in_the_end or 0)
    return float(result.expected_gain)


def _place(row: ReportRow) -> str:
    return (row.label or "").removesuffix(OPENED)


def _fold_of(row: ReportRow, has_room: bool) -> Fold | None:
    """The line that names this place, or None if it has a row in the table."""
    result = row.result
    if _at_stake(result):
        return None
    if size_at_start(result, "defender") == 0 and result.chance == 1:
        return Fold.UNDEFENDED
    # An attack that cannot succeed may still be worth its swing.
    if result.chance_before_answer < LONG_SHOT and _gain(result) < LEAST_GAIN:
        return Fold.LONG_SHOT
    if not has_room and not advice_of(result.story):
        return Fold.LESSER
    return None


def _blocks(rows: Sequence[ReportRow], outlook: Outlook, look: Look) -> Iterator[Block]:
    numbers = Numbers(look.digits, look.unfold)
    places = {_place(row) for row in rows}
    size = counted(len(places), "place") if rows else "none"
    yield Line(printable(f"{outlook.title}: {size}"), Role.HEADLINE)
    if not rows:
        return

    shown, folded = _shown_and_folded(rows, look.unfold)
    table: list[Block] = []
    details: list[Block] = []
    if shown:
        table.append(_table(shown, numbers))
        details += _detail_blocks(shown, outlook, look, numbers)
    others: list[Block] = []
    if lines := [*_fold_lines(folded, numbers), *_opening_lines(rows, numbers)]:
        others.append(Facts(lines))
    caption = Line("\n".join(_caption(rows, outlook, look)))

    # A page is read from its beginning, but a terminal keeps only the end of a report in view.
    if look.format != "table":
        yield from (*table, *others, *details, caption)
    elif folded[Fold.LESSER]:
        yield from (*details, *others, caption, Line("What matters most:", Role.TITLE), *table)
    else:
        yield from (*details, *table, *others, caption)
    if at_stake := _all_at_stake(rows, numbers):
        yield Line(f"{MARK} In danger of capture: {at_stake}", Role.HEADLINE)


def _shown_and_folded(
    rows: Sequence[ReportRow], show_all: bool
) -> tuple[list[ReportRow], dict[Fold, list[ReportRow]]]:
    """The rows that the table has room for, and the others by the line that names them."""
    marked = [row for row in rows if _at_stake(row.result)]
    room = max(MOST_ROWS, len(marked) + LEAST_UNMARKED)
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
    """A brief report has no armies, but only the advice that its figures assume."""
    if outlook.with_moves or not look.brief:
        yield _details(rows, numbers, with_moves=outlook.with_moves or look.unfold)
        return
    advice = facts((row.name, in_brief(row.result, numbers)) for row in rows)
    if advice.pairs:
        yield advice


def _table(rows: Sequence[ReportRow], numbers: Numbers) -> TextTable:
    texts = [_marked_cells(row, numbers) for row in rows]
    if any(row.result.before for row in rows):
        # The chance before needs their room, and the swing sums them up.
        for cells_of_row in texts:
            del cells_of_row["Att. loss"], cells_of_row["Def. loss"]
    return table_of("Place", texts)


def _marked_cells(row: ReportRow, numbers: Numbers) -> dict[str, str]:
    marked = cells(row, numbers, with_gain=True)
    if _at_stake(row.result):
        marked["Battle"] += f" {MARK}"
    return marked


def _details(rows: Sequence[ReportRow], numbers: Numbers, with_moves: bool) -> Facts:
    """The armies of as many rows as there is room for, and all the advice that was asked for."""
    described: list[tuple[str, list[str]]] = []
    lines_used = 0
    for row in rows:
        lines = about(row.result, numbers, armies=True, moves=with_moves)
        lines_used += sum(1 + len(line) // LINE_LENGTH for line in lines)
        if with_moves or not described or lines_used <= ARMY_LINES:
            described.append((row.name, lines))
        elif advice_of(row.result.story):
            described.append((row.name, about(row.result, numbers, armies=False, moves=False)))
    return facts(described)


def _fold_lines(folded: dict[Fold, list[ReportRow]], numbers: Numbers) -> Iterator[tuple[str, str]]:
    rounded = numbers.rounded()
    for fold, rows in folded.items():
        if fold is Fold.LESSER:
            names = [_in_short(row, rounded) for row in rows]
        else:
            names = sorted(row.name for row in rows)
        if names:
            yield fold.value, listing(names)


def _in_short(row: ReportRow, numbers: Numbers) -> str:
    only_clears = "" if row.result.goal in TAKING else " to clear"
    return f"{row.name} {chance_of(row.result, numbers)}{only_clears}"


def _opening_lines(rows: Sequence[ReportRow], numbers: Numbers) -> Iterator[tuple[str, str]]:
    places_by_opening: dict[str, list[str]] = {}
    for row in rows:
        if row.result.opened_by:
            opening = _opening(row.result.opened_by, numbers)
            places_by_opening.setdefault(opening, []).append(_place(row))
    label = "Opened"
    for opening, places in places_by_opening.items():
        yield label, printable(f"{listing(places)}: {opening}")
        label = ""


def _opening(opening: Opening, numbers: Numbers) -> str:
    return f"by {the(opening.player)} in {opening.place} ({numbers.percent(opening.chance)})"


def _caption(rows: Sequence[ReportRow], outlook: Outlook, look: Look) -> Iterator[str]:
    if outlook.are_threats:
        yield "Chance is the worst case. Gain is the enemy's, if it plays well."
    else:
        yield "Gain is the attacker's swing, with the income and cash that it may seize."
    yield from sampling_caution(rows)
    if look.unfold or look.brief:
        yield NO_TOTALS
    elif outlook.with_moves:
        yield f"{NO_TOTALS} --all shows every row."
    else:
        yield f"{NO_TOTALS} --moves adds routes, --all every row."


def _all_at_stake(rows: Sequence[ReportRow], numbers: Numbers) -> str:
    """The marked rows again, since the top of a table may have scrolled away."""
    places = []
    for row in rows:
        if kind := _at_stake(row.result):
            taken = row.result._replace(chance=row.result.chance_before_answer)
            if row.result.opened_by:
                kind += ", opened"
            places.append(f"{printable(_place(row))} ({kind}) {chance_of(taken, numbers)}")
    return ", ".join(places)


def _draw(
    rows: Sequence[ReportRow], outlook: Outlook, drawing: Drawing, look: Look, out: TextIO
) -> None:
    from battlecalc.report.svg import write_board

    rows_by_place: dict[str, list[ReportRow]] = {}
    for row in rows:
        rows_by_place.setdefault(_place(row), []).append(row)
    marks = {place: _mark(its_rows, look) for place, its_rows in rows_by_place.items()}
    write_board(drawing, marks, outlook.title, list(_picture_caption(rows, outlook)), out)


def _mark(rows: Sequence[ReportRow], look: Look) -> Mark:
    """A place's row and its opened row make one mark, which is coloured by the later."""
    from battlecalc.report.svg import Mark

    numbers = Numbers(look.digits)
    rows = sorted(rows, key=lambda row: row.result.opened_by is not None)
    figures, tooltip = [], []
    for row in rows:
        result = row.result
        figure = chance_of(result, numbers.rounded())
        if result.story.sampled:
            figure = f"~{figure}"
        if result.opened_by:
            figure = f"({figure})"
            tooltip.append(f"Opened {_opening(result.opened_by, numbers)}:")
        figures.append(figure)
        texts = cells(row, numbers, with_gain=True)
        amounts = [f"{name} {texts[name]}" for name in ("Swing", "Gain") if texts[name]]
        tooltip.append(". ".join([f"The attacker {result.goal}: {texts['Chance']}", *amounts]))
        tooltip += about(result, numbers, armies=True, moves=False)
    if any(_at_stake(row.result) for row in rows):
        figures.append(MARK)
    worst = rows[-1].result
    return Mark(
        float(worst.chance),
        " ".join(figures),
        tooltip,
        can_be_taken=worst.goal in TAKING,
        is_opened=worst.opened_by is not None,
    )


def _picture_caption(rows: Sequence[ReportRow], outlook: Outlook) -> Iterator[str]:
    results = [row.result for row in rows]
    who = "the enemy" if outlook.are_threats else "the attacker"
    deed = "takes or clears the place"
    if any(result.goal == "holds" for result in results):
        deed = "wins the place and holds it against the answer"
    force = "if every enemy attacks all-in" if outlook.are_threats else "attacking all-in"
    if any(result.advice for result in results):
        force = "with the forces that are advised"
    yield f"Each figure is the chance that {who} {deed}, {force}."

    remarks = [NO_TOTALS]
    if any(_at_stake(result) for result in results):
        remarks.append(f"{MARK} is a capital or a factory in danger.")
    if any(result.story.sampled for result in results):
        remarks.append("~ is a sampled figure.")
    yield " ".join(remarks)
