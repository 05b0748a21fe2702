"""The host's error type."""


class FieldprobeError(Exception):
    """Something the user can mend. The message is one line that names the cause and the remedy."""


class LinkError(FieldprobeError):
    """The probe cannot be reached, or has restarted. Connecting again is the only way on."""
