const CLOCKS = [
  'setTimeout',
  'clearTimeout',
  'setInterval',
  'clearInterval',
  'setImmediate',
  'clearImmediate',
  'queueMicrotask',
  'Date',
  'performance',
];

/** Saves the globals that tests often fake and forget to restore, and returns a function that restores them. */
export function saveGlobals(): () => void {
  const targets: [object, string[]][] = [
    [globalThis, CLOCKS],
    [Date, ['now']],
    [process, ['nextTick', 'hrtime', 'cwd', 'exit']],
    [console, ['log', 'info', 'warn', 'error', 'debug']],
    [process.stdout, ['write']],
    [process.stderr, ['write']],
  ];
  const saved = targets.flatMap(([holder, keys]) =>
    keys.map((key) => ({ holder, key, value: Reflect.get(holder, key) as unknown })),
  );
  const folder = process.cwd();
  return () => {
    for (const { holder, key, value } of saved) if (Reflect.get(holder, key) !== value) Reflect.set(holder, key, value);
    try {
      if (process.cwd() === folder) return;
    } catch {
      // The test has removed the folder that it changed to.
    }
    process.chdir(folder);
  };
}
