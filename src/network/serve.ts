import { quote } from '../model/text.js';
import type { Serve, Procedure } from './call-stack.js';
import { handleHyperedge } from './handle-group.js';
import { announce, considerOffer, handOver } from './heirs.js';
import { violation, type Message, type Word } from './model.js';
import { descend, place, reinsert, setOwner } from './ownership.js';
import type { Commands, Queries, Reply, Requests } from './requests.js';
import { handleCrowded, raise } from './sampling.js';
import { ASIDE, FREE, type SetState } from './set-state.js';

type Handler<Words, Result> = (self: SetState, words: Words, from: string) => Result;

type Handlers = {
  [Kind in keyof Requests]: Handler<
    Parameters<Requests[Kind]>,
    Kind extends keyof Queries ? Reply<Kind> : Procedure<Reply<Kind & keyof Commands>>
  >;
};

const handlers: Handlers = {
  level: (self) => [self.level],
  levelOutside: (self, [group]) => [self.group === group ? FREE : self.level],
  setOwner: (self, [id, level, owner]) => setOwner(self, id, level, owner),
  offer: (self, [id, group]) => considerOffer(self, self.element(id), group),
  addCandidate: (self, [id], from) => self.element(id).addCandidate(from),
  match: (self, [id, level]) => self.matchWith(self.element(id), level),
  unmatch: (self) => [self.unmatch()],
  setAside: (self, [id]) => self.moveElement(self.element(id), ASIDE),
  tally: ({ group, level, owned, waiting }, [asked]) =>
    group === asked ? [level, owned.size, waiting.length] : [FREE, 0, 0],
  descend,

  place: (self, [id], from) => place(self.element(id), from),
  handOver: (self, [id, group]) => handOver(self.element(id), group),
  announce,
  reinsert,
  handleCrowded: (self, [group]) => handleCrowded(self, group),
  raise: (self, [id, level]) => raise(self, id, level),
  lead: (self, [id]) => handleHyperedge(self, self.element(id)),
};

/** Routes a request to its procedure. */
export function serve(self: SetState, { from, kind, words }: Message): ReturnType<Serve> {
  if (!Object.hasOwn(handlers, kind)) {
    throw violation(`Set ${quote(self.id)} got a message of unknown kind ${quote(kind)}.`);
  }
  const handler = handlers[kind as keyof Requests] as Handler<readonly Word[], ReturnType<Serve>>;
  return handler(self, words, from);
}
