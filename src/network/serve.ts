import { quote } from '../model/text.js';
import type { Serve, Task } from './call-stack.js';
import { countConflicts, countOwnShare, enlist, enlistWeak } from './census.js';
import { handleEdge } from './handle-group.js';
import { violation, type Message, type Word } from './model.js';
import { assign, considerOffer, drop, flush, handOverStrong, settle } from './ownership.js';
import type { Commands, Queries, Reply, Requests } from './requests.js';
import { freezeCrowd, raise, riseAndSample, sampleConflict, sampleWeak } from './sampling.js';
import { ASIDE, FREE, type SetState } from './set-state.js';

type Handler<Words, Result> = (self: SetState, words: Words, from: string) => Result;

type Handlers = {
  [Kind in keyof Requests]: Handler<
    Parameters<Requests[Kind]>,
    Kind extends keyof Queries ? Reply<Kind> : Task<Reply<Kind & keyof Commands>>
  >;
};

const handlers: Handlers = {
  level: (self) => [self.level],
  levelOutside: (self, [group]) => [self.group === group ? FREE : self.level],
  assign: (self, [id, level, owner, hint]) => assign(self, self.element(id), level, owner, hint),
  offer: (self, [id, group], from) => considerOffer(self, self.element(id), group, from),
  match: (self, [id, level]) => self.matchWith(self.element(id), level),
  unmatch: (self) => self.unmatch(),
  setAside: (self, [id]) => self.file(self.element(id), ASIDE),
  tally: ({ group, strong, weak, queued }, [asked]) => [
    group === asked ? 1 : 0,
    strong.size,
    weak.size,
    queued.size,
  ],
  drop,
  enlist: (self, [id, leader, serial]) => enlist(self, self.element(id), leader, serial),
  crowd: (self) => [self.census!.elements.size],
  meets: (self, [id]) => countOwnShare(self, self.element(id)),

  lead: (self, [element, level]) =>
    handleEdge(self, { element, level, sets: self.element(element).sets }),
  handOverStrong: (self, [probes]) => handOverStrong(self, probes),
  settle,
  riseAndSample,
  enlistWeak: (self, [leader, serial]) => enlistWeak(self, leader, serial),
  countConflicts,
  sampleConflict,
  sampleWeak: (self, [group, skipConflicting]) => sampleWeak(self, group, skipConflicting),
  raise: (self, [element, level]) => raise(self, element, level),
  freezeCrowd,
  flush,
};

/** Routes a request to its procedure. */
export function serve(self: SetState, { from, kind, words }: Message): ReturnType<Serve> {
  if (!Object.hasOwn(handlers, kind)) {
    throw violation(`Set ${quote(self.id)} got a message of unknown kind ${quote(kind)}.`);
  }
  const handler = handlers[kind as keyof Requests] as Handler<readonly Word[], ReturnType<Serve>>;
  return handler(self, words, from);
}
