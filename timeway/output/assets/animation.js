// Plays a schedule on the side view of its line or the plan of its plant, and keeps the diagram's cursor in step.

class Player {
  constructor(root, diagram) {
    Object.assign(this, JSON.parse(root.dataset.facts));
    this.root = root;
    this.diagram = diagram;
    this.button = root.querySelector("[name=play]");
    this.slider = root.querySelector("[name=time]");
    this.layer = root.querySelector(".carriers");
    this.frame = null;
    Object.assign(this.slider, { min: diagram.since, max: diagram.until });
    this.button.onclick = () => (this.frame === null ? this.play() : this.pause());
    this.slider.oninput = () => this.seek(Number(this.slider.value));
    this.draw(diagram.start);
  }

  play() {
    const { since, until } = this.diagram;
    let before = null;
    const advance = (now) => {
      // A hidden tab gets no frames, and should not leap ahead when it is shown again.
      const passed = Math.min(now - (before ?? now), 250) / 1000;
      const time = this.time + passed * this.root.querySelector("[name=speed]").value;
      before = now;
      this.frame = requestAnimationFrame(advance);
      if (time >= until && !this.loops) this.pause();
      this.seek(this.loops ? since + ((time - since) % (until - since)) : Math.min(time, until));
    };
    if (this.time >= until) this.seek(since);
    this.button.textContent = "Pause";
    this.frame = requestAnimationFrame(advance);
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    this.button.textContent = "Play";
  }

  seek(time) {
    this.draw(time);
    this.diagram.follow(time);
  }

  draw(time) {
    const { clocked } = this.diagram;
    this.time = this.slider.value = time;
    this.root.querySelector("output").value = clocked ? timeText(time, true, 0) : `${time.toFixed(1)} s`;
    for (const down of this.root.querySelectorAll("[data-down]")) {
      const [start, end] = down.dataset.down.split(" ").map(Number);
      down.style.display = start <= time && time <= end ? "" : "none";
    }
    this.layer.replaceChildren();
    this.drawParts(time);
  }

  drawParts(time) {
    for (const [start, end, carrier, x, width, over, y = this.lowered, height = this.height] of this.stays) {
      if (start > time || time >= end) continue;
      const made = this.drawCarrier(carrier, x, y, width, height);
      const fill = over && time > end - over ? "var(--alarm)" : "var(--ink)";
      shape("rect", { x: -width / 2, y: height + (height < this.height ? -3 : 2), width: (width * (time - start)) / (end - start), height: 3, fill }, made);
    }
    this.steps.forEach((steps, n) => steps.length && this.drawHoist(n, steps, time));
  }

  drawHoist(number, steps, time) {
    const [words, carrier, path] = steps[begunBy(steps, time, (step) => step[2][0][0])];
    const [x, height] = along(path, time);
    const y = this.lowered + (this.raised - this.lowered) * height;
    const hoist = this.root.querySelectorAll(".hoist")[number];
    hoist.setAttribute("transform", `translate(${x})`);
    hoist.querySelector("line").setAttribute("y2", y);
    this.root.querySelectorAll(".doings dd")[number].textContent = words;
    if (carrier >= 0) this.drawCarrier(carrier, x, y, this.width);
  }

  drawCarrier(number, x, y, width, height = this.height) {
    const [name, label, fill, stroke] = this.carriers[number];
    const made = shape("g", { transform: `translate(${x} ${y})`, "data-tip": name }, this.layer);
    shape("rect", { x: -width / 2, width, height, rx: 2, fill, stroke, "stroke-width": 1.5 }, made);
    if (width > 0.7 * this.width && height > 10) shape("text", { y: height / 2 + 4, fill: "var(--ink)" }, made).textContent = label;
    return made;
  }
}

// From above, hoists and shuttles alike are moved in the plane. A carrier in the air has a shadow.
class PlanPlayer extends Player {
  drawHoist(number, steps, time) {
    const [words, carrier, path] = steps[begunBy(steps, time, (step) => step[2][0][0])];
    const [x, y] = along(path, time);
    const mover = this.root.querySelector(`[data-mover="${number}"]`);
    const isHoist = mover.classList.contains("hoist");
    mover.setAttribute("transform", `translate(${x} ${isHoist ? 0 : y})`);
    mover.querySelector(".trolley")?.setAttribute("transform", `translate(0 ${y})`);
    this.root.querySelectorAll(".doings dd")[number].textContent = words;
    if (carrier >= 0) this.drawCarrier(carrier, x, y - this.height / 2, this.width).classList.toggle("raised", isHoist);
  }

  drawParts(time) {
    super.drawParts(time);
    this.loads.forEach((levels, n) => {
      this.root.querySelectorAll(".doings dd")[this.steps.length + n].textContent = levels[begunBy(levels, time, (level) => level[0])][1];
    });
  }
}

for (const root of document.querySelectorAll(".animation")) {
  new (root.querySelector(".plan") ? PlanPlayer : Player)(root, new Diagram(root.closest("article").querySelector(".diagram")));
}
