// Charts of running totals, which move in steps.

import { axis, chart, colour, uPlot } from "../lib/chart.js";
import { count } from "../lib/format.js";

const DASH = "–";

/** 1, 2, 5, 10, 20… of `unit`: the steps between an axis's marks. */
const roundSteps = (unit) =>
  Array.from({ length: 13 }, (_, power) => [1, 2, 5].map((n) => n * 10 ** power * unit)).flat();

/** With `align` 1 a value holds from its x onward; with -1, up to its x. */
export const line = (label, token, { align = 1, dashed = false } = {}) => ({
  label,
  stroke: colour(token),
  width: 2,
  dash: dashed ? [6, 4] : undefined,
  paths: uPlot.paths.stepped({ align }),
  points: { show: false },
  value: (_, total) => (total === null ? DASH : count(total)),
});

/** `x` has a `label`, its least `unit`, and `describe` to put a value into words. */
export function drawSteps(element, { x, y, lines, ...options }, data) {
  const labelFont = `12px ${getComputedStyle(document.body).fontFamily}`;
  const labelled = (label, more) => axis({ label, labelFont, labelSize: 18, ...more });
  const values = (_, marks) => marks.map(x.describe);
  return chart(
    element,
    {
      padding: [22, 28, 0, 0],
      cursor: { drag: { x: false, y: false }, y: false },
      scales: { x: { time: false }, y: { range: (_, __, most) => [0, Math.max(most, 1) * 1.15] } },
      axes: [
        labelled(x.label, { size: 26, space: x.space ?? 60, incrs: roundSteps(x.unit), values }),
        labelled(y, { size: 56, incrs: roundSteps(1) }),
      ],
      series: [{ label: "At", value: (_, at) => (at === null ? DASH : x.describe(at)) }, ...lines],
      ...options,
    },
    data,
  );
}
