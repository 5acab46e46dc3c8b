import { endValues, everyVector, sources } from './naive.ts';

/** The vectors, as strings of bits in source order, on which an output of `replica` is `value` and the design's is not. */
export function departures(design, replica, valueAt) {
  return everyVector(sources(design).length).flatMap((vector) => {
    const good = endValues(design, vector);
    const departs = endValues(replica, vector).some((value, end) => value !== good[end] && value === valueAt(end));
    return departs ? [vector.join('')] : [];
  });
}

/** Out of all vectors and all of `faulty`, which are versions of the design, how many outvote the replicas wrongly. */
export function escapes(design, [f, h], faulty) {
  const vectors = everyVector(sources(design).length);
  const wrong = vectors.flatMap((vector) => {
    const [under, over, good] = [f, h, design].map((graph) => endValues(graph, vector));
    return faulty.filter((graph) =>
      endValues(graph, vector).some((value, end) => Number(under[end] + value + over[end] >= 2) !== good[end]),
    );
  });
  return wrong.length;
}
