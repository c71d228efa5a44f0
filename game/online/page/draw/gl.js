/** @file The little of WebGL2 that the view needs: meshes drawn many times over, and textures. */

/**
 * Triangles over a grid, as positions each followed by its normal.
 * @param {number} columns
 * @param {number} rows
 * @param {(across: number, along: number) => number[]} at Both run from 0 to 1.
 */
export function grid(columns, rows, at) {
  const corners = [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 0],
    [1, 1],
    [0, 1],
  ];
  return Array.from({ length: columns * rows }, (_, cell) =>
    corners.flatMap(([dx, dy]) => at(((cell % columns) + dx) / columns, (Math.floor(cell / columns) + dy) / rows)),
  ).flat();
}

/** @param {number} sides */
export const sphere = (sides) =>
  grid(sides, sides / 2, (across, along) => {
    const [round, ring] = [2 * Math.PI * across, Math.sin(Math.PI * along)];
    const point = [ring * Math.sin(round), Math.cos(Math.PI * along), ring * Math.cos(round)];
    return [...point, ...point];
  });

export const SQUARE = grid(1, 1, (across, along) => [2 * across - 1, 2 * along - 1, 0, 0, 0, 1]);
export const TUBE = grid(96, 1, (across, up) => [
  Math.sin(2 * Math.PI * across),
  up,
  Math.cos(2 * Math.PI * across),
  0,
  0,
  0,
]);
export const CUBE = [0, 1, 2].flatMap((axis) =>
  [-1, 1].flatMap((side) =>
    grid(1, 1, (across, along) => {
      const turned = (/** @type {number[]} */ vector) => vector.map((_, index) => vector[(index + axis) % 3]);
      return [...turned([side, 2 * across - 1, 2 * along - 1]), ...turned([side, 0, 0])];
    }),
  ),
);

/**
 * Put a picture that repeats in a texture unit, and leave it bound for further settings.
 * @param {WebGL2RenderingContext} gl
 * @param {number} index
 * @param {HTMLImageElement} picture
 */
export function loadTexture(gl, index, picture) {
  gl.activeTexture(gl.TEXTURE0 + index);
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, picture);
  gl.generateMipmap(gl.TEXTURE_2D);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_LINEAR);
}

/** @param {number[]} colour From 0 to 255. */
export const unit = (colour) => colour.map((channel) => channel / 255);

export class Mesh {
  count = 0;
  /** @type {Map<string, ?WebGLUniformLocation>} */
  #places = new Map();

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {string[]} shaders The vertex shader's source, and the fragment shader's.
   * @param {number[]} vertices
   * @param {number[]} [sizes] The floats in each attribute of an instance.
   * @param {number[]} [vertexSizes] The same for a vertex.
   */
  constructor(gl, shaders, vertices, sizes = [], vertexSizes = [3, 3]) {
    /** @type {WebGL2RenderingContext} */
    this.gl = gl;
    this.floatsPerVertex = vertexSizes.reduce((sum, size) => sum + size, 0);
    this.floats = sizes.reduce((sum, size) => sum + size, 0);
    this.program = gl.createProgram();
    for (const [index, kind] of [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].entries()) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
      gl.shaderSource(shader, shaders[index]);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS))
      throw new Error(gl.getProgramInfoLog(this.program) ?? "");
    this.layout = gl.createVertexArray();
    gl.bindVertexArray(this.layout);
    this.vertices = this.#attach(vertexSizes, 0, 0);
    this.instances = this.#attach(sizes, vertexSizes.length, 1);
    this.setVertices(vertices);
  }

  /** @param {number[]} vertices */
  setVertices(vertices) {
    const { gl } = this;
    this.count = vertices.length / this.floatsPerVertex;
    gl.bindBuffer(gl.ARRAY_BUFFER, this.vertices);
    gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(vertices), gl.STATIC_DRAW);
  }

  /**
   * Make this the mesh that is drawn, with these uniforms.
   * @param {Record<string, number[]>} uniforms
   */
  set(uniforms) {
    const { gl } = this;
    this.use();
    for (const [name, values] of Object.entries(uniforms)) {
      const place = this.place(name);
      if (values.length === 16) gl.uniformMatrix4fv(place, false, values);
      else [gl.uniform1fv, gl.uniform2fv, gl.uniform3fv, gl.uniform4fv][values.length - 1].call(gl, place, values);
    }
    gl.bindVertexArray(this.layout);
  }

  /**
   * @param {Record<string, number[]>} uniforms
   * @param {number[]} [instances]
   */
  draw(uniforms, instances = []) {
    const { gl } = this;
    if (this.floats && !instances.length) return;
    this.set(uniforms);
    gl.bindBuffer(gl.ARRAY_BUFFER, this.instances);
    if (this.floats) gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(instances), gl.STREAM_DRAW);
    gl.drawArraysInstanced(gl.TRIANGLES, 0, this.count, this.floats ? instances.length / this.floats : 1);
  }

  /**
   * Give a sampler the picture of a texture unit.
   * @param {string} name
   * @param {number} index
   */
  setSampler(name, index) {
    this.use();
    this.gl.uniform1i(this.place(name), index);
  }

  use() {
    this.gl.useProgram(this.program);
  }

  /** @param {string} name */
  place(name) {
    if (!this.#places.has(name)) this.#places.set(name, this.gl.getUniformLocation(this.program, name));
    return this.#places.get(name) ?? null;
  }

  /**
   * @param {number[]} sizes
   * @param {number} first
   * @param {number} divisor
   */
  #attach(sizes, first, divisor) {
    const { gl } = this;
    const stride = 4 * sizes.reduce((sum, size) => sum + size, 0);
    const buffer = gl.createBuffer();
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    let offset = 0;
    for (const [index, size] of sizes.entries()) {
      gl.enableVertexAttribArray(first + index);
      gl.vertexAttribPointer(first + index, size, gl.FLOAT, false, stride, offset);
      gl.vertexAttribDivisor(first + index, divisor);
      offset += 4 * size;
    }
    return buffer;
  }
}
