// The five panes of a compilation, and how a selection marks them.
//
// A selection has `slots` of the bytecode. It may narrow them to the `key` of one instruction of
// the ir, and then has the `callers` through which that was inlined. It may also name a `span`.

const $ = id => document.getElementById(id);

/** An element. A string among the children becomes a text node, never markup. */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}
const piece = (className, ...children) => element('span', className, ...children);

function button(className, onclick, ...children) {
  return Object.assign(element('button', className, ...children), {onclick});
}

function fill(parent, children) {
  const fragment = new DocumentFragment();
  children.forEach(child => fragment.append(child));
  parent.replaceChildren(fragment);
}

const ROW_HEIGHT = 18;
/** The browser lays out only those chunks of rows that are in view. */
const CHUNK = 100;
/** So many rows are made at once, for the browser's search. Others wait until they come near. */
const EAGER_ROWS = 1000;

/**
 * A list of rows. An item is a part of a row, or a whole one, that can be marked: `markFor` gives
 * its class under a selection, and `choose` is what a click does.
 */
class Pane {
  constructor(id) {
    this.section = $(id);
    this.scroller = this.section.appendChild(element('div', 'rows'));
    this.scroller.tabIndex = 0;
    this.scroller.onclick = ({target}) => this.click(target);
    this.scroller.onfocus = () => this.activate();
    this.observer = new IntersectionObserver(
      entries => entries.forEach(it => it.isIntersecting && this.fillChunk(it.target)),
      {root: this.scroller, rootMargin: '100% 0px'},
    );
    this.clear();
  }

  /** Each of the `rows` is a function that gives its element. */
  clear() {
    this.observer.disconnect();
    Object.assign(this, {rows: [], items: [], byElement: new Map(), cursor: null});
  }

  activate() {
    document.querySelector('section.active')?.classList.remove('active');
    this.section.classList.add('active');
  }

  row(className, ...children) {
    const row = element('div', `row ${className}`, ...children);
    this.rows.push(() => row);
    return row;
  }

  /** Adds an item of the last row. */
  item(markFor, choose) {
    this.items.push({markFor, choose, row: this.rows.length - 1, mark: ''});
    return this.items.at(-1);
  }

  /** Gives an item its element. */
  attach(item, part) {
    item.part = part;
    this.byElement.set(part, item);
    this.paint(item);
    return part;
  }

  paint({part, mark}) {
    part?.classList.toggle('marked', mark === 'marked');
    part?.classList.toggle('near', mark === 'near');
  }

  /** A row that is one item. `children` is called when the row is made. */
  liveRow(className, children, markFor, choose) {
    this.rows.push(() => this.attach(item, element('div', `row live ${className}`, ...children())));
    const item = this.item(markFor, choose);
    return item;
  }

  finish() {
    const chunks = [];
    this.columns = 0;
    for (let at = 0; at < this.rows.length; at += CHUNK) {
      const chunk = Object.assign(element('div', 'chunk'), {rows: this.rows.slice(at, at + CHUNK)});
      chunk.style.height = `${chunk.rows.length * ROW_HEIGHT}px`;
      if (at < EAGER_ROWS) this.fillChunk(chunk); else this.observer.observe(chunk);
      chunks.push(chunk);
    }
    fill(this.scroller, chunks);
  }

  fillChunk(chunk) {
    this.observer.unobserve(chunk);
    const rows = chunk.rows.map(make => make());
    chunk.replaceChildren(...rows);
    this.columns = Math.max(this.columns, ...rows.map(row => row.textContent.length));
    this.scroller.style.setProperty('--columns', this.columns);
  }

  click(target) {
    const item = this.byElement.get(target.closest('.expression, .row'));
    if (!item?.choose || !getSelection().isCollapsed) return;
    this.choose(item);
    if (!target.matches('.value, .label')) return;
    // A value or a label is also outlined wherever else it stands.
    for (const other of this.scroller.querySelectorAll('.value, .label')) {
      other.classList.toggle('same', other.textContent === target.textContent);
    }
  }

  choose(item) {
    item.choose(this);
    this.cursor = item;
  }

  /** Chooses the item that lies so far from the last one chosen, or else the first marked. */
  step(by) {
    const stops = this.stops ?? this.items;
    const last = stops.indexOf(this.cursor);
    const from = last < 0 ? stops.findIndex(item => item.mark === 'marked') : last;
    const item = stops[from < 0 ? 0 : from + by];
    if (!item) return;
    this.choose(item);
    this.reveal(item.row);
  }

  /** `chooser` is the pane in which the selection was made, which stays where it is. */
  mark(selection, chooser) {
    this.cursor = null;
    this.scroller.querySelectorAll('.same').forEach(it => it.classList.remove('same'));
    for (const item of this.items) {
      const was = item.mark;
      item.mark = selection && item.markFor(selection) || '';
      if (item.mark !== was) this.paint(item);
    }
    if (chooser === this) return;
    const marked = ['marked', 'near'].map(mark => this.items.filter(item => item.mark === mark));
    const wanted = marked.find(items => items.length) ?? [];
    if (wanted.length && !wanted.some(item => this.shows(item.row))) this.reveal(wanted[0].row);
  }

  shows(row) {
    const top = row * ROW_HEIGHT - this.scroller.scrollTop;
    return top >= 0 && top + ROW_HEIGHT <= this.scroller.clientHeight;
  }

  reveal(row) {
    if (this.shows(row)) return;
    this.scroller.scrollTop = row * ROW_HEIGHT - this.scroller.clientHeight / 3;
  }
}

/** The mark of a line of the ir, and of the machine code that it has become. */
function markOfLine({key, slots}, selection) {
  if (selection.key === key) return 'marked';
  if (selection.key !== undefined) return selection.slots.has(slots[0]) && 'near';
  if (selection.slots.has(slots[0])) return 'marked';
  return slots.some(slot => selection.slots.has(slot)) && 'near';
}

function selectionOfLine({key, slots}) {
  return {key, slots: new Set(slots.slice(0, 1)), callers: slots.slice(1)};
}

/** Sets the names of values, blocks and labels apart. */
function withNames(text, pattern, className) {
  return text.split(pattern).map((part, at) => at % 2 ? piece(className, part) : part);
}

const lightning = count => count && piece('deoptimisation', `  ⚡${count.toLocaleString('en')}`);

/** How often code has left at each slot. */
function exitsBySlot(compilation) {
  const counts = new Map();
  for (const [key, count] of compilation.exits) {
    const [slot] = compilation.instruction(key).slots;
    counts.set(slot, (counts.get(slot) ?? 0) + count);
  }
  return counts;
}

class SourcePane extends Pane {
  /** It shows the text of each clause, and any other line that has made code or caused an event. */
  show(compilation) {
    this.clear();
    const own = [...compilation.profiles.keys()];
    const slots = own.flatMap(clause => clause.slots).filter(slot => slot.span);
    this.slots = Map.groupBy(slots, slot => slot.span);
    this.failed = new Set([...exitsBySlot(compilation).keys()].map(slot => slot?.span));
    const causes = compilation.events.map(event => event.cause).filter(Boolean);
    const all = [...new Set([...this.slots.keys(), ...causes])];
    const bySource = Map.groupBy(all, span => span.source);
    const shown = new Map(sources.map(source => [source, new Set()]));
    this.stops = [];
    const excerpt = (title, span) => {
      const {source} = span, seen = shown.get(source), lines = [];
      for (let line = source.lineOf(span.start); line <= source.lineOf(span.end); line++) {
        if (!seen.has(line)) lines.push(line);
      }
      if (!lines.length) return;
      this.row('title', title, piece('faint', `  ${source.name}`));
      const [start, end] = [source.starts[lines[0]], source.endOf(lines.at(-1))];
      const near = (bySource.get(source) ?? []).filter(it => it.start <= end && it.end > start);
      lines.forEach(line => seen.add(line));
      this.lines(source, lines, near);
    };
    own.filter(clause => clause.span).forEach(clause => excerpt(clause.name, clause.span));
    for (const span of all) {
      if (!shown.get(span.source).has(span.source.lineOf(span.start))) excerpt('…', span);
    }
    this.finish();
  }

  /** It also scrolls sideways, since an expression may stand far to the right. */
  mark(selection, chooser) {
    super.mark(selection, chooser);
    const part = this.items.find(it => it.mark === 'marked' && this.shows(it.row))?.part;
    if (!part || chooser === this) return;
    const left = part.getBoundingClientRect().left - part.parentNode.getBoundingClientRect().left;
    const {clientWidth} = this.scroller;
    this.scroller.scrollLeft = left > 0.7 * clientWidth ? left - clientWidth / 2 : 0;
  }

  /** Cuts the lines wherever a span starts or ends. A piece belongs to the innermost span. */
  lines(source, lines, spans) {
    spans.sort((a, b) => a.start - b.start || b.end - a.end);
    const cuts = [...new Set(spans.flatMap(it => [it.start, it.end]))].sort((a, b) => a - b);
    let [open, next] = [[], 0];
    for (const line of lines) {
      const row = this.row('', piece('gutter', `${String(line + 1).padStart(5)}  `));
      const end = source.endOf(line);
      for (let start = source.starts[line], to; start < end; start = to) {
        to = Math.min(cuts[countWhile(cuts, cut => cut <= start)] ?? end, end);
        while (spans[next]?.start <= start) open.push(spans[next++]);
        open = open.filter(span => span.end > start);
        this.addPiece(row, source.text(start, to), start, open.slice());
      }
    }
  }

  /** `around` has the spans that hold the piece, the innermost last. */
  addPiece(row, text, start, around) {
    const span = around.at(-1);
    if (!span) return row.append(text);
    const indentation = row.childNodes.length === 1 ? text.match(/^\s*/)[0] : '';
    const part = piece('expression', text.slice(indentation.length));
    part.classList.toggle('failed', around.some(it => this.failed.has(it)));
    row.append(indentation, part);
    const markFor = ({slots, callers = [], span}) => {
      const isChosen = it => it === span || this.slots.get(it)?.some(slot => slots.has(slot));
      if (around.some(isChosen)) return 'marked';
      return callers.some(slot => around.includes(slot.span)) && 'near';
    };
    const choose = pane => select({slots: new Set(this.slots.get(span)), span}, pane);
    const item = this.item(markFor, choose);
    this.attach(item, part);
    if (span.start === start) this.stops.push(item);
  }
}

class BytecodePane extends Pane {
  /** A profile that would end beyond so many characters gets a row of its own. */
  static WIDTH = 52;

  show(compilation) {
    this.clear();
    this.stops = [];
    const exits = exitsBySlot(compilation);
    // A count is news only where a branch has begun to go a way.
    const withoutCounts = seen => seen.replace(/ (\d+) of \1$/, ' all').replace(/[1-9]\d*/g, '1');
    for (const [clause, profile] of compilation.profiles) {
      const earlier = compilation.earlierProfile(clause);
      const role = clause === compilation.clause ? '' : 'inlined; ';
      this.row('title', clause.name, piece('faint', `  ${role}${clause.remarks.join('; ')}`));
      for (const slot of clause.slots) {
        const seen = strings[profile[slot.pc]], was = earlier && strings[earlier[slot.pc]];
        const isNew = earlier && withoutCounts(was) !== withoutCounts(seen);
        const code = `${slot.name} ${slot.operands}`, link = slot.link && ` ; ${slot.link}`;
        const instruction = () => [
          piece('gutter', `${String(slot.pc).padStart(5)}  `), code, piece('comment', link),
          lightning(exits.get(slot)),
        ];
        const profiled = () => [
          seen && piece(isNew ? 'seen new' : 'seen', `  ${seen}`),
          isNew && was && piece('comment', `  (was ${was})`),
        ];
        const markFor = ({slots, callers}) =>
          slots.has(slot) ? 'marked' : callers?.includes(slot) && 'near';
        const choose = pane => select({slots: new Set([slot])}, pane);
        const isLong = seen && (code + link + seen).length > BytecodePane.WIDTH;
        const first = isLong ? instruction : () => [...instruction(), ...profiled()];
        this.stops.push(this.liveRow('', first, markFor, choose));
        if (isLong) this.liveRow('', () => [' '.repeat(9), ...profiled()], markFor, choose);
      }
    }
    this.finish();
  }
}

class IrPane extends Pane {
  /** Without a stage, it shows the last one as it is. */
  show(compilation, stage) {
    this.clear();
    const {exits} = compilation;
    const changes = stage?.changes ?? compilation.stages.at(-1)?.lines.map(line => ({line})) ?? [];
    for (const {line, sign = ' '} of changes) {
      const change = {'+': 'added', '−': 'removed'}[sign] ?? '';
      const className = `${change} ${line.isInLoop ? 'in-loop' : ''}`;
      const names = text => withNames(text, /\b([vb]\d+)\b/, 'value');
      const children = () => [
        piece('gutter', ` ${sign}${line.key < 0 ? '' : '  '}`),
        piece(line.isCheck ? 'check' : '', ...names(line.text)),
        lightning(exits.get(line.key)),
        line.state && piece('comment', `  ${line.state}`),
      ];
      const choose = pane => select(selectionOfLine(line), pane);
      this.liveRow(className, children, selection => markOfLine(line, selection), choose);
    }
    this.finish();
  }
}

class ChecksPane extends Pane {
  show(compilation) {
    this.compilation = compilation;
    const removed = compilation.checks.filter(check => check.removedAt >= 0).length;
    this.whole = `${compilation.checks.length} built, ${removed} removed by the passes`;
    this.list(null);
  }

  /** It lists the checks of the chosen expression, or all. */
  list(slots) {
    this.clear();
    this.isNarrowed = Boolean(slots);
    const {checks, stages, exits} = this.compilation;
    const own = checks.filter(({line}) => !slots || line.slots.some(slot => slots.has(slot)));
    $('tally').textContent = slots ? `${own.length} for what is marked; Esc shows all` : this.whole;
    if (slots && !own.length) this.row('comment', ' No check was built for this.');
    const fateOf = removedAt => removedAt < 0 ? 'kept' : `removed by ${stages[removedAt].name}`;
    const width = own.reduce((widest, it) => Math.max(widest, fateOf(it.removedAt).length), 0);
    for (const {line, removedAt} of own) {
      const span = ownSpan(line.slots);
      const children = () => [
        piece(removedAt < 0 ? 'check' : 'seen', `  ${fateOf(removedAt).padEnd(width)}  `),
        line.text,
        lightning(exits.get(line.key)),
        span && piece('comment', `  ${quote(span)}`),
      ];
      const choose = pane => {
        showStage(removedAt < 0 ? stages.length : removedAt);
        select(selectionOfLine(line), pane);
      };
      const markFor = selection => selection.key === line.key && 'marked';
      this.liveRow(line.isInLoop ? 'in-loop' : '', children, markFor, choose);
    }
    this.finish();
  }

  mark(selection, chooser) {
    const slots = selection?.slots.size ? selection.slots : null;
    if (chooser !== this && (slots || this.isNarrowed)) this.list(slots);
    super.mark(selection, chooser);
  }
}

class AsmPane extends Pane {
  show(compilation) {
    this.clear();
    $('bytes').textContent = compilation.refusal ? '' : plural(compilation.bytes, 'byte');
    for (const {offset, label, text, comment, key} of compilation.asm) {
      if (label) this.rows.push(() => element('div', 'row', ' ', piece('label', label), ':'));
      const line = compilation.instruction(key) ?? {key: `at ${offset}`, slots: []};
      const children = () => [
        piece('gutter', `${offset.toString(16).padStart(6)}  `),
        ...withNames(text, /\b((?:L|exit|poll|constant)\d+)\b/, 'label'),
        comment && piece('comment', `  ; ${comment}`),
      ];
      const choose = pane => select(selectionOfLine(line), pane);
      this.liveRow('', children, selection => markOfLine(line, selection), choose);
    }
    this.finish();
  }
}
