// A derivation as a tree: each judgment under a bar, with its premises above and its rule beside it.
//
// Premises come before their conclusion, so one pass forward sizes the subtrees and one pass back
// places them, however tall the tree is.

class Tree {
  static ROW = LINE + 9;
  static GAP = 18;
  static LONGEST = 90;

  // `steps[0]` is only the goal. `go` is called with the number of a judgment that is clicked.
  constructor(steps, go) {
    const { ROW, GAP } = Tree,
      sum = nodes => nodes.reduce((all, node) => all + node.width + GAP, -GAP);
    this.nodes = [];
    for (const [number, { rule, parts, premises }] of steps.entries()) {
      if (!premises) continue;
      const text = Tree.abridged(parts[0].text),
        above = premises.map(at => this.nodes[at]);
      const node = (this.nodes[number] = { number, rule, text, above, own: text.length * COLUMN });
      above.forEach(premise => (premise.isPremise = true));
      // The conclusion is centred under the conclusions of its premises.
      let x = 0;
      for (const premise of above) [premise.x, x] = [x, x + premise.width + GAP];
      const [first, last] = [above[0], above.at(-1)];
      const [from, to] = first ? [first.x + first.at, last.x + last.at + last.own] : [0, node.own];
      const at = (from + to - node.own) / 2,
        shift = Math.max(0, -at);
      above.forEach(premise => (premise.x += shift));
      node.at = at + shift;
      node.bar = [Math.min(from, at) + shift, Math.max(to, at + node.own) + shift];
      node.width = Math.max(sum(above) + shift, node.bar[1] + rule.length * 7);
      node.height = 1 + above.reduce((most, premise) => Math.max(most, premise.height), 0);
    }
    // A derivation that was cut has several roots.
    const roots = this.nodes.filter(node => !node.isPremise);
    const height = roots.reduce((most, root) => Math.max(most, root.height), 0) * ROW;
    const sheet = canvas(sum(roots) + 2 * GAP, height + 2 * GAP);
    let x = GAP;
    for (const root of roots) [root.x, root.y, x] = [x, height - ROW + GAP, x + root.width + GAP];
    for (const node of this.nodes.filter(Boolean).reverse()) {
      node.above.forEach(premise => ([premise.x, premise.y] = [node.x + premise.x, node.y - ROW]));
      node.line = position(
        element("div", "", element("span", "", node.rule)),
        node.x + node.bar[0],
        node.y,
      );
      node.line.style.width = `${node.bar[1] - node.bar[0]}px`;
      node.label = position(element("div", "", node.text), node.x + node.at, node.y + 4);
      node.label.onclick = () => go(node.number);
      sheet.append(node.line, node.label);
    }
    this.element = element("div", "drawing", sheet);
  }

  // Both ends of a judgment matter: its term starts it, and its value ends it.
  static abridged(text) {
    const half = Tree.LONGEST / 2;
    return text.length > Tree.LONGEST ? `${text.slice(0, half)} … ${text.slice(3 - half)}` : text;
  }

  show(step) {
    const current = this.nodes[step];
    this.nodes.forEach(node => {
      const later = node.number > step ? " later" : "";
      const role = node === current ? " current" : current?.above.includes(node) ? " premise" : "";
      node.label.className = `judgment${role}${later}`;
      node.line.className = `bar${later}`;
    });
    reveal(this.element, (current ?? this.nodes.at(-1))?.label);
  }
}
