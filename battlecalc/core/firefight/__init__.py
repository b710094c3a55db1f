"""Battles in which each side rolls its own dice, and the other takes the hits."""
