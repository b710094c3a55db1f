"""A plan, fought: waves and counter-attacks."""
