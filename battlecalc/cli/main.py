"""The process: its streams, and its exit status however it ends."""

from __future__ import annotations

import gc
import io
import os
import sys

# Exit statuses. The last two are what a shell reports for SIGINT and SIGPIPE.
BAD_INPUT = 2
OUR_FAULT = 70
INTERRUPTED = 130
PIPE_CLOSED = 141

OUT_OF_MEMORY = "Out of memory. Use fewer units or --jobs 1, or close other programs."
NO_ROOM_FOR_A_LIBRARY = "failed to map segment"
"""What Linux's loader says when memory runs out as NumPy is imported."""


def run() -> None:
    """Set the process up, run the command that it was given, and exit."""
    # Solving makes millions of small objects and next to no cycles, so collect garbage rarely.
    gc.set_threshold(100_000, 20, 20)  # The first is the number of new objects between collections.
    # NumPy's matrices here are too small to gain from threads, which are slow to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _prepare_streams()
    try:
        status = main(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = INTERRUPTED
    except OSError as error:
        # A map or a save that cannot be read never gets here, as it is reported as bad input. What
        # does is above all a write to a closed pipe or to a full disk.
        status = _after_failed_write(error)
    gc.freeze()  # The collector need not visit every object again on the way out.
    sys.exit(status)


def _prepare_streams() -> None:
    """Make sure that the three standard streams exist, and that any text can be written."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # Closed by the caller, as with `2>&-`.
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_RDWR), mode))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A terminal shows only its own code page, but a file must keep every name whole.
            encoding = None if stream.isatty() else "utf-8"  # None keeps the present one.
            stream.reconfigure(encoding=encoding, errors="replace")


def _after_failed_write(error: OSError) -> int:
    """Report the error, unless a reader merely stopped listening. Return the exit status."""
    if isinstance(error, BrokenPipeError):
        status = PIPE_CLOSED
    else:
        status = 1
        print(f"Error: {error.strerror}.", file=sys.stderr)
    # Python flushes once more on the way out, and would fail again, so the output is discarded.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status


def main(args: list[str]) -> int:
    """Run one command, and return its exit status. Running out of memory gets a plain message."""
    try:
        return _invoke(args)
    except MemoryError:
        pass  # It is reported below.
    except ImportError as error:
        if NO_ROOM_FOR_A_LIBRARY not in str(error):
            raise
    # The message waits until after the `except`, which frees the frames that held the memory.
    print(f"Error: {OUT_OF_MEMORY}", file=sys.stderr)
    return OUR_FAULT


def _invoke(args: list[str]) -> int:
    """Run the command, and turn each expected error into a message and an exit status."""
    # These imports take a while. Made here, a Ctrl-C or a lack of memory during them is handled.
    import click

    from battlecalc.cli.command import mend_dashes
    from battlecalc.cli.group import group
    from battlecalc.errors import BattlecalcError, SelfCheckError, WorkerError
    from battlecalc.text import shortened

    words = mend_dashes(args) if args else ["--help"]
    try:
        with group.make_context("battlecalc", words) as context:
            group.invoke(context)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        # Click lists the choices of a missing argument on lines of their own. They are joined.
        message = error.format_message().replace("\n\t", " ")
        # The message may repeat any amount of input, so a copy is shown that is cut short. Only a
        # usage error has a `ctx`, from which Click prints the command's usage above the message.
        failed_context = getattr(error, "ctx", None)
        click.UsageError(shortened(message), failed_context).show()
        return BAD_INPUT
    except BattlecalcError as error:
        print(f"Error: {shortened(str(error))}", file=sys.stderr)
        return BAD_INPUT
    except (SelfCheckError, WorkerError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return OUR_FAULT
    return 0
