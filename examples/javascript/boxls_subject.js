// The method of spec/method.md, served over spec/protocol.md. Comments cite its rules.
//
//   boxls conform -- node boxls_subject.js
"use strict";

// ---- The method ----

/** Minimise f, which may be async, over the box and return the final point. */
async function minimize(f, x0, lower, upper, options) {
  const { gamma, delta, theta, c, initialStep } = options;
  const { xtol = -1, maxiter = Infinity, maxfev = Infinity } = options; // off unless given
  const x = [...x0];
  const step = [...initialStep];
  const free = [...x.keys()].filter((i) => lower[i] < upper[i]); // P2
  const largestStep = () => free.reduce((largest, i) => Math.max(largest, step[i]), 0);

  let fx = await f(x); // A1
  if (!(fx < Infinity)) throw new Error("f(x0) is NaN or +Infinity (A1)");
  let nfev = 1;
  let stopped = fx === -Infinity; // S3

  // Move x[i] to `target` if that lowers f by gamma * s^2. Return whether it moved.
  async function tryMove(i, target, s) {
    stopped ||= !Number.isFinite(target) || nfev >= maxfev; // S3, S2
    if (stopped) return false;
    const value = await f(x.with(i, target));
    nfev++;
    if (!(value < fx && fx - value >= gamma * (s * s))) return false; // F3, F4
    x[i] = target;
    fx = value;
    stopped = value === -Infinity; // S3
    return true;
  }

  // Algorithm 2: search along coordinate i and return the step taken, or 0.
  async function lineSearch(i, nu) {
    const y = x[i];
    for (const d of [-1, 1]) { // L1
      const bound = d < 0 ? lower[i] : upper[i];
      const room = d < 0 ? y - bound : bound - y;
      const trial = (length) => { // F2
        const t = y + d * length;
        return length === room || (d < 0 ? t < bound : t > bound) ? bound : t;
      };
      if (nu > room || !(await tryMove(i, trial(nu), nu))) continue; // L2
      let alpha = nu;
      while (alpha < room) { // L3
        const omega = Math.min(alpha / delta, room);
        if (!(await tryMove(i, trial(omega), omega - alpha))) break; // L4
        alpha = omega;
      }
      return alpha; // L5
    }
    return 0;
  }

  // Algorithm 1.
  for (let k = 0; k < maxiter && !stopped; k++) { // S2
    const shortest = c * largestStep(); // A3
    let successful = false;
    for (const i of free) { // A2
      const nu = Math.max(step[i], shortest);
      const alpha = await lineSearch(i, nu);
      step[i] = alpha > 0 ? alpha : nu; // A4
      successful ||= alpha > 0;
    }
    if (successful) continue;
    for (const i of free) step[i] *= theta; // A5
    if (largestStep() <= xtol) break; // S1
  }
  return x;
}

// ---- The protocol ----

const input = require("node:readline").createInterface({ input: process.stdin });
const lines = input[Symbol.asyncIterator]();

function check(ok, message) {
  if (!ok) throw new Error(message);
}

async function receive() {
  const { value, done } = await lines.next();
  return done ? ["quit"] : value.trim().split(/\s+/);
}

function parseNumber(word) {
  check(word === "NaN" || !Number.isNaN(Number(word)), "expected a number");
  return Number(word);
}

function sendPoint(word, x) {
  console.log([word, ...x.map((v) => (Object.is(v, -0) ? "-0" : v))].join(" ")); // String(-0) is "0"
}

async function askValue(x) {
  sendPoint("eval", x);
  const words = await receive();
  check(words.length === 2 && words[0] === "value", "expected 'value F'");
  return parseNumber(words[1]);
}

async function serveCase(isSteps, [n, ...numbers]) {
  const isCount = (v) => Number.isInteger(v) && v >= 0;
  check(isCount(n) && numbers.length === (isSteps ? 5 + 4 * n : 3 * n), "wrong count of numbers");
  let options = { gamma: 1e-6, delta: 0.5, theta: 0.5, c: 1e-3, xtol: 1e-9, maxfev: 1e4 * (n + 1) };
  if (isSteps) {
    const [maxiter, gamma, delta, theta, c] = numbers.splice(0, 5);
    check(isCount(maxiter), "expected a count");
    check(gamma > 0 && delta > 0 && delta < 1 && theta > 0 && theta < 1 && c > 0 && c <= 1,
      "a parameter is out of range (P3)");
    options = { maxiter, gamma, delta, theta, c };
  }
  const vector = () => numbers.splice(0, n);
  const [x0, lower, upper] = [vector(), vector(), vector()];
  const initialStep = isSteps ? vector() : Array(n).fill(1);
  check(x0.every((v, i) => Number.isFinite(v) && lower[i] <= v && v <= upper[i]),
    "x0 is not a finite point of the box (P1)");
  check(initialStep.every((s) => Number.isFinite(s) && s > 0), "an initial step is out of range (P3)");
  sendPoint("done", await minimize(askValue, x0, lower, upper, { ...options, initialStep }));
}

async function main() {
  check((await receive()).join(" ") === "boxls 1", "expected 'boxls 1'");
  console.log("ready 1");
  for (;;) {
    const [word, ...rest] = await receive();
    if (word === "quit") return;
    check(word === "steps" || word === "outcome", "expected 'steps', 'outcome' or 'quit'");
    await serveCase(word === "steps", rest.map(parseNumber));
  }
}

main()
  .catch((error) => {
    console.error(`boxls_subject: ${error.message}`);
    process.exitCode = 1;
  })
  .finally(() => process.stdin.destroy());
