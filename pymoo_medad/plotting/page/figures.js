// Writing an objective's values for people, and reading the limits that they type.

const lows = objectives.map((_, k) => least(F.map((f) => f[k])));
const highs = objectives.map((_, k) => most(F.map((f) => f[k])));
const ROUND_MINUTES = [1 / 60, 1 / 12, 1 / 4, 1 / 2, 1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720];

const shownRange = (k) => [Math.min(lows[k], content.checked?.[k] ?? Infinity), Math.max(highs[k], content.checked?.[k] ?? -Infinity)];
const isTime = (k) => objectives[k].unit === "min";
const tidy = (value) => Number(value.toPrecision(15));
const roundUp = (value) => Math.ceil(value - 1e-8);

function numberText(value) {
  const isExtreme = Math.abs(value) >= 1e15 || (value !== 0 && Math.abs(value) < 1e-6);
  const digits = { maximumSignificantDigits: 13 };
  return isExtreme ? String(tidy(value)) : (value + 0).toLocaleString("en", digits);
}

function durationText(minutes) {
  if (minutes < 0) return `-${durationText(-minutes)}`;
  const seconds = Number((60 * minutes).toFixed(6));
  const hours = Math.floor(seconds / 3600);
  const whole = Math.floor(seconds / 60) % 60;
  const rest = Number((seconds % 60).toFixed(6));
  const parts = [
    hours > 0 && `${hours} h`,
    (whole > 0 || seconds === 0) && `${String(whole).padStart(hours ? 2 : 1, "0")} min`,
    rest > 0 && `${rest} s`,
  ];
  return parts.filter(Boolean).join(" ");
}

// `amount` is in the unit that the page shows.
const amountText = (amount, k) =>
  isTime(k) ? durationText(amount) : `${numberText(amount)} ${objectives[k].unit}`.trim();

const limitText = (value, k) => amountText(value * objectives[k].scale, k);

// Rounded up by default, so that the figure, typed as a limit, admits the value.
function valueText(value, k, round = roundUp) {
  const amount = value * objectives[k].scale;
  const decimals = clamp(3 - Math.floor(Math.log10(Math.abs(amount))), 2, 300);
  const stepsInOne = isTime(k) ? (Math.abs(amount) < 1 ? 60 : 1) : 10 ** decimals;
  return amountText(round(amount * stepsInOne) / stepsInOne, k);
}

// The roundest step that parts an objective's range into at most so many, in the unit shown
function roundStep(k, count, [low, high] = [lows[k], highs[k]]) {
  const { scale, isWhole } = objectives[k];
  const span = high - low || Math.abs(high) || 1;
  const wanted = Math.max(span / count, isWhole ? 1 : 0) * scale;
  const power = 10 ** Math.floor(Math.log10(wanted));
  const decimal = [1, 2, 5, 10].map((factor) => tidy(factor * power));
  return [...(isTime(k) ? ROUND_MINUTES : []), ...decimal].find((step) => step >= tidy(wanted));
}

// A comma may be a decimal mark, or part the thousands.
function numbersIn(text) {
  const grouped = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text) ? [text.replaceAll(",", "")] : [];
  return [...grouped, text.replace(",", ".")].map(Number).filter(Number.isFinite);
}

function minutesIn(text) {
  const parts = /^(?:([\d.,]+)(?:h[a-z]*|:))?(?:([\d.,]+)(?:m[a-z]*|$))?(?:([\d.,]+)s[a-z]*)?$/.exec(text);
  const [hours, minutes, seconds] = [1, 2, 3].map((k) => numbersIn(parts?.[k] ?? "0").at(-1));
  return parts ? [60 * hours + minutes + seconds / 60].filter(Number.isFinite) : [];
}

// The values that a text may stand for, the likeliest first
function readingsOf(text, k) {
  const { unit, scale } = objectives[k];
  const bare = numbersIn(text);
  if (bare.length > 0) {
    const factors = isTime(k) ? [1 / scale, 60 / scale, 1] : [1 / scale, 1];
    return factors.flatMap((factor) => bare.map((number) => number * factor));
  }
  const number = text.replace(unit.toLowerCase(), "");
  const amounts = isTime(k) ? minutesIn(text) : numbersIn(number || "?");
  return amounts.map((amount) => amount / scale);
}

// A bare 4 may be minutes or hours: the reading nearest to the front is meant.
// Returns null for no limit, and undefined for a text that is none.
function limitIn(typed, k) {
  const text = typed.toLowerCase().replace(/\s/g, "");
  if (text === "") return null;
  const timesOff = (value) => (value > 0 ? Math.max(lows[k] / value, value / highs[k], 1) : 1);
  const reading = withLeast(readingsOf(text, k), timesOff);
  return reading && tidy(reading);
}
