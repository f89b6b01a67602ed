// Finds addresses as people type them. Each typed word is held against the town's words once, and then every address
// adds up the misfits of its own words. The best few are put in order by how many letters differ from what was typed.
const MISFIT = { short: 0.3, begun: 0.5, range: 0.6, typo: 1, inside: 1.2, numberBegun: 2, stray: 2.5, strayNumber: 3 };
const UNTYPED = { word: 0.1, number: 0.3 };
const WORST_BEHIND_BEST = 3.2, MOST_REORDERED = 200;
const SAME_LETTERS = { "ß": "ss", "ø": "o", "æ": "ae", "œ": "oe", "đ": "d", "ł": "l", "ı": "i", "臺": "台" };
const WORD = /\d+|[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}]|[^\P{L}\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}]+/gu;
const RANGE = /(\d+) ?[-\u2013] ?(\d+)/;

const isNumber = word => word[0] <= "9";
const asTyped = text => text.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").trim();

// Case, accents and punctuation do not count, and Muehlweg is Mühlweg.
function wordsOf(text) {
  const letters = text.normalize("NFKD").toLowerCase().replace(/\p{M}|['’]/gu, "")
    .replace(/[ßøæœđłı臺]/g, letter => SAME_LETTERS[letter]).replace(/([aou])e/g, "$1");
  return letters.match(WORD) || [];
}

// The letters to add, drop, change or swap.
function differing(one, other) {
  let twoBack = [], back = Array.from({ length: other.length + 1 }, (_, at) => at);
  for (let row = 1; row <= one.length; row++) {
    const costs = [row];
    for (let at = 1; at <= other.length; at++) {
      costs[at] = Math.min(back[at] + 1, costs[at - 1] + 1, back[at - 1] + (one[row - 1] === other[at - 1] ? 0 : 1));
      if (row > 1 && at > 1 && one[row - 1] === other[at - 2] && one[row - 2] === other[at - 1]) {
        costs[at] = Math.min(costs[at], twoBack[at - 2] + 1);
      }
    }
    [twoBack, back] = [back, costs];
  }
  return back[other.length];
}

// In most languages a short form keeps the first letter and some others in their order: Blvd, Rd, Avda, Hauptstr.
function abbreviates(short, long) {
  if (short.length < 2 || short.length >= long.length || short[0] !== long[0]) return false;
  let found = 0;
  for (const letter of long) if (letter === short[found]) found++;
  return found === short.length && (long.startsWith(short) || short.length <= 4);
}

function misfit(typed, known) {
  if (typed === known) return 0;
  if (isNumber(typed) !== isNumber(known)) return Infinity;
  if (isNumber(typed)) return known.startsWith(typed) ? MISFIT.numberBegun : Infinity;
  if (known.startsWith(typed)) return MISFIT.begun;
  const longer = Math.max(typed.length, known.length), allowed = longer >= 9 ? 2 : longer >= 3 ? 1 : 0;
  const slips = Math.abs(typed.length - known.length) <= allowed ? differing(typed, known) : Infinity;
  if (abbreviates(known, typed) || abbreviates(typed, known)) return slips === 1 ? MISFIT.short : MISFIT.begun;
  if (slips <= allowed) return slips * MISFIT.typo;
  const isInside = typed.length >= 3 && (known.includes(typed) || differing(typed, known.slice(0, typed.length)) <= 1);
  return isInside || (known.length >= 3 && typed.includes(known)) ? MISFIT.inside : Infinity;
}

// Each entry has the `text` that is searched. Returns the function that finds them.
function addressSearch(entries) {
  const vocabulary = new Map();
  const indexed = entries.map(entry => {
    const words = wordsOf(entry.text), range = RANGE.exec(entry.text);
    for (const word of words) if (!vocabulary.has(word)) vocabulary.set(word, vocabulary.size);
    return { entry, words, codes: words.map(word => vocabulary.get(word)), range: range && range.slice(1).map(Number) };
  });
  const known = [...vocabulary.keys()], misfitsOf = new Map();

  function misfits(word) {
    if (!misfitsOf.has(word)) misfitsOf.set(word, Float32Array.from(known, other => misfit(word, other)));
    return misfitsOf.get(word);
  }

  // 26 lies in 24-28, and 25 is across the street.
  function isInRange(word, range) {
    return range && range[0] < word && word < range[1] && ((range[1] - range[0]) % 2 || (word - range[0]) % 2 === 0);
  }

  function matched(item, typed, tables) {
    let total = 0, used = 0, fitting = 0, hasItsNumbers = true;
    for (let at = 0; at < typed.length; at++) {
      const isDigits = isNumber(typed[at]);
      let best = isDigits ? MISFIT.strayNumber : MISFIT.stray, place = -1;
      for (let other = 0; other < item.codes.length; other++) {
        const cost = tables[at][item.codes[other]];
        if (cost < best && !(used & (1 << other))) { best = cost; place = other; }
      }
      if (isDigits && best && isInRange(Number(typed[at]), item.range)) { best = MISFIT.range; place = -1; }
      // The A of 12 A is part of the number.
      const isOfNumber = isDigits || (typed[at].length === 1 && at > 0 && isNumber(typed[at - 1]));
      if (isOfNumber && best && best !== MISFIT.range) hasItsNumbers = false;
      if (place >= 0) used |= 1 << place;
      // A number alone does not make a match of another street.
      if (place >= 0 && (!isDigits || typed.isAllDigits)) fitting++;
      total += best;
    }
    if (!fitting) return null;
    for (let other = 0; other < item.words.length; other++) {
      if (!(used & (1 << other))) total += isNumber(item.words[other]) ? UNTYPED.number : UNTYPED.word;
    }
    return { item, entry: item.entry, misfit: total, hasItsNumbers };
  }

  // Returns the matches, best first. Each has its `entry`, `misfit`, `isExact` and `hasItsNumbers`.
  return text => {
    const typed = wordsOf(text).slice(0, 30), tables = typed.map(misfits), found = [];
    typed.isAllDigits = typed.every(isNumber);
    let best = Infinity;
    for (const item of indexed) {
      const match = matched(item, typed, tables);
      if (match && match.misfit <= best + WORST_BEHIND_BEST) {
        found.push(match);
        best = Math.min(best, match.misfit);
      }
    }
    const byMisfit = (one, other) => one.misfit - other.misfit;
    const near = found.filter(match => match.misfit <= best + WORST_BEHIND_BEST).sort(byMisfit);
    const first = near.slice(0, MOST_REORDERED), wanted = typed.join(" ");
    for (const match of first) {
      const slips = differing(wanted, match.item.words.join(" "));
      match.isExact = !slips;
      match.misfit = slips <= 1 && match.hasItsNumbers ? Math.min(match.misfit, slips * MISFIT.typo) : match.misfit;
      match.misfit += 0.01 * slips - (asTyped(text) === asTyped(match.entry.text) ? 1 : 0);
    }
    return first.sort(byMisfit).concat(near.slice(MOST_REORDERED));
  };
}
