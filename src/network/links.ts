import { counted, quote } from '../model/text.js';
import { MAX_KIND_LENGTH, MAX_WORDS, violation, type Message } from './model.js';

/** An element, as the sets that it links. */
type Link = ReadonlySet<string>;

/** The simulator's view of who shares an element with whom, and the rules on what may pass. */
export class Links {
  readonly #elements = new Map<string, Link>();
  readonly #linksOf = new Map<string, Set<Link>>();
  /** The element that last linked two sets. Messages come in runs along one element. */
  #lastLink: Link | undefined;
  /** Whom each set has written to in this round. */
  #recipients = new Map<string, Set<string>>();

  setsOf(element: string): ReadonlySet<string> | undefined {
    return this.#elements.get(element);
  }

  add(element: string, sets: ReadonlySet<string>): void {
    this.#elements.set(element, sets);
    for (const set of sets) {
      this.#linksOf.set(set, (this.#linksOf.get(set) ?? new Set<Link>()).add(sets));
    }
  }

  remove(element: string): void {
    const sets = this.#elements.get(element)!;
    this.#elements.delete(element);
    for (const set of sets) this.#linksOf.get(set)!.delete(sets);
    this.#lastLink = undefined;
  }

  nextRound(): void {
    this.#recipients = new Map();
  }

  /** Returns a copy of a message that `sender` may send in this round, or throws. */
  admit(sender: string, { from, to, kind, words }: Message): Message {
    const refuse = (fault: string): never => {
      throw violation(`Set ${quote(sender)} sent ${fault}.`);
    };
    if (from !== sender) refuse("a message in another set's name");
    if (typeof kind !== 'string' || kind.length > MAX_KIND_LENGTH) {
      refuse(`a message whose kind is not text of at most ${MAX_KIND_LENGTH} characters`);
    }
    if (!Array.isArray(words)) refuse('a message whose words are not an array');
    if (words.length > MAX_WORDS) {
      refuse(`a message of ${counted(words.length, 'word')}; the limit is ${MAX_WORDS}`);
    }
    const copy = [...words];
    if (!copy.every((word) => this.#isWord(word))) {
      refuse('a word that is neither a safe integer nor the id of a set or a live element');
    }
    if (to === sender) refuse('a message to itself');
    if (!this.#linked(sender, to)) {
      refuse(`a message to ${quote(String(to))}, with which it shares no element`);
    }
    const recipients = this.#recipients.get(sender) ?? new Set();
    if (recipients.has(to)) refuse(`two messages to ${quote(to)} in one round`);
    this.#recipients.set(sender, recipients.add(to));
    return { from, to, kind, words: copy };
  }

  // Free text would let one word carry a whole list.
  #isWord(word: unknown): boolean {
    if (typeof word !== 'string') return Number.isSafeInteger(word);
    return this.#elements.has(word) || this.#linksOf.has(word);
  }

  // Listing every linked pair would take f² time for each update, so this looks through the elements
  // of whichever set has fewer.
  #linked(one: string, other: string): boolean {
    if (this.#lastLink?.has(one) && this.#lastLink.has(other)) return true;
    const ofOne = this.#linksOf.get(one)!;
    const ofOther = this.#linksOf.get(other);
    if (!ofOther) return false;
    const [fewer, more] = ofOne.size < ofOther.size ? [ofOne, ofOther] : [ofOther, ofOne];
    for (const link of fewer) {
      if (!more.has(link)) continue;
      this.#lastLink = link;
      return true;
    }
    return false;
  }
}
