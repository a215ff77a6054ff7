// Draws one frame on the canvas: the error's components above, the polynomial below.

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

function powerOfTen(exponent) {
  if (exponent === 0) return "1";
  const digits = [...String(Math.abs(exponent))].map((digit) => SUPERSCRIPTS[digit]).join("");
  return `10${exponent < 0 ? "⁻" : ""}${digits}`;
}

function scientific(log) {
  if (log > -2 && log < 3) return (10 ** log).toPrecision(3);
  const [mantissa, exponent] = (10 ** log).toExponential(2).split("e");
  return `${mantissa} × ${powerOfTen(Number(exponent))}`;
}

class Drawing {
  constructor(canvas, data) {
    Object.assign(this, { canvas, data, pen: canvas.getContext("2d") });
  }

  frame(index) {
    const { canvas, data, pen } = this;
    const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    if (!width) return;
    canvas.width = width * ratio;
    canvas.height = height * ratio;
    pen.scale(ratio, ratio);
    const style = getComputedStyle(canvas);
    Object.assign(this, { ink: style.color, font: style.fontFamily, left: 42, right: width - 4 });
    const floor = height - 50;
    const split = data.dots ? Math.round(floor * 0.6) : -4;
    if (data.dots) {
      const panel = this.panel(26, split - 4, data.dotRange, 4);
      this.text("Error along each singular vector, |vᵢᵀd|", this.left, 14, { weight: 600 });
      this.dots(panel, index);
    }
    const panel = this.panel(split + 30, floor, data.curveRange, data.dots ? 8 : 4);
    this.text("Polynomial |p(σ²)| and its roots, the Ritz values", this.left, split + 21, { weight: 600 });
    this.polynomial(panel, index);
    this.quotient(index, 26, floor);
    for (const [log, label] of this.ticks()) {
      this.text(label, this.x(log), floor + 29, { align: "center", alpha: 0.7, size: 12 });
    }
    this.text("singular value σ", (this.left + this.right) / 2, floor + 45, { align: "center", alpha: 0.7 });
  }

  x(log) {
    const [low, high] = this.data.span;
    return this.left + ((log - low) / (high - low)) * (this.right - this.left);
  }

  ticks() {
    const [low, high] = this.data.span;
    if (high - low < 1.5) {
      return [0.12, 0.5, 0.88].map((part) => low + part * (high - low)).map((log) => [log, scientific(log)]);
    }
    const step = Math.ceil((high - low) / ((this.right - this.left) / 56));
    const ticks = [];
    for (let log = Math.ceil(low / step) * step; log <= high; log += step) ticks.push([log, powerOfTen(log)]);
    return ticks;
  }

  text(words, x, y, { align = "left", alpha = 1, colour = this.ink, size = 13.5, weight = 400 } = {}) {
    Object.assign(this.pen, { font: `${weight} ${size}px ${this.font}`, textAlign: align });
    Object.assign(this.pen, { fillStyle: colour, globalAlpha: alpha });
    this.pen.fillText(words, x, y, this.right - this.left);
  }

  stroke(colour, alpha, width, trace) {
    Object.assign(this.pen, { strokeStyle: colour, globalAlpha: alpha, lineWidth: width, lineJoin: "round" });
    this.pen.beginPath();
    trace((x0, y0, x1, y1) => (this.pen.moveTo(x0, y0), this.pen.lineTo(x1, y1)));
    this.pen.stroke();
  }

  panel(top, bottom, [low, high], step) {
    const y = (byte) => bottom - (byte / 255) * (bottom - top);
    for (let log = 0; log >= low; log -= step) {
      const level = y(((log - low) / (high - low)) * 255);
      this.stroke(this.ink, log ? 0.09 : 0.25, 1, (line) => line(this.left, level, this.right, level));
      this.text(powerOfTen(log), this.left - 6, level + 4, { align: "right", alpha: 0.7, size: 12 });
    }
    this.stroke(this.ink, 0.06, 1, (line) => {
      for (const [log] of this.ticks()) line(this.x(log), top, this.x(log), bottom);
    });
    return { top, bottom, y };
  }

  dots({ y }, index) {
    const { data, pen } = this;
    const count = data.sigma.length;
    const radius = count < 40 ? 5 : 2.1;
    const place = (frame, i) => [this.x(data.sigma[i]), y(data.dots[frame * count + i])];
    // A thread from where each component started shows how far it has fallen.
    this.stroke(data.colours.error, count < 40 ? 0.35 : 0.055, 1, (line) => {
      for (let i = 0; i < count; i++) line(...place(0, i), ...place(index, i));
    });
    const scatter = (frame, chosen, colour, alpha, size) => {
      Object.assign(pen, { fillStyle: colour, globalAlpha: alpha });
      for (let i = 0; i < count; i++) {
        if (!chosen(data.smallest[i])) continue;
        pen.beginPath();
        pen.arc(...place(frame, i), size, 0, 2 * Math.PI);
        pen.fill();
      }
    };
    scatter(0, () => true, this.ink, count < 40 ? 0.2 : 0.06, radius * 0.7);
    scatter(index, (smallest) => !smallest, data.colours.error, 0.75, radius);
    scatter(index, Boolean, data.colours.kept, 0.08, radius + 7);
    scatter(index, Boolean, data.colours.kept, 0.95, radius + 1.7);
  }

  polynomial({ top, bottom, y }, index) {
    const { data, pen } = this;
    const row = index * data.grid;
    const step = (this.right - this.left) / (data.grid - 1);
    const roots = [];
    const curve = new Path2D();
    for (let j = 0; j < data.grid; j++) {
      const x = this.left + j * step;
      if (data.roots[row + j]) {
        roots.push(x - step / 2);
        curve.lineTo(x - step / 2, bottom);
      }
      curve.lineTo(x, data.curve[row + j] === 255 ? top - 3 : y(data.curve[row + j]));
    }
    const area = new Path2D(curve);
    area.lineTo(this.right, bottom);
    area.lineTo(this.left, bottom);
    pen.save();
    pen.beginPath();
    pen.rect(this.left, top, this.right - this.left, bottom - top);
    pen.clip();
    const colour = data.colours.polynomial;
    const wash = pen.createLinearGradient(0, top, 0, bottom);
    wash.addColorStop(0, `${colour}00`);
    wash.addColorStop(0.25, `${colour}44`);
    wash.addColorStop(1, `${colour}0a`);
    Object.assign(pen, { fillStyle: wash, strokeStyle: colour, globalAlpha: 1, lineWidth: 1.5 });
    pen.fill(area);
    pen.stroke(curve);
    pen.restore();
    this.stroke(colour, 0.9, 1.3, (line) => roots.forEach((x) => line(x, bottom + 3, x, bottom + 13)));
  }

  quotient(index, top, bottom) {
    const log = this.data.quotient[index];
    if (log === null) return;
    const x = Math.min(Math.max(this.x(log), this.left), this.right);
    const colour = this.data.colours.quotient;
    const split = this.data.dots ? Math.round(bottom * 0.6) - 4 : bottom;
    this.pen.setLineDash([4, 3]);
    this.stroke(colour, 1, 1.5, (line) => line(x, top, x, split));
    this.pen.setLineDash([]);
    const flipped = x > (this.left + this.right) / 2;
    const label = `‖Ad‖/‖d‖ = ${scientific(log)}`;
    this.text(label, x + (flipped ? -7 : 7), this.data.dots ? split - 20 : top + 14, { align: flipped ? "right" : "left", colour, weight: 600 });
  }
}
