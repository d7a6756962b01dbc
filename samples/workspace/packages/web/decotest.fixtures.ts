import { cleanup } from '@testing-library/react';
import { fixture } from 'decotest';

export class Dom {
  @fixture({ auto: true })
  *unmount(): Generator<void> {
    yield;
    cleanup();
  }
}
