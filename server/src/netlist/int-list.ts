/** Numbers that are only appended. They take half the room of an array's, and none of it on the limited heap. */
export class IntList {
  length = 0;
  private numbers = new Int32Array(64);

  push(...values: number[]): void {
    if (this.length + values.length > this.numbers.length) {
      const larger = new Int32Array(2 * (this.length + values.length));
      larger.set(this.numbers);
      this.numbers = larger;
    }
    for (const value of values) this.numbers[this.length++] = value;
  }

  toArray(): Int32Array {
    return this.numbers.slice(0, this.length);
  }
}
