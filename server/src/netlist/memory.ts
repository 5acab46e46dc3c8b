import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
import { Refusal } from './problem.ts';

/** Node's limit counts the room for new objects too, and it ends the process some way before the rest is full. */
const NEW_OBJECT_BYTES = 48 * 2 ** 20;
const USABLE_SHARE = 0.9;
const STEPS_BETWEEN_LOOKS = 2 ** 14;

const OUT_OF_MEMORY =
  /^(Array buffer allocation failed|Invalid (string|typed array|array buffer) length|Map maximum size|Set maximum size)|out of memory|WebAssembly\.Memory/i;

/** For a loop whose every step keeps something: refuses to go on while there is still room to say so. */
export function checkMemory(step: number): void {
  if ((step + 1) % STEPS_BETWEEN_LOOKS !== 0) return;
  const young = getHeapSpaceStatistics().filter(({ space_name: name }) => name.startsWith('new_'));
  checkRoom(young.reduce((bytes, space) => bytes - space.space_used_size, getHeapStatistics().used_heap_size));
}

/** Refuses a job that will need so many bytes at once. */
export function checkRoom(bytes: number): void {
  if (bytes > USABLE_SHARE * (getHeapStatistics().heap_size_limit - NEW_OBJECT_BYTES)) throw outOfMemory();
}

/** The refusal that an error stands for, if it came of too little memory. */
export function memoryRefusal(error: unknown): Refusal | undefined {
  return error instanceof Error && OUT_OF_MEMORY.test(error.message) ? outOfMemory() : undefined;
}

function outOfMemory(): Refusal {
  const more = 2 ** Math.ceil(Math.log2(1.5 * getHeapStatistics().heap_size_limit) - 20);
  return new Refusal(
    `there is not enough memory for this design; take a part of it with --top or --blackbox, or set NODE_OPTIONS=--max-old-space-size=${more}`,
  );
}
