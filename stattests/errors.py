"""The one error that bad input raises."""


class InputError(ValueError):
    """A source or an option cannot be used. The message is one line and names the cause."""
