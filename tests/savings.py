"""The ways in which people's editors and mail clients save a text file."""

import re

import pytest


def curly(text):
    return re.sub(r'"([^"\n]*)"', r"“\1”", text).replace("'", "’")


SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16, no bom": lambda text: text.encode("utf-16-le"),
    "windows-1252": lambda text: curly(text).encode("cp1252"),
    "curly quotes": lambda text: curly(text).encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "trailing blanks": lambda text: (text.replace("\n", " \t\n") + "\n\n").encode(),
}

each_saving = pytest.mark.parametrize("save", SAVINGS.values(), ids=SAVINGS)
