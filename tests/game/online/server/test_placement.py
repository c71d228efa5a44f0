"""The cell that a newcomer gets."""

from collections import Counter

import pytest

from game.online.server.people.placement import cell_for_a_newcomer
from tests.game.online.served import PAIR, a_study
from trials.study.design.loading import load_study


@pytest.mark.parametrize(
    ("held", "unmatched", "cell"),
    [
        ({0: 3, 1: 2}, {0: 1}, 0),
        ({0: 2, 1: 0}, {}, 1),
        # Three who were away have come back to one cell. A partner for each would leave the other cell no places.
        ({0: 5, 1: 1}, {0: 1}, 1),
        ({0: 4, 1: 3}, {}, None),
        ({0: 4, 1: 3}, {1: 1}, 1),
    ],
)
def test_a_partner_is_given_only_while_the_cells_can_still_end_level(held, unmatched, cell):
    head = 'conditions = [{ name = "a" }, { name = "b" }]\n[online]\nmax_participants = 8'
    protocol = load_study(a_study(PAIR, head)).protocol
    assert cell_for_a_newcomer(protocol, "new", Counter(held), Counter(unmatched)) == cell
