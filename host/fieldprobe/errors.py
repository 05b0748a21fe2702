"""The host's error type."""


class FieldprobeError(Exception):
    """Something the user can mend. The message is one line that names the cause and the remedy."""
