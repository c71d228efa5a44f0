"""One sitting of a participant at the window."""

from functools import cached_property, partial

from game.display.window import Withdrew
from game.loading.loader import Loader
from game.markers.sitting_markers import SittingMarkers
from game.play.clip_loop import ClipLoop
from game.play.trial_loop import TrialLoop
from game.screens.pause import ask_to_resume
from game.study.screens import StudyScreens
from game.study.watching import cued, frames_of
from game.views.compositor import Compositor
from trials.logs.controls import last_mouse_speed
from trials.study.clips import RecordingError
from trials.study.flow import Flow
from trials.study.steps import Asking, Consent, Ending, Playing, Reading, Resting, Step, Waiting, Watching


class Quit(BaseException):
    """They stop for now, whatever screen they were on."""


class Sitting:
    """Shows a flow's steps, and gives it the participant's answers."""

    def __init__(self, loader: Loader, flow: Flow, markers: SittingMarkers | None = None) -> None:
        self._markers = markers or SittingMarkers(loader.window)
        self._loader, self._window, self._flow = loader, loader.window, flow
        self._screens = StudyScreens(loader.window, loader.backdrop, flow.session.protocol, flow.session.study.origin)

    def run(self) -> None:
        """Go on until the last words are read, or the participant leaves."""
        self._loader.palette = self._flow.session.palette
        self._window.on_escape = self._offer_to_leave
        self._window.offers_more_controls = self._flow.session.protocol.conventions.offers_more_controls
        self._mark_the_start()
        try:
            self._go_on()
        except Quit:
            self._part()
        except Withdrew:
            self._withdraw()
        finally:
            self._window.on_escape, self._window.offers_more_controls = None, True
            self._markers.mark("sitting_end")

    def _mark_the_start(self) -> None:
        session = self._flow.session
        self._markers.mark("sitting_start", study=session.protocol.name, participant=session.participant)

    def _go_on(self) -> None:
        if isinstance(step := self._flow.next(), Waiting) and self._flow.is_open(step):
            self._flow.proceed(step)
        if isinstance(self._flow.next(), Reading | Resting | Playing | Watching) or self._is_about_instructions():
            for reminder in self._flow.reminders():
                self._tell(reminder)
        while self._show(self._flow.next()):
            pass

    def _is_about_instructions(self) -> bool:
        return isinstance(step := self._flow.next(), Asking) and step.question.when == "after-instructions"

    def _show(self, step: Step) -> bool:
        """Returns whether to go on."""
        self._loader.palette = self._flow.session.palette
        match step:
            case Consent():
                self._flow.consent(step, self._tell(step))
                return True
            case Asking():
                self._ask(step)
                return True
            case Playing():
                self._play(step)
                return True
            case Watching():
                self._watch(step)
                return True
            case Resting():
                self._markers.step(step)
                self._screens.rest(step)
            case Waiting():
                self._markers.step(step)
                if not self._screens.send_home(step, may_go_on=self._flow.session.kind == "pilot"):
                    return False
            case Ending(reason="declined" | "withdrawn"):
                self._window.on_escape = None
                self._tell(step)
            case Reading() | Ending():
                self._tell(step)
        self._flow.proceed(step)
        return not isinstance(step, Ending)

    def _tell(self, step: Consent | Reading | Ending) -> bool:
        self._markers.step(step)
        return self._screens.tell(step)

    def _ask(self, step: Asking) -> None:
        self._screens.questionnaire.ask_after(self._flow.earlier(), step, self._flow.answer, self._markers.step)

    @cached_property
    def _compositor(self) -> Compositor:
        remaining = self._flow.session.enrolled_record.remaining
        played, watched = (
            [each.setup for each in remaining if bool(each.clip) == is_clip] for is_clip in (False, True)
        )
        return self._loader.compositor_for(played, watched)

    def _wait_until_ready(self, step: Playing | Watching) -> None:
        self._markers.step(step)
        while not self._screens.ready(step):
            self._offer_to_leave()

    def _watch(self, step: Watching) -> None:
        compositor = self._compositor
        # It is read behind the card, so that a longer log does not show as a longer wait.
        reading = self._loader.begin(partial(cued, step.trial, self._flow.session.study.origin))
        self._wait_until_ready(step)
        try:
            worlds = self._loader.result_of(reading)
        except RecordingError as error:
            self._flow.skip(step, error)
            self._tell(Reading(step.key, step.title, self._flow.session.protocol.labels.watch_left_out))
            return
        (look, rules), markers = self._screens.watched_as(step), self._markers.of_trial(step.trial)
        frames, is_seen = frames_of(worlds, self._window.labels, rules, markers), False
        try:
            is_seen = ClipLoop(compositor, look, frames, markers=markers).run()
        finally:
            if markers:
                markers.end("watched" if is_seen else "unfinished")
        if not is_seen:
            raise Quit
        self._flow.proceed(step)

    def _play(self, step: Playing) -> None:
        compositor = self._compositor
        self._wait_until_ready(step)
        record = self._flow.session.enrolled_record
        mouse_speed = last_mouse_speed((sidecar for _, sidecar in record.attempts), record.enrolment.participant)
        look, rules = self._screens.shown_as(step, mouse_speed)
        loop = TrialLoop(
            compositor, step.trial.setup, self._flow.destination(step), look, rules, self._markers.of_trial(step.trial)
        )
        try:
            played = loop.run()
        finally:
            self._flow.played(loop.result.log)
        if played.result.outcome == "unfinished":
            raise Quit
        field = self._screens.behind_the_result(compositor, played)
        if step.trial.presentation.feedback != "none":
            self._markers.mark("step", step="result", order=step.trial.order)
        if not self._screens.result(step.trial.presentation, played, field):
            self._offer_to_leave()

    def _offer_to_leave(self) -> None:
        """One slip of a finger should not end a session."""
        self._markers.mark("pause", reason="escape")
        if not ask_to_resume(self._window, "escape", logged=self._flow.session.record is not None):
            raise Quit
        self._markers.mark("resume")

    def _part(self) -> None:
        try:
            if debrief := self._flow.quit():
                self._tell(debrief)
        except Quit:
            pass
        except Withdrew:
            self._withdraw()

    def _withdraw(self) -> None:
        self._flow.withdraw()
        self._show(self._flow.next())
