// What is shown, the lists that choose it, and the keyboard.

const shown = {compilation: null, event: null, selection: null, stage: 0, list: 'procedures'};

const panes = {
  source: new SourcePane('source'),
  bytecode: new BytecodePane('bytecode'),
  ir: new IrPane('ir'),
  checks: new ChecksPane('checks'),
  asm: new AsmPane('asm'),
};
const timeline = new Timeline();

/** The list of events stops here, and asks for a filter. */
const MAX_LISTED = 2000;
/** What each entry of the list stands for. */
let listed = new Map();

const withCode = text => text.split('`').map((it, at) => at % 2 ? element('code', '', it) : it);

/** An event's place and its reason. */
function explain(event) {
  const span = spanOfEvent(event);
  const place =
    span && [piece('faint', ` At ${placeOf(span)}: `), element('code', '', quote(span))];
  return [...withCode(reasonOf(event)), ...place ?? []];
}

function summarise(event) {
  const {compilation: {clause, number}, kind} = event;
  const name = element('b', '', clause.name);
  const title = piece('', name, ` #${number} `, piece(kind, titleOf(event)));
  return [title, element('div', '', ...explain(event))];
}

function press(buttons, chosen) {
  [...buttons].forEach((it, at) => it.setAttribute('aria-pressed', at === chosen));
}

/** Scrolls one list, and not the page, until an entry shows. */
function bringIntoView(entry) {
  const [own, list] = [entry, entry.parentNode].map(it => it.getBoundingClientRect());
  if (own.top >= list.top && own.bottom <= list.bottom) return;
  entry.parentNode.scrollTop += (own.top + own.bottom - list.top - list.bottom) / 2;
}

function select(selection, chooser) {
  shown.selection = selection;
  Object.values(panes).forEach(pane => pane.mark(selection, chooser));
  const isChosen = ({line, sign}) => sign && selection && markOfLine(line, selection) === 'marked';
  shown.compilation.stages.forEach((stage, at) => {
    $('stages').children[at].classList.toggle('touches', stage.changes.some(isChosen));
  });
}

/** One past the last stage stands for the final ir, with no changes marked. */
function showStage(index) {
  const {stages} = shown.compilation;
  shown.stage = Math.min(Math.max(index, 0), stages.length);
  const stage = stages[shown.stage];
  press($('stages').children, shown.stage);
  $('pass').textContent = $('pass').title = stage?.description ?? 'after all the passes';
  panes.ir.show(shown.compilation, stage);
  panes.ir.mark(shown.selection);
  const first = stage?.changes.findIndex(change => change.sign) ?? -1;
  if (!shown.selection && first >= 0) panes.ir.reveal(first);
}

function stageButton({name, description, changes}, index) {
  const counts = [['−', 'minus'], ['+', 'plus']].map(([sign, className]) => {
    const count = changes.filter(change => change.sign === sign).length;
    return count > 0 && piece(className, ` ${sign}${count}`);
  });
  const className = index > 0 && !counts.some(Boolean) ? 'idle' : '';
  const made = button(className, () => showStage(index), name, ...counts);
  return Object.assign(made, {title: description});
}

function showProcedure(clause) {
  const place = placeOf(clause.span) + (clause.isUsers ? '' : ', bundled');
  fill($('name'), [clause.name, ' ', element('small', '', place)]);
  fill($('versions'), clause.compilations.map(compilation => {
    const exits = lightning(occurrences(compilation.events, 'deoptimisation'));
    const choose = () => showEvent(compilation.events[0]);
    return button('', choose, `#${compilation.number} ${compilation.way}`, exits);
  }));
  fill($('history'), clause.events.map(event => button('', () => showEvent(event),
    piece('faint', formatTime(event.times[0])),
    piece('', `#${event.compilation.number}`),
    piece(event.kind, titleOf(event)),
    piece('', ...explain(event)),
  )));
}

function showCompilation(compilation) {
  if (compilation.clause !== shown.compilation?.clause) showProcedure(compilation.clause);
  Object.assign(shown, {compilation, selection: null});
  press($('versions').children, compilation.number - 1);
  const last = button('', () => showStage(Infinity), 'final');
  fill($('stages'), [...compilation.stages.map(stageButton), last]);
  for (const pane of Object.values(panes)) {
    if (pane !== panes.ir) pane.show(compilation);
    pane.scroller.scrollTo(0, 0);
  }
  showStage(Infinity);
}

/** Shows an event's compilation, and marks where it happened. */
function showEvent(event) {
  const {compilation, kind, key, cause} = event;
  if (compilation !== shown.compilation) showCompilation(compilation);
  shown.event = event;
  if (key !== null) {
    showStage(Infinity);
    select(selectionOfLine(compilation.instruction(key)));
  } else if (kind === 'entry') {
    select({slots: new Set([compilation.clause.slots[compilation.entry.loop]])});
  } else {
    select(cause ? {slots: new Set(), span: cause} : null);
  }
  compilation.clause.events.forEach((other, at) => {
    const row = $('history').children[at];
    row.classList.toggle('own', other.compilation === compilation);
    row.setAttribute('aria-current', other === event);
    if (other === event) bringIntoView(row);
  });
  markList();
  timeline.draw();
  history.replaceState(null, '', `#${events.indexOf(event)}`);
}

/** A procedure opens at the first exit of the code that has most, or else at its last code. */
function openProcedure(clause) {
  const exits = compilation => occurrences(compilation.events, 'deoptimisation');
  const {events} = clause.compilations.reduce((a, b) => exits(a) > exits(b) ? a : b);
  showEvent(events.find(event => event.kind === 'deoptimisation') ?? events[0]);
}

function procedureEntry(clause) {
  const invalidations = occurrences(clause.events, 'invalidation');
  const title = piece('', element(clause.isUsers ? 'b' : 'span', '', clause.name),
    lightning(clause.exits), invalidations && piece('invalidation', ' invalidated'));
  const made = clause.compilations.filter(it => !it.refusal).length;
  const times = made === 1 ? '' : made ? `, ${made} versions` : ', not compiled';
  const place = piece('faint', (clause.isUsers ? placeOf(clause.span) : 'bundled') + times);
  return button('', () => openProcedure(clause), title, place);
}

function eventEntry(event) {
  const [title, reason] = summarise(event);
  title.prepend(piece('faint', `${formatTime(event.times[0])} `));
  return button('', () => showEvent(event), title, isSetback(event) && reason);
}

function showList(list = shown.list) {
  shown.list = list;
  press([$('show-procedures'), $('show-events')], list === 'events' ? 1 : 0);
  const words = $('filter').value.toLowerCase().split(' ');
  const has = text => words.every(word => text.toLowerCase().includes(word));
  const nameOf = clause => `${clause.name} ${placeOf(clause.span)}`;
  // A procedure is also found by the names of those that it inlines.
  const namesOf = clause => clause.compilations.flatMap(it => [...it.profiles.keys()].map(nameOf));
  const wordsOf = it => `${nameOf(it.compilation.clause)} ${titleOf(it)} ${reasonOf(it)}`;
  const [found, entryOf] = list === 'events'
    ? [events.filter(it => has(wordsOf(it))), eventEntry]
    : [procedures.filter(clause => has(namesOf(clause).join(' '))), procedureEntry];
  listed = new Map(found.slice(0, MAX_LISTED).map(it => [it, entryOf(it)]));
  const rest = found.length - listed.size;
  const remark = rest ? `${rest} more; the filter finds them.` : found.length ? '' : 'Nothing.';
  fill($('list'), [...listed.values(), element('p', 'faint', remark)]);
  markList();
}

function markList() {
  $('list').querySelector('[aria-current]')?.removeAttribute('aria-current');
  const entry = listed.get(shown.event) ?? listed.get(shown.compilation?.clause);
  entry?.setAttribute('aria-current', true);
  if (entry) bringIntoView(entry);
}

function toggleTheme() {
  const {style} = document.documentElement;
  const isDark = style.colorScheme
    ? style.colorScheme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  style.colorScheme = isDark ? 'light' : 'dark';
  timeline.draw();
}

/** The next item after `from` that passes the test, going round. */
function following(items, from, by, test = () => true) {
  const start = items.indexOf(from);
  const inTurn = [...items.slice(start + 1), ...items.slice(0, Math.max(start, 0))];
  return by > 0 ? inTurn.find(test) : inTurn.findLast(test);
}

const activePane = () => Object.values(panes).find(it => it.section.matches('.active'));

function goToProcedure(by) {
  const isListed = clause => shown.list === 'events' || listed.has(clause);
  const clause = following(procedures, shown.compilation.clause, by, isListed);
  if (clause) openProcedure(clause);
}

function goToCompilation(by) {
  const compilation = following(shown.compilation.clause.compilations, shown.compilation, by);
  if (compilation) showEvent(compilation.events[0]);
}

function goToSetback(by) {
  showEvent(following(events, shown.event, by, isSetback) ?? shown.event);
}

const KEYS = {
  'n': () => goToProcedure(1),
  'p': () => goToProcedure(-1),
  'v': () => goToCompilation(1),
  'V': () => goToCompilation(-1),
  'd': () => goToSetback(1),
  'D': () => goToSetback(-1),
  ']': () => showStage(shown.stage + 1),
  '[': () => showStage(shown.stage - 1),
  'j': () => activePane().step(1),
  'k': () => activePane().step(-1),
  'z': () => $('columns').classList.toggle('zoomed'),
  '/': () => $('filter').select(),
  't': toggleTheme,
  '?': () => $('help').showModal(),
  'Escape': () => select(null),
};
Object.values(panes).forEach((pane, at) => KEYS[at + 1] = () => {
  pane.activate();
  pane.scroller.focus();
});

function onKey(stroke) {
  const {key, target} = stroke;
  if (stroke.ctrlKey || stroke.metaKey || stroke.altKey || $('help').open) return;
  if (target === $('filter')) {
    if (key === 'Enter') listed.values().next().value?.click();
    if (key === 'Enter' || key === 'Escape') target.blur();
    return;
  }
  const action = KEYS[target.matches('.rows') && {ArrowDown: 'j', ArrowUp: 'k'}[key] || key];
  if (!action) return;
  stroke.preventDefault();
  action();
}

function start() {
  document.title = `${data.title} · kont explore`;
  $('title').textContent = data.title;
  $('summary').textContent = [
    formatTime(data.duration),
    plural(compilations.filter(it => !it.refusal).length, 'compilation'),
    plural(occurrences(events, 'deoptimisation'), 'deoptimisation'),
    plural(occurrences(events, 'invalidation'), 'invalidation'),
    plural(sum(collections, it => it.minor + it.major), 'collection'),
  ].join(' · ');
  $('notice').textContent = [
    data.failure && `The run ended early: ${data.failure}.`,
    data.omitted && `The recording was full, and lacks ${plural(data.omitted, 'compilation')}.`,
    !compilations.length && 'Nothing got hot enough to compile. Try --jit-threshold 1.',
  ].filter(Boolean).join(' ');
  $('notice').hidden = !$('notice').textContent;
  $('theme').onclick = toggleTheme;
  $('show-help').onclick = KEYS['?'];
  if (!compilations.length) {
    return document.querySelectorAll('nav, main').forEach(part => part.hidden = true);
  }
  $('show-procedures').onclick = () => showList('procedures');
  $('show-events').onclick = () => showList('events');
  $('filter').oninput = () => showList();
  document.onkeydown = onKey;
  panes.source.activate();
  showList();
  // The address names the event that is shown, so that it can be passed on.
  const linked = () => events[parseInt(location.hash.slice(1))];
  window.onhashchange = () => linked() && showEvent(linked());
  if (linked()) showEvent(linked()); else openProcedure(procedures[0]);
}

start();
