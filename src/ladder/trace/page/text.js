// Putting text on the page.

const data = JSON.parse(document.getElementById("data").textContent);

// `append` turns a string into a text node, so nothing from the program is ever parsed.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

// The size of a character of code, in pixels.
const LINE = 19;
const COLUMN = (() => {
  const probe = element("pre", "", "0".repeat(100));
  probe.style.position = "absolute";
  document.body.append(probe);
  const width = probe.getBoundingClientRect().width / 100;
  probe.remove();
  return width;
})();

// The data counts bytes of UTF-8. Gives a function from those to indices in `text`.
function indexer(text) {
  const indices = [];
  let index = 0;
  for (const character of text) {
    const code = character.codePointAt(0);
    const bytes = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (let byte = 0; byte < bytes; byte++) indices.push(index);
    index += character.length;
  }
  return offset => indices[offset] ?? text.length;
}

// Nodes for `text`, with `range` marked, and a new line for each space in `breaks`.
function marked(text, range, className, breaks = new Map()) {
  const slice = (from, to) =>
    text
      .slice(from, to)
      .replace(/ /g, (space, at) =>
        breaks.has(from + at) ? "\n" + " ".repeat(breaks.get(from + at)) : space,
      );
  const [start, end] = range ?? [0, 0];
  if (start === end) return [slice(0)];
  // The indentation of a line is not marked.
  const lines = slice(start, end).split(/(\n *)/);
  const marks = lines.map((piece, at) => (at % 2 ? piece : element("mark", className, piece)));
  return [slice(0, start), element("span", "marked", ...marks), slice(end)];
}

const shortened = (text, most) => (text.length > most ? text.slice(0, most - 1) + "…" : text);

// Scrolls `box`, and nothing around it, to show `node`, or as much of its start as fits.
function reveal(box, node) {
  if (!node) return;
  const outer = box.getBoundingClientRect(),
    inner = node.getBoundingClientRect();
  const shift = (offset, size, room) =>
    offset >= 0 && offset + size <= room ? 0 : offset - Math.max((room - size) / 2, 0);
  box.scrollTop += shift(inner.top - outer.top, inner.height, box.clientHeight);
  box.scrollLeft += shift(inner.left - outer.left, inner.width, box.clientWidth);
}

// Scrolls text to its mark, and sideways only if the mark would otherwise start out of sight.
function revealMark(box) {
  const mark = box.querySelector(".marked");
  if (!mark) return;
  reveal(box, mark);
  const start = mark.firstChild.getBoundingClientRect().left - box.getBoundingClientRect().left;
  if (start + box.scrollLeft < box.clientWidth * 0.7) box.scrollLeft = 0;
}

// Fills a `dl` that is on the page with rows of `{ name, text, items, range }`, each indented to fit.
function fill(list, rows, className, language = data.language) {
  const cells = rows.map(() => element("dd", ""));
  list.replaceChildren(...rows.flatMap(({ name }, row) => [element("dt", "", name), cells[row]]));
  rows.forEach(({ text, items = [], range }, row) => {
    // Two columns are kept for a scroll bar.
    const index = indexer(text),
      width = Math.max(Math.floor(cells[row].clientWidth / COLUMN) - 2, 36);
    const breaks = lineBreaks(text, language, width, items.map(index));
    cells[row].append(...marked(text, range?.map(index), className, breaks));
  });
  cells.forEach(revealMark);
}

function position(node, left, top) {
  Object.assign(node.style, { left: `${left}px`, top: `${top}px` });
  return node;
}

function canvas(width, height) {
  const node = element("div", "canvas");
  Object.assign(node.style, { width: `${width}px`, height: `${height}px` });
  return node;
}
