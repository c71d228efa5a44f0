"""A course is built and saved with the mouse alone, through a real X server."""

from agents.field import Obstacle
from game.editor.editor import Editor
from game.editor.model.set_file import SetFile
from game.loading.loader import Loader
from herdlab import Start, load_trials
from trials.settings.declaration import Presentation

SAVE_AS_A_NEW_FILE = (460, 424)


def test_a_course_is_built_and_saved(desktop, make_compositor, tmp_path):
    desktop.start("trials", "edit", "course.toml")
    # The same screen without a display tells where things are.
    with Loader(make_compositor(size=(1280, 720)).window) as loader:
        twin = Editor(loader, SetFile.open("course.toml"), Presentation())
        twin.draw()

    def drag(start, end):
        first, second = (map(round, twin.map.pixel(point)) for point in (start, end))
        desktop.xdotool("mousemove", *first, "mousedown", 1, "mousemove", *second, "mouseup", 1)

    def click(pixel):
        desktop.xdotool("mousemove", *pixel, "mousedown", 1, "sleep", 0.05, "mouseup", 1)

    names = "search", "--onlyvisible", "--class", "herdlab", "getwindowname", "%@"
    desktop.until(lambda: "editor" in desktop.xdotool(*names), "the editor")
    for tool, start, end in (
        ("Rock", (20, 20), (25, 20)),
        ("Fence", (-20, 44), (-20, -44)),
        ("Gate", (-20, 8), (-20, -8)),
        ("Move", (-36, 18), (-40, 5)),
        ("Move", (60, 20), (40, 20)),
    ):
        click(twin.widgets.places[tool].center)
        drag(start, end)
    click(twin.widgets.places["Save…"].center)
    desktop.until(lambda: click(SAVE_AS_A_NEW_FILE) or (tmp_path / "course.toml").exists(), "the file")
    desktop.until(lambda: click(twin.widgets.places["Close"].center) or desktop.process.poll() is not None, "the end")
    assert "Wrote" in desktop.finish()

    saved = load_trials("course.toml")
    assert (saved.field.x, saved.obstacles) == ((-60, 40), (Obstacle(x=20, y=20, radius=5),))
    assert [(fence.start, fence.end) for fence in saved.fences] == [((-20, 45), (-20, 8)), ((-20, -8), (-20, -45))]
    assert saved.trials[0].targets == (Start(x=-40, y=5),)
