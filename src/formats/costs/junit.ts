import sax from 'sax';
import { MAX_ID_LENGTH } from '../../model/limits.js';
import { escapeControls, quote } from '../../model/text.js';
import type { Cursor } from '../cursor.js';
import { MAX_LINE_LENGTH } from '../limits.js';
import type { Parser } from '../parsers/parser.js';
import { CostReader } from './numbers.js';

const MAX_DEPTH = 1000;
/** What is kept of a test's address. It is more than a set's name holds, and bounds the matching. */
const SUITES_KEPT = 16;
const TEXT_KEPT = MAX_ID_LENGTH + 1;

/** A test that ran, with all that a report says of where it is. Unknown parts are empty. */
export interface TestCase {
  name: string;
  classname: string;
  file: string;
  /** The suites around it, from the outermost. */
  suites: string[];
  /** What the report's own file would be called as a set. */
  report: string;
  seconds: number;
}

interface XmlNode {
  tag: string;
  name: string;
  file: string;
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
  const numbers = new CostReader(cursor);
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
    const file = ownFile || (open.at(-1)?.file ?? '');
    if (tag === 'testcase' && time !== '') {
      const suites = open
        .filter((outer) => outer.tag === 'testsuite')
        .slice(0, SUITES_KEPT)
        .map((suite) => suite.name);
      current = { name, classname, file, suites, report, seconds: numbers.read(time, name) };
    } else if (tag === 'skipped') {
      current = undefined;
    } else if (tag === 'failure' || tag === 'error') {
      const test = quote(open.at(-1)!.name);
      cursor.warn('failed', `${test} failed, so its time and coverage may be those of half a run.`);
    }
    open.push({ tag, name, file });
  };
  const onClose = (tag: string): void => {
    open.pop();
    if (tag !== 'testcase' || !current) return;
    onCase(current);
    current = undefined;
  };
  const onError = ({ message }: Error): never => {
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
      numbers.end();
    },
  };
}
