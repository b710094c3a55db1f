"""Many battles at once: a save's, and a summary's."""
