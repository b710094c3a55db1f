"""From a file and a request to a turn's rows. What few ask for is imported late."""

from __future__ import annotations

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.edits import edited
from battlecalc.games.aa.armies.wars import at_war, enemies_named
from battlecalc.games.aa.board.naming import players_named
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.options import EditOptions, Request
from battlecalc.games.aa.triplea.finding import blaming
from battlecalc.games.aa.turns.files import name_of, read_save_or_summary
from battlecalc.games.aa.turns.peace import peace_notes
from battlecalc.games.aa.turns.request import Topic, TurnRequest
from battlecalc.games.aa.turns.rows import Solver, TripleaTurn
from battlecalc.games.aa.turns.save import rows_of_save
from battlecalc.text import listing, printable, the


def battles_in(path: str, request: Request) -> TripleaTurn:
    """A save's pending battles, or those that a summary tells of."""
    notes: list[Note] = []
    found = read_save_or_summary(path, notes)
    if not isinstance(found, Position):
        from battlecalc.games.aa.turns.hindsight import turn_of_summary

        return turn_of_summary(found, name_of(path), request)
    if request.rules is not None:
        raise OptionError("--rules cannot apply to a save, which has its own. Leave it out.")
    name = found.rulebook.name
    with blaming(name):
        return TripleaTurn(rows_of_save(found, request._replace(rules=name), notes), notes)


def before_the_move(
    position: Position, request: TurnRequest, solve: Solver, notes: list[Note]
) -> TripleaTurn:
    """The targets, the threats, or a divided army."""
    players = _players(position, request)
    enemies = enemies_named(position.board, request.war)
    for player in players:
        position = at_war(position, player, enemies, notes)
    position = edited(position, request.battle.edits, players[0])
    battle = request.battle._replace(rules=position.rulebook.name, edits=EditOptions())
    turn = _turn(position, players, request._replace(battle=battle), solve, notes)
    edits = {name: list(texts) for name, texts in request.battle.edits._asdict().items()}
    return turn._replace(echo={"war": enemies, **edits})


def _turn(
    position: Position, players: list[str], request: TurnRequest, solve: Solver, notes: list[Note]
) -> TripleaTurn:
    battle = request.battle
    if request.topic is Topic.DIVISION:
        from battlecalc.games.aa.turns.take import take

        return take(position, players[0], request, solve, notes)
    notes += peace_notes(position, players, attacking=request.topic is Topic.TARGETS)
    if request.topic is Topic.THREATS:
        from battlecalc.games.aa.turns.threats import threats

        return threats(position, players, battle, solve, notes)
    from battlecalc.games.aa.turns.targets import targets

    return targets(position, players[0], battle, notes)


def _players(position: Position, request: TurnRequest) -> list[str]:
    """Those whom --player names, an alliance for its members. The default is the player to move."""
    board = position.board
    named = players_named("--player", request.players, board)
    players = [player for player in board.players if player in named]
    if not players and board.to_move:
        return [board.to_move]
    if not players:
        raise OptionError("It is nobody's turn in this game. Name a player with --player.")
    if len(players) > 1 and request.topic is not Topic.THREATS:
        raise OptionError(printable(f"--player: name one, not {listing(map(the, players))}."))
    return players
