"""Values the quotes whose inputs have changed, a market and a day at a time."""
