"""Territories and players, as a player types their names."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from battlecalc.errors import OptionError
from battlecalc.text import clean, listing, printable, quote, squash, suggest


def named(option: str, typed: str, names: Collection[str]) -> str:
    if typed in names:
        return typed
    wanted = squash(typed.strip("\"' "))
    found = [name for name in names if squash(name) == wanted]
    # Players write `SZ 110` for `110 Sea Zone`, and the other way round.
    found = found or [name for name in names if _zone(name) and _zone(name) == _zone(typed)]
    found = found or _beginning(wanted, names)
    if len(found) == 1:
        return found[0]
    if found:
        some = listing([*map(quote, found[:5]), *(["more"] if found[5:] else [])], "or")
        raise OptionError(f"{option}: {quote(typed)} could be {some}. Write it out.")
    by_lower = {name.lower(): name for name in names}
    hint = suggest(typed.lower(), by_lower, shown=by_lower)
    if not hint and len(names) <= 30:
        hint = printable(f"It has {listing(list(names) or ['none'])}.")
    raise OptionError(f"{option}: this game has no {quote(typed)}. {hint}".strip())


def all_named(option: str, typed: str | Sequence[str], names: Collection[str]) -> list[str]:
    """A list with commas, though a name may have one of its own."""
    found: list[str] = []
    known = set(map(squash, names)) if typed else set()
    for text in [typed] if isinstance(typed, str) else typed:
        parts = [part for part in clean(text).replace(";", ",").split(",") if part.strip()]
        while parts:
            length = next((n for n in (3, 2) if squash(",".join(parts[:n])) in known), 1)
            found.append(named(option, ",".join(parts[:length]).strip(), names))
            del parts[:length]
    return list(dict.fromkeys(found))


def _zone(name: str) -> str | None:
    plain = squash(name)
    number = plain.replace("seazone", "").replace("sz", "")
    return number.lstrip("0") if number.isdigit() and number != plain else None


def _beginning(start: str, names: Collection[str]) -> list[str]:
    """The names that start so. A number is never the start of a longer one."""
    return [
        name
        for name in (names if len(start) > 2 else ())
        if squash(name).startswith(start)
        and not (start[-1].isdigit() and squash(name)[len(start) :][:1].isdigit())
    ]
