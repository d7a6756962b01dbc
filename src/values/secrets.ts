// Masks secrets in what decotest prints unasked. The values that a check compares are never masked.
import { isObject } from './kinds.js';
import { show } from './show.js';
import { isCopyable, type Replacer, verbatim } from './view.js';

const MASK = '***';
const SECRET_WORDS =
  /\b(\w*(pass(words?|wd|phrase)|secrets?|token|authorization)|\w+ tokens|pass|pwd|cookies?|credentials?|(api|private|access|signing|encryption) ?keys?)\b/;
/** The password may hold a `@`, so it reaches to the last one of the URL's authority. */
const URL_PASSWORD = /(:\/\/[^\s:/?#]*:)(?!\d+(?:[/?#\s]|$))(?:[^\s/'"]*|[^\s@'"]+)@/g;
/** `key=value`, `key: value` and `"key":"value"`, as in query strings, connection strings, headers and JSON. */
const ASSIGNMENT = /(?<![\w-])([\w-]+)(?=(["']? ?(?:=>|[:=]) ?))/g;
const VALUE = /"(?:[^"\\]|\\.)+"|'(?:[^'\\]|\\.)+'|(?:(?:Bearer|Basic|Token) )?[^\s&;,'"\\{}[\]]+/y;

function isSecretKey(key: string): boolean {
  const words = key.replace(/(?<=[a-z\d])(?=[A-Z])|[_.-]+/g, ' ').toLowerCase();
  return !/^(OLD)?PWD$/.test(key) && SECRET_WORDS.test(words);
}

export function maskUrls(text: string): string {
  return text.replace(URL_PASSWORD, `$1${MASK}@`);
}

export function maskText(given: string): string {
  const text = maskUrls(given);
  let [masked, from] = ['', 0];
  for (const { 1: key = '', 2: sign = '', index } of text.matchAll(ASSIGNMENT)) {
    const start = index + key.length + sign.length;
    VALUE.lastIndex = start;
    const [value] = (index >= from && isSecretKey(key) && VALUE.exec(text)) || [];
    if (!value) continue;
    const quote = /^["']/.exec(value)?.[0] ?? '';
    masked += text.slice(from, start) + quote + MASK + quote;
    from = start + value.length;
  }
  return masked + text.slice(from);
}

/** A flag or an empty value shows nothing secret, and may be the very cause of the failure. */
function mayBeSecret(value: unknown, key: string): boolean {
  if (typeof value === 'number') return /(pass\w*|secret|token|key)$/i.test(key);
  return typeof value === 'string' ? value !== '' : typeof value === 'object' && value !== null;
}

export const withoutSecrets: Replacer = (part, key) => {
  if (key !== undefined && isSecretKey(key) && mayBeSecret(part, key)) return verbatim(MASK);
  if (typeof part === 'string') return maskText(part);
  if (!isObject(part) || isCopyable(part)) return part;
  // A URL, a proxy or a class with an `inspect` method can be masked only as text.
  const text = show(part);
  return maskText(text) === text ? part : verbatim(maskText(text));
};
