// The span of time that a chart shows, and the buttons, keys and gestures that change it.

const CLICK_SLACK_PX = 4;
const ZOOM_PER_WHEEL_PX = 0.005;
const KEYS = { ArrowLeft: "earlier", ArrowRight: "later", "+": "in", "=": "in", "-": "out", 0: "all" };

class View {
  constructor(lengthS, leastS, mostS, onChange) {
    this.lengthS = lengthS;
    this.mostS = Math.min(mostS, lengthS);
    this.leastS = Math.min(leastS, this.mostS);
    this.fromS = 0;
    this.spanS = this.mostS;
    this.onChange = onChange;
  }

  get toS() { return this.fromS + this.spanS; }
  get middleS() { return this.fromS + this.spanS / 2; }

  /** Put `tS` at the share `at` of the width. */
  place(tS, spanS = this.spanS, at = 0.5) {
    this.spanS = clamp(spanS, this.leastS, this.mostS);
    this.fromS = clamp(tS - at * this.spanS, 0, this.lengthS - this.spanS);
    this.onChange();
  }

  zoom(factor, at = 0.5) { this.place(this.fromS + at * this.spanS, this.spanS * factor, at); }
  pan(share) { this.place(this.middleS + share * this.spanS); }

  /** By name: whether each can change anything, and what it does. */
  get actions() {
    return {
      all: [this.spanS < this.mostS, () => this.zoom(this.mostS / this.leastS)],
      out: [this.spanS < this.mostS, () => this.zoom(2)],
      in: [this.spanS > this.leastS, () => this.zoom(0.5)],
      earlier: [this.fromS > 0, () => this.pan(-0.8)],
      later: [this.toS < this.lengthS - 1e-6, () => this.pan(0.8)],
    };
  }
}

/** Wires a card's buttons, and returns what brings its heading up to date. */
function controls(card, view, clock) {
  const buttons = card.querySelectorAll("[data-do]");
  for (const button of buttons) button.onclick = () => view.actions[button.dataset.do][1]();
  return () => {
    for (const button of buttons) button.disabled = !view.actions[button.dataset.do][0];
    card.querySelector(".span").textContent = `${clock.label(view.fromS)} – ${clock.label(view.toS)}`;
  };
}

function gestures(plot, onPoint = () => {}, onPick = () => {}) {
  const { canvas, view } = plot;
  const pointers = new Map();  // id: its last x
  let travelPx = 0;
  const timeAt = (event) => view.fromS + clamp(plot.share(event.offsetX), 0, 1) * view.spanS;

  canvas.onpointerdown = (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    travelPx = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, event.offsetX);
  };
  canvas.onpointermove = (event) => {
    const x = event.offsetX, lastX = pointers.get(event.pointerId);
    if (lastX === undefined) return onPoint(timeAt(event));
    pointers.set(event.pointerId, x);
    travelPx += Math.abs(x - lastX);
    const otherX = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (otherX === undefined) view.pan(plot.share(lastX) - plot.share(x));
    else if (x !== otherX) view.zoom(Math.abs((lastX - otherX) / (x - otherX)) || 1, plot.share(otherX));
  };
  canvas.onpointerup = (event) => {
    if (!pointers.delete(event.pointerId) || travelPx > CLICK_SLACK_PX) return;
    onPoint(timeAt(event));
    onPick(timeAt(event));
  };
  canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  canvas.onpointerleave = (event) => { if (event.pointerType === "mouse") onPoint(null); };
  canvas.ondblclick = (event) => view.zoom(event.shiftKey ? 4 : 0.25, plot.share(event.offsetX));
  canvas.onkeydown = (event) => {
    if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    view.actions[KEYS[event.key]][1]();
  };
  canvas.addEventListener("wheel", (event) => {
    if (event.ctrlKey || event.metaKey) {
      view.zoom(Math.exp(event.deltaY * ZOOM_PER_WHEEL_PX), plot.share(event.offsetX));
    } else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      view.pan(event.deltaX / plot.width);
    } else return;  // plain scrolling is the page's
    event.preventDefault();
  }, { passive: false });
}
