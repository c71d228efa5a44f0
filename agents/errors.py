"""The one exception that stands for a problem which the user can mend."""


class HerdlabError(Exception):
    """Bad input or an unusable machine. The message is written for the user and needs no traceback."""
