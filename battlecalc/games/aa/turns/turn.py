"""From a file and a request to a turn's rows. Rarer questions are imported late.

The *what-ifs*, or edits, are --place, --move, --remove and --keep, which change the board first.
A `TripleaTurn` records the what-ifs twice: `echo` has them as typed, and `edits` has them with the
nation of every unit named. Its `baseline_rows` ask the same question of the unedited board.
"""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from battlecalc.errors import BattlecalcError, OptionError
from battlecalc.games.aa.armies.edits import DefaultOwners, as_options, list_what_ifs, make_what_ifs
from battlecalc.games.aa.armies.wars import declare_war, enemies_named
from battlecalc.games.aa.board.naming import players_named
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.triplea.finding import errors_prefixed_with
from battlecalc.games.aa.turns.files import (
    HINT_FOR_A_MAP,
    name_of,
    read_position,
    read_save_or_summary,
)
from battlecalc.games.aa.turns.peace import peace_notes
from battlecalc.games.aa.turns.request import Topic, TurnRequest
from battlecalc.games.aa.turns.rows import Solver, TripleaTurn
from battlecalc.games.aa.turns.save import rows_of_save
from battlecalc.text import listing, printable, the

if TYPE_CHECKING:
    from battlecalc.games.aa.turns.turn_end import TurnEnd


def battles_in(path: str, request: Request) -> TripleaTurn:
    """The battles in a file: those that wait in a save, or those that a turn summary tells of.

    A third kind of file, a map, has a board but no battles until a what-if such as --move begins
    one.
    """
    notes: list[Note] = []
    has_what_ifs = any(request.edits)  # `edits` has a field for each of the four options.
    if has_what_ifs:
        save_or_map = read_position(path, notes)  # A summary is refused: it has no board to edit.
        return _pending_battles(save_or_map, request, notes)
    contents = read_save_or_summary(path, notes)
    if isinstance(contents, Position):
        return _pending_battles(contents, request, notes)
    from battlecalc.games.aa.turns.summary import turn_of_summary

    return turn_of_summary(contents, name_of(path), request)


def _pending_battles(start: Position, request: Request, notes: list[Note]) -> TripleaTurn:
    """A row for each battle of a save or map, once the what-ifs are made.

    If there are what-ifs, the battles of the unedited `start` are the baseline rows.
    """
    if request.rules is not None:
        raise OptionError("--rules cannot apply to a save, which has its own. Leave it out.")
    what_ifs = list_what_ifs(request.edits)
    owners = DefaultOwners(start.board.to_move)  # For units that are typed with no nation.
    edited, what_ifs_with_nations = make_what_ifs(start, what_ifs, owners, notes)
    if edited.board.turn is None:  # A map has no turn under way, unless a what-if begins one.
        raise OptionError(f"These what-ifs begin no battle. {HINT_FOR_A_MAP}.")

    rules_name = start.rulebook.name
    # The what-ifs have been made, so the rows must not make them again. --lines prints each row as
    # a command, which needs --rules to name the file.
    for_each_row = request.without_what_ifs()._replace(rules=rules_name)
    with errors_prefixed_with(rules_name):  # An error in the rules then names the file.
        rows = rows_of_save(edited, for_each_row, notes)
        if not what_ifs:
            return TripleaTurn(rows, notes)
        baseline_rows = []
        if start.board.turn:  # An unedited map has no turn, and so no battles.
            # The notes are dropped, since the report's notes are about the edited board.
            baseline_rows = rows_of_save(start, for_each_row, notes=[])
    edits = as_options(what_ifs_with_nations)
    return TripleaTurn(rows, notes, edits=edits, baseline_rows=baseline_rows, echo=_echo(request))


def about_the_board(
    position: Position, request: TurnRequest, solve: Solver, notes: list[Note]
) -> TripleaTurn:
    """The rows of --targets, --take, --threats or --defend, once the wars of --war are declared."""
    players = _players(position, request)
    enemies = enemies_named(position.board, request.war)
    for player in players:
        position = declare_war(position, player, enemies, notes)
    request = request.with_rules(position.rulebook.name)  # So --lines can name the file.
    if request.topic in (Topic.TARGETS, Topic.DIVISION):
        (player,) = players  # `_players` allows several only for --threats.
        turn = _before_the_move(position, player, request, solve, notes)
    else:
        turn = _after_the_turn(position, players, request, solve, notes)
    options_to_repeat = {"war": enemies, **_echo(request.battle)}  # The report lists these.
    return turn._replace(echo=options_to_repeat)


def _before_the_move(
    start: Position, player: str, asked: TurnRequest, solve: Solver, notes: list[Note]
) -> TripleaTurn:
    """The rows of --targets or --take, on the board as the what-ifs leave it.

    If the what-ifs change the board, the same question on the unedited `start` gives baseline rows.
    """
    what_ifs = list_what_ifs(asked.battle.edits)
    edited, what_ifs_with_nations = make_what_ifs(start, what_ifs, DefaultOwners(player), notes)
    asked_without_edits = asked.without_what_ifs()  # The rows must not make the what-ifs again.
    turn = _attacks(edited, player, asked_without_edits, solve, notes)
    turn = turn._replace(edits=as_options(what_ifs_with_nations))
    if asked.battle.edits.change_the_board:
        # The unedited board may refuse the question, as when no unit can reach a place. There is
        # then nothing to compare. Its notes are dropped, since the report is on the edited board.
        with suppress(BattlecalcError):
            baseline = _attacks(start, player, asked_without_edits, solve, notes=[])
            turn = turn._replace(baseline_rows=baseline.rows)
    return turn


def _attacks(
    position: Position, player: str, asked: TurnRequest, solve: Solver, notes: list[Note]
) -> TripleaTurn:
    """The player's divided army for --take, or else every attack of --targets."""
    if asked.topic is Topic.DIVISION:
        from battlecalc.games.aa.turns.take import take

        return take(position, player, asked, solve, notes)
    from battlecalc.games.aa.turns.targets import targets

    notes += peace_notes(position, [player], attacking=True)
    return targets(position, player, asked.battle, notes)


def _after_the_turn(
    start: Position, players: list[str], asked: TurnRequest, solve: Solver, notes: list[Note]
) -> TripleaTurn:
    """The threats or the defence, on the board as the turn will leave it."""
    from battlecalc.games.aa.turns.turn_end import as_the_turn_ends

    to_move = start.board.to_move
    # --threats may be about a whole alliance, but only one player makes the what-ifs and attacks.
    player = to_move if to_move in players else players[0]
    end = as_the_turn_ends(start, player, asked, solve, notes)
    notes += peace_notes(end.position, players, attacking=False)
    if asked.topic is Topic.DEFENCE:
        from battlecalc.games.aa.turns.defence.defend import defend

        turn = defend(end, player, asked, solve, notes)
    else:
        from battlecalc.games.aa.turns.threats import threats

        turn = threats(start, end, players, asked, solve, notes)
    return _with_earlier_events(turn, end)


def _with_earlier_events(turn: TripleaTurn, end: TurnEnd) -> TripleaTurn:
    """The answer to --threats or --defend, with the attacks, battles and what-ifs before it."""
    # To fall short is to miss a chance that was asked for, in the defence or in an attack.
    falls_short = turn.falls_short or bool(end.attacks and end.attacks.falls_short)
    # `defend` returns its own copy of the attacks of --take, without the aircraft's landing places,
    # because the defence chooses those. `threats` returns no attacks.
    attacks = turn.attacks or end.attacks
    return turn._replace(
        attacks=attacks,
        endings=end.endings,
        edits=as_options(end.edits),
        falls_short=falls_short,
    )


def _echo(request: Request) -> dict[str, object]:
    """The what-ifs as they were typed, for the report to repeat."""
    return {name: list(texts) for name, texts in request.edits._asdict().items()}


def _players(position: Position, request: TurnRequest) -> list[str]:
    """The players that --player names, singly or as an alliance. The default is the one to move."""
    board = position.board
    named = players_named("--player", request.players, board)
    players = [player for player in board.players if player in named]  # In the board's order.
    if not players:
        if board.to_move:
            return [board.to_move]
        raise OptionError("It is nobody's turn in this game. Name a player with --player.")
    # An alliance can be threatened, but attacks and defences are planned for a single player.
    may_be_several = request.topic is Topic.THREATS and not request.take
    if len(players) > 1 and not may_be_several:
        raise OptionError(printable(f"--player: name one, not {listing(map(the, players))}."))
    return players
