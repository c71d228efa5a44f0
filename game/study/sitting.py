"""One sitting of a participant at the window."""

from functools import cached_property

from game.display.window import Withdrew
from game.loading.loader import Loader
from game.play.trial_loop import TrialLoop
from game.screens.pause import ask_to_resume
from game.study.screens import StudyScreens
from game.views.compositor import Compositor
from trials.logs.controls import last_mouse_speed
from trials.study.flow import Flow
from trials.study.steps import Asking, Consent, Ending, Playing, Reading, Resting, Step, Waiting


class Quit(BaseException):
    """They stop for now, whatever screen they were on."""


class Sitting:
    """Shows a flow's steps, and gives it the participant's answers."""

    def __init__(self, loader: Loader, flow: Flow) -> None:
        self._loader, self._window, self._flow = loader, loader.window, flow
        self._screens = StudyScreens(loader.window, loader.backdrop, flow.session.protocol, flow.session.study.origin)

    def run(self) -> None:
        """Go on until the last words are read, or the participant leaves."""
        self._loader.palette = self._flow.session.palette
        self._window.on_escape = self._offer_to_leave
        self._window.offers_more_controls = self._flow.session.protocol.conventions.offers_more_controls
        try:
            self._go_on()
        except Quit:
            self._part()
        except Withdrew:
            self._withdraw()
        finally:
            self._window.on_escape, self._window.offers_more_controls = None, True

    def _go_on(self) -> None:
        if isinstance(step := self._flow.next(), Waiting) and self._flow.is_open(step):
            self._flow.proceed(step)
        if isinstance(self._flow.next(), Reading | Resting | Playing) or self._is_about_instructions():
            for reminder in self._flow.reminders():
                self._screens.tell(reminder)
        while self._show(self._flow.next()):
            pass

    def _is_about_instructions(self) -> bool:
        return isinstance(step := self._flow.next(), Asking) and step.question.when == "after-instructions"

    def _show(self, step: Step) -> bool:
        """Returns whether to go on."""
        self._loader.palette = self._flow.session.palette
        match step:
            case Consent():
                self._flow.consent(step, self._screens.tell(step))
                return True
            case Asking():
                self._ask(step)
                return True
            case Playing():
                self._play(step)
                return True
            case Resting():
                self._screens.rest(step)
            case Waiting():
                if not self._screens.send_home(step, may_go_on=self._flow.session.kind == "pilot"):
                    return False
            case Ending(reason="declined" | "withdrawn"):
                self._window.on_escape = None
                self._screens.tell(step)
            case Reading() | Ending():
                self._screens.tell(step)
        self._flow.proceed(step)
        return not isinstance(step, Ending)

    def _ask(self, step: Asking) -> None:
        self._screens.questionnaire.ask_after(self._flow.earlier(), step, self._flow.answer)

    @cached_property
    def _compositor(self) -> Compositor:
        return self._loader.compositor_for([trial.setup for trial in self._flow.session.enrolled_record.remaining])

    def _play(self, step: Playing) -> None:
        compositor = self._compositor
        while not self._screens.ready(step):
            self._offer_to_leave()
        record = self._flow.session.enrolled_record
        mouse_speed = last_mouse_speed((sidecar for _, sidecar in record.attempts), record.enrolment.participant)
        look, rules = self._screens.shown_as(step, mouse_speed)
        loop = TrialLoop(compositor, step.trial.setup, self._flow.destination(step), look, rules)
        try:
            played = loop.run()
        finally:
            self._flow.played(loop.result.log)
        if played.result.outcome == "unfinished":
            raise Quit
        if not self._screens.result(
            step.trial.presentation, played, self._screens.behind_the_result(compositor, played)
        ):
            self._offer_to_leave()

    def _offer_to_leave(self) -> None:
        """One slip of a finger should not end a session."""
        if not ask_to_resume(self._window, "escape", logged=self._flow.session.record is not None):
            raise Quit

    def _part(self) -> None:
        try:
            if debrief := self._flow.quit():
                self._screens.tell(debrief)
        except Quit:
            pass
        except Withdrew:
            self._withdraw()

    def _withdraw(self) -> None:
        self._flow.withdraw()
        self._show(self._flow.next())
