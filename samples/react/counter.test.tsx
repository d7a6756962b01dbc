// A component under Testing Library. The page comes from the setting `environment: 'jsdom'`.
import { cleanup, fireEvent, render, screen } from '@testing-library/react';
import { check, eq, fixture, type TestResult, test } from 'decotest';
import { Counter } from './counter.js';

export class CounterTests {
  @fixture
  *button(): Generator<HTMLElement> {
    render(<Counter start={2} />);
    yield screen.getByRole('button');
    cleanup();
  }

  @test
  counts(button: HTMLElement): TestResult {
    fireEvent.click(button);
    return check(button.textContent).satisfies(eq('Clicked 3 times'));
  }

  @test
  isStyled(button: HTMLElement): TestResult {
    return check(button.className).satisfies(eq('counter'));
  }
}
