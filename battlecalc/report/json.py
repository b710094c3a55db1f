"""JSON, for scripts. `schema.json` describes it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any, NamedTuple, TextIO, cast

from battlecalc.report import Look
from battlecalc.report.numbers import fraction
from battlecalc.result import Result, State
from battlecalc.story import Number

SCHEMA = 1

_JSON_SCALARS = float, int, str, bool
_NOT_DATA = "story", "notes", "diagram"
"""The fields of a result that JSON leaves out."""
_MAY_BE_NULL = "expected_rounds", "press_on_with"
"""The fields that are written even when they are None. Any other is then left out."""


def write(result: Result, look: Look, out: TextIO) -> None:
    out.write(dumps(document(result)))


def dumps(data: Mapping[str, object]) -> str:
    """The data as one line of JSON. It is in ASCII, which no console can garble."""
    return json.dumps(data, check_circular=False) + "\n"


def as_plain_data(result: Result) -> dict[str, Any]:
    """The result as a script would read it from the JSON.

    It is written and read back, so that it shares no dict or list with the result.
    """
    data: dict[str, Any] = json.loads(dumps(document(result)))
    return data


def document(result: Result) -> dict[str, object]:
    """The result as dicts and lists for `dumps`. For speed, some are the result's, not copies."""
    data = {"schema": SCHEMA, **_record_as_dict(result)}
    if result.advice:
        # The side that was asked about is null, not missing, if no army reaches the target.
        advice = _record_as_dict(result.advice)
        advice.setdefault(result.advice.side, None)
        data["advice"] = advice
    return data


def _as_json_value(value: object) -> object:
    """Any part of a result, as what `json` can write. A fraction becomes text.

    A large battle has tens of thousands of states and floats, so those take short cuts.
    """
    if value is None or isinstance(value, float | int | str):
        return value
    # The short cut for the usual state, which has no health and no fraction.
    if type(value) is State and value.attacker_hp is None and type(value.probability) is float:
        return {
            "attacker": value.attacker,
            "defender": value.defender,
            "probability": value.probability,
        }
    if hasattr(value, "_fields"):  # A NamedTuple.
        return _record_as_dict(cast(NamedTuple, value))
    # In a list or a mapping, testing an item's type saves a call that would return it unchanged.
    if isinstance(value, list | tuple):
        return [item if type(item) is float else _as_json_value(item) for item in value]
    if isinstance(value, Mapping):
        return {
            str(key): item if type(item) in _JSON_SCALARS else _as_json_value(item)
            for key, item in value.items()
        }
    return fraction(cast(Number, value))  # Only a `Fraction` is left.


def _record_as_dict(record: NamedTuple) -> dict[str, object]:
    """A NamedTuple's fields by name, without those that do not apply or are not data."""
    data = {}
    for name, field in zip(record._fields, record, strict=True):
        applies = field is not None or name in _MAY_BE_NULL
        if applies and name not in _NOT_DATA:
            data[name] = _as_json_value(field)
    return data
