"""Completion scripts. Options are written out; the words of a list come from the program."""

from __future__ import annotations

import re
from collections.abc import Iterator

import click

from battlecalc.cli.command import BARE_WORDS
from battlecalc.cli.generate import commands, long_name, options, summary

NOTICE = "# Made by `python -m battlecalc.cli.generate`. Do not edit."


def _choices(param: click.Parameter) -> str:
    return " ".join(map(str, getattr(param.type, "choices", ())))


def _offers(param: click.Parameter) -> bool:
    return bool(getattr(param, "offers", None))


def _files(param: click.Parameter) -> bool:
    return isinstance(param.type, click.File | click.Path) or getattr(param, "files", False)


def _arguments(command: click.Command) -> list[click.Parameter]:
    return [param for param in command.params if isinstance(param, click.Argument)]


def _takes_armies(command: click.Command) -> bool:
    return bool(command.context_settings.get("allow_extra_args"))


def _about(option: click.Option) -> str:
    """The first clause of its help, without the characters that shells treat specially."""
    first_clause = re.split(r"[.:](?: |$)|, as in| \(", option.help or "")[0]
    return re.sub(r"['\"$\[\]]", "", first_clause)


_BASH = """\
{notice}

_battlecalc() {{
    local command=${{COMP_WORDS[1]}} typed=${{2-${{COMP_WORDS[COMP_CWORD]}}}} words= list= files=
    # Bash splits a word at = and :, so step back over those to the option.
    local at=$((COMP_CWORD - 1))
    while [[ ${{COMP_WORDS[at]}} == [=:] ]]; do
        at=$((at - 1))
        [[ ${{COMP_WORDS[at]}} == --* ]] || at=$((at - 1))
    done
    local option=${{COMP_WORDS[at]}}
    ((COMP_CWORD == 1)) && command=

    case "$command $option" in
        " "*) words="{commands} --help --version" ;;
{cases}
    esac

    local IFS=$'\\n'
    COMPREPLY=($(compgen -W "${{words// /$IFS}}" -- "$typed"))
    if [[ $list ]]; then
        # Bash quotes file names itself.
        local found quoting=("--quote-like=${{COMP_WORDS[COMP_CWORD]}}")
        [[ $files ]] && quoting=()
        while read -r found; do
            COMPREPLY+=("$found")
        done < <(battlecalc complete "${{quoting[@]}}" -- "$command" "$option" "$typed" \\
            "${{COMP_WORDS[@]}}")
        [[ $files ]] || compopt -o nospace 2>/dev/null
    fi
    if [[ $files ]]; then
        [[ $typed == -* ]] || COMPREPLY+=($(compgen -f -- "$typed"))
        compopt -o filenames 2>/dev/null
    fi
    return 0
}}

complete -F _battlecalc battlecalc
"""


def bash() -> str:
    cases = "\n".join(f"        {case}" for case in _bash_cases())
    return _BASH.format(notice=NOTICE, commands=" ".join(commands()), cases=cases)


def _bash_cases() -> Iterator[str]:
    """The script's cases: for each command, one for each option's value, and one for the rest."""
    for name, command in commands().items():
        for option in options(command):
            if not option.is_flag:
                yield f'"{name} {long_name(option)}") {_bash_action([option], "")};;'
        names = " ".join(map(long_name, options(command)))
        action = _bash_action(_arguments(command), names)
        if _takes_armies(command):
            # A word that begins with a hyphen is an option, and any other is part of an army.
            action = f"[[ $typed == -* ]] && {action}|| list=1 option={BARE_WORDS} "
        yield f'"{name} "*) {action};;'


def _bash_action(params: list[click.Parameter], more: str) -> str:
    """The assignments that tell the script what to offer: these choices, and `more` words."""
    words = " ".join([*map(_choices, params), more]).strip()
    action = f'words="{words}" ' if words else ""
    if any(map(_offers, params)):
        action += "list=1 "
    if any(map(_files, params)):
        action += "files=1 "
    return action


_ZSH = """\
#compdef battlecalc
{notice}

_battlecalc_list() {{
    local -a found
    found=(${{(f)"$(battlecalc complete -- $words[1] $argv[-1] "${{(Q)PREFIX}}" $words)"}})
    compadd -S '' -a found
}}

_battlecalc_bare_words() {{
    [[ $PREFIX != -* ]] && _battlecalc_list $argv[-1]
}}

_battlecalc_list_or_file() {{
    _battlecalc_list $argv[-1]
    _files
}}

_battlecalc() {{
    local -a subcommands=(
{commands}
    )
    if ((CURRENT == 2)); then
        _describe command subcommands
        compadd -- --help --version
        return
    fi
    shift words
    ((CURRENT--))
    case $words[1] in
{cases}
    esac
}}

if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
    _battlecalc "$@"
else
    compdef _battlecalc battlecalc
fi
"""


def zsh() -> str:
    listed, cases = [], []
    for name, command in commands().items():
        listed.append(f"        '{name}:{_plain(summary(command))}'")
        words = [f"        {name}) _arguments", *_zsh_specs(command)]
        cases.append(" \\\n            ".join(words) + " ;;")
    return _ZSH.format(notice=NOTICE, commands="\n".join(listed), cases="\n".join(cases))


def _plain(text: str) -> str:
    return text.replace("'", "")


def _zsh_specs(command: click.Command) -> Iterator[str]:
    """The command's options and arguments, as zsh's `_arguments` takes them."""
    for option in options(command):
        name = long_name(option)
        repeats = "*" if option.multiple else ""
        if option.is_flag:
            yield f"'{repeats}{name}[{_about(option)}]'"
        else:
            value = f"{option.metavar}:{_zsh_action(option, name)}"
            yield f"'{repeats}{name}=[{_about(option)}]:{value}'"
    if _takes_armies(command):
        yield f"'*:{BARE_WORDS}:_battlecalc_bare_words {BARE_WORDS}'"
    for argument in _arguments(command):
        # A free argument must leave words that start with a hyphen to the options.
        action = _zsh_action(argument, "").strip() or '_guard "^-*"'
        repeats = "*" if argument.nargs < 0 else ""
        yield f"'{repeats}:{argument.name}:{action}'"


def _zsh_action(param: click.Parameter, name: str) -> str:
    if _offers(param):
        return f"_battlecalc_list{'_or_file' if _files(param) else ''} {name}"
    if _files(param):
        return "_files"
    choices = _choices(param)
    return f"({choices})" if choices else " "


_FISH = """\
{notice}

function __battlecalc_is
    set -l line (commandline -opc)
    test "$line[2]" = "$argv[1]"
end

function __battlecalc_list
    set -l line (commandline -opc)
    set -l typed (commandline -ct | string replace -r -- '^--[a-z-]+=' '')
    battlecalc complete -- $line[2] $argv[1] "$typed" $line
end

complete -c battlecalc -f
complete -c battlecalc -n __battlecalc_is -l help -d 'Show the help'
complete -c battlecalc -n __battlecalc_is -l version -d 'Show the version'
{lines}
"""


def fish() -> str:
    lines = "\n".join(f"complete -c battlecalc -n {line}" for line in _fish_lines())
    return _FISH.format(notice=NOTICE, lines=lines)


def _fish_lines() -> Iterator[str]:
    """The arguments of each call to fish's `complete`, beginning with its condition."""
    for name, command in commands().items():
        yield f"__battlecalc_is -a {name} -d '{_plain(summary(command))}'"
        within = f"'__battlecalc_is {name}'"
        for option in options(command):
            value = "" if option.is_flag else f" -r{_fish_action(option, long_name(option))}"
            yield f"{within} -l {long_name(option)[2:]}{value} -d '{_about(option)}'"
        for argument in _arguments(command):
            yield f"{within}{_fish_action(argument, '')}"
        if _takes_armies(command):
            yield f"{within} -f -a '(__battlecalc_list {BARE_WORDS})'"


def _fish_action(param: click.Parameter, name: str) -> str:
    words = f"(__battlecalc_list {name})" if _offers(param) else _choices(param)
    action = " -F" if _files(param) else " -f"  # With files, or without.
    if words:
        action += f" -a '{words}'"
    return action
