"""What a rule set is; the editions; reading one from TOML."""
