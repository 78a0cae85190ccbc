// The reduction graph, drawn in layers, after Sugiyama: every step that closes no cycle points down.

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

class Graph {
  static GAP = 22;
  static ROW_GAP = 48;
  static WIDTH = 38;
  static LINES = 6;

  constructor({ nodes, notice }) {
    this.nodes = nodes.map(node => this.box(node));
    this.edges = nodes.flatMap(({ edges }, from) =>
      edges.map(([rule, to]) => ({ rule, from: this.nodes[from], to: this.nodes[to] })),
    );
    this.nodes.forEach(node => (node.out = []));
    this.edges.forEach(edge => edge.from.out.push(edge));
    const [width, height] = this.place(this.layers());
    const head = shape(
      "marker",
      {
        id: "head",
        viewBox: "0 0 8 8",
        refX: 8,
        refY: 4,
        orient: "auto",
        markerWidth: 8,
        markerHeight: 8,
        markerUnits: "userSpaceOnUse",
      },
      shape("path", { d: "M0 0L8 4L0 8z" }),
    );
    const sheet = canvas(width, height),
      arrows = shape("svg", { width, height }, head);
    this.edges.forEach(edge => arrows.append((edge.arrow = this.arrow(edge))));
    sheet.append(arrows);
    this.nodes.forEach(node =>
      sheet.append(position(node.button, node.x - node.width / 2, node.y)),
    );
    this.drawing = element("div", "drawing", sheet);
    this.details = element("dl", "");
    const legend = "A normal form has a double border, and a stuck term a red one.";
    this.element = element(
      "section",
      "",
      this.details,
      this.drawing,
      element("footer", notice ? "cut" : "", notice ?? legend),
    );
    this.current = this.nodes[0];
  }

  box({ text, edges, cut, stuck }) {
    const { WIDTH, LINES } = Graph,
      start = shortened(text, WIDTH * LINES * 2);
    const all = marked(start, null, "", lineBreaks(start, data.language, WIDTH))[0].split("\n");
    const lines = all.slice(0, LINES).map(line => shortened(line, WIDTH + 8));
    if (all.length > LINES) lines[LINES - 1] += " …";
    const kind = stuck ? "stuck" : cut ? "cut" : edges.length ? "" : "normal";
    const button = element("button", `term ${kind}`, lines.join("\n"));
    const width = Math.max(...lines.map(line => line.length)) * COLUMN + 16;
    const node = {
      text,
      stuck,
      kind,
      button,
      width,
      height: lines.length * LINE + 8,
      layer: 0,
      parents: [],
    };
    button.onclick = () => this.show(node);
    return node;
  }

  // Puts each node below all that lead to it. An edge has a bend in each layer that it crosses.
  layers() {
    const finished = [],
      path = [[this.nodes[0], 0]];
    this.nodes[0].visit = "open";
    while (path.length) {
      const top = path.at(-1),
        edge = top[0].out[top[1]++];
      if (!edge) {
        top[0].visit = "done";
        finished.push(path.pop()[0]);
      } else if (edge.to.visit === "open") {
        edge.closesCycle = true;
      } else if (!edge.to.visit) {
        edge.to.visit = "open";
        path.push([edge.to, 0]);
      }
    }
    for (const node of finished.reverse()) {
      for (const { to, closesCycle } of node.out)
        if (!closesCycle) to.layer = Math.max(to.layer, node.layer + 1);
    }
    const layers = [];
    this.nodes.forEach(node => (layers[node.layer] ??= []).push(node));
    for (const edge of this.edges.filter(edge => !edge.closesCycle)) {
      edge.way = [edge.from];
      for (let layer = edge.from.layer + 1; layer < edge.to.layer; layer++) {
        const bend = { width: 0, height: 0, parents: [edge.way.at(-1)] };
        layers[layer].push(bend);
        edge.way.push(bend);
      }
      edge.to.parents.push(edge.way.at(-1));
      edge.way.push(edge.to);
    }
    return layers;
  }

  // Orders each layer by the middle of each node's parents, and centres it. Gives the size of all.
  place(layers) {
    const { GAP, ROW_GAP } = Graph;
    const span = layer => layer.reduce((all, node) => all + node.width + GAP, -GAP);
    const middle = ({ parents }) =>
      parents.reduce((all, parent) => all + parent.x, 0) / parents.length;
    const width = layers.reduce((most, layer) => Math.max(most, span(layer)), 0) + 5 * GAP;
    let y = GAP;
    for (const layer of layers) {
      const bottom = y + layer.reduce((most, node) => Math.max(most, node.height), 0);
      let x = (width - span(layer)) / 2;
      for (const node of layer.sort((a, b) => middle(a) - middle(b))) {
        Object.assign(node, { x: x + node.width / 2, y, bottom });
        x += node.width + GAP;
      }
      y = bottom + ROW_GAP;
    }
    return [width, y];
  }

  arrow({ rule, from, to, way }) {
    let d, label;
    if (way) {
      d = `M${from.x} ${from.y + from.height}`;
      way.slice(1).forEach((next, at) => {
        const { x, bottom } = way[at],
          half = (bottom + next.y) / 2;
        d += `V${bottom}C${x} ${half} ${next.x} ${half - 12} ${next.x} ${next.y - 8}V${next.y}`;
      });
      label = [(from.x + way[1].x) / 2, (from.bottom + way[1].y) / 2 - 5];
    } else {
      const [x1, x2] = [from, to].map(node => node.x + node.width / 2),
        out = Math.max(x1, x2) + 44;
      const [y1, y2] = [from.y + from.height * 0.75, to.y + to.height * 0.25];
      d = `M${x1} ${y1}C${out} ${y1 + 10} ${out} ${y2 - 10} ${x2} ${y2}`;
      label = [(x1 + x2) / 8 + out * 0.75, (y1 + y2) / 2];
    }
    return shape(
      "g",
      {},
      shape("path", { d, "marker-end": "url(#head)" }),
      shape("text", { x: label[0], y: label[1] }, rule),
    );
  }

  // Follows the first step away from the current term, or the first that leads to it.
  move(distance) {
    const back = node => this.edges.find(edge => edge.to === node && !edge.closesCycle)?.from;
    let node = this.current;
    for (let left = Math.min(Math.abs(distance), this.nodes.length); left > 0; left--) {
      node = (distance > 0 ? node.out[0]?.to : back(node)) ?? node;
    }
    this.show(node);
  }

  show(node = this.current) {
    this.current = node;
    this.nodes.forEach(other => other.button.classList.toggle("current", other === node));
    this.edges.forEach(edge => edge.arrow.classList.toggle("current", edge.from === node));
    const ending = node.stuck ? [{ name: "stuck", text: node.stuck }] : [];
    fill(this.details, [
      { name: node.kind === "normal" ? "normal form" : "term", text: node.text },
      ...ending,
    ]);
    reveal(this.drawing, node.button);
  }
}
