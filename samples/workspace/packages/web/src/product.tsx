import { totalOf } from '@shop/domain';
import { type ReactElement, useState } from 'react';

export function Product({ name, cents }: { name: string; cents: number }): ReactElement {
  const [quantity, setQuantity] = useState(0);
  return (
    <>
      <button type="button" onClick={() => setQuantity(quantity + 1)}>
        Add {name}
      </button>
      <output>${(totalOf([{ name, cents, quantity }]) / 100).toFixed(2)}</output>
    </>
  );
}
