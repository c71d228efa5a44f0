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
 * @typedef {Record<"herded" | "loose" | "posts", number[][]>} Placings
 * @typedef {Placings & {zone_between: number[], zone_radius: number, heading: number}} Composition
 * @typedef {{facets: Facet[], leastPx: number}} Shape
 */

/**
 * @typedef {object} Art The desktop's own measurements and figures.
 * @property {import("./draw/symbols.js").AidsArt} aids
 * @property {{colour: number[], dot: number, end: number, growth: number, largest: number}} way The tutorial's dots.
 * @property {Field} standardField
 * @property {Physics} physics
 * @property {number} overhangM
 * @property {number} coarsestFromM
 * @property {number[]} fovDeg
 * @property {number} eyeHeight
 * @property {Composition} pasture
 * @property {number} clearOfTheResult The bearing from which the card at the left covers nothing.
 * @property {number[]} sun
 * @property {number[]} haze
 * @property {{height: number, tileM: number, lights: number[], corner: number[]}} wall
 * @property {number} tileM
 * @property {number} skyTop
 * @property {Record<string, {colour: number[], height_m: number, solidity: number}>} rims By palette.
 * @property {number[]} rimShape The distances between which a rim turns solid, and the width of its white line.
 * @property {{zone: number[], clearZone: number[], earth: number[], shadow: number[], seats: number[][]}} colours
 * @property {Record<string, Figure>} figures
 * @property {{shapes: Shape[], materials: string[], colours: number[][], textureM: number, frayGreen: number}} scenery
 * @property {Record<"colour" | "overhead" | "fromAbove", number[]> & Record<"overheadSlope" | "thinShare" | "thickensFrom", number>} fog
 */

export {};
