"""Failures that the person at the command line can mend."""


class SetupError(Exception):
    """The machine or the settings stand in the way. The message is one line, shown without a traceback."""
