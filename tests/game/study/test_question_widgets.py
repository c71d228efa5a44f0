from game.study.question_widgets import WIDGETS
from trials.study.design.questionnaire.question_types import QUESTION_TYPES


def test_every_type_of_question_has_a_widget():
    assert WIDGETS.keys() == QUESTION_TYPES.keys()
