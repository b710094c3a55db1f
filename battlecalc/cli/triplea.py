"""`battlecalc triplea`.

A row is one battle of the turn, and its fault is the error, if any, for which it is left out. The
topic is what was asked for: the pending battles, targets, threats, a division of the army (--take)
or a defence. The look is how the report is shown. A turn file, which --lines prints, has an `aa`
command for each row.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import click

from battlecalc.cli.aa import WHAT_IFS, player_names, rule_sets, territory_names
from battlecalc.cli.command import ClickValue, Command, flag, option, section
from battlecalc.cli.main import OUR_FAULT
from battlecalc.cli.output import (
    JOBS,
    TURN_FORMATS,
    look_options,
    note,
    notes_around,
    refuse_look_for_lines,
    take_look,
)
from battlecalc.cli.progress import progress_bar
from battlecalc.cli.turnfile import write_line
from battlecalc.errors import OptionError, SelfCheckError
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, for_a_turn
from battlecalc.games.aa.turns.files import STDIN, read_position
from battlecalc.games.aa.turns.request import Topic, TurnRequest, read_turn_request
from battlecalc.games.aa.turns.rows import Row, Solver, TripleaTurn
from battlecalc.games.aa.turns.solving import notes_of, solve_rows
from battlecalc.games.aa.turns.turn import about_the_board, battles_in
from battlecalc.report import FOR_READING, Look, write_blocks
from battlecalc.report.blocks import Facts, Line, Role
from battlecalc.report.outlook import Outlook, write_outlook
from battlecalc.report.rows import Entry
from battlecalc.report.turn import write_turn
from battlecalc.result import Result
from battlecalc.text import printable

if TYPE_CHECKING:
    from battlecalc.drawing import Drawing

_ORDER = click.Choice(["best", "usual"], case_sensitive=False)
_GOAL = click.Choice(["win", "swing", "gain"], case_sensitive=False)
_COUNTER = click.Choice(["all-in", "best"], case_sensitive=False)


@click.command(
    "triplea",
    cls=Command,
    everyday="--threats --targets --take --defend --player --brief --format",
    examples=[
        "battlecalc triplea turn.tsvg --threats",
        "battlecalc triplea map.xml --targets --counter all-in",
        'battlecalc triplea map.xml --take "Ford, Moor, East Sea"',
        'battlecalc triplea map.xml --take Ford --place "3 inf in Camp" --threats',
        'battlecalc triplea map.xml --defend "Camp, Quay"',
        "battlecalc triplea turn.tsvg",
        "battlecalc triplea turn.tsvg --att-lose best --format bbcode",
        "battlecalc triplea summary.txt",
    ],
    fails="A battle had to be left out, and the others still ran; or a place misses its chance.",
)
@click.argument("file", type=click.Path(allow_dash=True, readable=False))
@section(
    "Planning a turn?",
    flag("--targets", "List the places that the player can attack, all-in."),
    flag("--threats", "List the player's places that enemies can attack after its turn."),
    option(
        "--take",
        "PLACES",
        'Divide the army among these attacks. One may have its own chance, as in "France 98%".',
        multiple=True,
        offers=territory_names,
    ),
    option(
        "--defend",
        "PLACES",
        "What to buy, move and place so that these hold. One may have its own chance.",
        multiple=True,
        offers=territory_names,
    ),
    option(
        "--def-buy", "N", "The most that --defend spends. The default is all the money.", type=int
    ),
    option(
        "--player",
        "NAMES",
        "Whose move it is, if not the next to move. --threats takes several, or an alliance.",
        multiple=True,
        offers=player_names,
    ),
    option(
        "--war",
        "PLAYERS",
        "Take these, or an alliance, to be at war with the player.",
        multiple=True,
        offers=player_names,
    ),
)
@WHAT_IFS
@section(
    "What about each battle?",
    option(
        "--counter",
        "best|all-in",
        "The enemies answer with all that can reach: if that pays them, or always.",
        type=_COUNTER,
    ),
    option("--need", "P", "The cheapest attack with this chance, such as 90%."),
    option("--hold", "P", "The cheapest defence with this chance."),
    flag("--scramble", "Show each attack against its worst scramble."),
    flag("--no-scramble", "Divide the army as if nothing would scramble."),
    option("--att-lose", "best", "The attacker's best order of loss.", type=_ORDER),
    option("--def-lose", "best", "The defender's best order of loss.", type=_ORDER),
    option(
        "--goal", "win|swing|gain", "What a force, an order or a division is best for.", type=_GOAL
    ),
    option(
        "--keep-land",
        "N",
        "Lose the last N land units after the aircraft. Before the move, the default is 1 where "
        "that serves the goal.",
        type=int,
    ),
    flag("--low-luck", "Low Luck dice, whatever the game's setting."),
    flag("--no-low-luck", "Ordinary dice, whatever the game's setting."),
    option(
        "--rules",
        "NAME|FILE",
        "A summary's rules. The default is the installed game that it names, or its edition.",
        offers=rule_sets,
        files=True,
    ),
    option("--game", "NAME|FILE", "The same as --rules.", offers=rule_sets, files=True),
)
@look_options([*TURN_FORMATS, "svg"])
@section(
    "How is it shown?",
    flag("--moves", "Show the routes of --targets and --threats."),
    option("--map", "PATH", "For svg, the map's folder or zip, if not installed.", files=True),
    flag("--lines", "Print the turn file instead, to edit and give to batch."),
)
@section("How is it worked out?", JOBS)
@click.pass_context
def command(ctx: click.Context, /, file: str, **options: ClickValue) -> None:
    """Plan a TripleA turn, check its battles, or weigh its luck.

    FILE is a save, a map or a turn summary, or - for standard input. Before the move, a save or a
    map gives targets, threats and a division. After it, a save gives the odds of every battle that
    waits, raids and the worst scramble included. A summary gives each battle's odds beforehand,
    and how lucky it was.
    """
    look = take_look(options)
    _check_output_options(options, look)
    request = read_turn_request(options)
    solve = partial(solve_rows, jobs=options["jobs"])
    with progress_bar():
        turn, drawing = _read_turn(file, request, solve, look, options["map"])
        rows_and_results = _solve_needed_rows(turn, solve, for_turn_file=options["lines"])
    solved_rows = [row for row, _result in rows_and_results]

    with notes_around(_note_sentences(turn, solved_rows)):
        if options["lines"]:
            # All the lines are made first, so that an error leaves no half-written turn.
            sys.stdout.writelines(list(_turn_file_lines(turn, request)))
        else:
            if look.format in FOR_READING:
                _write_assumed_battles(turn, look, solve)
            entries = _entries(rows_and_results)
            _write_report(turn, request.topic, entries, look, options["moves"], drawing)
    ctx.exit(_exit_status(turn, solved_rows))


def _read_turn(
    file: str, request: TurnRequest, solve: Solver, look: Look, map_path: str | None
) -> tuple[TripleaTurn, Drawing | None]:
    """The rows that answer the request, and the board's outlines if a picture is wanted."""
    if request.topic is Topic.BATTLES:
        # The file says what the battles are. `request.battle` has the options for each of them.
        return battles_in(file, request.battle), None
    # Every other topic is a question about the board. Each step may add to the notes.
    notes: list[Note] = []
    position = read_position(file, notes)
    drawing = _read_drawing(position, map_path, notes) if look.format == "svg" else None
    return about_the_board(position, request, solve, notes), drawing


def _solve_needed_rows(
    turn: TripleaTurn, solve: Solver, *, for_turn_file: bool
) -> Sequence[tuple[Row, Result | None]]:
    """Each row that the output needs, with its result."""
    if for_turn_file:
        # A turn file needs no odds, but its notes must still say which rows it leaves out.
        left_out = [row for row in turn.rows if row.fault]
        turn = turn._replace(rows=left_out)
    return turn.results(solve)


def _earlier_attacks(turn: TripleaTurn) -> list[Row]:
    """The attacks that come before the turn's own rows: those of --take in `--take X --threats`.

    They were solved when the army was divided.
    """
    return turn.attacks.rows if turn.attacks else []


def _note_sentences(turn: TripleaTurn, solved_rows: Sequence[Row]) -> list[str]:
    """The notes on the whole turn and on each of its battles, as sentences to print."""
    notes = [*turn.notes, *notes_of(_earlier_attacks(turn)), *notes_of(solved_rows)]
    return for_a_turn(notes)  # It words each kind of note once, with all of its places.


def _exit_status(turn: TripleaTurn, solved_rows: Sequence[Row]) -> int:
    """OUR_FAULT for a failed self-check; else 1 for a row left out or a missed chance; else 0."""
    faults = []
    for row in [*_earlier_attacks(turn), *solved_rows]:
        # `row.fault` has only a fault known before solving. This has that, or one met in solving.
        if row.solved and row.solved.fault:
            faults.append(row.solved.fault)
    if any(isinstance(fault, SelfCheckError) for fault in faults):
        return OUR_FAULT
    misses_a_chance = turn.falls_short  # As asked for by `--take "France 98%"`.
    return 1 if faults or misses_a_chance else 0


def _entries(solved: Sequence[tuple[Row, Result | None]]) -> list[Entry]:
    """The rows as the reports take them, numbered from 1."""
    return [Entry(line, row.label, result) for line, (row, result) in enumerate(solved, 1)]


def _write_assumed_battles(turn: TripleaTurn, look: Look, solve: Solver) -> None:
    """Write what the main report assumes: the attacks of --take, and how the battles end."""
    if divided_army := turn.attacks:
        _write_report(divided_army, Topic.DIVISION, _entries(divided_army.results(solve)), look)
        sys.stdout.write("\n")
    if turn.endings:  # The place of each battle that comes first, with how it is taken to end.
        title = Line("The battles are taken to end in the middle of their luck:", Role.TITLE)
        endings = [(printable(place), printable(how)) for place, how in turn.endings]
        write_blocks([title, Facts(endings)], look, sys.stdout)
        sys.stdout.write("\n")


def _write_report(
    turn: TripleaTurn,
    topic: Topic,
    entries: list[Entry],
    look: Look,
    with_moves: bool = False,
    drawing: Drawing | None = None,
) -> None:
    """Write the report that suits the topic. With a `drawing`, it is a picture of the board."""
    if topic in (Topic.BATTLES, Topic.DIVISION):
        # All of these battles are fought, so the report adds them up.
        write_turn(entries, look, sys.stdout, with_armies=True, closing=turn.closing)
    elif topic is Topic.DEFENCE and not drawing:
        from battlecalc.report.defence import DefenceOrders, write_defence

        orders = DefenceOrders(turn.title, turn.orders, turn.weakened, turn.proven)
        write_defence(entries, orders, look, sys.stdout)
    else:
        # Targets and threats are battles that could be fought, so they are listed with no totals.
        # The picture of a defence shows the threats to its places.
        are_threats = topic in (Topic.THREATS, Topic.DEFENCE)
        outlook = Outlook(turn.title, are_threats, with_moves)
        write_outlook(entries, outlook, look, sys.stdout, drawing)


def _check_output_options(options: Mapping[str, object], look: Look) -> None:
    """Refuse options that contradict each other, and note one that would change nothing."""
    if options["rules"] and options["game"]:
        raise OptionError("--game is another name for --rules. Give only one of them.")
    if options["lines"]:
        refuse_look_for_lines(look)
    if options["map"] and look.format != "svg":
        raise OptionError("--map is for the picture. Add --format svg.")
    is_targets_or_threats = options["targets"] or options["threats"]
    if look.format == "svg" and not (is_targets_or_threats or options["defend"]):
        raise OptionError("--format svg draws --targets, --threats or --defend. Add one of them.")
    can_show_routes = is_targets_or_threats and look.format in FOR_READING and not options["lines"]
    if options["moves"] and not can_show_routes:
        note("--moves changes nothing here: it adds routes to the table of --targets or --threats.")


def _read_drawing(position: Position, path: str | None, notes: list[Note]) -> Drawing:
    """The outlines of the board, from the map at `path`, or else from the game's own map."""
    from battlecalc.games.aa.triplea.outlines import find_map, read_drawing

    if not path:
        game_file, map_name = position.rulebook.name, position.rulebook.map_name
        path = find_map(game_file, map_name)
    return read_drawing(path, position.board, notes)


def _turn_file_lines(turn: TripleaTurn, request: TurnRequest) -> Iterator[str]:
    """The turn file of --lines: an `aa` command for each row that has no fault."""
    from battlecalc.games.aa.turns.lines import keywords_of

    # A line names the save as its --rules. A save that was piped in has the name STDIN instead.
    save_was_piped_in = any(row.request.rules == STDIN for row in turn.rows)
    if save_was_piped_in:
        raise OptionError("--lines needs the save as a file, so that its lines can name it.")
    if request.war and request.topic in (Topic.THREATS, Topic.DEFENCE):
        # Here --war names enemies of the defender, but in an `aa` line it names the attacker's.
        raise OptionError("--lines cannot go with --threats --war: a line has only one attacker.")
    for row in turn.rows:
        if row.fault:
            continue
        keywords_or_excuse = keywords_of(row, turn, request)
        if isinstance(keywords_or_excuse, str):
            # No command can stand for this row, so a comment says why.
            yield f"# {printable(keywords_or_excuse)}\n"
        else:
            yield write_line(row.label, "aa", keywords_or_excuse)
