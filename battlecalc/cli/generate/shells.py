"""Completion scripts for bash, zsh and fish.

The options and any fixed choices are written out in the script. Words that depend on the rules,
such as units' names, are an option's offers: the script asks `battlecalc complete` for them. An
action is the part of a script that says what to offer for one option or argument.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import click

from battlecalc.cli.command import BARE_WORDS, Option
from battlecalc.cli.generate import commands, long_name, options, summary

NOTICE = "# Made by `python -m battlecalc.cli.generate`. Do not edit."


def _choices(param: click.Parameter) -> str:
    """The parameter's fixed choices, with spaces between them. It is empty if there are none."""
    if isinstance(param.type, click.Choice):
        return " ".join(map(str, param.type.choices))
    return ""


def _has_offers(param: click.Parameter) -> bool:
    return isinstance(param, Option) and param.offers is not None


def _takes_files(param: click.Parameter) -> bool:
    if isinstance(param.type, click.File | click.Path):
        return True
    return isinstance(param, Option) and param.offers_files


def _arguments(command: click.Command) -> list[click.Parameter]:
    return [param for param in command.params if isinstance(param, click.Argument)]


def _takes_armies(command: click.Command) -> bool:
    """Whether the command takes armies as bare words, as in `3 inf vs 2 inf`."""
    # Only the games' commands let Click pass on words that follow no option.
    return bool(command.context_settings.get("allow_extra_args"))


def _short_help(option: click.Option) -> str:
    """The first clause of the option's help, without the characters that shells treat specially."""
    # A clause ends at a full stop or a colon, or before an example or a bracket.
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
    """The bash script, with a branch of its `case` for each command and option."""
    cases = "\n".join(f"        {case}" for case in _bash_cases())
    return _BASH.format(notice=NOTICE, commands=" ".join(commands()), cases=cases)


def _bash_cases() -> Iterator[str]:
    """The branches of the script's `case`, which matches the command and the previous word.

    One is `"aa --att") list=1 ;;`.
    """
    for name, command in commands().items():
        # After an option that takes a value, that value is completed.
        for option in options(command):
            if not option.is_flag:
                yield f'"{name} {long_name(option)}") {_bash_action([option])};;'
        yield f'"{name} "*) {_bash_action_elsewhere(command)};;'


def _bash_action_elsewhere(command: click.Command) -> str:
    """The action for a word that is no option's value: an option's name, an argument or an army."""
    option_names = " ".join(map(long_name, options(command)))
    offer_options_and_arguments = _bash_action(_arguments(command), extra_words=option_names)
    if not _takes_armies(command):
        return offer_options_and_arguments
    # A word that begins with a hyphen is an option, and any other is part of an army.
    offer_units = f"list=1 option={BARE_WORDS} "
    return f"[[ $typed == -* ]] && {offer_options_and_arguments}|| {offer_units}"


def _bash_action(params: list[click.Parameter], extra_words: str = "") -> str:
    """The assignments that tell the script what to offer for these parameters.

    `words` are fixed words, `list=1` asks the program for its offers, and `files=1` adds files.
    """
    words = " ".join([*map(_choices, params), extra_words]).strip()
    action = f'words="{words}" ' if words else ""
    if any(map(_has_offers, params)):
        action += "list=1 "
    if any(map(_takes_files, params)):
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
    """The script, with a description and an `_arguments` call for each command."""
    descriptions, cases = [], []
    for name, command in commands().items():
        descriptions.append(f"        '{name}:{_without_single_quotes(summary(command))}'")
        call = [f"        {name}) _arguments", *_zsh_specs(command)]
        next_line = " \\\n            "  # A backslash continues the call, with a spec on each line.
        cases.append(next_line.join(call) + " ;;")
    return _ZSH.format(notice=NOTICE, commands="\n".join(descriptions), cases="\n".join(cases))


def _without_single_quotes(text: str) -> str:
    return text.replace("'", "")


def _zsh_specs(command: click.Command) -> Iterator[str]:
    """The command's options and arguments, as zsh's `_arguments` takes them."""
    yield from map(_zsh_option_spec, options(command))
    if _takes_armies(command):
        # Any number of further words are completed by the script's `_battlecalc_bare_words`.
        yield f"'*:{BARE_WORDS}:_battlecalc_bare_words {BARE_WORDS}'"
    yield from map(_zsh_argument_spec, _arguments(command))


def _zsh_option_spec(option: click.Option) -> str:
    """The spec `--name[help]`, or `--name=[help]:METAVAR:action`. A `*` lets it be repeated."""
    name = long_name(option)
    repeats = "*" if option.multiple else ""
    if option.is_flag:
        return f"'{repeats}{name}[{_short_help(option)}]'"
    action = _zsh_action(option, name) or " "  # A lone space tells zsh to offer nothing.
    return f"'{repeats}{name}=[{_short_help(option)}]:{option.metavar}:{action}'"


def _zsh_argument_spec(argument: click.Parameter) -> str:
    """The spec `:name:action`. A `*` lets it take any number of words."""
    action = _zsh_action(argument)
    if not action:
        action = '_guard "^-*"'  # It takes any word, but leaves those with a hyphen to the options.
    repeats = "*" if argument.nargs < 0 else ""  # Click's `nargs` is -1 for any number.
    return f"'{repeats}:{argument.name}:{action}'"


def _zsh_action(param: click.Parameter, option_name: str = "") -> str:
    """What zsh offers for the value: the words of a function in the script, files, or choices.

    It is empty if there is nothing to offer.
    """
    if _has_offers(param) and _takes_files(param):
        return f"_battlecalc_list_or_file {option_name}"
    if _has_offers(param):
        return f"_battlecalc_list {option_name}"
    if _takes_files(param):
        return "_files"
    choices = _choices(param)
    return f"({choices})" if choices else ""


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
    """The arguments of each call to fish's `complete`, beginning with its condition.

    `-a` gives words to offer, `-d` a description, and `-f` says that no files are offered.
    """
    for name, command in commands().items():
        # With no argument, `__battlecalc_is` holds while no command has been typed.
        yield f"__battlecalc_is -a {name} -d '{_without_single_quotes(summary(command))}'"
        if_in_command = f"'__battlecalc_is {name}'"
        for option in options(command):
            yield f"{if_in_command} {_fish_option(option)}"
        for argument in _arguments(command):
            yield f"{if_in_command}{_fish_action(argument)}"
        if _takes_armies(command):
            yield f"{if_in_command} -f -a '(__battlecalc_list {BARE_WORDS})'"


def _fish_option(option: click.Option) -> str:
    """The arguments that declare an option: `-l` and its name, and `-r` if it takes a value."""
    name = long_name(option)
    value = "" if option.is_flag else f" -r{_fish_action(option, name)}"
    return f"-l {name.removeprefix('--')}{value} -d '{_short_help(option)}'"


def _fish_action(param: click.Parameter, option_name: str = "") -> str:
    """The arguments that tell fish what to offer for the value, as in ` -f -a 'win swing'`."""
    words = f"(__battlecalc_list {option_name})" if _has_offers(param) else _choices(param)
    action = " -F" if _takes_files(param) else " -f"  # With files, or without.
    if words:
        action += f" -a '{words}'"
    return action
