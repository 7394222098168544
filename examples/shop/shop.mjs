// A made-up project, for trying `coverlog test`. Each function has its own test file.
export function total(price, count) {
  return price * count;
}

export function shipping(kilos) {
  return kilos > 20 ? 15 : 5;
}

export function greeting(name) {
  return `Hello, ${name}`;
}
