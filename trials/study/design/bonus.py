"""What a study pays on top of its fee."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal
from typing import Annotated

from pydantic import Field

from trials.sets.trial import Frozen

Amount = Annotated[float, Field(ge=0, le=1_000_000)]


class Bonus(Frozen):
    """The table `[bonus]`. Amounts are in whole units of the currency, such as pounds.

    Attributes
    ----------
    per_success
        For each trial that counts and was completed.
    per_second_saved
        For each second by which such a trial beat its time limit.
    per_minute_waited
        For waiting in the lobby, or for a partner.
    """

    per_success: Amount = 0
    per_second_saved: Amount = 0
    per_minute_waited: Amount = 0
    max: Amount | None = None
    currency: str = Field("", max_length=12)

    def amount(self, seconds_saved: Iterable[float], waited_s: float) -> Decimal:
        """The bonus to two decimals, given the seconds saved in each success."""
        total = sum(
            (
                _exact(self.per_success) + _exact(self.per_second_saved) * _exact(round(each, 6))
                for each in seconds_saved
            ),
            _exact(self.per_minute_waited) * _exact(waited_s) / 60,
        )
        capped = total if self.max is None else min(total, _exact(self.max))
        return capped.quantize(Decimal("0.01"), ROUND_HALF_UP)

    def in_words(self, amount: Decimal) -> str:
        """Such as £1.20, or 1.20 GBP."""
        return f"{amount} {self.currency}" if self.currency.isalpha() else f"{self.currency}{amount}"


def _exact(number: float) -> Decimal:
    """As it was written, so that half a penny is rounded the same way on every machine."""
    return Decimal(repr(number))
