"""Finding a game: its XML, a map's zip or folder, a save, or a name in TripleA's map folder."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import NamedTuple

from battlecalc.errors import RulesError
from battlecalc.games.aa.triplea.game import Game
from battlecalc.games.aa.triplea.xml_tree import LARGEST_XML
from battlecalc.text import printable, quote, squash

HEAD = 65_536
"""Enough of a file to hold a game's name, or a map's list of games."""

# These limits are far beyond any real map, and keep a faulty one from taking minutes to search.
MOST_GAMES = 200
MOST_LISTINGS = 3
LONGEST_LISTING_ENTRY = 2_000

MOST_GAMES_SHOWN = 4
"""A message names no more games than these, so that it stays a few lines long."""
LISTING_LEVELS = 3
"""A game is usually in `map/games/`, so its `map.yml` is in its folder or the two above."""

SAVE_MARKS = b"\x1f\x8b", b"\xac\xed"
"""The first two bytes of a save: gzip's, or Java's if it has been unpacked."""
ZIP_MARK = b"PK"

_YAML_VALUE = r"""[ \t]*("[^"\n]*"|'(?:[^'\n]|'')*'|[^\n}]*?)[ \t\r]*(?:,\s*\w+:|[}\n]|\Z)"""
"""A value in double quotes, single quotes or none, up to the next key or the end of its line."""

Reader = Callable[[int], bytes]
"""Reads up to so many bytes of a file."""


class Listed(NamedTuple):
    """A game in a map."""

    name: str
    file: str
    read: Reader

    @property
    def stem(self) -> str:
        return self.file[: -len(".xml")]


def open_game(name: str) -> Game | None:
    """The game that the player named, or None if there is no such file or installed game."""
    path = os.path.expanduser(name)
    with blaming(name):
        is_zip = os.path.isfile(path) and _read(path, 2) == ZIP_MARK
        if is_zip or os.path.isdir(path):
            return _load(_only(_games_in(path), name))
        if os.path.exists(path):
            return _open_file(path)
        game = _find_by_name(name, path)
        return _load(game) if game else None


def _find_by_name(name: str, path: str) -> Listed | None:
    """The game that is named after its map's path, as in `map.zip/game`, or else is installed."""
    folder, last_part = os.path.split(path)
    if folder.lower().endswith(".zip") or (os.path.isdir(folder) and _is_map(folder)):
        if not os.path.exists(folder):
            return None
        return _called(last_part, _games_in(folder))
    # A game's name may have a slash in it. One with no space as well is taken for a path.
    if folder and " " not in name:
        return None
    return _called(name, _installed())


def _called(name: str, games: list[Listed]) -> Listed | None:
    """The first game that has this name or, failing that, this file."""
    wanted = squash(name)
    for game in games:
        if squash(game.name) == wanted:
            return game
    for game in games:
        if wanted in (squash(game.file), squash(game.stem)):
            return game
    return None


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
    """The game in a single file, which is a save or a game's XML."""
    if path.lower().endswith(".tsvg") or _read(path, 2) in SAVE_MARKS:
        from battlecalc.games.aa.triplea.saves.opening import read_save

        with open(path, "rb") as file:
            return read_save(file)
    if path.lower().endswith(".zip"):
        raise RulesError("it is not a zip file, or is cut short")
    folder, file_name = os.path.split(os.path.abspath(path))
    return _load(Listed(_name_in_listing(folder, file_name), file_name, partial(_read, path)))


def _name_in_listing(folder: str, file_name: str) -> str:
    """The name that the nearest `map.yml` gives a game's file. It is empty if none does."""
    for _ in range(LISTING_LEVELS):
        listing = os.path.join(folder, "map.yml")
        if os.path.isfile(listing):
            names = _shown_names(_read(listing, HEAD))
            if names.get(file_name):
                return names[file_name]
        folder = os.path.dirname(folder)
    return ""


def _load(game: Listed) -> Game:
    from battlecalc.games.aa.triplea.maps import read_map

    # One byte more than the limit is read, to show whether the file is over it.
    return read_map(game.read(LARGEST_XML + 1), game.name or None)


def _only(games: list[Listed], name: str) -> Listed:
    """The one game of the map that the player named. It is an error if there is not just one."""
    if not games:
        raise RulesError("it holds no game, which would be an XML file in a folder called games")
    if len(games) == 1:
        return games[0]
    shown = [quote(game.name) for game in games[:MOST_GAMES_SHOWN]]
    if len(games) > MOST_GAMES_SHOWN:
        shown.append("...")
    map_name = os.path.basename(name.rstrip("/"))
    example = os.path.join(map_name, games[0].file)
    raise RulesError(
        f"it holds {len(games)} games: {', '.join(shown)}. Put one's name or file after it, as in "
        f"{quote(example)}"
    )


def installed_maps() -> list[str]:
    """The folders and zips that TripleA has downloaded."""
    home = os.path.expanduser("~")
    root = os.path.join(home, "Documents", "triplea")
    if not os.path.isdir(root):
        root = os.path.join(home, "triplea")
    folder = os.path.join(root, "downloadedMaps")
    names = sorted(os.listdir(folder)) if os.path.isdir(folder) else []
    paths = [os.path.join(folder, name) for name in names]
    return [path for path in paths if os.path.isdir(path) or path.lower().endswith(".zip")]


def _installed() -> list[Listed]:
    """The games of all the maps that TripleA has downloaded."""
    games: list[Listed] = []
    for path in installed_maps():
        # One broken download must not hide the other maps.
        with suppress(RulesError, OSError):
            games += _games_in(path)
    return games


def files_in(path: str) -> dict[str, Reader]:
    """The files of a map's folder or zip, by their paths within it."""
    return dict(_files_in_folder(path) if os.path.isdir(path) else _files_in_zip(path))


def _is_map(folder: str) -> bool:
    return any(os.path.exists(os.path.join(folder, name)) for name in ("map.yml", "map", "games"))


def _games_in(path: str) -> list[Listed]:
    """The games in a map's folder or zip, with the names that TripleA shows for them."""
    files = files_in(path)
    listings = [name for name in files if _last_part(name) == "map.yml"]
    shown: dict[str, str] = {}
    for name in listings[:MOST_LISTINGS]:
        shown |= _shown_names(files[name](HEAD))

    games = []
    for name in _game_files(files):
        game = Listed("", _last_part(name), files[name])
        games.append(game._replace(name=shown.get(game.file) or _name_in_xml(game)))
    return games


def _game_files(names: Iterable[str]) -> list[str]:
    """The XML files in a folder called games or, if there are none, those at the top."""
    xml = sorted(name for name in names if name.lower().endswith(".xml"))
    in_games = [name for name in xml if "/games/" in f"/{name.lower()}"]
    if len(in_games) > MOST_GAMES:
        raise RulesError(f"it is over the limit of {MOST_GAMES} games")
    if in_games:
        return in_games
    at_the_top = [name for name in xml if "/" not in name]
    return at_the_top[:MOST_GAMES]


def _last_part(path: str) -> str:
    return path.split("/")[-1]


def _files_in_folder(folder: str) -> Iterator[tuple[str, Reader]]:
    """The files that we might read. The map may be one level deeper than the folder."""
    from glob import escape, glob

    inner = "games/*.xml", "polygons.txt", "centers.txt", "map.properties"
    patterns = ["map.yml", "*.xml", *inner]
    patterns += [f"map/{pattern}" for pattern in inner]
    one_deeper = [f"*/{pattern}" for pattern in patterns if pattern != "*.xml"]
    for pattern in patterns + one_deeper:
        for path in glob(os.path.join(escape(folder), pattern)):
            if os.path.isfile(path):
                name = os.path.relpath(path, folder).replace(os.sep, "/")
                yield name, partial(_read, path)


def _files_in_zip(path: str) -> Iterator[tuple[str, Reader]]:
    """Each file in the zip, with a function that reads it. None is unpacked until then."""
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
    """The name that TripleA shows for each game's file, according to a `map.yml`."""
    text = listing.decode("utf-8", "replace")
    shown = {}
    # Each game's entry begins with a dash, or with a brace.
    for entry in re.split(r"(?m)^[ \t]*- |\{", text):
        name = _yaml_value(entry, "game_name")
        file = _yaml_value(entry, "file_name")
        if name is not None and file is not None:
            shown[_last_part(file)] = name.replace("''", "'")
    return shown


def _yaml_value(entry: str, key: str) -> str | None:
    """The value under this key in one entry of a `map.yml`, without its quotes."""
    match = re.search(f"{key}:{_YAML_VALUE}", entry[:LONGEST_LISTING_ENTRY])
    return match[1].strip("\"'") if match else None


def _name_in_xml(game: Listed) -> str:
    """The name in the game's `<info>` element, found without parsing the whole file."""
    match = re.search(rb"""<info\s[^>]{0,500}?name\s*=\s*("[^"]*"|'[^']*')""", game.read(HEAD))
    if not match:
        return game.stem
    from html import unescape

    in_quotes = match[1].decode("utf-8", "replace")
    return unescape(in_quotes[1:-1])
