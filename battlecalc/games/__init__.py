"""One package a game. Each reads armies, states a battle to the core, and tells the result."""
