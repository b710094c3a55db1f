"""What the games share: reading armies and options, and adding up what the core returns."""
