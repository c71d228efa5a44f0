"""The game's style, in the form that pygame-gui takes."""

from typing import Any

from game.display.style import ACCENT, CARD, INK, MUTED, NIGHT, RAISED, Colour
from game.display.window import Window

_HOVER = (66, 90, 75)


def theme(window: Window) -> dict[str, Any]:
    """A theme for a window's size."""

    def colours(**named: Colour) -> dict[str, str]:
        return {name: "#{:02x}{:02x}{:02x}".format(*colour) for name, colour in named.items()}

    typeface = {"name": window.face.stem, "size": str(window.px(17)), "regular_path": str(window.face)}
    flat = {"shadow_width": "0", "border_width": "0"}
    rounded = {**flat, "shape": "rounded_rectangle", "shape_corner_radius": str(window.px(8))}
    bright = colours(normal_bg=ACCENT, hovered_bg=(255, 216, 124), active_bg=INK, selected_bg=ACCENT)
    return {
        "defaults": {
            "colours": colours(
                normal_bg=RAISED,
                hovered_bg=_HOVER,
                active_bg=_HOVER,
                selected_bg=ACCENT,
                disabled_bg=CARD,
                dark_bg=NIGHT,
                normal_text=INK,
                hovered_text=INK,
                active_text=INK,
                selected_text=NIGHT,
                disabled_text=MUTED,
                normal_border=RAISED,
                text_cursor=ACCENT,
            )
        },
        "button": {"font": typeface, "misc": rounded},
        "@primary": {"colours": bright},
        "text_entry_line": {
            "font": typeface,
            "misc": {**rounded, "border_width": "1", "padding": "10,2"},
        },
        "text_entry_box": {"font": typeface, "misc": {**rounded, "border_width": "1", "padding": "10,6"}},
        "horizontal_slider": {
            "misc": {**rounded, "enable_arrow_buttons": "0", "sliding_button_width": str(window.px(26))}
        },
        "horizontal_slider.#sliding_button": {"colours": bright},
    }
