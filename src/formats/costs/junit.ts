import sax from 'sax';
import { CoverError } from '../../model/errors.js';
import { MAX_ID_LENGTH } from '../../model/limits.js';
import { escapeControls, quote } from '../../model/text.js';
import type { Cursor } from '../cursor.js';
import { MAX_LINE_LENGTH } from '../limits.js';
import type { Parser } from '../parsers/parser.js';
import { NumberReader, EITHER_WAY } from './numbers.js';

const MAX_DEPTH = 1000;
/** Only this many of the suites around a test are matched with sets, which bounds the work. */
const SUITES_KEPT = 16;
/** A longer name could be no set's. */
const TEXT_KEPT = MAX_ID_LENGTH + 1;

interface Timed {
  /** A time that cannot be read is kept as its error, which is thrown only if a set needs it. */
  seconds?: number | CoverError;
}

/** Its time also holds what runs before and after its tests. */
export interface Suite extends Timed {
  name: string;
}

/** A test, with all that a report says of where it is. Unknown parts are empty. */
export interface TestCase extends Timed {
  name: string;
  classname: string;
  file: string;
  /** The suites around it, from the outermost. */
  suites: Suite[];
  /** What the report's own file would be called as a set. */
  report: string;
  /** A test that was expected to fail is reported as skipped too, but it ran in full. */
  skipped?: boolean;
}

interface XmlNode {
  name: string;
  file: string;
  suite?: Suite;
  /** Cypress names a file only on a suite of its own, which stands before that file's other suites. */
  fileOfLaterSuites?: string;
}

/** JUnit XML. The parser expands no entity that a document declares, and fetches nothing. */
export function junitParser(
  cursor: Cursor,
  report: string,
  onCase: (found: TestCase) => void,
): Parser {
  const xml = sax.parser(true);
  // The library would refuse an attribute over 64 KiB, such as the message of a failure.
  Object.assign(xml, { bufferCheckPosition: Infinity });
  const [caseTimes, suiteTimes] = [timeReader(cursor), timeReader(cursor)];
  const open: XmlNode[] = [];
  let current: TestCase | undefined;
  let sawRoot = false;

  const onOpen = ({ name: tag, attributes }: sax.Tag): void => {
    cursor.line = xml.line + 1;
    if (open.length === 0 && tag !== 'testsuites' && tag !== 'testsuite')
      throw cursor.error(`expected JUnit's <testsuites>, found the XML element ${quote(tag)}.`);
    if (open.length === MAX_DEPTH)
      throw cursor.error(`elements nest deeper than the limit of ${MAX_DEPTH}.`, 'LIMIT_EXCEEDED');
    sawRoot = true;
    const [name, classname, time, ownFile] = ['name', 'classname', 'time', 'file'].map((key) =>
      (attributes[key] ?? '').slice(0, TEXT_KEPT),
    );
    const parent = open.at(-1);
    const node: XmlNode = {
      name,
      file: ownFile || parent?.fileOfLaterSuites || parent?.file || '',
    };
    if (tag === 'testsuite') {
      node.suite = suiteTimes.read({ name }, time);
      const onlyNamesFile = name === 'Root Suite' || attributes.tests === '0';
      if (parent && ownFile) parent.fileOfLaterSuites = onlyNamesFile ? ownFile : undefined;
    } else if (tag === 'testcase') {
      const suites = open.flatMap(({ suite }) => suite ?? []).slice(0, SUITES_KEPT);
      current = caseTimes.read({ name, classname, file: node.file, suites, report }, time);
    } else if (tag === 'skipped' && current) {
      current.skipped = attributes.type !== 'pytest.xfail';
    } else if (tag === 'failure' || tag === 'error') {
      const test = quote(open.at(-1)!.name);
      cursor.warn('failed', `${test} failed, so its time and coverage may be those of half a run.`);
    }
    open.push(node);
  };
  const onClose = (tag: string): void => {
    open.pop();
    if (tag !== 'testcase' || !current) return;
    onCase(current);
    current = undefined;
  };
  const onError = ({ message }: Error): void => {
    // Runners write the colours of captured output as `&#27;`, although XML 1.0 forbids that.
    const { entity } = xml as unknown as { entity: string };
    if (message.startsWith('Invalid character entity') && entity.startsWith('#'))
      return void xml.resume();
    cursor.line = xml.line + 1;
    throw cursor.error(`not valid XML: ${escapeControls(message.split('\n')[0].slice(0, 200))}.`);
  };
  Object.assign(xml, { onopentag: onOpen, onclosetag: onClose, onerror: onError });

  return {
    write(text) {
      xml.write(text);
      if (xml.position - xml.startTagPosition > MAX_LINE_LENGTH)
        throw cursor.tooLong('an XML tag, or the text after it,');
    },
    end() {
      cursor.line = xml.line + 1;
      if (!sawRoot || open.length > 0)
        throw cursor.error('the file ends early, before its last closing tag.');
      xml.close();
      caseTimes.end();
      suiteTimes.end();
    },
  };
}

interface TimeReader {
  read<Owner extends { name: string }>(owner: Owner, time: string): Owner & Timed;
  end(): void;
}

function timeReader(cursor: Cursor): TimeReader {
  const numbers = new NumberReader(cursor);
  /** Those with a time such as `1,234`, whose meaning the rest of the file may not settle. */
  const doubtful: Timed[] = [];
  return {
    read(owner, time) {
      if (time === '') return owner;
      const timed = { ...owner, seconds: orRefusal(() => numbers.read(time, owner.name)) };
      if (time.includes(',') && EITHER_WAY.test(time)) doubtful.push(timed);
      return timed;
    },
    end() {
      const refusal = orRefusal(() => numbers.end());
      if (refusal) for (const timed of doubtful) timed.seconds = refusal;
    },
  };
}

function orRefusal<Result>(read: () => Result): Result | CoverError {
  try {
    return read();
  } catch (error) {
    if (error instanceof CoverError) return error;
    throw error;
  }
}
