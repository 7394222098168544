import { CoverError, hasCode } from '../../model/errors.js';
import { counted, grouped } from '../../model/text.js';
import { checkFrequency, checkHeld, type Entries } from '../collector.js';
import type { Cursor } from '../cursor.js';
import { andThen, byLine, words, type ParseContext, type Parser } from './parser.js';

/** Line breaks mean nothing in these formats, so a generator reads them: `yield` is the next word. */
type Grammar = Generator<void, void, string>;

/** `elements sets`, the cost of each set, then `k set…` for each element. */
export function scpParser({ cursor, out, costs }: ParseContext): Parser {
  let expected = 'its header';
  function* grammar(): Grammar {
    const elements = cursor.integer(yield, 'the number of elements');
    const sets = cursor.integer(yield, 'the number of sets');
    expected = `the costs of its ${counted(sets, 'set')}`;
    for (let set = 1; set <= sets; set++) costs.required(String(set), yield);
    for (let element = 1; element <= elements; element++) {
      expected = `element ${element} of ${grouped(elements)}`;
      const frequency = cursor.integer(yield, 'a count of sets');
      checkFrequency(cursor, String(element), frequency);
      const own: string[] = [];
      while (own.length < frequency) own.push(String(cursor.numbered(yield, 'set', sets)));
      out.insert(String(element), own);
    }
  }
  const hint = 'If the file is written set by set, as "cost count element…", pass --format rail.';
  return byWord(cursor, grammar(), { hint, expected: () => expected });
}

/** `elements sets`, then `cost k element…` for each set. */
export function railParser({ cursor, out, costs }: ParseContext): Parser {
  const setsOf = new Map<number, string[]>();
  let expected = 'its header';
  let elements = 0;
  let headerLine = 0;
  function* grammar(): Grammar {
    elements = cursor.integer(yield, 'the number of elements');
    headerLine = cursor.line;
    checkHeld(cursor, elements);
    const sets = cursor.integer(yield, 'the number of sets');
    for (let number = 1; number <= sets; number++) {
      const set = String(number);
      expected = `set ${set} of ${sets}`;
      costs.required(set, yield);
      for (let left = cursor.integer(yield, 'a count of elements'); left > 0; left--) {
        const element = cursor.numbered(yield, 'element', elements);
        const own = setsOf.get(element);
        if (own) own.push(set);
        else setsOf.set(element, [set]);
      }
    }
  }
  function* entries(): Entries {
    for (let element = 1; element <= elements; element++)
      yield [String(element), setsOf.get(element) ?? []];
  }
  const hint = 'If the file lists all costs and then the sets of each element, pass --format scp.';
  return andThen(byWord(cursor, grammar(), { hint, expected: () => expected }), () => {
    // Every element is checked before any is given out. Detection relies on that.
    cursor.line = headerLine;
    for (const [element, sets] of entries()) {
      if (sets.length === 0) out.uncovered(element);
      checkFrequency(cursor, element, sets.length);
    }
    return entries();
  });
}

function byWord(
  cursor: Cursor,
  grammar: Grammar,
  { hint, expected }: { hint: string; expected: () => string },
): Parser {
  let { done } = grammar.next();
  return byLine(cursor, {
    line(text) {
      try {
        for (const word of words(text)) {
          if (done) throw cursor.error('the file goes on after all that its header declares.');
          ({ done } = grammar.next(word));
        }
      } catch (error) {
        // The two layouts share a header, so any fault may mean that this is the other one.
        if (!hasCode(error, 'BAD_FILE')) throw error;
        throw new CoverError('BAD_FILE', `${error.message} ${hint}`);
      }
    },
    end() {
      if (!done) throw cursor.error(`the file ends early, in ${expected()}. ${hint}`);
    },
  });
}
