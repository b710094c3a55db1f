"""From a player's words to each side's units and order of loss, and what the rules forbid."""
