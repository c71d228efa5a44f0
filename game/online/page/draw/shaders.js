/** @file The shaders of what stands on the field. They follow the desktop's ray caster. Vectors are (x, height, y), in metres. */

import { FOG } from "./fog.js";

export const HEAD = `#version 300 es
precision highp float;
uniform mat4 camera;
`;

export const SOLIDS = [
  `${HEAD}
layout(location = 0) in vec3 corner;
layout(location = 1) in vec3 facing;
layout(location = 2) in vec3 right;
layout(location = 3) in vec3 up;
layout(location = 4) in vec3 ahead;
layout(location = 5) in vec3 centre;
layout(location = 6) in vec4 paint;
out vec3 onSphere, normal;
flat out vec2 place;
flat out vec4 coat;
void main() {
  onSphere = corner;
  place = centre.xz;
  coat = paint;
  normal = right * facing.x / dot(right, right) + up * facing.y / dot(up, up) + ahead * facing.z / dot(ahead, ahead);
  gl_Position = camera * vec4(centre + mat3(right, up, ahead) * corner, 1);
}`,
  `${HEAD}${FOG}
in vec3 onSphere, normal;
flat in vec2 place;
flat in vec4 coat;
uniform vec3 sun;
out vec4 colour;

float patches(vec3 at) {
  vec3 p = at + vec3(0.45 * at.y * at.z, 0.5 * at.x * at.z, -0.4 * at.x * at.y);
  float first = max(dot(p, vec3(0.85, 0.5, 0.16)) - 0.86, dot(p, vec3(-0.9, 0.15, -0.4)) - 0.85);
  float second = max(dot(p, vec3(-0.2, 0.85, -0.49)) - 0.91, dot(p, vec3(0.5, -0.4, -0.77)) - 0.89);
  return max(max(first, second), max(dot(p, vec3(-0.55, 0.3, 0.78)) - 0.93, dot(p, vec3(0.1, -0.85, 0.52)) - 0.88));
}

void main() {
  vec3 facing = normalize(normal);
  float dark = patches(normalize(onSphere));
  vec3 own = coat.rgb * (coat.a > 1.5 ? 1.0 - 0.87 * clamp(dark / fwidth(dark) + 0.5, 0.0, 1.0) : 1.0);
  float warm = 0.46 * max(dot(facing, sun), 0.0), cool = 0.62 + 0.15 * facing.y;
  colour = vec4(fogged(min(own * (cool * vec3(1, 1, 1.04) + warm * vec3(1, 0.96, 0.82)), 1.0), fogAt(place)), 1);
}`,
];

/** Soft discs on the ground: shadows, and grass that has been eaten. */
export const DISCS = [
  `${HEAD}
layout(location = 0) in vec3 corner;
layout(location = 2) in vec4 disc;  // x, y, radius, blur
layout(location = 3) in vec4 paint;
out vec2 from;
flat out vec4 shape, coat;
void main() {
  shape = disc;
  coat = paint;
  from = corner.xy * (disc.z + disc.w);
  gl_Position = camera * vec4(disc.x + from.x, 0, disc.y + from.y, 1);
}`,
  `${HEAD}${FOG}
in vec2 from;
flat in vec4 shape, coat;
out vec4 colour;
uniform vec4 walls;
void main() {
  vec2 place = shape.xy + from, within = step(walls.xy, place) * step(place, walls.zw);
  float cover = clamp((shape.z - length(from)) / shape.w + 0.5, 0.0, 1.0) * within.x * within.y;
  colour = vec4(fogged(coat.rgb, fogAt(place)), coat.a * cover);
}`,
];

/** The band that stands on the zone's edge. From close by it fades upward, and from afar it may be solid. */
export const RIM = [
  `${HEAD}
layout(location = 0) in vec3 corner;
uniform vec2 size;
out float rise;
out vec2 place;
void main() { rise = corner.y; place = corner.xz * size.x; gl_Position = camera * vec4(corner * size.xyx, 1); }`,
  `${HEAD}${FOG}
in float rise;
in vec2 place;
uniform vec2 size;
uniform vec3 shape;  // the distances between which it turns solid, the width of its white line
uniform vec4 paint;  // its colour and solidity
out vec4 colour;
void main() {
  float solid = paint.a * clamp((length(place - sight.xy) - shape.x) / (shape.y - shape.x), 0.0, 1.0);
  float cover = 0.5 * (1.0 - solid) * clamp(1.0 - rise * rise, 0.0, 1.0) + solid;
  float pixel = fwidth(rise), top = min(rise + 0.5 * pixel, 1.0), bottom = clamp(rise - 0.5 * pixel, 0.0, 0.99);
  float line = clamp((top - 1.0 + shape.z / size.y) / max(top - bottom, 1e-4), 0.0, 1.0);
  colour = vec4(mix(paint.rgb, vec3(1), line * solid / max(cover, 1e-3)), cover * (1.0 - fogAt(place)));
}`,
];
