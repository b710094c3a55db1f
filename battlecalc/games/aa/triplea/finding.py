"""Finding a game: its XML, a map's zip or folder, a save, or a name in TripleA's map folder.

A *map* is a folder or zip that holds one or more games, each an XML file. Its *listing* is its
`map.yml`, which gives the name that TripleA shows for each of them.
"""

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

HEAD_BYTES = 65_536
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
"""Returns the start of one file. Its argument is the most bytes to read."""


class ListedGame(NamedTuple):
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
    with errors_prefixed_with(name):
        is_zip = os.path.isfile(path) and _read_start(path, 2) == ZIP_MARK
        if is_zip or os.path.isdir(path):
            return _load(_only_game(_games_in(path), name))
        if os.path.exists(path):
            return _open_file(path)
        game = _find_by_name(name, path)
        return _load(game) if game else None


def _find_by_name(name: str, path: str) -> ListedGame | None:
    """The game for a name that is no file: `map.zip/game`, or that of an installed game.

    `path` is the name with any `~` expanded.
    """
    map_path, game_name = os.path.split(path)
    if map_path.lower().endswith(".zip") or (os.path.isdir(map_path) and _is_map(map_path)):
        if not os.path.exists(map_path):
            return None
        return _game_called(game_name, _games_in(map_path))
    # A game's name may have a slash in it too, so a space is taken to tell it from a path.
    is_path_to_missing_file = bool(map_path) and " " not in name
    if is_path_to_missing_file:
        return None
    return _game_called(name, _installed_games())


def _game_called(name: str, games: list[ListedGame]) -> ListedGame | None:
    """The first game with this name or, failing that, this file name, in any case or spacing."""
    wanted = squash(name)
    for game in games:
        if squash(game.name) == wanted:
            return game
    for game in games:
        if wanted in (squash(game.file), squash(game.stem)):
            return game
    return None


@contextmanager
def errors_prefixed_with(name: str) -> Iterator[None]:
    """Put a file's name before any `RulesError` inside: `turn.tsvg: the file is empty.`"""
    try:
        yield
    except RulesError as error:
        raise RulesError(printable(f"{name}: {str(error).rstrip('.')}.")) from None


def installed_names() -> list[str]:
    return list(dict.fromkeys(game.name for game in _installed_games()))


def _open_file(path: str) -> Game:
    """The game in a single file, which is a save or a game's XML."""
    if path.lower().endswith(".tsvg") or _read_start(path, 2) in SAVE_MARKS:
        from battlecalc.games.aa.triplea.saves.opening import read_save

        with open(path, "rb") as file:
            return read_save(file)
    if path.lower().endswith(".zip"):
        # `open_game` has already taken every file that begins as a zip does.
        raise RulesError("it is not a zip file, or is cut short")
    folder, file_name = os.path.split(os.path.abspath(path))
    shown_name = _name_in_listing(folder, file_name)
    return _load(ListedGame(shown_name, file_name, read=partial(_read_start, path)))


def _name_in_listing(folder: str, file_name: str) -> str:
    """The name that the nearest `map.yml` gives a game's file. It is empty if none does."""
    for _ in range(LISTING_LEVELS):
        listing = os.path.join(folder, "map.yml")
        if os.path.isfile(listing):
            names = _shown_names(_read_start(listing, HEAD_BYTES))
            if names.get(file_name):
                return names[file_name]
        folder = os.path.dirname(folder)
    return ""


def _load(game: ListedGame) -> Game:
    from battlecalc.games.aa.triplea.maps import read_map

    # One byte more than the limit is read, to show whether the file is over it.
    return read_map(game.read(LARGEST_XML + 1), game.name or None)


def _only_game(games: list[ListedGame], name: str) -> ListedGame:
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


def _installed_games() -> list[ListedGame]:
    """The games of all the maps that TripleA has downloaded."""
    games: list[ListedGame] = []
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


def _games_in(path: str) -> list[ListedGame]:
    """The games in a map's folder or zip, with the names that TripleA shows for them."""
    files = files_in(path)
    listings = [name for name in files if _last_part(name) == "map.yml"]
    names_by_file: dict[str, str] = {}
    for listing in listings[:MOST_LISTINGS]:
        read_listing = files[listing]
        names_by_file |= _shown_names(read_listing(HEAD_BYTES))

    games = []
    for xml_path in _game_files(files):
        file_name = _last_part(xml_path)
        read = files[xml_path]
        shown_name = names_by_file.get(file_name) or _name_in_xml(file_name, read)
        games.append(ListedGame(shown_name, file_name, read))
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
    """Each file of the map that we might read, by its path in the folder, with its reader."""
    from glob import escape, glob

    # The games and the outlines are either at the top of a map, or in its folder `map`.
    contents = ["games/*.xml", "polygons.txt", "centers.txt", "map.properties"]
    in_map_folder = [f"map/{pattern}" for pattern in contents]
    # The whole map may be inside one more folder, as an unpacked zip often is.
    one_deeper = [f"*/{pattern}" for pattern in ["map.yml", *contents, *in_map_folder]]
    for pattern in ["map.yml", "*.xml", *contents, *in_map_folder, *one_deeper]:
        for path in glob(os.path.join(escape(folder), pattern)):
            if os.path.isfile(path):
                name = os.path.relpath(path, folder).replace(os.sep, "/")
                yield name, partial(_read_start, path)


def _files_in_zip(path: str) -> Iterator[tuple[str, Reader]]:
    """Each file in the zip, with a function that reads it. None is unpacked until then."""
    import zipfile
    import zlib

    # Python raises any of these on a damaged zip, according to where the damage is.
    zip_errors = zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError

    def read(member: zipfile.ZipInfo, most_bytes: int) -> bytes:
        # With bzip2 or LZMA, Python unpacks a whole block at once, however few bytes are asked for.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise RulesError("it is compressed in a way that TripleA does not read")
        try:
            with zipfile.ZipFile(path) as archive, archive.open(member) as file:
                return file.read(most_bytes)
        except zip_errors as error:
            raise RulesError(f"its zip is damaged: {str(error)[:100]}") from None

    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except zip_errors:
        raise RulesError("it is not a zip file, or is cut short") from None
    for member in members:
        if not member.filename.startswith("__MACOSX"):  # macOS adds this folder of metadata.
            yield member.filename.replace("\\", "/"), partial(read, member)


def _read_start(path: str, most_bytes: int) -> bytes:
    with open(path, "rb") as file:
        return file.read(most_bytes)


def _shown_names(listing: bytes) -> dict[str, str]:
    """The name that TripleA shows for each game's file, according to a `map.yml`.

    The entry `- {game_name: Big World, file_name: big.xml}` gives {"big.xml": "Big World"}.
    """
    text = listing.decode("utf-8", "replace")
    shown = {}
    # Each game's entry begins with a dash, or with a brace.
    for entry in re.split(r"(?m)^[ \t]*- |\{", text):
        name = _yaml_value(entry, "game_name")
        file = _yaml_value(entry, "file_name")
        if name is not None and file is not None:
            shown[_last_part(file)] = name.replace("''", "'")  # YAML doubles an apostrophe.
    return shown


def _yaml_value(entry: str, key: str) -> str | None:
    """The value under this key in one entry of a `map.yml`, without its quotes."""
    match = re.search(f"{key}:{_YAML_VALUE}", entry[:LONGEST_LISTING_ENTRY])
    return match[1].strip("\"'") if match else None


def _name_in_xml(file_name: str, read: Reader) -> str:
    """The name in the game's `<info>` element, found without parsing, or else its file's stem."""
    match = re.search(rb"""<info\s[^>]{0,500}?name\s*=\s*("[^"]*"|'[^']*')""", read(HEAD_BYTES))
    if not match:
        return file_name[: -len(".xml")]
    from html import unescape

    in_quotes = match[1].decode("utf-8", "replace")
    return unescape(in_quotes[1:-1])
