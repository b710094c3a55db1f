"""The result in the game's words."""
