"""JSON, for scripts. `schema.json` describes it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any, NamedTuple, TextIO

from battlecalc.report import Look
from battlecalc.report.numbers import fraction
from battlecalc.result import Result, State

SCHEMA = 1

_PLAIN = float, int, str, bool
_NOT_DATA = "story", "notes", "diagram"
_MAY_BE_NULL = "expected_rounds", "press_on_with"


def write(result: Result, look: Look, out: TextIO) -> None:
    out.write(dumps(document(result)))


def dumps(data: Mapping[str, Any]) -> str:
    """One line, in ASCII, which no console can garble."""
    return json.dumps(data, check_circular=False) + "\n"


def as_plain_data(result: Result) -> dict[str, Any]:
    """What a script reads from the JSON. Unlike `document`, it shares nothing with the result."""
    data: dict[str, Any] = json.loads(dumps(document(result)))
    return data


def document(result: Result) -> dict[str, Any]:
    data = {"schema": SCHEMA, **_data(result)}
    if result.advice:
        # The side that was asked about is null, not missing, if no army reaches the target.
        data["advice"].setdefault(result.advice.side, None)
    return data


def _data(value: Any) -> Any:
    """Any part of a result, as what `json` can write. A fraction becomes text.

    A large battle has tens of thousands of states and floats, so those take short cuts.
    """
    if value is None or isinstance(value, float | int | str):
        return value
    if type(value) is State and value.attacker_hp is None and type(value.probability) is float:
        return {
            "attacker": value.attacker,
            "defender": value.defender,
            "probability": value.probability,
        }
    if hasattr(value, "_fields"):
        return _record(value)
    if isinstance(value, list | tuple):
        return [item if type(item) is float else _data(item) for item in value]
    if isinstance(value, Mapping):
        return {str(k): item if type(item) in _PLAIN else _data(item) for k, item in value.items()}
    return fraction(value)


def _record(record: NamedTuple) -> dict[str, object]:
    data = {}
    for name, field in zip(record._fields, record, strict=True):
        applies = field is not None or name in _MAY_BE_NULL
        if applies and name not in _NOT_DATA:
            data[name] = _data(field)
    return data
