// The chosen user's averages, trend and downloads, over the chosen period.

import { Chart, roundTicks } from "./chart.js";
import { $, capital, caution, counted, fill, make, marks, reporting, slow, wallClock } from "./dom.js";
import { ask, download } from "./link.js";
import { chosenUser, settledUser } from "./users.js";

const DAY_MS = 86_400_000;
const DOTS = {
  reading: "Each pair of dots is one reading. Hollow dots were irregular or not trusted.",
  day: "There are too many readings to draw each, so a pair of dots is one day's average.",
  week: "There are too many readings to draw each, so a pair of dots is one week's average.",
};
const NOTHING = { trend: [] };

let loads = 0;
let subject = null;
let summary = NOTHING;

const query = (more) => ({ user: chosenUser(), days: +$("days").value, ...more });

export function wireDiary() {
  $("days").onchange = reporting(loadSummary);
  for (const each of $("downloads").children) each.onclick = slow(() => download("download", query({ suffix: each.value })));
}

export async function loadSummary() {
  const load = ++loads;
  // Nobody's readings may stay on show under another's name, even if the link is down.
  if (subject !== (subject = `${$("days").value} ${settledUser()}`)) {
    fill($("averages"));
    summary = NOTHING;
    showTrend();
  }
  if (!settledUser()) return;
  const answer = await ask("summary", query());
  if (load !== loads) return; // another answer has overtaken this one
  summary = answer;
  fill($("averages"), averagesTable(summary.averages) || make("p", { class: "aside" }, "No readings in this period."),
    ...summary.remarks.map((words) => caution(words)));
  showTrend();
}

export const averagesTable = (averages) => averages.length && make("table", {}, make("tbody", {}, ...averages.map(averageRow)));

// A mean's half goes up, as it does in the terminal and the PDF.
function averageRow({ period, sbp, dbp, heart_rate: rate, readings, irregular, untrusted_left_out: leftOut, simulated }) {
  const remarks = [counted(readings, "reading"), rate && `pulse ${Math.round(rate)}`, leftOut && `${leftOut} not trusted and left out`];
  return make("tr", {},
    make("th", { scope: "row" }, capital(period)),
    make("td", {}, make("b", {}, sbp === null ? "–" : `${Math.round(sbp)}/${Math.round(dbp)}`)),
    make("td", {}, make("small", {}, remarks.filter(Boolean).join("; ")), " ",
      ...marks([simulated && "SIMULATED", irregular && `${irregular} with an irregular pulse`])));
}

export function showTrend() {
  const points = summary.trend.map((point) => ({ ...point, day: wallClock(point.taken_at) / DAY_MS }));
  $("trend-figure").hidden = points.length === 0;
  $("trend").replaceChildren();
  if (!$("trend-figure").offsetWidth) return;
  $("trend-key").textContent = `${DOTS[summary.step]} Dashes mark the home threshold.`;
  const days = points.map(({ day }) => day);
  const x = [Math.min(...days) - 1, Math.max(...days) + 1];
  const y = [Math.min(60, ...points.map(({ dbp }) => dbp - 5)), Math.max(150, ...points.map(({ sbp }) => sbp + 5))];
  const format = x[1] - x[0] > 300 ? { month: "short", year: "numeric" } : { month: "short", day: "numeric" };
  const chart = new Chart($("trend"), {
    x,
    y,
    levels: summary.thresholds,
    yTicks: roundTicks(y, 7),
    xTicks: roundTicks(x, 8).filter(Number.isInteger).map((day) => day + new Date().getTimezoneOffset() / 1440),
    xLabel: (day) => new Date((day + 0.5) * DAY_MS).toLocaleDateString([], format),
  });
  const radius = points.length > chart.width / 2 ? 1.5 : 3; // or they would run together
  for (const { day, sbp, dbp, trusted } of points) {
    const kind = trusted || summary.step !== "reading" ? "" : "hollow";
    chart.dot([day, sbp], kind, radius);
    chart.dot([day, dbp], `second ${kind}`, radius);
  }
}
