// The three charts of a reading, live or stored: cuff pressure, the pulses on it, and their envelope.

import { Chart, most } from "./chart.js";
import { $, whole } from "./dom.js";

const LEAST_CUFF_MMHG = 25;
const STEEPEST_MMHG_PER_S = 20;

export function showSignal(holder, { trace, pulses, result, heart_rate: rate }) {
  if (!holder.children.length) holder.append($("signal").content.cloneNode(true));
  const [pressure, ripple, heights] = holder.querySelectorAll("svg");
  holder.hidden = trace.length === 0;
  heights.parentElement.hidden = ripple.parentElement.hidden = !pulses && !!result;
  if (!holder.offsetWidth) return;
  const { beats = [], envelope = [] } = pulses ?? {};
  const x = [0, Math.max(20, trace.at(-1)[0])];
  const highest = 1.05 * most(trace, 150);
  const tallest = 1.15 * most(beats, 1);

  new Chart(pressure, { x, y: [0, highest] }).line(trace);
  new Chart(ripple, { x, y: [-tallest, tallest], yTicks: [0], xTicks: [] })
    .line(withoutTrend(trace, 60 / (rate ?? 70), tallest));
  const uprights = result?.sbp ? [+whole(result.dbp), +whole(result.sbp)] : [];
  const chart = new Chart(heights, { x: [20, highest], y: [0, tallest], uprights });
  chart.line(envelope);
  for (const beat of beats) chart.dot(beat);
}

// For the eye alone: less the mean of one beat around it, and blank where pump or valve swamp it.
function withoutTrend(trace, periodS, limitMmhg) {
  const stepS = (trace.at(-1)[0] - trace[0][0]) / trace.length;
  const half = Math.max(Math.round(periodS / stepS / 2), 1);
  const sums = [0];
  for (const [, mmhg] of trace) sums.push(sums.at(-1) + mmhg);
  const ripple = trace.map(([, mmhg], index) =>
    mmhg - (sums[index + half + 1] - sums[index - half]) / (2 * half + 1));
  const steep = (index) =>
    Math.abs(trace[index + half][1] - trace[index - half][1]) > STEEPEST_MMHG_PER_S * periodS;
  const swamped = (index) => !(Math.abs(ripple[index]) < limitMmhg) || steep(index);
  return trace.map(([timeS, mmhg], index) => {
    const blank = mmhg < LEAST_CUFF_MMHG || [index - half, index, index + half].some(swamped);
    return [timeS, blank ? null : ripple[index]];
  });
}
