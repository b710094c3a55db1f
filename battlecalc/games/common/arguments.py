"""What a Python caller passes to a game's function, as the plain values that the game reads."""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import ParamSpec, TypeAlias, TypeVar

from battlecalc.errors import ArmyError
from battlecalc.story import Army
from battlecalc.text import quote

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")

Names: TypeAlias = list[str] | tuple[str, ...]
"""An army as a list, such as `["inf", "inf", "2 tanks"]`."""

Written = TypeVar("Written", bound=str | float | Army | None)


def taking_numpy(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """The function, made to take NumPy's numbers and arrays wherever it takes Python's."""
    with_any_arguments: Callable[..., Returned] = function

    @wraps(function)
    def with_plain_values(*args: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        plain_keywords = {name: _plain(value) for name, value in keywords.items()}
        return with_any_arguments(*map(_plain, args), **plain_keywords)

    return with_plain_values


def _plain(value: object) -> object:
    """The value with each NumPy number or array in it turned into Python's own."""
    # NumPy is slow to import, so its values are known by their method.
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    if isinstance(value, Mapping):
        return {_plain(key): _plain(item) for key, item in value.items()}
    return value


def joined(army: Written | Names) -> Written | str:
    """A list of names as the text of that army. Any other army stays as it is."""
    if not isinstance(army, list | tuple):
        return army
    names: Sequence[object] = army
    for name in names:
        if not isinstance(name, str | int | float):
            raise ArmyError(f"{quote(name)} is not a unit's name. Give a list of names, or a dict.")
    return ", ".join(map(str, names))
