spec: t
recursive: true
extension: [js, ts]
timeout: "1s"
require: [tsx/cjs, ./hooks.js]
file: first.js
ignore: t/ignored.js
