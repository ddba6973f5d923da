// The browser's half of live_map.py. Every name is set as text, never as markup.

const WIDTH = 600, HEIGHT = 480; // of the drawing, which the page scales to fit
const MOST_ZOOM = 64;
const REACH = 9; // how near the pointer must come to a marker

// Each marker is a path around (0, 0). The legend draws the same ones.
const ring = (r) => `M${-r},0a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`;
const MARKERS = {
  supply: ["Supply point", "M0,-5L5,4H-5Z"],
  baseline: ["Baseline", "M0,-10L10,0L0,10L-10,0Z"],
  candidate: ["Candidate", ring(3.5)],
  center: ["Center, sized by volume", ring(5.5)],
  fixed: ["Fixed", "M-7,-7H7V7H-7Z"],
  forbidden: ["Forbidden", "M-5,-5L5,5M5,-5L-5,5"],
  barred: ["In a forbidden area", "M-2,-2L2,2M2,-2L-2,2"],
};
const WHOLE_RING = 24; // the radius of a center that handles all the freight

function add(parent, tag, attributes = {}, text = "") {
  const drawn = tag === "svg" || parent instanceof SVGElement;
  const node = drawn
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const sum = (values) => values.reduce((a, b) => a + b, 0);

// Where a name may stand beside its marker, in order of preference.
const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [0.7, -1], [-0.7, -1], [0.7, 1], [-0.7, 1]];

// An estimate, as no text can be measured off screen. Japanese letters are wider.
const halfWidth = (text) => sum([...text].map((letter) => (letter > "\u2e80" ? 6.5 : 4)));

// The area that two boxes share. A box is its middle, half its width and half its height.
function overlap([x, y, wide, high], [u, v, otherWide, otherHigh]) {
  const across = Math.max(0, wide + otherWide - Math.abs(x - u));
  const down = Math.max(0, high + otherHigh - Math.abs(y - v));
  return across * down;
}

const figure = (value) =>
  value.toLocaleString("en-US", { minimumFractionDigits: 1, maximumFractionDigits: 1 });

class LiveMap {
  constructor(ground, wire, el, camera) {
    Object.assign(this, { ground, wire, camera });
    this.frame = add(el, "div", { class: "frame tex2jax_ignore mathjax_ignore" });
    this.svg = add(this.frame, "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img" });
    this.svg.setAttribute("aria-label", "Map of the zones and their centers");
    this.land = add(this.svg, "g", { class: "land" });
    this.dots = add(this.svg, "g", { class: "dots" });
    this.marks = add(this.svg, "g", { class: "marks" });
    this.legend = add(this.frame, "div", { class: "legend" });
    this.caveat = add(this.frame, "div", { class: "caveat" });
    this.tip = add(this.frame, "div", { class: "locmodel-tooltip", role: "tooltip", hidden: "" });
    const tools = add(this.frame, "div", { class: "tools" });
    const zooms = [["+", "Zoom in", 2], ["−", "Zoom out", 0.5], ["⌂", "Whole map", 0]];
    for (const [sign, title, factor] of zooms) {
      const button = add(tools, "button", { title, "aria-label": title }, sign);
      button.onclick = () => this.zoom(factor, [WIDTH / 2, HEIGHT / 2]);
    }
    this.listen();
    this.build();
  }

  // What never changes.
  build() {
    const { ground } = this;
    const [left, top, right, bottom] = ground.bounds;
    this.middle = [(left + right) / 2, (top + bottom) / 2];
    this.fit = Math.min((WIDTH - 40) / (right - left), (HEIGHT - 40) / (bottom - top));
    this.cells = ground.cells.map((d, zone) => add(this.land, "path", { d, "data-zone": zone }));
    add(this.land, "path", { d: ground.outline, class: "outline" });
    this.circles = ground.points.map((_, zone) => add(this.dots, "circle", { "data-zone": zone }));
    this.sites = [...ground.served.keys()].filter((row) => !ground.served[row]); // not zones
    for (const site of this.sites) this.circles[site].classList.add("site");
    this.look();
    this.paint();
  }

  // What changes with the plan. A zone's colour goes on its land, or failing that on its circle.
  paint() {
    const view = (this.view = this.wire.get("view"));
    const most = view.demand.reduce((a, b) => Math.max(a, b), 0) || 1;
    const widest = clamp(190 / Math.sqrt(view.demand.length), 5, 16);
    this.circles.forEach((circle, zone) => {
      if (!this.ground.served[zone]) return circle.setAttribute("r", 3.5);
      const bordered = Boolean(this.ground.cells[zone]);
      const area = bordered && !this.ground.sized ? 0 : view.demand[zone] / most;
      circle.setAttribute("r", Math.max(widest * Math.sqrt(area), bordered ? 1.1 : 2.5));
      const colour = view.centers[view.served_by[zone]]?.colour ?? "";
      (bordered ? this.cells[zone] : circle).style.fill = colour;
    });
    this.pickOut();
    this.caveat.textContent = `${view.caveat} ${this.ground.credit}`;
    this.mark();
    this.drawLegend();
    this.explain();
  }

  // Only the markers that are on the map.
  drawLegend() {
    this.legend.replaceChildren();
    for (const [kind, [label, d]] of Object.entries(MARKERS)) {
      if (!this.marks.querySelector(`.${kind}`)) continue;
      const entry = add(this.legend, "span");
      add(add(entry, "svg", { viewBox: "-11 -11 22 22" }), "path", { d, class: `key ${kind}` });
      entry.append(label);
    }
    if (this.ground.sized || !this.cells.length) add(this.legend, "span", {}, "Circles show demand");
    if (this.sites.length) add(this.legend, "span", {}, "White circles are possible sites");
  }

  // Fade the zones that lie outside the chosen area, if there is one.
  pickOut() {
    const area = new Set(this.wire.get("area"));
    for (const shapes of [this.cells, this.circles]) {
      shapes.forEach((shape, zone) => shape.classList.toggle("faded", area.size > 0 && !area.has(zone)));
    }
  }

  get supplies() {
    return this.ground.sized ? [] : this.view.supplies;
  }

  get scale() {
    return this.fit * this.camera.zoom;
  }

  // From km to the drawing.
  place([x, y]) {
    const { camera, middle, scale } = this;
    return [
      WIDTH / 2 + (x - middle[0]) * scale + camera.x,
      HEIGHT / 2 + (y - middle[1]) * scale + camera.y,
    ];
  }

  // What changes with the camera. Markers and names keep their size.
  look() {
    const { camera } = this;
    camera.x = clamp(camera.x, (-WIDTH / 2) * camera.zoom, (WIDTH / 2) * camera.zoom);
    camera.y = clamp(camera.y, (-HEIGHT / 2) * camera.zoom, (HEIGHT / 2) * camera.zoom);
    this.land.setAttribute("transform", `translate(${this.place([0, 0])}) scale(${this.scale})`);
    this.spots = this.ground.points.map((point) => this.place(point));
    this.circles.forEach((circle, zone) => {
      circle.setAttribute("cx", this.spots[zone][0]);
      circle.setAttribute("cy", this.spots[zone][1]);
    });
  }

  mark() {
    const { view, spots, marks, ground } = this;
    marks.replaceChildren();
    const taken = [];
    const marker = (kind, [x, y]) => {
      if (kind !== "barred") taken.push([x, y, 7, 7]);
      const transform = `translate(${x},${y})`;
      return add(marks, "path", { d: MARKERS[kind][1], class: kind, transform });
    };
    for (const supply of this.supplies) marker("supply", this.place(supply.point));
    for (const [kind, sites] of Object.entries(view.marks)) {
      for (const site of sites) marker(kind, spots[site]).dataset.site = site;
    }
    for (const { site, colour, share } of view.centers) {
      const center = marker("center", spots[site]);
      center.setAttribute("d", ring(Math.max(2, WHOLE_RING * Math.sqrt(share))));
      center.dataset.site = site;
      center.style.fill = colour;
    }
    for (const [from, to] of view.moves) this.arrow(spots[from], spots[to]);
    for (const site of view.named) this.label(ground.names[site], spots[site], taken);
    this.ruler();
  }

  arrow([x, y], [toX, toY]) {
    const length = Math.hypot(toX - x, toY - y);
    const turn = (Math.atan2(toY - y, toX - x) * 180) / Math.PI;
    const d = `M0,0H${length}m-6,-4l6,4l-6,4`;
    add(this.marks, "path", { d, class: "move", transform: `translate(${x},${y}) rotate(${turn})` });
  }

  // A name goes where it covers least.
  label(name, [x, y], taken) {
    if (x < 0 || x > WIDTH || y < 0 || y > HEIGHT) return;
    const letters = [...name];
    const text = letters.length > 24 ? `${letters.slice(0, 23).join("")}…` : name;
    const half = halfWidth(text);
    const covers = ([u, v]) => sum(taken.map((box) => overlap(box, [u, v, half, 7])));
    const spots = SIDES.map(([dx, dy]) => [clamp(x + dx * (half + 13), half, WIDTH - half), y + dy * 20]);
    const [u, v] = spots.reduce((best, spot) => (covers(spot) < covers(best) ? spot : best));
    taken.push([u, v, half, 7]);
    add(this.marks, "text", { x: u, y: v, class: "name" }, text);
  }

  ruler() {
    const most = WIDTH / 6 / this.scale;
    const decade = 10 ** Math.floor(Math.log10(most));
    const km = [5, 2, 1].map((step) => step * decade).find((length) => length <= most);
    add(this.marks, "path", { d: `M12,${HEIGHT - 8}h${km * this.scale}`, class: "ruler" });
    const at = { x: 12 + (km * this.scale) / 2, y: HEIGHT - 18 };
    add(this.marks, "text", at, `${Number(km.toPrecision(1))} km`);
  }

  // Zoom about a spot of the drawing. A factor of 0 shows the whole map.
  zoom(factor, [x, y]) {
    const { camera } = this;
    const zoom = clamp(camera.zoom * factor, 1, MOST_ZOOM);
    const follow = (shift, from) => (zoom > 1 ? from + ((shift - from) * zoom) / camera.zoom : 0);
    camera.x = follow(camera.x, x - WIDTH / 2);
    camera.y = follow(camera.y, y - HEIGHT / 2);
    camera.zoom = zoom;
    this.look();
    this.mark();
  }

  spot(event) {
    const point = new DOMPoint(event.clientX, event.clientY);
    const { x, y } = point.matrixTransform(this.svg.getScreenCTM().inverse());
    return [x, y];
  }

  // The zone meant: one whose marker is at hand, else the one under the pointer, else a near point.
  zoneAt(event) {
    const [x, y] = this.spot(event);
    const away = (zone) => Math.hypot(this.spots[zone][0] - x, this.spots[zone][1] - y);
    const nearest = (zones, reach) =>
      zones.filter((zone) => away(zone) < reach).sort((a, b) => away(a) - away(b))[0];
    const marked = [...this.view.centers.map(({ site }) => site), ...(this.view.marks.forbidden ?? [])];
    const all = [...this.spots.keys()];
    const under = event.target.dataset.zone;
    const atHand = nearest([...marked, ...this.sites], 5.5) ?? nearest(all, 2);
    if (atHand !== undefined) return atHand;
    return under ? Number(under) : nearest(all, REACH);
  }

  describe(zone) {
    const { ground, view } = this;
    const lines = [ground.names[zone]];
    if (ground.served[zone]) lines.push(`Demand ${figure(view.demand[zone])} t/day`);
    const server = ground.served[zone] && view.centers[view.served_by[zone]];
    if (server) lines.push(`Served from ${ground.names[server.site]}, ${figure(view.km[zone])} km`);
    lines.push(...(view.centers.find(({ site }) => site === zone)?.about ?? []));
    for (const [kind, sites] of Object.entries(view.marks)) {
      if (sites.includes(zone)) lines.push(MARKERS[kind][0] + (kind === "barred" ? "" : " site"));
    }
    if (ground.approximate[zone]) lines.push("Its border is approximate");
    if (!ground.candidate[zone]) lines.push("No center may open here");
    return lines;
  }

  // The tooltip, for where the pointer last was.
  explain() {
    const { hover, tip, frame } = this;
    this.land.querySelector(".hover")?.remove();
    tip.hidden = !hover;
    if (!hover) return;
    const lines = hover.supply ? [hover.supply.name, "Supply point"] : this.describe(hover.zone);
    const d = this.ground.cells[hover.zone];
    if (d) add(this.land, "path", { d, class: "hover" });
    tip.replaceChildren();
    for (const line of lines) add(tip, "div", {}, line);
    const box = frame.getBoundingClientRect();
    const [x, y] = [hover.x - box.left, hover.y - box.top];
    tip.style.left = `${clamp(x + 14, 0, box.width - tip.offsetWidth)}px`;
    tip.style.top = `${y > box.height / 2 ? y - tip.offsetHeight - 14 : y + 18}px`;
  }

  point(event) {
    const [x, y] = this.spot(event);
    const zone = this.zoneAt(event);
    const near = ([u, v], reach) => Math.hypot(u - x, v - y) < reach;
    const onZone = zone !== undefined && near(this.spots[zone], 2);
    const supply = !onZone && this.supplies.find(({ point }) => near(this.place(point), 5));
    const found = supply || zone !== undefined;
    this.hover = found ? { zone, supply, x: event.clientX, y: event.clientY } : null;
    this.explain();
  }

  listen() {
    const { svg, camera } = this;
    let grip = null; // where a press began, and whether it has become a drag
    let inside = false; // so that a page scrolling past the map is not caught by it
    svg.onpointerdown = (event) => {
      if (event.button === 0) grip = { spot: this.spot(event), x: camera.x, y: camera.y };
    };
    svg.onpointermove = (event) => {
      inside = true;
      if (!grip) return this.point(event);
      const [dx, dy] = this.spot(event).map((value, axis) => value - grip.spot[axis]);
      if (!grip.drag && Math.hypot(dx, dy) < 4) return;
      grip.drag = true;
      svg.setPointerCapture(event.pointerId);
      Object.assign(camera, { x: grip.x + dx, y: grip.y + dy });
      this.hover = null;
      this.look();
      this.mark();
      this.explain();
    };
    svg.onpointerup = (event) => {
      const zone = grip && !grip.drag ? this.zoneAt(event) : undefined;
      if (zone !== undefined) this.wire.send({ zone });
      grip = null;
    };
    svg.onpointerleave = () => {
      [inside, grip, this.hover] = [false, null, null];
      this.explain();
    };
    svg.onwheel = (event) => {
      if (!inside || (camera.zoom === 1 && event.deltaY > 0)) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.zoom(2 ** clamp(-pixels / 250, -1, 1), this.spot(event));
    };
  }
}

export default () => {
  const camera = { zoom: 1, x: 0, y: 0 }; // outlives a view, which a notebook may drop and remake
  return {
    async render({ model, el }) {
      const wire = await wireOf(model);
      const map = new LiveMap(model.get("ground"), wire, el, camera);
      wire.on("change:view", map.paint, map);
      wire.on("change:area", map.pickOut, map);
      wire.on("msg:custom", () => map.zoom(0, [WIDTH / 2, HEIGHT / 2]), map);
      return () => wire.off(null, null, map);
    },
  };
};
