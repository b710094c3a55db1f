"""Waves and counter-attacks, and the searches for how to play them best."""
