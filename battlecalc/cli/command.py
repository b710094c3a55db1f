"""What every subcommand has: examples, options that completion can read, and strict parsing."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from typing import Any, TypeAlias

import click

from battlecalc.text import check_length, quote

GAMES = "aa", "britannia", "risk", "civ"

SETTINGS: dict[str, Any] = {
    "help_option_names": ["-h", "--help"],
    "token_normalize_func": str.lower,
}

Offers: TypeAlias = Callable[[str | None], Iterable[str]]
"""The words that completion offers for an option, given what `--rules` says."""

BARE_WORDS = "sides"
"""What completion calls the words that follow no option, as in `3 inf vs 2 inf`."""


class Fallback(str):
    """A word that completion offers only when no ordinary one fits, such as a name in full."""


Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]


EVERYDAY_OPTIONS, OTHER_OPTIONS = "Everyday options", "Options"


class Option(click.Option):
    def __init__(
        self, *args: Any, offers: Offers | None = None, files: bool = False, **kwargs: Any
    ) -> None:
        """Completion gives the words of `offers`, and with `files` the names of files too."""
        super().__init__(*args, **kwargs)
        self.offers, self.files = offers, files
        self.section = OTHER_OPTIONS


def option(
    name: str, metavar: str, help: str, *, to: str | None = None, **kwargs: Any
) -> Decorator:
    """An option with a value, passed to the parameter of its own name or to `to`."""
    names = [name, to] if to else [name]
    return click.option(*names, cls=Option, metavar=metavar, help=help, **kwargs)


def flag(name: str, help: str, *, to: str | None = None) -> Decorator:
    names = [name, to] if to else [name]
    return click.option(*names, cls=Option, is_flag=True, help=help)


def section(question: str, *options: Decorator) -> Decorator:
    """Options that --help lists together, under the player's question."""

    def decorate(function: Any) -> Any:
        for each in reversed(options):
            function = each(function)
            function.__click_params__[-1].section = question
        return function

    return decorate


def printing(names: list[str], help: str, text: Callable[[click.Context], str]) -> click.Option:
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


_HELP = printing(
    SETTINGS["help_option_names"], "Show this message and exit.", click.Context.get_help
)


class Command(click.Command):
    def __init__(
        self,
        *args: Any,
        examples: Sequence[str] = (),
        fails: str = "",
        everyday: str = "",
        **kwargs: Any,
    ) -> None:
        """`fails` says when the exit status is 1. `everyday` names the options to list first."""
        super().__init__(*args, **kwargs)
        self.examples, self.fails = examples, fails
        self.everyday = everyday.split()

    def get_help_option(self, ctx: click.Context) -> click.Option | None:
        return _HELP if ctx.help_option_names else None

    def sections(self, ctx: click.Context) -> dict[str, list[click.Option]]:
        """The options by heading, the everyday ones first. --help itself joins the last."""
        options = {p.opts[0]: p for p in self.get_params(ctx) if isinstance(p, click.Option)}
        found: dict[str, list[click.Option]] = {}
        if self.everyday:
            found[EVERYDAY_OPTIONS] = [options.pop(name) for name in self.everyday]
        for each in options.values():
            last_heading = next(reversed(found), OTHER_OPTIONS)
            heading = each.section if isinstance(each, Option) else last_heading
            found.setdefault(heading, []).append(each)
        return found

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, options in self.sections(ctx).items():
            formatter.write_paragraph()
            formatter.write(f"{heading}\n" if heading.endswith("?") else f"{heading}:\n")
            records = [each.get_help_record(ctx) for each in options]
            with formatter.indentation():
                formatter.write_dl([record for record in records if record])

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            formatter.write("".join(f"  {example}\n" for example in self.examples))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Refuse an option given twice. Click would keep the last `--att`, and lose an army."""
        for arg in args:
            check_length(arg, quote(arg))
        # An option has one spelling, so only a repeated word is worth a second parse.
        if len(names := option_names(args)) > len(set(names)):
            self._refuse_repeats(ctx, args)
        return super().parse_args(ctx, args)

    def _refuse_repeats(self, ctx: click.Context, args: list[str]) -> None:
        _, _, order = self.make_parser(ctx).parse_args(list(args))
        for param in self.params:
            if not isinstance(param, click.Option) or param.multiple or param.is_flag:
                continue
            if order.count(param) > 1:
                raise click.UsageError(f"{param.opts[0]} is given twice. Give it once.", ctx)


def option_names(args: Iterable[str]) -> list[str]:
    """The words that may name an option."""
    return [arg.partition("=")[0].lower() for arg in args if arg.startswith("-")]


def subcommand(name: str) -> Command:
    command: Command = import_module(f"battlecalc.cli.{name}").command
    return command


def mend_dashes(args: Iterable[str]) -> list[str]:
    """Word processors turn the two hyphens of an option into a dash."""
    return [re.sub("^[-–—−](?=[A-Za-z]{2})", "--", arg) for arg in args]
