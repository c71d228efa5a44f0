/**
 * @file The shaders of the sky, the ground and the walls. They follow the desktop's ray caster. Without a graphics card
 * both sides of a branch cost time, so each does one thing, and has a copy for fog. `textureLod` too is slow there.
 */

import { FOG } from "./fog.js";
import { HEAD } from "./shaders.js";

/** A box of the screen. `ray.xy / ray.z` is the way from `origin` to the ground that a pixel shows. */
const ON_THE_GROUND = `${HEAD}
layout(location = 0) in vec3 corner;
uniform vec4 box;  // left, bottom, right, top
uniform vec3 middle, across, upward;
out vec3 ray;
void main() {
  vec2 at = mix(box.xy, box.zw, 0.5 * corner.xy + 0.5);
  ray = middle + at.x * across + at.y * upward;
  gl_Position = vec4(at, 0, 1);
}`;

/** @param {boolean} foggy */
const air = (foggy) => `${HEAD}${FOG}
out vec4 colour;
uniform vec4 haze;  // its colour, and the metres of depth where a ray's z is 1
vec3 hazy(vec3 own, float perZ) { return mix(own, haze.rgb, min(haze.a * perZ, 150.0) / 540.0); }
vec3 throughFog(vec3 own, vec2 place) { return ${foggy ? "fogged(own, fogAt(place))" : "own"}; }
`;

/**
 * Bearings are worked out only at the corners of narrow strips.
 * @param {boolean} foggy
 */
export const skyShaders = (foggy) => [
  `${HEAD}
layout(location = 0) in vec3 corner;
uniform vec4 gaze;  // the span both ways, the heading, the tangent of the panorama's highest elevation
out vec2 place;
void main() {
  vec2 slope = corner.xy * gaze.xy;
  place = vec2((gaze.z + atan(slope.x)) / 6.2831853, slope.y / length(vec2(slope.x, 1)) / gaze.w);
  gl_Position = vec4(corner.xy, 0, 1);
}`,
  `${air(foggy)}
in vec2 place;
uniform sampler2D picture;
void main() { colour = vec4(${foggy ? "fogged(vec3(0), 1.0)" : "texture(picture, place, -0.5).rgb"}, 1); }`,
];

/** @param {boolean} foggy */
export const grassShaders = (foggy) => [
  ON_THE_GROUND,
  `${air(foggy)}
in vec3 ray;
uniform sampler2D picture;
uniform vec2 origin;
uniform vec2 turf;  // tiles to the metre, and what is added to the texture's level
void main() {
  float perZ = 1.0 / max(ray.z, 1e-4);
  vec2 place = origin + ray.xy * perZ;
  vec3 own = texture(picture, place * turf.x, turf.y).rgb;
  colour = vec4(throughFog(hazy(own, perZ), place), 1);
}`,
];

/**
 * A painted disc with an edge, filtered over each pixel's footprint.
 * @param {boolean} foggy
 */
export const circleShaders = (foggy) => [
  ON_THE_GROUND,
  `${air(foggy)}
in vec3 ray;
uniform vec3 stepAcross, stepUpward;  // the ray's change from one pixel to the next
uniform vec2 origin;
uniform vec4 circle;  // x, y, radius, the edge's width
uniform vec4 fill, edge;
void main() {
  float perZ = 1.0 / max(ray.z, 1e-4);
  vec2 way = ray.xy * perZ, from = origin + way - circle.xy;
  float radius = length(from);
  float spread = abs(dot(from, stepAcross.xy)) + abs(dot(from, stepUpward.xy - way * stepUpward.z));
  float perPixel = (radius + 1e-4) / (spread * perZ + 1e-6);
  vec4 within = clamp((vec4(circle.z, -circle.z, circle.z, circle.z - circle.w) - radius) * perPixel + 0.5, 0.0, 1.0);
  float filled = fill.a * (within.x - within.y), edged = edge.a * (within.z - within.w);
  float cover = filled + edged - filled * edged;
  vec3 own = mix(fill.rgb, edge.rgb, edged / max(cover, 1e-4));
  colour = vec4(throughFog(hazy(own, perZ), origin + way), cover);
}`,
];

/**
 * Each wall is drawn a pixel too high and too low, so that its edges can be filtered.
 * @param {boolean} foggy
 */
export const wallShaders = (foggy) => [
  `${HEAD}
layout(location = 0) in vec3 corner;
layout(location = 2) in vec4 ends;
layout(location = 3) in float light;
uniform vec3 sizes;  // the height, the picture's length, the focal length
uniform vec2 shade;  // how far from a corner it darkens, and by what share
out vec2 place, onFace, fromCorners;
out vec3 rise;
flat out float lit;
void main() {
  vec2 share = 0.5 * corner.xy + 0.5;
  place = mix(ends.xy, ends.zw, share.x);
  float depth = (camera * vec4(place.x, 0, place.y, 1)).w, up = share.y * sizes.x + corner.y * depth / sizes.z;
  onFace = vec2((ends.x == ends.z ? place.y : place.x) / sizes.y, up / sizes.x);
  fromCorners = vec2(share.x, 1.0 - share.x) * distance(ends.xy, ends.zw) / shade.x;
  rise = vec3(up, sizes.x - up, depth / sizes.z);
  lit = light;
  gl_Position = camera * vec4(place.x, up, place.y, 1);
  gl_Position.z = depth - 0.04;
}`,
  `${air(foggy)}
in vec2 place, onFace, fromCorners;
in vec3 rise;
flat in float lit;
uniform sampler2D picture;
uniform vec2 shade;
void main() {
  vec2 within = clamp(rise.xy / rise.z + 0.5, 0.0, 1.0);
  float cornered = clamp(1.0 - min(fromCorners.x, fromCorners.y), 0.0, 1.0);
  vec3 own = texture(picture, onFace).rgb * lit * (1.0 - shade.y * cornered * cornered);
  colour = vec4(throughFog(own, place), within.x + within.y - 1.0);
}`,
];
