import { safeGet } from '../values/kinds.js';
import { absolutePath, isDependency, type Location, toLocation } from './location.js';
import { type Frame, parseStack } from './stack.js';
import { sourceFile } from './syntax.js';

const MAX_EXPRESSION_LENGTH = 300;

/** Where a failure happened. The stack is parsed lazily, because that means reading source maps. */
export class Origin {
  private parsed: Frame[] | undefined;

  /** @param errors The errors whose stacks to search. The first with a frame in user code is used. */
  constructor(
    private readonly errors: readonly unknown[],
    readonly isCheck = false,
    private readonly fallback?: () => Location | undefined,
  ) {}

  /** Captures the location of the check that is being called. */
  static ofCheck(): Origin {
    const { stackTraceLimit } = Error;
    // Node's ten frames could all be decotest's own.
    Error.stackTraceLimit = Math.max(stackTraceLimit, 30);
    const marker = new Error();
    Error.stackTraceLimit = stackTraceLimit;
    return new Origin([marker], true);
  }

  static at(location: Location | undefined): Origin {
    return new Origin([], false, () => location);
  }

  /** An identity that all copies of one error share. */
  get key(): unknown {
    return this.errors;
  }

  orElse(fallback: () => Location | undefined): Origin {
    return new Origin(this.errors, this.isCheck, () => this.fallback?.() ?? fallback());
  }

  get frames(): Frame[] {
    if (!this.parsed) {
      const stacks = this.errors.map(framesOf);
      const frames = stacks.find((frames) => frames.some(isUserFrame));
      // The library that called the user's code, such as fast-check, has no part in the failure.
      this.parsed = frames?.slice(0, frames.findLastIndex(isUserFrame) + 1) ?? stacks[0] ?? [];
    }
    return this.parsed;
  }

  get location(): Location | undefined {
    const frame = this.frames.find(isUserFrame);
    return frame ? toLocation(frame) : this.fallback?.();
  }

  get expression(): string | undefined {
    const frame = this.isCheck ? this.frames.find(isUserFrame) : undefined;
    const source = frame && sourceFile(absolutePath(frame.file));
    const call = frame && source?.callAt(frame);
    if (!source || !call) return undefined;
    const text = source.text.slice(call.start, call.end).replace(/\s*\n\s*(\.?)/g, (_all, dot) => dot || ' ');
    return text.length > MAX_EXPRESSION_LENGTH ? `${text.slice(0, MAX_EXPRESSION_LENGTH)}…` : text;
  }
}

function isUserFrame(frame: Frame): boolean {
  return !isDependency(frame.file);
}

function framesOf(error: unknown): Frame[] {
  const stack = safeGet(error, 'stack');
  const message = safeGet(error, 'message');
  if (typeof stack !== 'string') return [];
  // A message may quote another error's stack.
  const start = typeof message === 'string' && message.includes('\n') ? stack.indexOf(message) : -1;
  return parseStack(start < 0 ? stack : stack.slice(start + (message as string).length));
}
