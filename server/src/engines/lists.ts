/** The list under a key, which is empty at first. */
export function listed<Key, Item>(lists: Map<Key, Item[]>, key: Key): Item[] {
  const list = lists.get(key) ?? [];
  if (list.length === 0) lists.set(key, list);
  return list;
}

/** Each way to choose `size` of some items. */
export function* subsets(items: readonly number[], size: number): Generator<number[]> {
  const places = [...Array(size).keys()];
  for (;;) {
    yield places.map((place) => items[place]);
    const last = places.findLastIndex((place, at) => place < items.length - size + at);
    if (last < 0) return;
    places[last]++;
    for (let at = last + 1; at < size; at++) places[at] = places[at - 1] + 1;
  }
}
