import re
from pathlib import Path

from game.display.window import Window
from herdlab import save_screens
from tests.game.online.served import PAIR, a_study
from trials.study.design.protocol import Protocol
from trials.study.design.texts.markdown import sheets_of

ONLINE = """
[online]
codes = { finished = "AAAA", no_partner = "DDDD", left_group = "EEEE", session_over = "SSSS" }
[texts]
consent = "May we?"
"""
SECOND_SESSION = f'{PAIR}\n[[blocks]]\nname = "later"\nsession = 2\n{PAIR}'
ONLINE_LABELS = """
lobby lobby_note partner_wait get_ready not_paused no_partner partner_left left_group quit_group quit_group_note
partner_note partner_away called called_title menu_hint come_back_together unfit_device small_window zoom_out closed
id_taken id_missing mouse mouse_note mouse_speed mouse_try mouse_trying click_again reconnecting interrupted
interrupted_often server_fault idle_note other_tab continue_here return_link return_to_recruiter close_page
declined_online code quit_code who same_person new_person
"""


def test_each_online_label_and_code_is_drawn_in_the_studys_own_words(monkeypatch):
    names, drawn, lettering = set(ONLINE_LABELS.split()), [], Window.lettering
    monkeypatch.setattr(
        Window,
        "lettering",
        lambda self, text, *rest, **named: drawn.append(text) or lettering(self, text, *rest, **named),
    )
    monkeypatch.setattr(Protocol, "sheets", lambda self, text: drawn.append(text) or sheets_of(text))
    own = "".join(f'{name} = "<{name}>"\n' for name in names)
    files = save_screens(a_study(SECOND_SESSION, f"{ONLINE}[labels]\n{own}"), "screens", size=(640, 360))
    assert names - set(re.findall(r"<(\w+)>", "".join(drawn))) == set()
    codes = set(re.findall(r"code> (\w+)", "\n".join(drawn)))
    assert codes == {"AAAA", "DDDD", "EEEE", "SSSS", "QUIT", "WITHDRAWN", "DECLINED", "DEVICE", "CLOSED", "FAULT"}
    is_online = ["_online-" in Path(file).name for file in files[:-1]]
    assert is_online == sorted(is_online)
