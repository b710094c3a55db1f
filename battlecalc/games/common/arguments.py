"""What a Python caller passes to a game's function, as the plain values that the game reads."""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import TypeAlias, TypeVar, cast

from battlecalc.errors import ArmyError
from battlecalc.story import Army
from battlecalc.text import quote

Function = TypeVar("Function", bound=Callable[..., object])

Names: TypeAlias = list[str] | tuple[str, ...]
"""An army as a list, such as `["inf", "inf", "2 tanks"]`."""

Written = TypeVar("Written", bound=str | float | Army | None)


def taking_numpy(function: Function) -> Function:
    """A decorator that turns NumPy arguments into Python's own: `numpy.int64(3)` arrives as `3`."""

    @wraps(function)
    def call_with_plain_values(*args: object, **keywords: object) -> object:
        plain_args = [_plain(value) for value in args]
        plain_keywords = {name: _plain(value) for name, value in keywords.items()}
        return function(*plain_args, **plain_keywords)

    return cast(Function, call_with_plain_values)  # It takes and returns what `function` does.


def _plain(value: object) -> object:
    """The value with each NumPy number or array in it turned into Python's own."""
    # NumPy is slow to import, so its values are recognised by the `tolist` that they all have.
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
    """An army given as a list, as text: `["inf", "2 art"]` is `inf, 2 art`. Others are kept."""
    if not isinstance(army, list | tuple):
        return army
    names: Sequence[object] = army  # A caller may have put anything in the list.
    for name in names:
        if not isinstance(name, str | int | float):
            raise ArmyError(f"{quote(name)} is not a unit's name. Give a list of names, or a dict.")
    return ", ".join(map(str, names))
