// Runs the distributed algorithm over a transport of your own: here, JSON with random delays.
// Run: node examples/own-transport.mjs
import { setTimeout as sleep } from 'node:timers/promises';
import { Processor } from 'coverlog/network';

const monitors = new Map(
  ['berlin', 'lagos', 'lima', 'osaka'].map((set) => [
    set,
    new Processor({ set, maxFrequency: 2, seed: 'example' }),
  ]),
);

/** Resolves when these messages, and all that they cause, have been delivered. */
async function send(messages) {
  await Promise.all(
    messages.map(async (message) => {
      const wire = JSON.stringify(message);
      await sleep(Math.random() * 5);
      await send(monitors.get(message.to).receive(JSON.parse(wire)));
    }),
  );
}

/** Tells every set of the element first, and only then lets the messages go. */
async function update(title, sets, tell) {
  await send(sets.flatMap((set) => tell(monitors.get(set))));
  const cover = [...monitors.keys()].filter((set) => monitors.get(set).matchedElement());
  console.log(`${title}: the cover is ${cover.join(', ')}`);
}

const flows = { video: ['berlin', 'lagos'], mail: ['lagos', 'lima'], voice: ['lima', 'osaka'] };
for (const [flow, sets] of Object.entries(flows)) {
  await update(`insert ${flow}`, sets, (monitor) => monitor.insert(flow, sets));
}
for (const flow of ['video', 'voice']) {
  await update(`delete ${flow}`, flows[flow], (monitor) => monitor.delete(flow));
}
