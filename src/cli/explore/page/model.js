// The recording as linked objects, and the questions that the page asks of it. `data.rs` writes it.
// Times are in microseconds, and a span is a range of the UTF-8 bytes of a source.

const data = JSON.parse(document.getElementById('data').textContent);
const {strings} = data;

class Source {
  static decoder = new TextDecoder('utf-8', {ignoreBOM: true});

  constructor({name, text, isUsers}) {
    Object.assign(this, {name, isUsers, bytes: new TextEncoder().encode(text), starts: [0]});
    this.bytes.forEach((byte, at) => byte === 10 && this.starts.push(at + 1));
  }

  text(start, end) {
    return Source.decoder.decode(this.bytes.subarray(start, end));
  }

  /** The line that holds an offset, from 0. */
  lineOf(offset) {
    return countWhile(this.starts, start => start <= offset) - 1;
  }

  endOf(line) {
    return (this.starts[line + 1] ?? this.bytes.length + 1) - 1;
  }
}

/** How many items of a sorted list pass a test that holds for a prefix. */
function countWhile(list, test) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(list[middle])) low = middle + 1; else high = middle;
  }
  return low;
}

const sources = data.sources.map(source => new Source(source));

/** Equal spans are one object. */
const spans = new Map();
function spanOf(row) {
  if (!row) return null;
  const [source, start, end] = row, id = row.join();
  if (!spans.has(id)) spans.set(id, {source: sources[source], start, end});
  return spans.get(id);
}

function placeOf(span) {
  if (!span) return '';
  return `${span.source.name.split('/').pop()}:${span.source.lineOf(span.start) + 1}`;
}

/** The start of a span's text, on one line. */
function quote(span, width = 44) {
  const end = Math.min(span.end, span.start + 8 * width);
  const text = [...span.source.text(span.start, end).replace(/\s+/g, ' ')];
  return text.slice(0, width).join('') + (text.length > width || end < span.end ? '…' : '');
}

const clauses = data.clauses.map(({name, span, remarks, slots}) => {
  const clause = {name, span: spanOf(span), remarks, compilations: [], events: []};
  clause.isUsers = clause.span?.source.isUsers ?? false;
  clause.slots = slots.map(([name, operands, link, span], pc) => ({
    clause, pc, span: spanOf(span),
    name: strings[name], operands: strings[operands], link: strings[link],
  }));
  return clause;
});

/** What is costly to work out is worked out when it is first shown. */
class Compilation {
  constructor(raw, index) {
    const {started, duration, bytes, refusal, constants, speculation, entry, applied = []} = raw;
    Object.assign(this, {raw, index, started, duration, bytes, refusal, constants, speculation});
    Object.assign(this, {entry, applied, clause: clauses[raw.clause], events: []});
    this.number = this.clause.compilations.push(this);
    this.profiles = new Map(raw.profiles.map(([clause, seen]) => [clauses[clause], seen]));
  }

  get way() {
    if ('loop' in this.entry) return 'loop';
    return 'arguments' in this.entry ? `${this.entry.arguments} arguments` : 'call';
  }

  /** The last compilation of the same procedure before this one that has a profile of `clause`. */
  earlierProfile(clause) {
    const earlier = this.clause.compilations.slice(0, this.number - 1);
    return earlier.findLast(it => it.profiles.has(clause))?.profiles.get(clause);
  }

  /** An origin's slot, then those of the inlined calls around it. */
  slotsOf(origin) {
    const slots = [];
    for (let at = origin; at !== null; at = this.raw.origins[at][2]) {
      const [clause, pc] = this.raw.origins[at];
      slots.push(clauses[clause].slots[pc]);
    }
    return slots;
  }

  /** Each line of any stage. Its key is that of the instruction or block, which no pass changes. */
  get lines() {
    return this.cachedLines ??= (this.raw.lines ?? []).map(row => {
      const [key, text, state, origin, isCheck, isInLoop] = row;
      const slots = this.slotsOf(origin);
      return {key, text: strings[text], state: strings[state], slots, isCheck, isInLoop};
    });
  }

  /** The instruction with this key, as it first appeared. */
  instruction(key) {
    this.byKey ??= new Map(this.lines.toReversed().map(line => [line.key, line]));
    return this.byKey.get(key);
  }

  /** Each stage has its lines, and as `changes` the same with what the pass did marked. */
  get stages() {
    if (this.cachedStages) return this.cachedStages;
    let before;
    return this.cachedStages = (this.raw.stages ?? []).map(([name, description, indices]) => {
      const lines = indices.map(index => this.lines[index]);
      const changes = difference(before ?? lines, lines);
      before = lines;
      return {name, description: strings[description], lines, changes};
    });
  }

  /** Each check that was built, with the index of the stage that removed it, or −1. */
  get checks() {
    if (this.cachedChecks) return this.cachedChecks;
    const keysOf = ({lines}) => new Set(lines.filter(it => it.isCheck).map(it => it.key));
    const left = this.stages.map(keysOf);
    return this.cachedChecks = (this.stages[0]?.lines ?? []).filter(it => it.isCheck).map(line => (
      {line, removedAt: left.findIndex(keys => !keys.has(line.key))}
    ));
  }

  get asm() {
    return (this.raw.asm ?? []).map(([offset, label, text, comment, key]) => (
      {offset, label: strings[label], text: strings[text], comment: strings[comment], key}
    ));
  }

  /** How often code has left, by the key of the instruction. */
  get exits() {
    const exits = this.events.filter(it => it.kind === 'deoptimisation' && it.key !== null);
    return new Map(exits.map(it => [it.key, it.count]));
  }
}

/**
 * The lines after a pass, among which stand those that it has removed or rewritten. A line whose
 * operands have only been renamed, because their definitions went, counts as unchanged.
 */
function difference(before, after) {
  const old = new Map(before.map(line => [line.key, line]));
  const kept = new Set(after.map(line => line.key));
  const removedAfter = new Map();
  let anchor = null;
  for (const line of before) {
    if (kept.has(line.key)) anchor = line.key;
    else removedAfter.get(anchor)?.push(line) ?? removedAfter.set(anchor, [line]);
  }
  const removed = key => (removedAfter.get(key) ?? []).map(line => ({line, sign: '−'}));
  const shape = line => line.text.replace(/\bv\d+/g, 'v') + line.isCheck;
  return removed(null).concat(after.flatMap(line => {
    const was = old.get(line.key);
    if (was === line || was && shape(was) === shape(line)) return [{line}, ...removed(line.key)];
    return [...was ? [{line: was, sign: '−'}] : [], {line, sign: '+'}, ...removed(line.key)];
  }));
}

const compilations = data.compilations.map((raw, index) => new Compilation(raw, index));

const events = [
  ...compilations.map(compilation => (
    {compilation, kind: 'compilation', key: null, count: 1, times: [compilation.started]}
  )),
  ...data.events.map(event => (
    {...event, compilation: compilations[event.compilation], cause: spanOf(event.cause)}
  )),
].sort((a, b) => a.times[0] - b.times[0]);
for (const event of events) {
  event.compilation.events.push(event);
  event.compilation.clause.events.push(event);
}

const collections = data.collections.map(([started, ended, duration, minor, major, bytes]) => (
  {started, ended, duration, minor, major, bytes}
));

const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);
const occurrences = (events, kind) => sum(events, it => it.kind === kind ? it.count : 0);
const isSetback = event => event.kind === 'deoptimisation' || event.kind === 'invalidation';

/** The user's come first, and among those the ones that have left compiled code most often. */
const procedures = clauses.filter(clause => clause.compilations.length)
  .map(clause => Object.assign(clause, {exits: occurrences(clause.events, 'deoptimisation')}))
  .sort((a, b) => b.isUsers - a.isUsers || b.exits - a.exits);

/** The innermost place in the user's code, or else the innermost. */
function ownSpan(slots) {
  return (slots.find(slot => slot.span?.source.isUsers) ?? slots[0])?.span;
}

/** Where an event has happened, or what has caused it. */
function spanOfEvent({compilation, key, cause}) {
  if (key === null) return cause;
  return ownSpan(compilation.slotsOf(compilation.raw.lines.find(row => row[0] === key)[3]));
}

// Figures and events, in words.

const plural = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

function formatTime(micros) {
  const [amount, unit] = micros < 1e6 ? [micros / 1e3, 'ms'] : [micros / 1e6, 's'];
  return `${amount.toFixed(amount < 10 ? 2 : amount < 100 ? 1 : 0)} ${unit}`;
}

function titleOf({kind, count, compilation}) {
  const title = {
    compilation: compilation.refusal ? 'not compiled' : 'compiled',
    entry: 'entered',
    deoptimisation: 'deoptimised',
    retirement: 'thrown away',
    invalidation: 'invalidated',
  }[kind];
  return count > 1 ? `${title} ×${count.toLocaleString('en')}` : title;
}

/** Code stands between backquotes. */
function reasonOf({kind, reason, compilation}) {
  if (kind !== 'compilation') return reason;
  const {refusal, entry, bytes, duration, profiles, constants, speculation, clause} = compilation;
  if (refusal) return `${refusal} It stays in the interpreter.`;
  const list = names => names.slice(0, 6).map(name => `\`${name}\``).join(', ') +
    (names.length > 6 ? ` and ${names.length - 6} more` : '');
  const inlined = [...new Set([...profiles.keys()].filter(it => it !== clause).map(it => it.name))];
  return [
    `${plural(bytes, 'byte')} in ${formatTime(duration)}` +
      ('loop' in entry ? `, for the loop at instruction ${entry.loop}.` : '.'),
    inlined.length && `It inlines ${list(inlined)}.`,
    constants.length && `It treats ${list(constants)} as constant.`,
    speculation,
  ].filter(Boolean).join(' ');
}

function describeCollection({duration, minor, major, bytes}) {
  const kinds = [[major, 'major'], [minor, 'minor']].filter(([count]) => count)
    .map(([count, kind]) => plural(count, `${kind} collection`));
  const allocated = `${(bytes / 2 ** 20).toFixed(1)} MiB`;
  return `${kinds.join(' and ')} in ${formatTime(duration)}, after ${allocated} ` +
    'had been allocated.';
}
