// A canvas with time across it: axes, lines, bands and marks.

const TOP_PX = 6, AXIS_PX = 20, TICK_EVERY_PX = 85;

class Plot {
  constructor(canvas, view, clock, leftPx = 34) {
    Object.assign(this, { canvas, view, clock, left: leftPx, pen: canvas.getContext("2d") });
  }

  share(x) { return (x - this.left) / this.width; }
  x(tS) { return this.left + ((tS - this.view.fromS) / this.view.spanS) * this.width; }
  y(value) { return this.bottom - ((value - this.low) / (this.high - this.low)) * (this.bottom - TOP_PX); }

  /** Kept apart from `begin`, so that the page is laid out once for all plots. */
  measure() {
    this.outer = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.width = Math.max(1, this.outer[0] - this.left);
    this.bottom = this.outer[1] - AXIS_PX;
  }

  /** Clears, draws the axes, and keeps what follows inside them. */
  begin(low = 0, high = 1, levels = []) {
    const { canvas, pen, view } = this;
    Object.assign(this, { low, high });
    [canvas.width, canvas.height] = this.outer.map((px) => Math.round(px * devicePixelRatio));
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round" });
    const rule = colour("rule"), soft = colour("soft");
    for (const level of levels) {
      this.box(rule, 1, this.left, this.width, Math.round(this.y(level)), 1);
      this.text(soft, String(level), this.left - 6, this.y(level), "right");
    }
    let freeFromX = 0;
    for (const [tS, label] of this.clock.ticks(view.fromS, view.toS, this.width / TICK_EVERY_PX)) {
      const half = pen.measureText(label).width / 2;
      const x = clamp(this.x(tS), half, this.outer[0] - half);
      this.box(rule, 1, Math.round(this.x(tS)), 1, TOP_PX, this.bottom - TOP_PX + 3);
      if (x - half >= freeFromX) this.text(soft, label, x, this.bottom + 11, "center");
      freeFromX = x + half + 4;
    }
    pen.rect(this.left, 0, this.width, this.bottom + 2);
    pen.clip();
  }

  box(fill, alpha, x, width, y = TOP_PX, height = this.bottom - TOP_PX) {
    const { pen } = this;
    pen.fillStyle = fill;
    pen.globalAlpha = alpha;
    pen.fillRect(x, y, width, height);
    pen.globalAlpha = 1;
  }

  span(fill, alpha, fromS, toS, leastPx = 0) {
    if (toS < this.view.fromS || fromS > this.view.toS) return;
    this.box(fill, alpha, this.x(fromS), Math.max(leastPx, this.x(toS) - this.x(fromS)));
  }

  text(fill, text, x, y, textAlign) {
    Object.assign(this.pen, { fillStyle: fill, textAlign }).fillText(text, x, y);
  }

  /** points: [time, value]. NaN breaks the line, and a value on its own is a dot. */
  line(stroke, points, lineWidth = 1.5, dash = []) {
    const { pen } = this;
    const known = (index) => !Number.isNaN(points[index]?.[1] ?? NaN);
    Object.assign(pen, { strokeStyle: stroke, lineWidth }).setLineDash(dash);
    pen.beginPath();
    points.forEach(([tS, value], i) => {
      if (known(i)) pen[known(i - 1) ? "lineTo" : "moveTo"](this.x(tS), this.y(value));
    });
    pen.stroke();
    this.dots(stroke, points.filter((_, i) => known(i) && !known(i - 1) && !known(i + 1)), lineWidth);
  }

  dots(fill, points, radiusPx) {
    const { pen } = this;
    pen.fillStyle = fill;
    for (const [tS, value] of points) {
      pen.beginPath();
      pen.arc(this.x(tS), this.y(value), radiusPx, 0, 2 * Math.PI);
      pen.fill();
    }
  }

  /** The visible steps in groups about a pixel wide, as [first, end]. Panning keeps the groups. */
  groups(stepS) {
    const { fromS, toS, spanS, lengthS } = this.view;
    const size = Math.ceil(spanS / stepS / this.width);
    const end = Math.min(lengthS / stepS, Math.ceil(toS / stepS) + size);
    const groups = [];
    for (let i = Math.max(0, Math.floor(fromS / stepS / size) - 1) * size; i < end; i += size) {
      groups.push([i, Math.min(i + size, lengthS / stepS)]);
    }
    return groups;
  }
}

/** A range on round numbers that holds `low` to `high`, as [low, high, levels]. */
function roundRange(low, high, leastSpan, ceiling) {
  if (low > high) [low, high] = [ceiling ?? 0, ceiling ?? 0];  // nothing in sight
  const span = Math.max(leastSpan, high - low);
  const top = Math.min((low + high + span) / 2, Math.max(high, ceiling ?? Infinity));
  const bottom = Math.max(top - span, Math.min(0, low));
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= span / 4);
  const levels = [];
  for (let n = Math.floor(bottom / step); n <= Math.ceil(Math.max(top, bottom + span) / step); n++) {
    levels.push(Number((n * step).toPrecision(6)));
  }
  return [levels[0], levels.at(-1), levels];
}
