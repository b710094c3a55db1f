"""Battles in which each round is one of a few small steps for both sides together."""
