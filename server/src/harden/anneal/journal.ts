/** Writes to arrays that can be taken back. */
export class Journal {
  private readonly arrays: number[][] = [];
  private readonly places: number[] = [];
  private readonly olds: number[] = [];
  private length = 0;

  set(array: number[], place: number, value: number): void {
    this.arrays[this.length] = array;
    this.places[this.length] = place;
    this.olds[this.length++] = array[place];
    array[place] = value;
  }

  commit(): void {
    this.length = 0;
  }

  undo(): void {
    while (this.length > 0) this.arrays[--this.length][this.places[this.length]] = this.olds[this.length];
  }
}
