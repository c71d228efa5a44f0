"""The server's time, in one place, so that a test can run hours of it in a moment."""

import time
from datetime import datetime


class Clock:
    """The real time."""

    def seconds(self) -> float:
        """On a steady clock, for ticks and waits."""
        return time.monotonic()

    def now(self) -> datetime:
        """By the calendar, for what must outlast a restart."""
        return datetime.now().astimezone()
