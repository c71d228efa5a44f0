/** @file The shapes of what the server sends. */

/**
 * @typedef {Record<string, string>} Labels
 * @typedef {{study: string, labels: Labels, font: ?string, fullscreen: boolean, id_parameters: string[]}} Study
 * @typedef {{runs: [string, boolean, boolean][], kind: string, level: number, marker: string}} Paragraph
 * @typedef {(Paragraph | {picture: string, description: string})[]} Sheet
 * @typedef {string | number | string[] | Record<string, number> | null} Answer
 */

/**
 * @typedef {object} Question
 * @property {string} type
 * @property {boolean} required
 * @property {string[]} options
 * @property {Record<string, string>} items
 * @property {?number} min
 * @property {?number} max
 * @property {number} step
 * @property {number} lines
 * @property {string} low
 * @property {string} high
 * @property {string} limits
 */

/**
 * @typedef {object} Presentation
 * @property {string} view
 * @property {string} palette
 * @property {string} feedback
 * @property {boolean} minimap
 * @property {boolean} influence_ring
 * @property {boolean} status
 * @property {boolean} sounds
 * @property {number} sensitivity
 * @property {?string} teammate_name
 * @property {?string} teammate_colour
 */

/**
 * @typedef {object} Step Each kind has only its own fields.
 * @property {string} id
 * @property {string} kind
 * @property {string} title
 * @property {boolean} enrolled
 * @property {Sheet[]} sheets
 * @property {string} [note]
 * @property {Step[]} [reminders]
 * @property {Question} question
 * @property {Answer} given
 * @property {Step[]} earlier
 * @property {number} least_s
 * @property {number} session
 * @property {string} opens_at
 * @property {boolean} may_go_on
 * @property {string} reason
 * @property {?string} redirect
 * @property {{task: string, time_limit: string, team: string}} briefing
 * @property {Presentation} presentation
 * @property {number} seat
 * @property {boolean} together
 */

/**
 * @typedef {object} State
 * @property {number} tick
 * @property {number[][]} herders Each is x, y, heading in degrees, vx and vy.
 * @property {number[][]} animals Each is x, y, vx, vy, heading in radians and whether it is herded.
 * @property {Record<string, number[]>} own
 * @property {string} progress
 * @property {?[string, number]} hold
 */

/**
 * @typedef {object} Start
 * @property {number} run
 * @property {number} seat
 * @property {boolean} together
 * @property {boolean} coasts
 * @property {string} appearance
 * @property {number} zone_radius
 * @property {number} influence_radius
 * @property {number[][]} posts
 * @property {State} state
 */

/**
 * @typedef {{halfWidth: number, halfHeight: number, dt: number, speed: number, herderRadius: number}} Field
 * @typedef {Record<"centre" | "radii" | "colour" | "pivot" | "axes", number[]>} PartVectors
 * @typedef {PartVectors & Record<"shape" | "joint" | "tinted" | "detail", number>} Part
 * @typedef {Record<"walking" | "running" | "stride" | "grazing_angle", number>} Gaits
 * @typedef {{kind: string, radius: number, stride: number, gaits: Gaits, coats: number[][]}} PlainMotion
 * @typedef {PlainMotion & {unattached?: number[], hair?: number[][]}} Motion
 * @typedef {{parts: Part[], shadow: number, motion: Motion}} Figure
 */

/**
 * @typedef {object} Art The desktop's own measurements and figures.
 * @property {Field} field
 * @property {number[]} fovDeg
 * @property {number} eyeHeight
 * @property {number[][]} pasture
 * @property {number[]} sun
 * @property {number[]} haze
 * @property {number[]} wall
 * @property {number} tileM
 * @property {number} skyTop
 * @property {number} rimHeight
 * @property {{zone: number[], clearZone: number[], earth: number[], seats: number[][]}} colours
 * @property {Record<string, Figure>} figures
 */

/** @typedef {(message: object) => void} Send */

export {};
