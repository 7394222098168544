// Opens a store with a released library, and makes the calls that its parent sends.
const [bundle, location] = process.argv.slice(2);
const { openStore } = await import(bundle);
const warnings = [];
const store = await openStore(location, { onWarning: (text) => warnings.push(text) });

async function answer([name, ...given]) {
  try {
    process.send({ result: await store[name](...given), warnings });
  } catch ({ code }) {
    process.send({ code, warnings });
  }
}

process.on('message', (call) => void answer(call));
process.send('ready');
