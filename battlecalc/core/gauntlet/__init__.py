"""Battles in which attackers come in turn, and each fights a duel with one defender."""
