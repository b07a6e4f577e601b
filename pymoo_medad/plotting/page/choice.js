// Which row some limits choose. results/choice.py has the same rule.

const PRINTED_NOISE = 1e-9;
const TIE_STEP = 1e-12;
const allRows = [...F.keys()];

function rowsWithin(limits) {
  const fits = (value, k) => limits[k] === null || value - PRINTED_NOISE * Math.abs(value) <= limits[k];
  return allRows.filter((row) => F[row].every(fits));
}

// The row whose worst share of the range is least, among the objectives that count
function compromise(rows, counting) {
  const scales = objectives.map((_, k) => {
    const values = rows.map((row) => F[row][k]);
    return { low: least(values), span: most(values) - least(values) || 1 };
  });
  const sharesOf = (row) => F[row].map((value, k) => (value - scales[k].low) / scales[k].span);
  const inSteps = (score) => Math.round(score / TIE_STEP);
  const worst = rows.map((row) => inSteps(most(counting.map((k) => sharesOf(row)[k]))));
  const best = least(worst);
  const tied = rows.filter((_, k) => worst[k] === best);
  return withLeast(tied, (row) => inSteps(sharesOf(row).reduce((a, b) => a + b)));
}

// The objective in which the best row is chosen, if just one has no limit
function onlyFree(limits) {
  const free = [...limits.keys()].filter((k) => limits[k] === null);
  return free.length === 1 ? free[0] : null;
}

// Null, if no row is within the limits. Staying at home is the last resort.
function rowByLimits(limits) {
  const rows = rowsWithin(limits);
  if (rows.length === 0) return null;
  const counting = onlyFree(limits) === null ? [...objectives.keys()] : [onlyFree(limits)];
  const row = compromise(rows, counting);
  const others = rows.filter((other) => other !== row);
  return row === content.idle && others.length > 0 ? compromise(others, counting) : row;
}

const endRows = objectives.map((_, k) => compromise(allRows, [k]));
const balancedRow = rowByLimits(objectives.map(() => null));
