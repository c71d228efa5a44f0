/** @file What is drawn flat over a view: markers, names, the aids, the minimap, and fog from above. */

import { canSee } from "../barriers.js";
import { css } from "../dom.js";
import { inSight, veil } from "./fog.js";
import { boxRound, drawHerded, herdedMarks } from "./herded.js";
import { disc, drawMap, gaze, layoutOf, nameTag } from "./map.js";
import { Pointers } from "./pointers.js";
import { Overlay } from "./symbols.js";

const HAT_M = 1.9;
const [pointers, herdedOverlay] = [new Pointers(), new Overlay(0)];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import("../types.js").Art} art
 * @param {import("./scene.js").Scene} scene
 * @param {import("./view.js").Shown} shown
 * @param {import("./view.js").Lens} lens
 */
export function drawMarks(canvas, art, scene, shown, lens) {
  const { camera, span, above } = lens;
  const herded = shown?.herded_mark ? herdedMarks(canvas, art, scene, lens) : [];
  if (herded.length && !above) drawHerded(herdedOverlay.open(canvas, boxRound(canvas, herded)), art, herded);
  else herdedOverlay.close();
  pointers.draw(canvas, art, shown?.pointers && !above ? pointers.find(art, scene) : []);
  const [{ width, height }, layout, own] = [canvas, layoutOf(art, scene.field), scene.herders[scene.seat]];
  const wanted = above || shown?.minimap || shown?.teammate_name;
  canvas.style.opacity = wanted ? "1" : "0";
  if (!wanted) return;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.clearRect(0, 0, width, height);
  if (above) {
    pen.setTransform(width / 2 / span[0], 0, 0, -height / 2 / span[1], width / 2, height / 2);
    pen.translate(-layout.centre[0], -layout.centre[1]);
    gaze(pen, art, own, layout.size);
    for (const herder of scene.herders) if (inSight(scene, herder)) ring(pen, herder, layout.size);
    if (scene.field.sight_m) {
      veil(pen, art, scene, layout);
      // An enlarged herder may be wider than its own range of sight.
      ring(pen, own, layout.size);
    }
    pen.resetTransform();
    drawHerded(pen, art, herded);
  } else if (shown?.minimap) {
    drawMap(canvas, art, scene, { corner: [0.9905 * width, height - 0.009456 * width, 0.1875 * width] });
  }
  for (const herder of scene.herders) {
    const point = [herder.x, HAT_M, herder.y + (above ? 3 * layout.size : 0), 1];
    const [across, up, , depth] = [0, 1, 2, 3].map((row) =>
      point.reduce((sum, value, at) => sum + value * camera[4 * at + row], 0),
    );
    if (!shown?.teammate_name || herder === own || depth < 0.5 || Math.abs(across) > depth) continue;
    if (above ? inSight(scene, herder) : canSee(scene.field, own, herder, art.overhangM))
      nameTag(
        pen,
        shown.teammate_name,
        ((1 + across / depth) * width) / 2,
        ((1 - up / depth) * height) / 2,
        // A long field is a low strip, by whose height the letters would be too small to read.
        (above ? Math.max(height, 0.4 * width) : height) / 50,
      );
  }
}

/**
 * @param {CanvasRenderingContext2D} pen In metres.
 * @param {import("./scene.js").Body} herder
 * @param {number} size The field's, from `layoutOf`.
 */
function ring(pen, herder, size) {
  disc(pen, herder, 2.3 * size, null, "#f0eee4", size);
  disc(pen, herder, 1.85 * size, null, css(herder.colour ?? []), size);
}
