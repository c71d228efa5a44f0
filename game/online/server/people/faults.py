"""What has gone wrong, for the experimenter and for the participant."""

import logging
from collections import deque
from datetime import datetime

from agents.errors import HerdlabError


class RefusalError(HerdlabError):
    """Someone is turned away, in words for them, and perhaps with the code of an outcome."""

    def __init__(self, words: str, outcome: str | None = None) -> None:
        super().__init__(words)
        self.outcome = outcome


class FaultLog:
    """The last few faults. Each goes to the terminal too."""

    def __init__(self) -> None:
        self._recent: deque[tuple[datetime, str]] = deque(maxlen=10)

    def report(self, who: str, error: Exception) -> None:
        """Note a fault, unless it was noted within the last minute."""
        words, now = f"{who}: {str(error) or type(error).__name__}", datetime.now()
        if not any(said == words and (now - at).total_seconds() < 60 for at, said in self._recent):
            self._recent.append((now, words))
            logging.getLogger("herdlab").error("For %s", words, exc_info=not isinstance(error, HerdlabError) and error)

    def forget(self, participant: str) -> None:
        """Drop those that name someone who has been erased."""
        self._recent = deque((each for each in self._recent if participant not in each[1]), self._recent.maxlen)

    def lines(self) -> list[str]:
        """Each with its time."""
        return [f"{at:%H:%M:%S}, {words}" for at, words in self._recent]
