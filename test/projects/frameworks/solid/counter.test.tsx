import { render, fireEvent } from '@solidjs/testing-library';
import { check, eq, fixture, test } from 'decotest';
import { Counter } from './src/Counter';
export class CounterTests {
  @fixture view() {
    return render(() => <Counter max={1} />);
  }
  @test counts(view: ReturnType<typeof render>) {
    fireEvent.click(view.getByRole('button'));
    check(view.getByRole('button').textContent).satisfies(eq('n 1'));
  }
  @test throws() {
    render(() => <Counter max={0} />);
  }
}
