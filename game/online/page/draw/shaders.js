/** @file The shaders. They follow the desktop's ray caster. Vectors are (x, height, y), in metres. */

import { FOG } from "./fog.js";

export const HEAD = `#version 300 es
precision highp float;
uniform mat4 camera;
`;

/**
 * The sky, the ground and the walls. Without a graphics card both sides of a branch cost time, so fog has its own copy.
 * @param {boolean} foggy
 */
export const pastureShaders = (foggy) => [
  `${HEAD}
layout(location = 0) in vec3 corner;
uniform vec2 span;
out vec2 slope;
void main() { slope = corner.xy * span; gl_Position = vec4(corner.xy, 0, 1); }`,
  `${HEAD}${FOG}
in vec2 slope;
out vec4 colour;
uniform sampler2D grass, sky;
uniform vec4 eye;      // x, height, y, heading
uniform vec4 wall;     // height, block, course, cap
uniform vec4 walls;    // left, bottom, right, top
uniform vec3 sizes;    // the grass's tile, the sky's top, the tile from above
uniform vec4 zone, edge;
uniform vec4 marks;    // the zone's radius, its edge's width, the ring's radius, whether it is seen from above
uniform vec3 haze;
uniform vec2 facing;   // the heading's sine and cosine
uniform float focal;

float band(float at, float low, float high, float pixel) {
  return clamp((high - at) / pixel + 0.5, 0.0, 1.0) - clamp((low - at) / pixel + 0.5, 0.0, 1.0);
}

float pixelAlong(vec2 ray, vec2 footprint) {
  return (abs(ray.x * facing.y - ray.y * facing.x) * footprint.x + abs(dot(ray, facing)) * footprint.y) / max(length(ray), 1e-4) + 1e-4;
}

vec3 ground(vec2 at, vec2 footprint) {
  float level = log2(max(footprint.y * 0.75, footprint.x) * 2048.0 / sizes.x);
  vec3 shade = marks.w > 0.0 ? textureLod(grass, at / sizes.z, 4.0).rgb : textureLod(grass, at / sizes.x, level).rgb;
  float radius = length(at), pixel = pixelAlong(at, footprint);
  shade = mix(shade, zone.rgb, zone.a * band(radius, -marks.x, marks.x, pixel));
  shade = mix(shade, edge.rgb, edge.a * band(radius, marks.x - marks.y, marks.x, pixel));
  if (marks.z > 0.0) {
    vec2 ray = at - eye.xz;
    shade = mix(shade, vec3(0.94), 0.6 * band(length(ray), marks.z - 0.2, marks.z, pixelAlong(ray, footprint)));
  }
  return shade;
}

float blockShade(float along, float footprint) {
  float block = floor(along / wall.y), fromJoint = wall.y / 2.0 - abs(along - (block + 0.5) * wall.y);
  float tone = float((uint(int(block)) * 2654435761u >> 7) & 255u) / 255.0 - 0.5;
  return 1.0 + 0.13 * tone * min(fromJoint / footprint, 1.0) - 0.33 * band(fromJoint, -0.014, 0.014, max(footprint, 0.008));
}

float stone(float along, float up, float pixel, float footprint) {
  float course = floor(up / wall.z), fromJoint = (0.5 - abs(up / wall.z - course - 0.5)) * wall.z;
  float joint = min(max((0.014 - fromJoint) / pixel + 0.5, 0.0), min(0.014 / pixel, 1.0));
  float shade = up > wall.w ? 1.3 * blockShade(along / 2.0 + 400.0, footprint / 2.0)
                            : blockShade(along + mod(course, 2.0) * 200.5 * wall.y, footprint);
  return shade * min(0.78 + 0.4 * up, 1.0) * (0.98 - 0.31 * joint);
}

void main() {
  if (marks.w > 0.0) {
    vec2 at = slope + (walls.xy + walls.zw) / 2.0, beyond = max(walls.xy - at, at - walls.zw);
    colour = vec4(max(beyond.x, beyond.y) > 0.0 ? vec3(0.5, 0.51, 0.525) : ground(at, vec2(1.0 / focal)), 1);
    return;
  }
  vec2 ray = facing + slope.x * vec2(facing.y, -facing.x);
  vec2 toWalls = mix(eye.xz - walls.xy, walls.zw - eye.xz, step(0.0, ray)) / max(abs(ray), 1e-6);
  float depth = max(min(toWalls.x, toWalls.y), 0.05), up = eye.y + slope.y * depth, pixel = depth / focal;
  float cover = band(up, 0.0, wall.x, pixel);
  vec3 shade = vec3(0);
  if (cover < 1.0 && slope.y > 0.0) {
    vec2 place = vec2((eye.w + atan(slope.x)) / 6.2831853, slope.y / length(ray) / sizes.y);
    shade = textureLod(sky, vec2(place.x, clamp(place.y, 0.002, 0.998)), 0.0).rgb;
  } else if (cover < 1.0) {
    float far = eye.y / max(-slope.y, 1e-4);
    shade = mix(ground(eye.xz + far * ray, vec2(far, far * far / eye.y) / focal), haze, min(far, 150.0) / 540.0);
  }
  if (cover > 0.0) {
    bool side = toWalls.x < toWalls.y;
    float along = side ? eye.z + depth * ray.y : eye.x + depth * ray.x, slant = side ? abs(ray.x) : abs(ray.y);
    float light = side ? (ray.x > 0.0 ? 0.47 : 0.39) : (ray.y > 0.0 ? 0.5 : 0.42);
    shade = mix(shade, light * stone(along, max(up, 0.0), pixel, pixel / max(slant, 1e-3)) + vec3(0, 0.004, 0.016), cover);
  }
  if (${foggy}) {
    float seen = up < 0.0 ? eye.y / max(-slope.y, 1e-4) : depth;
    shade = fogged(shade, slope.y > 0.0 && cover < 1.0 ? 1.0 - cover * (1.0 - fogAt(eye.xz + depth * ray)) : fogAt(eye.xz + seen * ray));
  }
  colour = vec4(shade, 1);
}`,
];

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

/** The band that stands on the zone's edge, and fades upward. */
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
uniform vec4 paint;
out vec4 colour;
void main() { colour = vec4(paint.rgb, paint.a * (1.0 - fogAt(place)) * clamp(1.0 - rise * rise, 0.0, 1.0)); }`,
];
