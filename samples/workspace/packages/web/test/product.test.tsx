import { fireEvent, render, screen } from '@testing-library/react';
import { check, eq, test } from 'decotest';
import { Product } from '../src/product.js';

export class ProductTests {
  @test
  showsTheTotal(): void {
    render(<Product name="Tea" cents={1000} />);
    fireEvent.click(screen.getByRole('button'));
    check(screen.getByRole('status').textContent).satisfies(eq('$14.99'));
  }

  @test
  startsAtZero(): void {
    render(<Product name="Tea" cents={1000} />);
    check(screen.getByRole('status').textContent).satisfies(eq('$0.00'));
  }
}
