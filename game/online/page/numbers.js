/** @file What someone may mean by a number that they type. A test holds it equal to the rule in Python. */

/** @type {Record<string, string>} */
const SIGNS = { "−": "-", "－": "-", "＋": "+", "．": ".", "，": ",", "٫": "D", "٬": "'", "’": "'" };
const PLAIN = /^\d*[.,D]?\d*$/;
const GROUPED = /^([1-9]\d{0,2}([.,' ])(?:\d{2,3}\2)*\d{3})(?:(?!\2)[.,D](\d*))?$/;
const DIGIT = /\p{Nd}/u;

/** @param {string} character */
function plain(character) {
  if (/\p{Cf}/u.test(character)) return "";
  if (/\s/.test(character)) return " ";
  if (!DIGIT.test(character)) return SIGNS[character] ?? character;
  // In every script the digits stand in a row, from 0.
  let [code, value] = [character.codePointAt(0) ?? 0, 0];
  while (DIGIT.test(String.fromCodePoint(--code))) value++;
  return String(value % 10);
}

/**
 * None for what is no number, and two where a mark may be a decimal or a thousands one, as in 2,500.
 * @param {string} typed
 */
export function readingsOf(typed) {
  if (typed.includes("D")) return [];
  const signed = [...typed].map(plain).join("").trim();
  const [sign, text] = [signed.startsWith("-") ? -1 : 1, signed.replace(/^[+-]/, "")];
  const found = PLAIN.test(text) && /\d/.test(text) ? [text.replace(/[,D]/, ".")] : [];
  const grouped = GROUPED.exec(text);
  if (grouped) found.push(`${grouped[1].replaceAll(grouped[2], "")}.${grouped[3] || 0}`);
  return found.map((each) => sign * Number(each) + 0).filter(Number.isFinite);
}
