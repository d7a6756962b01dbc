// Patches a method of an object that is not ours.
export type Undo = () => void;

/** Replaces a method, and gives the way back. If another's replacement lies on top by then, ours stays, passing through. */
export function replace<Holder, Key extends keyof Holder>(
  holder: Holder,
  key: Key,
  make: (original: Holder[Key]) => Holder[Key],
): Undo {
  const wasOwn = Object.hasOwn(holder as object, key);
  const original = holder[key];
  const ours = make(original);
  holder[key] = ours;
  return () => {
    if (holder[key] !== ours) return;
    if (wasOwn) holder[key] = original;
    else delete holder[key];
  };
}
