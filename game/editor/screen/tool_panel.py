"""The panel left of the field: the tools, and the selected part."""

from functools import partial

from game.display.style import CARD, INK, MUTED, NIGHT
from game.editor.model import layout as changes
from game.editor.model.editing import Editing
from game.editor.model.layout import Part
from game.editor.screen.icons import tool_icon
from game.editor.screen.marks import measures
from game.editor.screen.mouse import TOOLS, Mouse
from game.editor.screen.widgets import Widgets

WIDTH = 164
_LEFT, _INNER, _ROW = 12, WIDTH - 24, 43


def draw_tools(widgets: Widgets, top: int, editing: Editing, mouse: Mouse) -> None:
    """Draw it from a height on the design grid downwards."""
    window = widgets.window
    window.surface.fill(CARD, (0, window.px(top), window.px(WIDTH), window.size[1]))
    for row, (tool, hint) in enumerate(TOOLS.items()):
        place, is_lit = widgets.rect(_LEFT, top + 10 + row * _ROW, _INNER, 38), tool == mouse.tool
        widgets.button(tool, place, partial(setattr, mouse, "tool", tool), hint, is_lit, label="")
        icon = tool_icon(tool, window.px(30))
        window.surface.blit(icon, icon.get_rect(midleft=(place.x + window.px(4), place.centery)))
        label = editing.animals.noun.capitalize() if tool == "Animal" else tool
        widgets.line(label, 15, NIGHT if is_lit else INK, is_lit, midleft=(place.x + window.px(46), place.centery))
    top += 18 + len(TOOLS) * _ROW
    widgets.button(
        "Grid",
        widgets.rect(_LEFT, top, _INNER, 32),
        partial(setattr, mouse, "on_grid", not mouse.on_grid),
        "Things move in steps of 1 m, or of 0.1 m. Click to switch.",
        label=f"Steps of {1 if mouse.on_grid else 0.1} m",
    )
    if editing.selected:
        _draw_selected(widgets, top + 48, editing, editing.selected)
    else:
        wall = Part("field", 0)
        widgets.paragraph(
            f"{measures(editing.layout, wall)[-1].capitalize()}\n\nClick on anything to see its place and size.",
            widgets.rect(_LEFT + 2, top + 50, _INNER, 0),
        )


def _draw_selected(widgets: Widgets, top: int, editing: Editing, part: Part) -> None:
    layout, place = editing.layout, widgets.rect(_LEFT + 2, top, _INNER, 0)
    widgets.line(layout.name(part, editing.animals.noun).capitalize(), 16, INK, True, topleft=place.topleft)
    lines = measures(layout, part)
    for row, line in enumerate(lines):
        widgets.line(line, 13, MUTED, room=place.width, topleft=(place.x, widgets.window.px(top + 26 + 19 * row)))
    top += 34 + 19 * len(lines)
    if part.kind == "herders":
        is_player = layout.herders[part.number].role == "player"
        widgets.button(
            "Role",
            widgets.rect(_LEFT, top, _INNER, 32),
            lambda: editing.change(changes.changed(layout, part, role="model" if is_player else "player")),
            "People take the players' seats in turn, and models take the rest. Click to switch.",
            label="A player's seat" if is_player else "A model's seat",
        )
        top += 38
    if part.kind != "field":
        place = widgets.rect(_LEFT, top, _INNER, 32)
        widgets.button("Delete it", place, partial(delete_selected, editing), "Shortcut: Delete")


def delete_selected(editing: Editing) -> None:
    """Delete the selected part, if there is one."""
    if editing.selected:
        editing.change(changes.removed(editing.layout, editing.selected))
        editing.selected = None
