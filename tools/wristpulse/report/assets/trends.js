// The strip of states, and a chart for each vital.

const REFERENCE_FRESH_S = 10;

function legendKey(label, tint) {
  return tinted(element("span", "key", label), tint);
}

class Chart {
  constructor(section, view, clock, label, legend) {
    this.section = section;
    this.node = fromTemplate("chart-template").firstElementChild;
    this.node.querySelector("h4").append(label);
    this.node.querySelector(".legend").append(...legend);
    this.plot = new Plot(this.node.querySelector("canvas"), view, clock);
    this.plot.canvas.setAttribute("aria-label", `${label} over time`);
  }

  /** Marks the moment under the pointer, and says what was read then. */
  point(tS) {
    const { stepS, lengthS } = this.section;
    let text = "";
    if (tS !== null) {
      this.plot.box(colour("ink"), 0.5, Math.round(this.plot.x(tS)), 1);
      text = this.describe(Math.floor(Math.min(tS, lengthS - stepS) / stepS), tS);
    }
    this.node.querySelector(".readout").textContent = text;
  }
}

class StateStrip extends Chart {
  constructor(section, view, clock, states) {
    const tints = section.stateNames.map(stateTint);
    const legend = [...new Set(states)].map((code) => legendKey(section.stateLabels[code], tints[code]));
    super(section, view, clock, "Signal", legend);
    Object.assign(this, { states, tints });
    this.node.classList.add("states");
  }

  /** Returns where readings are missing, as [x, width, the share missing]. */
  draw() {
    const { plot, states, section: { stepS, stateNames } } = this;
    const fills = this.tints.map(colour), ok = stateNames.indexOf("ok");
    const missing = [];
    plot.begin();
    for (const [first, end] of plot.groups(stepS)) {
      const counts = new Uint32Array(fills.length);
      for (let i = first; i < end; i++) counts[states[i]]++;
      const x = Math.round(plot.x(first * stepS)), width = Math.round(plot.x(end * stepS)) - x;
      let level = 1;
      counts.forEach((count, code) => {
        if (!count) return;
        const y = plot.y(level);
        level -= count / (end - first);
        plot.box(fills[code], 1, x, width, y, plot.y(level) - y);
      });
      const share = 1 - (counts[ok] ?? 0) / (end - first);
      if (share) missing.push([x, width, share]);
    }
    return missing;
  }

  describe(step, tS) {
    return `${this.plot.clock.label(tS)} · ${this.section.stateLabels[this.states[step]]}`;
  }
}

class Trend extends Chart {
  static async load(section, view, clock, chart) {
    const floats = (packed) => unpack(packed, Float32Array);
    const lines = await Promise.all(chart.lines.map(async (line) => ({
      ...line,
      tint: line.uncalibrated ? "uncalibrated" : line.second ? `${chart.key}-second` : chart.key,
      values: await floats(line.values),
      extremes: await Promise.all(line.extremes.map(floats)),
    })));
    const references = await Promise.all(chart.references.map(async ({ times, values }) => (
      { times: await unpack(times, Float64Array), values: await floats(values) }
    )));
    return new Trend(section, view, clock, { ...chart, lines, references });
  }

  constructor(section, view, clock, chart) {
    const falls = chart.key === "oxygen" ? section.desaturations ?? [] : [];
    const legend = chart.lines.filter((line) => line.name && !line.uncalibrated)
      .map((line) => legendKey(line.name, line.tint));
    if (chart.lines.some((line) => line.uncalibrated)) legend.push(legendKey("Uncalibrated", "uncalibrated"));
    if (chart.references.length) legend.push(legendKey("Reference", "ink"));
    if (falls.length) legend.push(legendKey("Desaturation", "state-motion"));
    super(section, view, clock, chart.label, legend);
    Object.assign(this, { chart, falls });
    tinted(this.node, chart.key).classList.add(chart.key);
    this.node.querySelector("h4").append(element("small", "", chart.unit));
  }

  draw(missing) {
    const { plot, chart, section: { stepS } } = this;
    const groups = plot.groups(stepS);
    const lines = chart.lines.map((line) => groups.map((group) => summarise(line, ...group)));
    const references = chart.references.map((reference) => this.#visible(reference));
    let low = chart.limit ?? Infinity, high = chart.limit ?? -Infinity;
    for (const each of lines.flat()) [low, high] = [Math.min(low, each.low), Math.max(high, each.high)];
    for (const [, value] of references.flat()) [low, high] = [Math.min(low, value), Math.max(high, value)];
    plot.begin(...roundRange(low, high, chart.leastSpan, chart.ceiling));

    const soft = colour("soft"), fallFill = colour("state-motion");
    for (const [x, width, share] of missing) plot.box(soft, 0.14 * share, x, width);
    for (const [fromS, toS] of this.falls) {
      plot.span(fallFill, 0.2, fromS, toS);
      plot.box(fallFill, 1, plot.x(fromS) - 1, plot.x(toS) - plot.x(fromS) + 2, 0, TOP_PX - 1);
    }
    if (chart.limit) plot.line(soft, [[plot.view.fromS, chart.limit], [plot.view.toS, chart.limit]], 1, [4, 4]);
    for (const points of references) plot.dots(colour("ink"), points, points.length > plot.width / 6 ? 1 : 2);
    lines.forEach((summaries, index) => {
      const stroke = colour(chart.lines[index].tint);
      const points = summaries.map(({ low, high, mean }, i) => {
        const [fromX, toX] = groups[i].map((step) => Math.round(plot.x(step * stepS)));
        if (high > low) plot.box(stroke, 0.25, fromX, toX - fromX, plot.y(high), plot.y(low) - plot.y(high));
        return [((groups[i][0] + groups[i][1]) / 2) * stepS, mean];
      });
      plot.line(stroke, points);
    });
  }

  describe(step, tS) {
    const { lines, references, decimals, unit } = this.chart;
    const joined = (values) => values.map((value) => value.toFixed(decimals)).join("/");
    const shown = lines.filter((line) => !Number.isNaN(line.values[step]));
    let text = shown.length ? `${joined(shown.map((line) => line.values[step]))} ${unit}` : "no reading";
    if (shown.some((line) => line.uncalibrated)) text += ", uncalibrated";
    const known = references.flatMap(({ times, values }) => {
      const last = firstFrom(times, step + 1.001) - 1;
      return tS - times[last] < REFERENCE_FRESH_S ? [values[last]] : [];
    });
    return known.length ? `${text} · reference ${joined(known)}` : text;
  }

  /** A reference's points in sight: of those on one pixel, the lowest and the highest. */
  #visible({ times, values }) {
    const { fromS, toS, spanS } = this.plot.view;
    const points = [], end = firstFrom(times, toS + 1), pixelS = spanS / this.plot.width;
    for (let i = firstFrom(times, fromS); i < end;) {
      const untilS = times[i] + pixelS;
      let low = i, high = i;
      for (i++; i < end && times[i] < untilS; i++) {
        if (values[i] < values[low]) low = i;
        if (values[i] > values[high]) high = i;
      }
      for (const each of new Set([low, high])) points.push([times[each], values[each]]);
    }
    return points;
  }
}

/** Keeps the extremes, so that no zoom hides a short dip. NaN passes no comparison. */
function summarise({ values, extremes }, first, end) {
  let low = Infinity, high = -Infinity, sum = 0, count = 0;
  for (const column of [values, ...extremes]) {
    for (let i = first; i < end; i++) {
      const value = column[i];
      if (value < low) low = value;
      if (value > high) high = value;
      if (column === values && !Number.isNaN(value)) { sum += value; count++; }
    }
  }
  return { low, high, mean: sum / count };
}
