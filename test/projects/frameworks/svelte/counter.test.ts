import { render, screen, fireEvent } from '@testing-library/svelte';
import { check, eq, test } from 'decotest';
import Counter from './src/Counter.svelte';
export class CounterTests {
  @test async counts() {
    render(Counter, { max: 1 });
    await fireEvent.click(screen.getByRole('button'));
    check(screen.getByRole('button').textContent).satisfies(eq('n 1 11'));
  }
  @test throws() {
    render(Counter, { max: 0 }).component.add();
  }
}
