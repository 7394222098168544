import { grown } from '../../model/grown.js';

/** The frequencies of the live elements, in constant amortized time an update. */
export class Frequencies {
  /** f: the largest frequency. */
  max = 0;
  /**
   * The largest h such that h elements each have at least h sets. The engine takes this for the
   * paper's r, so that a few very wide elements do not raise every threshold. At most h elements
   * are wider, and one pass over all of them costs h·f ≤ f² steps.
   */
  typical = 0;
  #widerThanTypical = 0;
  #countOf = new Int32Array(64);

  add(frequency: number): void {
    this.#countOf = grown(this.#countOf, frequency + 1);
    this.#countOf[frequency]++;
    if (frequency > this.max) this.max = frequency;
    if (frequency > this.typical && ++this.#widerThanTypical > this.typical) {
      this.#widerThanTypical -= this.#countOf[++this.typical];
    }
  }

  remove(frequency: number): void {
    const countOf = this.#countOf;
    countOf[frequency]--;
    while (this.max > 0 && countOf[this.max] === 0) this.max--;
    if (frequency > this.typical) this.#widerThanTypical--;
    if (this.#widerThanTypical + countOf[this.typical] < this.typical) {
      this.#widerThanTypical += countOf[this.typical--];
    }
  }
}
