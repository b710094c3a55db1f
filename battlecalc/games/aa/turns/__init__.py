"""Many battles at once: a save's, a summary's, and the targets, threats and attacks of a board."""
