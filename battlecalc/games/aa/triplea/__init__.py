"""Maps, saves and summaries, turned into a rule set, a board and battles. It rolls nothing."""
