"""The error for anything wrong with what a user gave us."""


class InputError(ValueError):
    """A bad option or file. The message is one line: the cause, then what settles it."""
