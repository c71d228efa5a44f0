/** @file Short names for the messages' types, which `messages.d.ts` has from Python, and the shape of the art. */

/**
 * @typedef {import("./messages.js").ServerMessage} Message
 * @typedef {import("./messages.js").Step} Step
 * @typedef {import("./messages.js").SentLabels} Labels
 * @typedef {import("./messages.js").PublicStudy} Study
 * @typedef {import("./messages.js").SentParagraph} Paragraph
 * @typedef {import("./messages.js").Text["sheets"][0]} Sheet
 * @typedef {import("./messages.js").Asked["given"]} Answer
 * @typedef {import("./messages.js").SentQuestion} Question
 * @typedef {import("./messages.js").SentPresentation} Presentation
 * @typedef {import("./messages.js").PlayingStep} PlayingStep
 * @typedef {import("./messages.js").SentField} Field
 * @typedef {import("./messages.js").State} State
 * @typedef {import("./messages.js").TrialStart} Start
 * @typedef {(message: import("./messages.js").ClientMessage) => void} Send
 * @typedef {(how: "quit" | "withdraw") => void} Leave
 */

/**
 * @typedef {{dt: number, herderRadius: number, fenceRadius: number}} Physics
 * @typedef {Record<"centre" | "radii" | "colour" | "pivot" | "axes", number[]>} PartVectors
 * @typedef {PartVectors & Record<"shape" | "joint" | "tinted" | "detail", number>} Part
 * @typedef {Record<"walking" | "running" | "stride" | "grazing_angle", number>} Gaits
 * @typedef {{kind: string, radius: number, stride: number, gaits: Gaits, coats: number[][]}} PlainMotion
 * @typedef {PlainMotion & {unattached?: number[], hair?: number[][]}} Motion
 * @typedef {{parts: Part[], shadow: number, motion: Motion}} Figure
 * @typedef {Record<"shades" | "frays" | "tint", number[]> & {corners: number[][], material: number, opacity: number}} Facet
 * @typedef {{facets: Facet[], leastPx: number}} Shape
 */

/**
 * @typedef {object} Art The desktop's own measurements and figures.
 * @property {Field} standardField
 * @property {Physics} physics
 * @property {number} overhangM
 * @property {number} coarsestFromM
 * @property {number[]} fovDeg
 * @property {number} eyeHeight
 * @property {number[][]} pasture
 * @property {number[]} sun
 * @property {number[]} haze
 * @property {number[]} wall
 * @property {number} tileM
 * @property {number} skyTop
 * @property {number} rimHeight
 * @property {{zone: number[], clearZone: number[], earth: number[], shadow: number[], seats: number[][]}} colours
 * @property {Record<string, Figure>} figures
 * @property {{shapes: Shape[], materials: string[], colours: number[][], textureM: number, frayGreen: number}} scenery
 * @property {Record<"colour" | "overhead" | "fromAbove", number[]> & Record<"overheadSlope" | "thinShare" | "thickensFrom", number>} fog
 */

export {};
