// The pulse wave with its beats. Only the chunks in sight are unpacked.

const KEPT_CHUNKS = 8;
const LEAST_WAVE_HEIGHT = 1.1;

class WaveChart {
  static async load(section, canvas, view, clock, states) {
    let ms = 0;
    const steps = await unpack(section.wave.beatStepsMs, Uint32Array);
    const beatsS = Float64Array.from(steps, (step) => (ms += step) / 1000);
    return Object.assign(new WaveChart(), {
      section, states, beatsS, wave: section.wave, chunks: new Map(), plot: new Plot(canvas, view, clock, 0),
    });
  }

  /** Unpacks what the view needs, until that holds for a view that moved meanwhile too. */
  async prepare() {
    const size = this.wave.chunkS * this.wave.rateHz;
    for (;;) {
      const wanted = this.#samplesInSight().map((sample) => Math.floor(sample / size));
      const index = wanted.find((each) => !this.chunks.has(each));
      if (index === undefined) return;
      if (this.chunks.size >= KEPT_CHUNKS) this.chunks.clear();
      const packed = document.getElementById(`${this.wave.name}-${index}`)?.textContent;
      const levels = packed ? await unpack(packed, Int8Array) : [];
      for (let i = 1; i < levels.length; i++) levels[i] += levels[i - 1];
      this.chunks.set(index, levels);
    }
  }

  draw() {
    const { plot, beatsS, wave: { rateHz, delayS } } = this;
    const [first, last] = this.#samplesInSight();
    const points = [];
    let low = -LEAST_WAVE_HEIGHT, high = LEAST_WAVE_HEIGHT;
    for (let i = first; i <= last; i++) {
      const value = this.#sample(i);
      points.push([i / rateHz - delayS, value]);
      if (value < low) low = value;
      if (value > high) high = value;
    }
    plot.begin(low, high + 0.15 * (high - low));
    this.#drawStates();
    plot.line(colour("heart"), points, points.length > 2 * plot.width ? 1 : 1.7);

    const [from, to] = [plot.view.fromS, plot.view.toS].map((tS) => firstFrom(beatsS, tS));
    const beats = Array.from(beatsS.subarray(from, to), (tS) => [tS, this.#valueAt(tS)]);
    plot.dots(colour("ink"), beats, beats.length > plot.width / 12 ? 1.6 : 3);
    plot.canvas.setAttribute("aria-label", `The filtered pulse wave, with ${beats.length} beats marked`);
  }

  #drawStates() {
    const { plot, states, section: { stateNames, stateLabels } } = this;
    const endS = Math.min(states.length, Math.ceil(plot.view.toS));
    for (let fromS = Math.floor(plot.view.fromS), toS = fromS; fromS < endS; fromS = toS) {
      const code = states[fromS];
      while (toS < endS && states[toS] === code) toS++;
      if (stateNames[code] === "ok") continue;
      plot.span(colour(stateTint(stateNames[code])), 0.2, fromS, toS);
      const x = Math.max(0, plot.x(fromS)) + 6, label = stateLabels[code];
      if (plot.pen.measureText(label).width < plot.x(toS) - x) plot.text(colour("ink"), label, x, 15, "left");
    }
  }

  #samplesInSight() {
    const { view } = this.plot, { rateHz, delayS } = this.wave;
    return [Math.floor((view.fromS + delayS) * rateHz), Math.ceil((view.toS + delayS) * rateHz)];
  }

  #sample(index) {
    const { chunkS, rateHz, noSample, stepsPerUnit } = this.wave, size = chunkS * rateHz;
    const level = this.chunks.get(Math.floor(index / size))?.[index % size] ?? noSample;
    return level === noSample ? NaN : level / stepsPerUnit;
  }

  #valueAt(tS) {
    const place = (tS + this.wave.delayS) * this.wave.rateHz, before = Math.floor(place);
    const [a, b] = [this.#sample(before), this.#sample(before + 1)];
    return a + (b - a) * (place - before) || 0;
  }
}
