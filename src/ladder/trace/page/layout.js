// Indenting a term to the width that the window gives it.
//
// A state comes as one line. Its brackets and keywords tell its structure, and a form that does not
// fit is split into lines at its own level, from the outside in. Only spaces are ever replaced.

// The words of a stretch of text. A word has the brackets that it touches, and the words in them.
function wordsOf(text, from, to, language) {
  const pieces = language === "scheme" ? /"(?:\\.|[^"\\])*"|#\\.|[^]/g : /[^]/g;
  const outermost = { words: [] },
    around = [];
  let group = outermost,
    word = null;
  for (const { 0: piece, index } of text.slice(from, to).matchAll(pieces)) {
    const start = from + index,
      end = start + piece.length;
    if (piece === " ") {
      word = null;
      continue;
    }
    if (")]}⟩⟧".includes(piece) && around.length) [group, word] = around.pop();
    if (!word) group.words.push((word = { start, groups: [] }));
    word.end = end;
    if ("([{⟨⟦".includes(piece)) {
      around.push([group, word]);
      word.groups.push((group = { words: [] }));
      word = null;
    }
  }
  for (const [, unclosed] of around) unclosed.end = to;
  return outermost.words;
}

// A form's splits are `{ at, indent, fill }`: word number `at` starts a line, so far in from the
// form's start. With `fill` it does so only if there is no room for its part on the line before.
// With no `indent` it stays on its line, and later lines of its part are aligned with it.

const numbers = (words, test) =>
  words.flatMap((word, at) => (at > 0 && test(word, at) ? [at] : []));
const splitsAt = (places, indent, fill) => places.map(at => ({ at, indent, fill }));

function prefixSplits(words) {
  const head = words[0],
    rest = numbers(words, () => true);
  const fill = words.every(word => !word.endsWith(")"));
  if (/^(lambda|let|letrec|define|set!)$/.test(head))
    return [{ at: 1 }, ...splitsAt(rest.slice(1), 1)];
  if (/^[([]/.test(head)) return splitsAt(rest, 0, fill);
  if (head.length > 7) return splitsAt(rest, 1, fill);
  return [{ at: 1 }, ...splitsAt(rest.slice(1), head.length + 1, fill)];
}

function infixSplits(words, language) {
  const closers = language === "imp" ? /^(in|fi|od);?$/ : /^(in|else)$/,
    depths = [];
  let depth = 0;
  for (const word of words) {
    depths.push(depth);
    depth += /^(let|letrec|if|while)$/.test(word) - closers.test(word);
  }
  const find = (level, test) =>
    numbers(words, (word, at) => depths[at] === level && test(word, at));
  const after = (level, ending) => find(level, (_, at) => ending.test(words[at - 1]));
  const head = words[0],
    commands = after(0, /;$/);
  if (commands.length) return splitsAt(commands, 0);
  if (/^(let|letrec)$/.test(head)) {
    const [body] = after(0, /^in$/);
    if (body) return [{ at: body, indent: 0 }];
    const bindings = language === "eopl" ? find(1, (_, at) => words[at + 1] === "=") : [];
    if (bindings.length > 1) return [{ at: 1 }, ...splitsAt(bindings.slice(1), head.length + 1)];
    return splitsAt(after(1, /^=$/).slice(0, 1), 2);
  }
  if (/^(if|while)$/.test(head)) {
    const keywords = find(1, word => /^(then|else|do|fi;?|od;?)$/.test(word));
    const own = keywords.slice(0, language === "imp" ? 3 : 2);
    return own.length ? splitsAt(own, 0) : [{ at: 1 }];
  }
  if (/^(then|else|do|not)$/.test(head)) return [{ at: 1 }];
  if (head === "fun") return splitsAt(after(0, /^->$/).slice(0, 1), 2);
  const isBinding = /^(:=|->)$/.test(words[1]) || (words[1] === "=" && language === "eopl");
  if (head === "proc" || isBinding) return [{ at: 2, indent: 2 }];
  // In `eopl` a call's operands stand side by side; an open form takes all that follows it.
  const [open = words.length] = numbers(words, word => /^(let|letrec|if|fun|proc)$/.test(word));
  for (const operator of [/^or$/, /^&$/, /^(<|<=|=|>=|>)$/, /^[-+]$/, /^[*/]$/]) {
    const operands = find(0, (word, at) => at < open && operator.test(word));
    if (operands.length) return splitsAt(operands, 0, true);
  }
  if (/^([-+*/&<=>]+|or)$/.test(head)) return [{ at: 1 }];
  return splitsAt(
    numbers(words, (_, at) => at <= open),
    2,
    true,
  );
}

function splits(words, language) {
  const isEquation = words[0].startsWith("⟦");
  const relations = numbers(words, word => word === "⇓" || (isEquation && word === "="));
  if (relations.length) return splitsAt(relations.slice(0, 1), 0);
  if (words[0] === "⇓") return [{ at: 1 }];
  const listed = numbers(words, (_, at) => words[at - 1].endsWith(","));
  if (listed.length) return splitsAt(listed, 0, true);
  if (words[1] === "↦") return [{ at: 2, indent: 2 }];
  return ["j", "scheme"].includes(language) ? prefixSplits(words) : infixSplits(words, language);
}

// For each space of `text` that should end a line, the next line's indentation. If the text is a
// list, such as a stack, `items` are where its items start.
function lineBreaks(text, language, width, items = []) {
  const breaks = new Map(),
    deepest = 2 * width;
  const newLine = (start, column) => {
    breaks.set(start - 1, Math.min(column, deepest));
    return Math.min(column, deepest);
  };
  const length = words => words.at(-1).end - words[0].start;
  const fits = (column, words, tail) => column + length(words) + tail <= width;
  // A short form is never split. If it lies far in, the reader scrolls to it.
  const isShort = words => length(words) <= 20;

  // Lays out words that start at `column` and have `tail` more characters stuck to their end. Gives
  // the column of their end. Far enough in, `fuel` runs out, and the rest stays on one line.
  function lay(words, column, tail, fuel) {
    if (fits(column, words, tail) || isShort(words) || fuel === 0) return column + length(words);
    if (words.length === 1) return layWord(words[0], column, tail, fuel);
    const found = splits(
      words.map(word => text.slice(word.start, word.end)),
      language,
    ).filter(({ at }) => at < words.length);
    const parts = [
      { at: 0 },
      ...(found.length
        ? found
        : splitsAt(
            numbers(words, () => true),
            2,
            true,
          )),
    ];
    let end = column - 1,
      wasFlat = true;
    parts.forEach(({ at, indent, fill }, number) => {
      const part = words.slice(at, parts[number + 1]?.at),
        stuck = parts[number + 1] ? 0 : tail;
      const stays = indent === undefined || (fill && wasFlat && fits(end + 1, part, stuck));
      const start = stays ? end + 1 : newLine(part[0].start, column + indent),
        earlier = breaks.size;
      end = lay(part, start, stuck, fuel - 1);
      wasFlat = breaks.size === earlier;
    });
    return end;
  }

  function layWord(word, column, tail, fuel) {
    let at = word.start;
    for (const { words } of word.groups.filter(group => group.words.length)) {
      const stuck = Math.min(word.end - words.at(-1).end + tail, 8);
      column = lay(words, column + words[0].start - at, stuck, fuel - 1);
      at = words.at(-1).end;
    }
    return column + word.end - at;
  }

  if (text.length <= width) return breaks;
  const starts = items.length ? items : [0];
  starts.forEach((start, number) => {
    const words = wordsOf(text, start, starts[number + 1] ?? text.length, language);
    if (number > 0) newLine(start, starts[0]);
    if (words.length) lay(words, starts[0], 0, 300);
  });
  return breaks;
}
