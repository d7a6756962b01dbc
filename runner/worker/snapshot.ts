// The script from which Node builds the workers' start-up snapshot. It loads none of Node's modules: a thread aborts
// the process when it loads a native part of Node that the snapshot has already.

// Node empties this property as it takes the snapshot, and runner/boot.ts puts it back.
Reflect.set(process, Symbol.for('decotest.Console'), console.Console);
