// A trend as the path of a small drawing, 100 by 30. A gap in the values is a gap in the line.

const WIDTH = 100, HEIGHT = 30, MARGIN = 3;

// `leastRange` keeps a steady vital from looking wild.
export function trendPath(values, steps, leastRange) {
  const known = values.filter((value) => value !== null);
  const low = Math.min(...known), high = Math.max(...known);
  const scale = (HEIGHT - 2 * MARGIN) / Math.max(high - low, leastRange);
  return values.map((value, index) => {
    if (value === null) return "";
    const x = WIDTH * (1 - (values.length - 1 - index) / (steps - 1));
    const y = HEIGHT / 2 - (value - (low + high) / 2) * scale;
    const point = `${x.toFixed(1)} ${y.toFixed(1)}`;
    return (values[index - 1] ?? null) === null ? `M${point}h0` : `L${point}`;
  }).join("");
}
