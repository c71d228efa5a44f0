"""Ways to look into the page while it runs."""

_NOTE_FRAMES = """async () => {
    const { prototype } = (await import("./draw/view.js")).View;
    const [draw, compile] = [prototype.drawInTime, WebGL2RenderingContext.prototype.compileShader];
    let shaders = 0;
    window.spied = { frames: [], next: () => {} };
    WebGL2RenderingContext.prototype.compileShader = function (shader) {
        shaders++;
        compile.call(this, shader);
    };
    prototype.drawInTime = function (scene, shown) {
        draw.call(this, scene, shown);
        const { time, herders, animals, appearance, clear, reach, field, pieces } = scene;
        const look = { appearance, clear, reach, sight: field.sight_m, pieces: pieces.length, ...shown };
        const words = document.body.innerText;
        spied.frames.push({ at: performance.now() / 1000, time, herders, animals, shaders, words, ...look });
        spied.next();
    };
}"""
# A tick is made once its time has passed, so the clock stands a little after each.
_STOP_THE_CLOCK = """() => {
    const stoppedAt = performance.now();
    spied.ticks = 0;
    performance.now = () => stoppedAt + 20.001 * spied.ticks;
}"""
_PASS_TICKS = """async (ticks) => {
    spied.ticks += ticks;
    await new Promise((drawn) => { spied.next = drawn; });
    return spied.frames.at(-1);
}"""


class Frames:
    """What a tab draws in its trials and recordings from now on. Each frame counts the shaders compiled so far."""

    def __init__(self, tab):
        self._page = tab.page
        self._page.evaluate(_NOTE_FRAMES)

    def take(self):
        """Those since the last call."""
        return self._page.evaluate("spied.frames.splice(0)")

    def stop_the_clock(self):
        """Before a trial. Its ticks then come only by `after`."""
        self._page.evaluate(_STOP_THE_CLOCK)

    def after(self, ticks):
        """The next frame, once at most 12 more ticks have passed."""
        return self._page.evaluate(_PASS_TICKS, ticks)
