// The script from which Node builds the workers' start-up snapshot.

import { startupSnapshot } from 'node:v8';

// Every worker needs these.
for (const id of ['node:crypto', 'node:net']) process.getBuiltinModule(id);

// Node loses this property in a snapshot.
const { Console } = console;
startupSnapshot.addDeserializeCallback(() => {
  console.Console = Console;
});
