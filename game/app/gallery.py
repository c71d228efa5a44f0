"""The screen for choosing what to play or to watch: one picture for each game."""

from collections.abc import Hashable, Mapping
from pathlib import Path

import pygame

from game.app.choose_set import choose_set_file
from game.app.games import Game, offers, picture_of
from game.display.style import ACCENT, CARD, INK, MUTED, NIGHT, RAISED
from game.display.window import Window
from game.loading.loader import Loader
from game.screens.card import GAP
from game.screens.controls import Control
from game.screens.page import Button, Page
from trials.sets.library import load_trials
from trials.views import Palette

_WIDTH, _COLUMNS = 1220, 4
_PICTURE, _TILE_HEIGHT = (281, 114), 166
_OPEN = "open"


class Gallery:
    """Its pictures are drawn when it is first shown, and kept."""

    def __init__(self, loader: Loader) -> None:
        self._loader, self._window = loader, loader.window
        self._faces: dict[Palette, dict[Hashable, pygame.Surface]] = {}

    def prepare(self, palette: Palette) -> None:
        """Have the pictures ready."""
        if palette not in self._faces:
            self._faces[palette] = self._draw_faces(palette)

    def choose(self, title: str, current: Game, palette: Palette) -> Game | None:
        """Let the person pick a game or a file. None if they go back."""
        self.prepare(palette)
        while (choice := self._ask(title, current, self._faces[palette])) == _OPEN:
            if path := choose_set_file(self._loader):
                return Game(path)
        return choice if isinstance(choice, Game) else None

    def _ask(self, title: str, current: Game, faces: dict[Hashable, pygame.Surface]) -> Hashable:
        page = _Grid(self._window, self._loader.backdrop, _WIDTH)
        page.title(title, 26)
        tiles = [_Tile(self._window, face, value) for value, face in faces.items()]
        page.tiles(tiles, list(faces).index(current) if current in faces else 0)
        own = [Button(f"Your set: {Path(current.source).name[:40]}", current, True)] if current not in faces else []
        page.buttons(*own, Button("Back  (Esc)", False), height=38)
        return page.run({pygame.K_ESCAPE: False}, lambda: next((tile.value for tile in tiles if tile.is_chosen), None))

    def _draw_faces(self, palette: Palette) -> dict[Hashable, pygame.Surface]:
        window, view = self._window, self._loader.compositor_for([]).first_person
        size, offered = (window.px(_PICTURE[0]), window.px(_PICTURE[1])), offers()

        def draw() -> list[tuple[pygame.Surface, int]]:
            sets = [load_trials(offer.game.source) for offer in offered]
            pairs = zip(offered, sets, strict=True)
            return [(picture_of(offer.game, own, view, size, palette), len(own.trials)) for offer, own in pairs]

        faces: dict[Hashable, pygame.Surface] = {
            offer.game: _face(window, picture, offer.title, offer.words, f"{trials} trials")
            for offer, (picture, trials) in zip(offered, self._loader.while_loading(draw), strict=True)
        }
        words = "Your own set, or an original ini table"
        return faces | {_OPEN: _face(window, _folder_picture(window, size), "Open a file…", words, "")}


class _Tile(Control):
    """A picture that a click, Enter or Space chooses."""

    def __init__(self, window: Window, face: pygame.Surface, value: Hashable) -> None:
        super().__init__(window, *face.size)
        self._face, self.value, self.is_chosen = face, value, False

    def draw(self, surface: pygame.Surface) -> None:
        surface.blit(self._face, self.rect)

    def handle_mouse(self, event: pygame.Event) -> None:
        self.is_chosen |= self._is_clicked(event)

    def handle_key(self, key: int) -> bool:
        self.is_chosen |= key in (pygame.K_SPACE, pygame.K_RETURN, pygame.K_KP_ENTER)
        return self.is_chosen


class _Grid(Page):
    """Tiles in rows, above some buttons. The focus follows the mouse, and the arrows move it as they point."""

    _tile_count = 0

    def tiles(self, tiles: list[_Tile], focused: int) -> None:
        """They must be the page's first controls."""
        self._tile_count, self._focus = len(tiles), focused
        for index, tile in enumerate(tiles):
            if index % _COLUMNS == 0:
                row = self._row(tile.rect.height)
            left = index % _COLUMNS * (row.width + self.window.px(GAP)) // _COLUMNS
            self._makers.append((tile.placed, row.move_to(x=left, width=tile.rect.width)))

    def _draw(self, sheet: pygame.Surface) -> None:
        super()._draw(sheet)
        if self._focus < self._tile_count:
            # The usual thin outline is hard to find among pictures.
            outline = pygame.Rect(self._controls[self._focus].rect).inflate(self.window.px(6), self.window.px(6))
            pygame.draw.rect(self.window.surface, ACCENT, outline, self.window.px(4), self.window.px(12))

    def _handle(self, event: pygame.Event, keys: Mapping[int, Hashable]) -> Hashable:
        if event.type == pygame.MOUSEMOTION:
            under = (index for index, control in enumerate(self._controls) if control.rect.collidepoint(event.pos))
            self._move_focus(next(under, self._focus), follow=False)
        return super()._handle(event, keys)

    def _navigate(self, event: pygame.Event) -> Hashable:
        step = {pygame.K_LEFT: -1, pygame.K_RIGHT: 1, pygame.K_UP: -_COLUMNS, pygame.K_DOWN: _COLUMNS}.get(event.key)
        if step is None:
            return super()._navigate(event)
        wanted = self._focus + step
        if abs(step) > 1:
            wanted = self._focus if wanted < 0 else min(wanted, max(self._tile_count, self._focus))
        self._move_focus(wanted)
        return None


def _face(window: Window, picture: pygame.Surface, title: str, words: str, note: str) -> pygame.Surface:
    px = window.px
    face = pygame.Surface((picture.width, px(_TILE_HEIGHT)), pygame.SRCALPHA)
    face.fill(RAISED)
    face.blit(picture)
    face.blit(window.lettering(title, 17, INK, True), (px(12), picture.height + px(3)))
    face.blit(window.lettering(words, 14, MUTED), (px(12), picture.height + px(26)))
    count = window.lettering(note, 13, MUTED)
    face.blit(count, count.get_rect(topright=(face.width - px(12), picture.height + px(7))))
    large = pygame.Surface((4 * face.width, 4 * face.height), pygame.SRCALPHA)
    large.fill((255, 255, 255, 0))
    pygame.draw.rect(large, "white", large.get_rect(), border_radius=4 * px(9))
    face.blit(pygame.transform.smoothscale(large, face.size), special_flags=pygame.BLEND_RGBA_MULT)
    return face


def _folder_picture(window: Window, size: tuple[int, int]) -> pygame.Surface:
    picture, px = pygame.Surface(size, 0, 32), window.px
    picture.fill(pygame.Color(CARD).lerp(RAISED, 0.5))
    front = pygame.Rect(0, 0, px(76), px(46)).move_to(center=(size[0] / 2, size[1] / 2 + px(8)))
    for colour, part in (
        (MUTED, front.move(0, -px(17)).move_to(width=px(34))),
        (MUTED, front.move(0, -px(9))),
        (NIGHT, front.move(0, -px(1))),
        (INK, front),
    ):
        pygame.draw.rect(picture, colour, part, border_radius=px(6))
    return picture
