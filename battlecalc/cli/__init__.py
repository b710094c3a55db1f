"""The command line: options in, reports out, and no arithmetic. One thin file a subcommand."""
