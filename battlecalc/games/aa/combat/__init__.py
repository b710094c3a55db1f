"""One battle, with a file for each step that a player would name."""
