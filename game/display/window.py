"""The window, its clock and its raw input."""

import logging
import os
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import TracebackType
from typing import Self

import pygame

from agents.errors import HerdlabError
from game.display.fonts import REGULAR, font
from game.display.gamepad import Gamepads, as_key
from game.display.style import ACCENT, INK, NIGHT, ZONE, Colour
from game.display.typesetting import lettering
from trials.study.design.labels import Labels

WINDOWED_SIZE = (1280, 720)
_LARGEST = (1920, 1200)
"""On a larger screen the graphics card scales the picture up, so frame times stay the same."""
_DESIGN_SIZE = (1280, 720)
_WITHOUT_A_SCREEN = ("dummy", "offscreen", "evdev")
_SDL_HINTS = {
    "SDL_WINDOWS_DPI_AWARENESS": "permonitorv2",
    # Otherwise SDL scales mouse counts with the window, and the same movement turns by different angles.
    "SDL_MOUSE_RELATIVE_SCALING": "0",
    "SDL_RENDER_SCALE_QUALITY": "linear",
    "PYGAME_FORCE_SCALE": "photo",
    "SDL_VIDEO_MINIMIZE_ON_FOCUS_LOSS": "0",
}


class NoDisplayError(HerdlabError):
    """There is no screen to open a window on."""


class Closed(BaseException):
    """The person closed the window. Like KeyboardInterrupt, it is no error."""


class Withdrew(BaseException):
    """The participant has withdrawn from their study, whatever screen they were on."""


class Window:
    """One window with a fixed size in pixels, however large it is shown.

    Attributes
    ----------
    held
        Scancodes of the keys that are down, kept from events so that they follow position, not layout.
    offers_more_controls
        Whether a gamepad works, and a trial's sidecar names the devices that were used. Older studies turn it off.
    unit
        Pixels per unit of the 1280 × 720 grid that screens are designed on.
    on_escape
        In a study: what Esc opens on a screen that has no other use for it.
    banner
        Gives a line to show across the top of every screen, or nothing.
    in_group
        Whether to quit is to leave a group for good.
    last_click
        When and where the mouse was last pressed on a screen.
    """

    def __init__(self, surface: pygame.Surface, refresh_hz: float = 60.0, vsync: bool = False) -> None:
        self.surface = surface
        self.size = surface.get_size()
        self.unit = min(self.size[0] / _DESIGN_SIZE[0], self.size[1] / _DESIGN_SIZE[1])
        self.refresh_hz = refresh_hz
        self.vsync = vsync
        self.held: set[int] = set()
        self.gamepads, self.offers_more_controls = Gamepads(), True
        self.labels, self.face = Labels(), REGULAR
        self.on_escape: Callable[[], None] | None = None
        self.banner: Callable[[], str] = str
        self.in_group = False
        self.last_click = (-1.0, (0, 0))
        self._next_frame = 0.0
        self._awaiting_a_frame: list[Callable[[float], None]] = []

    @classmethod
    def open(cls, fullscreen: bool, monitor: int = 1) -> Self:
        """Open a real window on a monitor, counted from 1, with vsync if the system grants it."""
        for name, value in _SDL_HINTS.items():
            os.environ.setdefault(name, value)
        os.environ["SDL_VIDEO_X11_WMCLASS"] = "herdlab"
        try:
            pygame.display.init()
            if pygame.display.get_driver() in _WITHOUT_A_SCREEN:
                raise pygame.error
        except pygame.error:
            pygame.display.quit()
            raise NoDisplayError(
                "there is no display to open the game on; `herdlab simulate` runs without one"
            ) from None
        pygame.font.init()
        pygame.display.set_caption("Herdlab")
        pygame.display.set_icon(_icon())
        surface, vsync = _set_mode(fullscreen, monitor)
        Gamepads.look_for()
        return cls(surface, pygame.display.get_current_refresh_rate() or 60.0, vsync)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> bool:
        self.gamepads.close()
        pygame.display.quit()
        with suppress(NotImplementedError):
            pygame.mixer.quit()
        return isinstance(error, Closed)

    def px(self, units: float) -> int:
        """A length on the design grid, in pixels."""
        return round(units * self.unit)

    def lettering(
        self, text: str, size: float, colour: Colour = INK, bold: bool = False, wrap: int = 0
    ) -> pygame.Surface:
        """Text in the present font, at a size on the design grid. `wrap` is a width in pixels."""
        return lettering(text, self.px(size), colour, bold, wrap, self.face)

    def line_height(self, size: float) -> int:
        """The pixels from one line of `lettering` to the next."""
        return font(self.px(size), False, self.face).get_linesize()

    @contextmanager
    def speaking(self, labels: Labels, face: Path) -> Iterator[None]:
        """Use a study's phrases and font for the length of a block."""
        self.labels, self.face = labels, face
        try:
            yield
        finally:
            self.labels, self.face = Labels(), REGULAR

    def now(self) -> float:
        """Seconds on a steady clock."""
        return time.perf_counter()

    def events(self) -> list[pygame.Event]:
        """The events since the last call. Raises `Closed` if the window was closed."""
        events = pygame.event.get()
        for event in events:
            if event.type == pygame.QUIT:
                raise Closed
            if event.type == pygame.KEYDOWN:
                self.held.add(event.scancode)
            elif event.type == pygame.KEYUP:
                self.held.discard(event.scancode)
            elif event.type == pygame.WINDOWFOCUSLOST:
                self.held.clear()
            self.gamepads.handle_event(event)
        return [as_key(event) for event in events] if self.offers_more_controls else events

    def present(self) -> None:
        """Show the frame, and rest until the next is due."""
        if words := self.banner():
            line = self.lettering(words, 18, NIGHT, bold=True, wrap=self.size[0] - self.px(40))
            strip = self.surface.fill(ACCENT, (0, 0, self.size[0], line.height + self.px(16)))
            self.surface.blit(
                line,
                line.get_rect(centerx=strip.centerx, centery=strip.centery).move(
                    (line.width - line.get_bounding_rect().width) // 2, 0
                ),
            )
        pygame.display.flip()
        self._frame_is_shown()
        # Some drivers accept vsync and ignore it, so a slightly faster cap stays in force.
        period = (0.9 if self.vsync else 1.0) / self.refresh_hz
        now = self.now()
        self._next_frame = max(self._next_frame + period, now)
        time.sleep(self._next_frame - now)

    def after_next_frame(self, callback: Callable[[float], None]) -> None:
        """Call this once, with the time, as soon as the next frame has been handed to the display."""
        self._awaiting_a_frame.append(callback)

    def _frame_is_shown(self) -> None:
        now, callbacks, self._awaiting_a_frame = self.now(), self._awaiting_a_frame, []
        for callback in callbacks:
            callback(now)

    def capture_mouse(self, captured: bool) -> None:
        """Hide the pointer and report its motion without limit, or give it back."""
        pygame.mouse.set_visible(not captured)
        pygame.event.set_grab(captured)
        # Text input would open an input method's window on held keys.
        if captured:
            pygame.key.stop_text_input()
        else:
            pygame.key.start_text_input()


def _set_mode(fullscreen: bool, monitor: int) -> tuple[pygame.Surface, bool]:
    sizes = pygame.display.get_desktop_sizes()
    if monitor > len(sizes):
        # An unplugged monitor must not keep a participant waiting.
        logging.getLogger("herdlab").warning("There is no monitor %d, so the first is used.", monitor)
        monitor = 1
    desktop = pygame.Vector2(sizes[monitor - 1])
    shrink = min(1.0, _LARGEST[1] / desktop.y, max(_LARGEST[0] / desktop.x, 1080 / desktop.y))
    size = (round(desktop.x * shrink), round(desktop.y * shrink)) if fullscreen else WINDOWED_SIZE
    scaled = pygame.SCALED | (pygame.FULLSCREEN if fullscreen else pygame.RESIZABLE)
    plain = pygame.FULLSCREEN if fullscreen else 0
    for flags, vsync in ((scaled, True), (scaled, False), (plain, False)):
        if flags == plain:
            # While it is set, pygame scales every window, and so fails in the same way again.
            os.environ.pop("PYGAME_FORCE_SCALE", None)
        try:
            with warnings.catch_warnings(action="ignore"):
                return pygame.display.set_mode(size, flags, display=monitor - 1, vsync=vsync), vsync
        except pygame.error as error:
            refusal = error
    raise NoDisplayError(f"the display refused to open a window: {refusal}")


def _icon() -> pygame.Surface:
    icon = pygame.Surface((64, 64), pygame.SRCALPHA)
    pygame.draw.rect(icon, (88, 136, 52), icon.get_rect(), border_radius=14)
    for colour, centre, radius in ((ZONE, (32, 32), 25), ("white", (32, 32), 17), (NIGHT, (26, 27), 7)):
        pygame.draw.aacircle(icon, colour, centre, radius)
    return icon
