// Temporarily patches a method of a built-in or third-party object.
export type Undo = () => void;

/** Replaces a method, and returns an undo function. Undoing does nothing if other code has since replaced it again. */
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
