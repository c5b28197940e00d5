"""The settings in moneysworth.toml, a module for each section."""
