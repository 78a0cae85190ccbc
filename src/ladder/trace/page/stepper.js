// The machines side by side. One leads, and the others show the last point of the program that they
// have in common with it.

const byId = id => document.getElementById(id);
const sourceIndex = indexer(data.source);
const isDefinition = part => part.name.startsWith("Δ(");

// `line:column`
function placeName(place) {
  const lines = data.source.slice(0, sourceIndex(place[0])).split("\n");
  return `${lines.length}:${[...lines.at(-1)].length + 1}`;
}

// A state on one line, as the graph has it.
function oneLine({ parts, registers }) {
  const texts = parts.slice(0, registers).map(part => part.text);
  return registers > 1 ? `⟨${texts.join(", ")}⟩` : texts[0];
}

class Machine {
  constructor({ engine, steps, ending, cut }, number) {
    Object.assign(this, { engine, steps, cut, last: steps.length - 1, step: 0 });
    // These two machines run a translation of the program.
    this.language = { cek: "scheme", cps: "j" }[engine] ?? data.language;
    this.points = new Map(
      steps.flatMap(({ point }, step) => (point === null ? [] : [[point, step]])),
    );
    const go = step => lead(this, step);
    this.position = element("span", "position");
    const heading = element(
      "h2",
      "",
      data.machines.length > 1 ? `${number + 1}. ${engine}` : engine,
      this.position,
    );
    heading.onclick = () => go(this.step);
    this.slider = Object.assign(element("input", ""), {
      type: "range",
      max: this.last,
      tabIndex: -1,
    });
    this.slider.ariaLabel = `step of ${engine}`;
    this.slider.oninput = () => go(this.slider.valueAsNumber);
    [this.before, this.transition, this.after] = [
      element("dl", ""),
      element("div", "transition"),
      element("dl", ""),
    ];
    this.tree = steps.some(step => step.premises) && new Tree(steps, go);
    this.list = element("ol", "");
    if (!this.tree) steps.forEach((step, number) => this.list.append(this.row(step, number, go)));
    this.element = element(
      "section",
      "",
      heading,
      this.slider,
      element("div", "step", this.before, this.transition, this.after),
      this.tree.element ?? this.list,
      element("footer", cut ? "cut" : "", ending),
    );
  }

  row(step, number, go) {
    const row = element(
      "li",
      "",
      element("span", "number", number),
      element("span", "rule", step.rule),
      element("span", "state", shortened(oneLine(step), 300)),
    );
    row.onclick = () => go(number);
    return row;
  }

  // The step that keeps this machine beside `leader`.
  beside(leader) {
    if (leader.step === leader.last && !leader.cut) return this.last;
    const shared = leader.steps.findLast(
      ({ point }, step) => step <= leader.step && this.points.has(point),
    );
    return this.points.get(shared?.point) ?? 0;
  }

  show(step) {
    if (this.last < 0) return;
    this.step = this.slider.value = step = Math.max(0, Math.min(step, this.last));
    const { rule, place, premises } = this.steps[step];
    const partsOf = step => this.steps[step].parts.filter(part => !isDefinition(part));
    const after = partsOf(step).map(part => ({ ...part, range: part.left }));
    let before = [];
    if (premises) {
      before = premises.map(at => ({ ...this.steps[at].parts[0], name: "premise" }));
      after[0].name = "conclusion";
    } else if (rule !== "start") {
      before = partsOf(step - 1).map(part => ({ ...part, range: this.taken(part, after) }));
    }
    this.position.textContent = `step ${step} of ${this.last}`;
    this.transition.replaceChildren(
      element("b", "", premises || rule === "start" ? rule : `↓ ${rule}`),
      element("hr", ""),
      element("span", "place", place ? `at ${placeName(place)}` : ""),
    );
    fill(this.before, before, "redex", this.language);
    fill(this.after, after, "result", this.language);
    for (const list of [this.before, this.after]) reveal(list, list.querySelector("mark"));
    if (this.tree) return this.tree.show(step);
    this.list.querySelector(".current")?.classList.remove("current");
    this.list.children[step].classList.add("current");
    reveal(this.list, this.list.children[step]);
  }

  // What the step took from `part`. A command that has ended has no part in the state after.
  taken(part, after) {
    const successor = after.find(({ name }) => name === part.name);
    return successor ? successor.taken : part.redex;
  }
}

const machines = data.machines.map((run, number) => new Machine(run, number));
// The graph is drawn when it is first asked for. With `together`, a move skips what is no reduction.
let graph,
  leader = machines[0],
  together = false;

function lead(machine, step, allTogether = false) {
  [leader, together] = [machine, allTogether];
  leader.show(step);
  for (const other of machines) {
    other.element.classList.toggle("leads", together || other === leader);
    if (other !== leader) other.show(other.beside(leader));
  }
  const place = leader.steps[leader.step]?.place?.map(sourceIndex);
  byId("source").replaceChildren(...marked(data.source, place, "redex"));
  revealMark(byId("source"));
}

function move(distance) {
  if (byId("steps").hidden) return graph.move(distance);
  if (!together) return lead(leader, leader.step + distance);
  const isStop = ({ point }) => machines.some(other => other !== leader && other.points.has(point));
  const stops = leader.steps.flatMap((step, at) => (isStop(step) ? [at] : []));
  const step =
    distance > 0
      ? (stops.filter(at => at > leader.step)[distance - 1] ?? leader.last)
      : (stops.filter(at => at < leader.step).at(distance) ?? 0);
  lead(leader, step, true);
}

function showView(view) {
  for (const name of ["steps", "graph"]) {
    byId(name).hidden = name !== view;
    byId(`show-${name}`).ariaPressed = name === view;
  }
  const table = machines
    .map(({ steps }) => steps[0]?.parts.filter(isDefinition))
    .find(parts => parts?.length);
  fill(byId("table"), table ?? []);
  if (view === "steps") return lead(leader, leader.step, together);
  if (!graph) byId("graph").append((graph = new Graph(data.graph)).element);
  const smallStep = machines.find(({ engine }) => engine === "small-step");
  const term = smallStep && oneLine(smallStep.steps[smallStep.step]);
  graph.show(graph.nodes.find(({ text }) => text === term));
}

document.title = document.querySelector("h1").textContent = data.title;
byId("source").textContent = data.source;
// A source that is short, or has many machines beside it, stands above them instead.
const isShort = data.source.trimEnd().split("\n").length <= 7;
document.body.classList.toggle("stacked", isShort || machines.length > 2);
byId("steps").append(...machines.map(machine => machine.element));
byId("views").hidden = !data.graph || !leader;
byId("driving").hidden = machines.length < 2;
if (leader) leader.step = leader.tree ? leader.last : 1;
showView(leader ? "steps" : "graph");

const distances = {
  ArrowRight: 1,
  ArrowDown: 1,
  ArrowLeft: -1,
  ArrowUp: -1,
  PageDown: 10,
  PageUp: -10,
  End: Infinity,
  Home: -Infinity,
};
for (const [id, key] of Object.entries({
  first: "Home",
  back: "ArrowLeft",
  forward: "ArrowRight",
  last: "End",
})) {
  byId(id).onclick = () => move(distances[key]);
}
for (const view of ["steps", "graph"]) byId(`show-${view}`).onclick = () => showView(view);
addEventListener("resize", () => (byId("steps").hidden ? graph.show() : showView("steps")));
document.addEventListener("keydown", event => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const chosen = machines[event.key - 1],
    first = machines.find(machine => !machine.tree) ?? leader;
  if (Object.hasOwn(distances, event.key)) move(distances[event.key]);
  else if (event.key === "0" && machines.length > 1) lead(first, first.step, true);
  else if (chosen) lead(chosen, chosen.step);
  else return;
  event.preventDefault();
});
