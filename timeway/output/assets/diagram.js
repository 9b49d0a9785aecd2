// Zoom and pan for a time-way diagram. Shapes are placed anew, not scaled, so lines and lettering keep their size.

function shape(name, attributes, parent) {
  const made = parent.appendChild(document.createElementNS(parent.namespaceURI, name));
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  return made;
}

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

// The last of some sorted items that has begun by this time, or the first.
function begunBy(items, time, startOf) {
  let [low, high] = [0, items.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (startOf(items[middle]) <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

// The values of a path of [time, ...values] points.
function along(points, time) {
  const index = begunBy(points, time, (point) => point[0]);
  const [from, to] = [points[index], points[index + 1] ?? points[index]];
  const share = to[0] > from[0] ? clamp((time - from[0]) / (to[0] - from[0]), 0, 1) : 0;
  return from.slice(1).map((value, n) => value + share * (to[n + 1] - value));
}

function timeText(time, clocked, decimals) {
  const rounded = Number(time.toFixed(decimals));
  if (!clocked) return String(rounded);
  const seconds = Number((rounded % 60).toFixed(decimals));
  const minutes = String(Math.floor(rounded / 60) % 60).padStart(2, "0");
  return `${Math.floor(rounded / 3600)}:${minutes}:${seconds < 10 ? "0" : ""}${seconds}`;
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}

class Diagram {
  constructor(root) {
    Object.assign(this, JSON.parse(root.dataset.facts));
    this.root = root;
    this.frame = root.querySelector(".frame");
    this.width = Number(this.frame.getAttribute("width"));
    this.height = Number(this.frame.getAttribute("height"));
    this.drawnSpan = this.end - this.start;
    this.zoom = 1;
    this.marks = root.querySelector(".marks > g");
    this.top = this.marks.transform.baseVal[0].matrix.f;
    this.placers = [...this.marks.querySelectorAll("rect, polyline, text:not([data-bar])")].map(Diagram.placer);
    this.labels = [...this.marks.querySelectorAll("[data-bar]")].map((label) => {
      const [left, right, ...widths] = label.dataset.bar.split(" ").map(Number);
      return { label, left, right, widths, names: label.dataset.names.split("\n") };
    });
    this.cursor = shape("line", { class: "cursor", y1: 0, y2: this.height }, this.frame.parentNode);
    this.time = null;
    this.listen();
    this.show(this.start, this.drawnSpan);
  }

  // A function that puts the shape where it belongs at a zoom.
  static placer(mark) {
    if (mark.localName === "polyline") {
      const corners = mark.getAttribute("points").split(" ").map((corner) => corner.split(","));
      return (zoom) => mark.setAttribute("points", corners.map(([x, y]) => `${x * zoom},${y}`).join(" "));
    }
    const sizes = ["x", "width"].filter((key) => mark.hasAttribute(key)).map((key) => [key, mark.getAttribute(key)]);
    return (zoom) => sizes.forEach(([key, value]) => mark.setAttribute(key, value * zoom));
  }

  control(name) {
    return this.root.querySelector(`[name=${name}]`);
  }

  get span() {
    return this.end - this.start;
  }

  x(time) {
    return ((time - this.start) / this.span) * this.width;
  }

  timeAt(event) {
    const box = this.frame.getBoundingClientRect();
    return this.start + clamp((event.clientX - box.left) / box.width, 0, 1) * this.span;
  }

  zoomBy(factor, about = this.start + this.span / 2) {
    const span = clamp(this.span / factor, this.drawnSpan / 64, this.until - this.since);
    this.show(about - ((about - this.start) * span) / this.span, span);
  }

  show(start, span) {
    this.start = clamp(start, this.since, this.until - span);
    this.end = this.start + span;
    const zoom = this.drawnSpan / span;
    if (Math.abs(zoom / this.zoom - 1) > 1e-9) this.placers.forEach((place) => place(zoom));
    this.zoom = zoom;
    this.root.classList.toggle("far", zoom < 0.45);
    this.marks.setAttribute("transform", `translate(${this.x(this.since)} ${this.top})`);
    this.drawLabels();
    this.drawTicks();
    this.drawHoistNames();
    this.drawControls();
    this.point(this.time);
  }

  // Each label stays in the middle of what shows of its bar, in the longest form that fits.
  drawLabels() {
    const edge = -this.x(this.since);
    for (const { label, left, right, widths, names } of this.labels) {
      const [from, to] = [Math.max(left * this.zoom, edge), Math.min(right * this.zoom, edge + this.width)];
      const name = names.find((_, n) => widths[n] <= to - from) ?? "";
      if (label.textContent !== name) label.textContent = name;
      if (name) label.setAttribute("x", (from + to) / 2);
    }
  }

  drawTicks() {
    const ticks = this.root.querySelector(".ticks");
    const least = (this.tickGap * this.span) / this.width;
    let step = roundStep(least);
    if (this.clocked && least > 5) step = this.clockSteps.find((each) => each >= least) ?? 86400 * roundStep(least / 86400);
    ticks.replaceChildren();
    for (let count = Math.ceil(this.start / step - 1e-9); count <= this.end / step + 1e-9; count++) {
      const x = this.x(count * step);
      shape("line", { x1: x, x2: x, y1: 0, y2: this.height + 4, stroke: "var(--rule)" }, ticks);
      for (const y of this.axes) {
        shape("text", { x, y, fill: "var(--muted)" }, ticks).textContent = timeText(count * step, this.clocked, 4);
      }
    }
  }

  drawHoistNames() {
    let free = 0;
    const names = this.root.querySelectorAll(".hoist-name");
    const ends = this.tracks.map((track, n) => [track.length ? along(track, this.end)[0] : 0, names[n]]);
    ends.sort((one, other) => one[0] - other[0]).forEach(([end, name]) => {
      const y = Math.max(free, end);
      name.setAttribute("transform", `translate(${this.width + 7} ${y})`);
      free = y + 13;
    });
  }

  drawControls() {
    const whole = this.span >= (this.until - this.since) * (1 - 1e-9);
    Object.assign(this.control("pan"), { min: this.since, max: this.until - this.span, value: this.start });
    for (const name of ["pan", "out", "all"]) this.control(name).disabled = whole;
    const [from, to] = [this.start, this.end].map((time) => timeText(time, this.clocked, this.span < 20 ? 1 : 0));
    this.root.querySelector("output").value = `${from} to ${to}${this.clocked ? "" : " s"}`;
  }

  // Marks the animation's instant.
  point(time) {
    this.time = time;
    this.cursor.style.display = time !== null && time >= this.start && time <= this.end ? "" : "none";
    if (time !== null) this.cursor.setAttribute("transform", `translate(${this.x(time)})`);
  }

  follow(time) {
    if (time < this.start || time > this.end) this.show(time - this.span / 20, this.span);
    this.point(time);
  }

  listen() {
    const svg = this.frame.ownerSVGElement;
    this.control("in").onclick = () => this.zoomBy(2);
    this.control("out").onclick = () => this.zoomBy(1 / 2);
    this.control("all").onclick = () => this.show(this.since, this.until - this.since);
    this.control("pan").oninput = (event) => this.show(Number(event.target.value), this.span);
    svg.ondblclick = (event) => this.zoomBy(event.shiftKey ? 1 / 2 : 2, this.timeAt(event));
    svg.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    svg.onkeydown = (event) => this.onKey(event);
    svg.onpointerdown = (event) => event.button === 0 && this.drag(event);
    svg.onpointerover = (event) => this.light(event.target.dataset.carrier);
    svg.onpointerleave = () => this.light();
  }

  // A plain wheel is left to scroll the page.
  onWheel(event) {
    if (event.ctrlKey || event.metaKey) this.zoomBy(Math.exp(-clamp(event.deltaY, -40, 40) / 100), this.timeAt(event));
    else if (Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return;
    else this.show(this.start + (event.deltaX * this.span) / this.width, this.span);
    event.preventDefault();
  }

  onKey(event) {
    const pan = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const factor = { "+": 2, "=": 2, "-": 1 / 2 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(pan || factor)) return;
    if (pan) this.show(this.start + (pan * this.span) / 5, this.span);
    else this.zoomBy(factor);
    event.preventDefault();
  }

  drag(down) {
    const [start, pixels, stop] = [this.start, this.frame.getBoundingClientRect().width, new AbortController()];
    const move = (event) => this.show(start - ((event.clientX - down.clientX) / pixels) * this.span, this.span);
    const end = () => {
      stop.abort();
      this.root.classList.remove("dragging");
    };
    this.root.classList.add("dragging");
    addEventListener("pointermove", move, { signal: stop.signal });
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, end, { signal: stop.signal });
  }

  // Picks out one carrier's whole way through the line.
  light(carrier) {
    if (carrier === this.lit) return;
    this.lit = carrier;
    for (const mark of this.marks.querySelectorAll("[data-carrier]")) {
      mark.classList.toggle("lit", mark.dataset.carrier === carrier);
    }
  }
}
