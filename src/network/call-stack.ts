import { quote } from '../model/text.js';
import { violation, type Message, type Word } from './model.js';

type Words = readonly Word[];

/** One request to several different sets, which may include the caller. */
export interface Call {
  to: readonly string[];
  kind: string;
  words: Words;
}

/** A procedure that yields a call, and resumes with one reply from each set, in the call's order. */
export type Procedure<Result = void> = Generator<Call, Result, Words[]>;

/** Answers a request at once, or with a procedure whose result is the reply. */
export type Serve = (request: Message) => Words | void | Procedure<Words | void>;

interface StackFrame {
  procedure: Procedure<Words | void>;
  /** Who waits for the result. Nobody, if an update started the procedure. */
  caller: string | undefined;
  /** One entry for each set called, in the call's order. */
  replies: Map<string, Words | undefined>;
  /** How many of those sets have yet to reply. */
  missing: number;
}

const REPLY = 'reply';

/**
 * One processor's share of a call stack that spans the network.
 *
 * A protocol must keep one rule: a request sent to several sets is answered at once, with no call
 * of its own. Then there is one thread of control, and so a reply always belongs to the top frame,
 * a link never carries two messages at a time, and the order of delivery changes nothing.
 */
export class CallStack {
  readonly #set: string;
  readonly #serve: Serve;
  readonly #frames: StackFrame[] = [];

  constructor(set: string, serve: Serve) {
    this.#set = set;
    this.#serve = serve;
  }

  get busy(): boolean {
    return this.#frames.length > 0;
  }

  start(procedure: Procedure): Message[] {
    this.#push(procedure, undefined);
    return this.#run([]);
  }

  receive(message: Message): Message[] {
    const outbox: Message[] = [];
    this.#accept(message, outbox);
    return this.#run(outbox);
  }

  #push(procedure: StackFrame['procedure'], caller: string | undefined): void {
    this.#frames.push({ procedure, caller, replies: new Map(), missing: 0 });
  }

  #accept(message: Message, outbox: Message[]): void {
    if (message.kind === REPLY) return this.#recordReply(message);
    const answer = this.#serve(message) ?? [];
    if ('next' in answer) this.#push(answer, message.from);
    else this.#send(message.from, REPLY, answer, outbox);
  }

  #recordReply({ from, words }: Message): void {
    const frame = this.#frames.at(-1);
    if (!frame?.replies.has(from) || frame.replies.get(from)) {
      throw violation(
        `Set ${quote(this.#set)} expected no reply from ${quote(from)}; deliver each message once.`,
      );
    }
    frame.replies.set(from, words);
    frame.missing--;
  }

  /** Runs the top frame until it has to wait for another set. */
  #run(outbox: Message[]): Message[] {
    for (let frame = this.#frames.at(-1); frame?.missing === 0; frame = this.#frames.at(-1)) {
      const next = frame.procedure.next([...frame.replies.values()] as Words[]);
      if (next.done) {
        this.#frames.pop();
        if (frame.caller !== undefined) this.#send(frame.caller, REPLY, next.value ?? [], outbox);
        continue;
      }
      const { to, kind, words } = next.value;
      frame.replies = new Map(to.map((set) => [set, undefined]));
      frame.missing = to.length;
      for (const set of to) this.#send(set, kind, words, outbox);
    }
    return outbox;
  }

  /** What a set tells itself is local work, and never reaches the network. */
  #send(to: string, kind: string, words: Words, outbox: Message[]): void {
    const message = { from: this.#set, to, kind, words };
    if (to === this.#set) this.#accept(message, outbox);
    else outbox.push(message);
  }
}
