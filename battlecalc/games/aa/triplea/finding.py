"""Finding a game: its XML, a map's zip or folder, a save, or a name in TripleA's map folder."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import NamedTuple

from battlecalc.errors import RulesError
from battlecalc.games.aa.triplea.game import Game
from battlecalc.games.aa.triplea.xml_tree import LARGEST_XML
from battlecalc.text import printable, quote, squash

HEAD = 65_536
"""Enough of a file to hold a game's name, or a map's list of games."""

MOST_GAMES = 200
SAVE_MARKS = b"\x1f\x8b", b"\xac\xed"

Reader = Callable[[int], bytes]
"""Reads up to so many bytes of a file."""


class Listed(NamedTuple):
    """A game in a map."""

    name: str
    file: str
    read: Reader


def open_game(name: str) -> Game | None:
    """None if there is no such file and no such installed game."""
    path = os.path.expanduser(name)
    with blaming(name):
        if os.path.isdir(path) or (os.path.isfile(path) and _read(path, 2) == b"PK"):
            return _load(_only(_games_in(path), name))
        if os.path.exists(path):
            return _open_file(path)
        folder, wanted = os.path.split(path)
        if folder.lower().endswith(".zip") or (os.path.isdir(folder) and _is_map(folder)):
            games = _games_in(folder) if os.path.exists(folder) else []
        else:
            games = _installed() if not folder or " " in name else []
            wanted = name
        chosen = [game for game in games if squash(game.name) == squash(wanted)] or [
            game for game in games if squash(wanted) in map(squash, (game.file, game.file[:-4]))
        ]
        return _load(chosen[0]) if chosen else None


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Put the file's name to whatever is wrong with it."""
    try:
        yield
    except RulesError as error:
        raise RulesError(printable(f"{name}: {str(error).rstrip('.')}.")) from None


def installed_names() -> list[str]:
    return list(dict.fromkeys(game.name for game in _installed()))


def _open_file(path: str) -> Game:
    if path.lower().endswith(".tsvg") or _read(path, 2) in SAVE_MARKS:
        from battlecalc.games.aa.triplea.saves.opening import read_save

        with open(path, "rb") as file:
            return read_save(file)
    if path.lower().endswith(".zip"):
        raise RulesError("it is not a zip file, or is cut short")
    folder, file_name = os.path.split(os.path.abspath(path))
    name = None
    for _ in range(3):
        if os.path.isfile(listing := os.path.join(folder, "map.yml")):
            name = name or _shown_names(_read(listing, HEAD)).get(file_name)
        folder = os.path.dirname(folder)
    return _load(Listed(name or "", file_name, partial(_read, path)))


def _load(game: Listed) -> Game:
    from battlecalc.games.aa.triplea.maps import read_map

    return read_map(game.read(LARGEST_XML + 1), game.name or None)


def _only(games: list[Listed], name: str) -> Listed:
    if not games:
        raise RulesError("it holds no game, which would be an XML file in a folder called games")
    if len(games) > 1:
        some = ", ".join([quote(game.name) for game in games[:4]]) + (", ..." if games[4:] else "")
        raise RulesError(
            f"it holds {len(games)} games: {some}. Put one's name or file after it, as in "
            f"{quote(os.path.join(os.path.basename(name.rstrip('/')), games[0].file))}"
        )
    return games[0]


def installed_maps() -> list[str]:
    home = os.path.expanduser("~")
    root = os.path.join(home, "Documents", "triplea")
    folder = os.path.join(
        root if os.path.isdir(root) else os.path.join(home, "triplea"), "downloadedMaps"
    )
    names = sorted(os.listdir(folder)) if os.path.isdir(folder) else []
    paths = [os.path.join(folder, name) for name in names]
    return [path for path in paths if os.path.isdir(path) or path.lower().endswith(".zip")]


def _installed() -> list[Listed]:
    games: list[Listed] = []
    for path in installed_maps():
        # One broken download must not hide the other maps.
        with suppress(RulesError, OSError):
            games += _games_in(path)
    return games


def files_in(path: str) -> dict[str, Reader]:
    """Of a map's folder or zip."""
    return dict(_files_in_folder(path) if os.path.isdir(path) else _files_in_zip(path))


def _is_map(folder: str) -> bool:
    return any(os.path.exists(os.path.join(folder, each)) for each in ("map.yml", "map", "games"))


def _games_in(path: str) -> list[Listed]:
    files = files_in(path)
    shown: dict[str, str] = {}
    for name in [name for name in files if name.rpartition("/")[2] == "map.yml"][:3]:
        shown |= _shown_names(files[name](HEAD))
    xml = sorted(name for name in files if name.lower().endswith(".xml"))
    games = [name for name in xml if "/games/" in f"/{name.lower()}"]
    games = games or [name for name in xml if "/" not in name][:MOST_GAMES]
    if len(games) > MOST_GAMES:
        raise RulesError(f"it is over the limit of {MOST_GAMES} games")
    listed = [Listed("", name.rpartition("/")[2], files[name]) for name in games]
    return [game._replace(name=shown.get(game.file) or _own_name(game)) for game in listed]


def _files_in_folder(folder: str) -> Iterator[tuple[str, Reader]]:
    """The map may be one level deeper than the folder."""
    from glob import escape, glob

    inner = "games/*.xml", "polygons.txt", "centers.txt", "map.properties"
    patterns = "map.yml", "*.xml", *inner, *(f"map/{each}" for each in inner)
    for pattern in (*patterns, *(f"*/{each}" for each in patterns if each != "*.xml")):
        for path in glob(os.path.join(escape(folder), pattern)):
            if os.path.isfile(path):
                yield os.path.relpath(path, folder).replace(os.sep, "/"), partial(_read, path)


def _files_in_zip(path: str) -> Iterator[tuple[str, Reader]]:
    import zipfile
    import zlib

    broken = zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError

    def read(member: zipfile.ZipInfo, most: int) -> bytes:
        # The other methods unpack a whole block at once, however large.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise RulesError("it is compressed in a way that TripleA does not read")
        try:
            with zipfile.ZipFile(path) as archive, archive.open(member) as file:
                return file.read(most)
        except broken as error:
            raise RulesError(f"its zip is damaged: {str(error)[:100]}") from None

    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except broken:
        raise RulesError("it is not a zip file, or is cut short") from None
    for member in members:
        if not member.filename.startswith("__MACOSX"):
            yield member.filename.replace("\\", "/"), partial(read, member)


def _read(path: str, most: int) -> bytes:
    with open(path, "rb") as file:
        return file.read(most)


def _shown_names(listing: bytes) -> dict[str, str]:
    """From a `map.yml`, the name that TripleA shows for each file."""
    value = r"""[ \t]*("[^"\n]*"|'(?:[^'\n]|'')*'|[^\n}]*?)[ \t\r]*(?:,\s*\w+:|[}\n]|\Z)"""
    shown = {}
    for entry in re.split(r"(?m)^[ \t]*- |\{", listing.decode("utf-8", "replace")):
        name, file = (
            re.search(f"{key}:{value}", entry[:2000]) for key in ("game_name", "file_name")
        )
        if name and file:
            shown[file[1].strip("\"'").rpartition("/")[2]] = name[1].strip("\"'").replace("''", "'")
    return shown


def _own_name(game: Listed) -> str:
    found = re.search(rb"""<info\s[^>]{0,500}?name\s*=\s*("[^"]*"|'[^']*')""", game.read(HEAD))
    if not found:
        return game.file[:-4]
    from html import unescape

    return unescape(found[1][1:-1].decode("utf-8", "replace"))
