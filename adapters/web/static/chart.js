// Draws what pages/charts.py describes: the levels, their differences from the first line, and the marks.
"use strict";

const target = document.getElementById("chart");
const chart = JSON.parse(document.getElementById("chart-data").textContent);
const theme = getComputedStyle(document.documentElement);
const colour = (name) => theme.getPropertyValue(`--${name}`).trim();
const [base, ...overlays] = chart.lines;
const markRows = Object.entries(chart.marks ?? {});
const isNarrow = target.clientWidth < 560;
const DAY_MS = 86_400_000;
const DASHES = { official: "solid", corrected: "solid", "first-published": "2px,2px" };
const MARKERS = {
  Corrections: { symbol: "diamond", size: 10, color: colour("bad") },
  Reviews: { symbol: "circle", size: 7, color: colour("ink") },
  Actions: { symbol: "line-ns", size: 8, line: { width: 1.2, color: colour("first-published") } },
};

function stroke(line) {
  return { color: colour(line.key), width: line === base ? 2 : 1.5, dash: DASHES[line.key] ?? "5px,3px" };
}

function levelTrace(line) {
  return {
    name: line.name, x: line.days, y: line.levels.map((level) => level && Number(level)), text: line.levels,
    mode: line.days.length < 2 ? "markers" : "lines", line: stroke(line), hovertemplate: "%{text}",
  };
}

function differenceTrace(line) {
  const others = new Map(base.days.map((day, place) => [day, Number(base.levels[place])]));
  const bp = line.days.map((day, place) =>
    others.get(day) && line.levels[place] ? 10_000 * (line.levels[place] / others.get(day) - 1) : null);
  return {
    name: line.name, x: line.days, y: bp, yaxis: "y2", mode: "lines", showlegend: false,
    line: { ...stroke(line), shape: "hvh" }, hovertemplate: "%{y:+.2f} bp",
    fill: line.key === "corrected" ? "tozeroy" : "none", fillcolor: `${colour(line.key)}1f`,
  };
}

function markTrace([name, marks]) {
  return {
    name, x: marks.map((mark) => mark.day), y: marks.map(() => name), yaxis: "y3", mode: "markers",
    text: marks.map((mark) => mark.text), customdata: marks.map((mark) => mark.link), showlegend: false,
    marker: MARKERS[name], cliponaxis: false, hovertemplate: "%{text}<extra></extra>",
  };
}

// Marks whose labels would overprint share the first one's.
function apart(marks) {
  const [first, last] = period(0).map(Date.parse);
  const groups = [];
  for (const mark of marks.toSorted((a, b) => a.day.localeCompare(b.day))) {
    const x = (Date.parse(mark.day) - first) / (last - first) * (target.clientWidth - 90);
    const label = mark.label.length > 10 ? `${mark.label.slice(0, 9)}…` : mark.label;
    const before = groups.at(-1);
    if (before && x - before.x < 4 * (before.label.length + label.length + 6)) before.more += 1;
    else groups.push({ day: mark.day, x, label, more: 0 });
  }
  return groups.map(({ day, label, more }) => ({ day, label: more ? `${label} +${more}` : label }));
}

function layout() {
  const floor = markRows.length ? 0.19 : 0;
  const middle = overlays.length ? floor + 0.27 : floor;
  const axis = { gridcolor: "#edf0f5", zeroline: false, fixedrange: true, automargin: true, ticklabelstandoff: 6 };
  const corrections = (chart.marks?.Corrections ?? []).slice(-12);
  const caption = {
    text: `Difference from ${chart.against}, in basis points`, xref: "paper", yref: "paper", x: 0, y: middle - 0.07,
    xanchor: "left", yanchor: "bottom", showarrow: false,
  };
  return {
    font: { family: theme.fontFamily, size: isNarrow ? 10 : 12, color: colour("quiet") },
    margin: { l: isNarrow ? 40 : 60, r: isNarrow ? 12 : 24, t: 30, b: 46 },
    hovermode: "x unified", hoverdistance: 8,
    hoverlabel: { bgcolor: "#fff", bordercolor: colour("line"), font: { color: colour("ink") }, namelength: -1 },
    showlegend: !markRows.length, legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "reversed" },
    xaxis: {
      type: "date", hoverformat: "%Y-%m-%d", showgrid: false, linecolor: colour("line"), spikethickness: 1,
      anchor: markRows.length ? "y3" : overlays.length ? "y2" : "y", spikecolor: colour("first-published"), range: period(0),
      // A level belongs to a day, so no tick falls within one.
      ...(base.days.length < 8 ? { dtick: DAY_MS * Math.ceil(spanDays() / (isNarrow ? 4 : 8)) } : {}),
    },
    yaxis: { ...axis, domain: [middle, 1], tickformat: ",~f" },
    yaxis2: { ...axis, domain: [floor, floor + 0.19], zeroline: true, zerolinecolor: "#c9d1df", nticks: 4 },
    yaxis3: {
      ...axis, domain: [0, 0.14], type: "category", range: [markRows.length - 0.5, -0.5],
      categoryarray: markRows.map(([name]) => name),
    },
    shapes: [
      ...corrections.map((mark) => ({
        type: "line", x0: mark.day, x1: mark.day, yref: "paper", y0: middle, y1: 1, layer: "below",
        line: { color: `${colour("bad")}55`, width: 1, dash: "3px,3px" },
      })),
      ...(chart.taken_over ? [{
        type: "rect", x0: chart.taken_over[0], x1: chart.taken_over[1], yref: "paper", y0: middle, y1: 1,
        layer: "below", line: { width: 0 }, fillcolor: `${colour("first-published")}22`,
        label: { text: "Taken over", textposition: "top left" },
      }] : []),
    ],
    annotations: [
      ...(overlays.length ? [caption] : []),
      ...apart(corrections).map((mark) => ({
        text: mark.label, x: mark.day, yref: "paper", y: 1, yanchor: "bottom", showarrow: false,
        font: { color: colour("bad"), size: 11 },
      })),
    ],
  };
}

function spanDays() {
  return (Date.parse(base.days.at(-1)) - Date.parse(base.days[0])) / DAY_MS + 1;
}

// The last so many days, or all of them, with room for a mark at either end.
function period(days) {
  const last = Date.parse(base.days.at(-1));
  const first = Math.max(Date.parse(base.days[0]), days ? last - days * DAY_MS : -Infinity);
  const room = Math.max((last - first) / 100, DAY_MS / 2);
  return [first - room, last + room].map((time) => new Date(time).toISOString().slice(0, 19));
}

// plotly scales the levels to all days, even when only some are in view.
function fitLevels() {
  const [first, last] = target.layout.xaxis.range.map((time) => time.slice(0, 10));
  const seen = chart.lines.flatMap((line) =>
    line.levels.filter((level, place) => level && line.days[place] >= first && line.days[place] <= last).map(Number));
  if (!seen.length) return;
  const [low, high] = [Math.min, Math.max].map((pick) => seen.reduce((a, b) => pick(a, b)));
  const room = (high - low) * 0.06 || 1;
  Plotly.relayout(target, { "yaxis.range": [low - room, high + room] });
}

function follow({ points }) {
  const explanation = new URL(chart.explain, location.href);
  explanation.searchParams.set("date", points[0].x);
  location.assign(points.find((point) => point.customdata)?.customdata ?? explanation);
}

const traces = [...[...overlays, base].map(levelTrace), ...overlays.map(differenceTrace), ...markRows.map(markTrace)];
Plotly.newPlot(target, traces, layout(), { displayModeBar: false, responsive: true, showTips: false }).then(() => {
  if (chart.explain) target.on("plotly_click", follow);
  target.on("plotly_relayout", (change) => Object.keys(change).some((key) => key.startsWith("xaxis")) && fitLevels());
});

const periods = document.querySelectorAll("button[data-days]");
for (const button of periods) {
  button.addEventListener("click", () => {
    periods.forEach((each) => each.setAttribute("aria-pressed", each === button));
    Plotly.relayout(target, { "xaxis.range": period(Number(button.dataset.days)) });
  });
}
