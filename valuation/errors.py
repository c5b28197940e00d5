"""The one error that valuation raises for inputs it cannot use."""


class CannotValue(ValueError):
    """Something is lacking or unusable. The message says what, and how an analyst fixes it."""
