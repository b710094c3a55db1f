"""What every subcommand has: examples, options that completion can read, and strict parsing."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from typing import Any, TypeAlias

import click

from battlecalc.text import check_length, quote

GAMES = "aa", "britannia", "risk", "civ"

ClickValue: TypeAlias = Any
"""A value that passes through Click by keyword. Its type depends on the keyword, unchecked."""

Params: TypeAlias = dict[str, ClickValue]
"""Values by their keywords, such as a command's parsed options: `{"attacker": "3 inf", ...}`."""

SETTINGS: Params = {
    "help_option_names": ["-h", "--help"],
    "token_normalize_func": str.lower,
}

Offers: TypeAlias = Callable[[str | None], Iterable[str]]
"""The words that completion offers for an option, given what `--rules` says."""

BARE_WORDS = "sides"
"""What completion calls the words that follow no option, as in `3 inf vs 2 inf`."""


class Fallback(str):
    """A word that completion offers only when no ordinary one fits, such as a name in full."""


Callback: TypeAlias = Callable[..., object]
"""The function that a command calls with its parsed options."""

Decorator: TypeAlias = Callable[[Callback], Callback]


EVERYDAY_OPTIONS, OTHER_OPTIONS = "Everyday options", "Options"


class Option(click.Option):
    """An option that also knows its heading in --help, and what completion offers for it."""

    def __init__(
        self,
        *args: ClickValue,
        offers: Offers | None = None,
        files: bool = False,
        **kwargs: ClickValue,
    ) -> None:
        """`offers` lists the words that completion offers. With `files`, it adds files' names."""
        super().__init__(*args, **kwargs)
        self.offers = offers
        self.offers_files = files
        self.section = OTHER_OPTIONS  # The `section` decorator gives it a better heading.


def option(
    name: str, metavar: str, help: str, *, to: str | None = None, **kwargs: ClickValue
) -> Decorator:
    """Declare an option with a value. The callback gets it under its own name, or under `to`.

    `option("--att", "ARMY", "The attackers.", to="attacker")` passes `attacker="3 inf"`.
    """
    names = [name, to] if to else [name]
    return click.option(*names, cls=Option, metavar=metavar, help=help, **kwargs)


def flag(name: str, help: str, *, to: str | None = None) -> Decorator:
    """Declare an option with no value. The callback gets it under its own name, or under `to`."""
    names = [name, to] if to else [name]
    return click.option(*names, cls=Option, is_flag=True, help=help)


def section(question: str, *options: Decorator) -> Decorator:
    """Declare options that --help lists together, under a question that a player might ask."""

    def add_options(callback: Callback) -> Callback:
        # Stacked decorators are applied from the bottom up, and Click expects that order.
        for add_option in reversed(options):
            callback = add_option(callback)
            # Click keeps a callback's options in this list, with the newest last.
            new_option: Option = vars(callback)["__click_params__"][-1]
            new_option.section = question
        return callback

    return add_options


def print_and_exit_option(
    names: list[str], help: str, text: Callable[[click.Context], str]
) -> click.Option:
    """An option that prints a text and exits.

    Click has such options for help and the version, but they start slowly, by looking on the disk
    for translations.
    """

    def show(ctx: click.Context, param: click.Parameter, given: bool) -> None:
        if given:
            click.echo(text(ctx))
            ctx.exit()

    return click.Option(
        names, is_flag=True, is_eager=True, expose_value=False, callback=show, help=help
    )


_HELP = print_and_exit_option(
    SETTINGS["help_option_names"], "Show this message and exit.", click.Context.get_help
)


class Command(click.Command):
    """A command with examples, options under headings, and no option given twice."""

    def __init__(
        self,
        *args: ClickValue,
        examples: Sequence[str] = (),
        fails: str = "",
        everyday: str = "",
        **kwargs: ClickValue,
    ) -> None:
        """Keep what --help and the man page say beyond Click's own text.

        `fails` is a sentence on when the exit status is 1. `everyday` names the options to list
        first, as in "--att --def".
        """
        super().__init__(*args, **kwargs)
        self.examples = examples
        self.fails = fails
        self.everyday = everyday.split()

    def get_help_option(self, ctx: click.Context) -> click.Option | None:
        """Our --help, which starts sooner than Click's.

        It is None if the context has no names for --help, as when a turn file's line is parsed.
        """
        return _HELP if ctx.help_option_names else None

    def sections(self, ctx: click.Context) -> dict[str, list[click.Option]]:
        """The options under each heading of --help, with the everyday ones first."""
        options = [param for param in self.get_params(ctx) if isinstance(param, click.Option)]
        by_name = {param.opts[0]: param for param in options}  # Such as "--att".
        by_heading: dict[str, list[click.Option]] = {}
        if self.everyday:
            by_heading[EVERYDAY_OPTIONS] = [by_name[name] for name in self.everyday]

        for name, param in by_name.items():
            if name in self.everyday:
                continue
            if isinstance(param, Option):
                heading = param.section
            else:
                # --help and --version are plain Click options, with no heading of their own. They
                # come after the others, and are listed under the last heading.
                heading = list(by_heading)[-1] if by_heading else OTHER_OPTIONS
            by_heading.setdefault(heading, []).append(param)
        return by_heading

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the options for --help, under their headings."""
        for heading, options in self.sections(ctx).items():
            formatter.write_paragraph()
            formatter.write(f"{heading}\n" if heading.endswith("?") else f"{heading}:\n")
            # A record is an option's name and its help, or None for a hidden option.
            records = [param.get_help_record(ctx) for param in options]
            with formatter.indentation():
                formatter.write_dl([record for record in records if record])  # In two columns.

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            formatter.write("".join(f"  {example}\n" for example in self.examples))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Parse as Click does, but first refuse a word that is too long or an option given twice.

        Click would keep only the last `--att`, and lose an army.
        """
        for arg in args:
            check_length(arg, what=quote(arg))
        # The full check parses the line again, so it is made only if some name is repeated.
        names = option_names(args)
        if len(set(names)) < len(names):
            self._refuse_repeats(ctx, args)
        return super().parse_args(ctx, args)

    def _refuse_repeats(self, ctx: click.Context, args: list[str]) -> None:
        """Raise an error if an option that takes a single value is given more than once."""
        # The parser's last result lists each parameter once for every time that it was typed.
        _, _, params_as_typed = self.make_parser(ctx).parse_args(list(args))
        for param in self.params:
            if not isinstance(param, click.Option) or param.multiple or param.is_flag:
                continue
            if params_as_typed.count(param) > 1:
                raise click.UsageError(f"{param.opts[0]} is given twice. Give it once.", ctx)


def option_names(args: Iterable[str]) -> list[str]:
    """The words that may name an option, without values: `--Att=3` gives `--att`."""
    return [arg.partition("=")[0].lower() for arg in args if arg.startswith("-")]


def subcommand(name: str) -> Command:
    """Import the subcommand with this name. Each is the `command` of its own module."""
    command: Command = import_module(f"battlecalc.cli.{name}").command
    return command


def mend_dashes(args: Iterable[str]) -> list[str]:
    """The words, with an option's `--` restored where a word processor made it one dash.

    `-att` becomes `--att`, as it would with a longer dash. `-h` stays, as it has only one letter.
    """
    return [re.sub("^[-–—−](?=[A-Za-z]{2})", "--", arg) for arg in args]
