"""--defend: the moves, placements and purchase that best hold some places."""
