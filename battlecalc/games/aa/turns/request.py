"""What a player can ask of `battlecalc triplea`, parsed once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum
from typing import Any, NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.aa.options import Request, read_request
from battlecalc.games.common.options import exclude
from battlecalc.games.common.target import Target


class Topic(Enum):
    """The question that a turn's rows answer, with the option that asks it."""

    BATTLES = ""
    """The battles that are pending in a save, or were fought in a summary."""
    TARGETS = "--targets"
    THREATS = "--threats"
    DIVISION = "--take"
    DEFENCE = "--defend"


class TurnRequest(NamedTuple):
    topic: Topic = Topic.BATTLES
    battle: Request = Request()
    """What is asked about each battle."""
    players: Sequence[str] = ()
    war: Sequence[str] = ()
    take: Sequence[str] = ()
    no_scramble: bool = False
    defend: Sequence[str] = ()

    def without_what_ifs(self) -> TurnRequest:
        """The same request, for a position in which its what-ifs have been made already."""
        return self._replace(battle=self.battle.without_what_ifs())

    def with_rules(self, rules: str) -> TurnRequest:
        """The same request, with this as every battle's --rules."""
        return self._replace(battle=self.battle._replace(rules=rules))


def read_turn_request(options: Mapping[str, Any]) -> TurnRequest:
    """The request that the command's options make. Options that do not go together are refused.

    The options that `battlecalc aa` also has become the request's `battle`, for every row.
    """
    battle = _read_battle_request(options)
    _check_companions(options, battle)
    topics = _topics_asked(options)
    if not topics:  # The question is then the default: the battles of a save or a summary.
        _refuse_options_that_need_a_topic(options)
        return TurnRequest(Topic.BATTLES, battle)

    topic = topics[0]
    if len(topics) > 1:
        raise OptionError(
            f"{topics[1].value} cannot go with {topic.value}: each is a question of its own. "
            "Leave one of them out."
        )
    _check_suits_topic(options, battle, topic)
    return TurnRequest(
        topic,
        battle,
        players=options["player"],
        war=options["war"],
        take=options["take"],
        no_scramble=options["no_scramble"],
        defend=options["defend"],
    )


def _read_battle_request(options: Mapping[str, object]) -> Request:
    """The request that applies to every battle, with its --need and --hold checked.

    --war is left out, because wars are declared once for the whole board, and not in each battle.
    """
    low_luck = options["low_luck"] or None  # Without the flag, the game's own setting decides.
    battle = read_request({**options, "war": (), "low_luck": low_luck})
    _refuse_invalid_chance("--need", battle.advice.need)
    _refuse_invalid_chance("--hold", battle.advice.hold)
    return battle


def _refuse_invalid_chance(option: str, chance: str | float | None) -> None:
    """Refuse a chance such as 150% at once. Otherwise every row would report the same error."""
    if chance is not None:
        Target(option, chance)  # The constructor raises the error.


def _refuse_options_that_need_a_topic(options: Mapping[str, object]) -> None:
    """Refuse the options that plan a move, given that no option such as --take asks for a plan.

    The rows are then battles that are already pending or fought, so the move is over.
    """
    for name in ("player", "war", "scramble", "keep"):
        if options[name]:
            raise OptionError(
                f"--{name} is for before the move. Add --take, --targets or --threats."
            )


def _topics_asked(options: Mapping[str, object]) -> list[Topic]:
    """The questions that the options ask. More than one is an error, which the caller raises."""
    asked = {
        Topic.TARGETS: options["targets"],
        Topic.THREATS: options["threats"],
        Topic.DEFENCE: options["defend"],
    }
    topics = [topic for topic, is_asked in asked.items() if is_asked]
    # Beside --threats or --defend, --take is no question: it names the attacks that are made first.
    if options["take"] and not (options["threats"] or options["defend"]):
        topics.append(Topic.DIVISION)
    return topics


def _check_companions(options: Mapping[str, object], battle: Request) -> None:
    """Refuse --no-scramble without --take or with --scramble, and --def-buy without --defend."""
    if options["no_scramble"]:
        exclude("--no-scramble", {"--scramble": options["scramble"]}, why="each undoes the other")
        if not options["take"]:
            raise OptionError("--no-scramble is for dividing an army. Add --take.")
    if battle.advice.def_buy is not None and not options["defend"]:
        raise OptionError("--def-buy is the most that a defence may spend. Add --defend.")


def _check_suits_topic(options: Mapping[str, object], battle: Request, topic: Topic) -> None:
    """Refuse the options that mean nothing for the topic, which is any but `Topic.BATTLES`.

    `exclude(flag, others, why)` raises an error if any of the other options was given.
    """
    topic_flag = topic.value
    # Each of these topics reads a map or a save. Only a summary needs --rules.
    exclude(topic_flag, {"--rules": battle.rules}, why="a board has its own")
    if topic is Topic.DIVISION:
        exclude("--take", {"--hold": battle.advice.hold}, why="it divides the attackers")
    if topic is Topic.DEFENCE and not options["take"]:  # Without --take, no attack is planned.
        attack_options = {f"--{name}": options[name] for name in ("need", "counter", "goal")}
        exclude("--defend", attack_options, why="that is for the attacks of --take")
