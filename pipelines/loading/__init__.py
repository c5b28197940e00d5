"""From files in the inbox to validated rows in the store."""
