export interface Item {
  name: string;
  cents: number;
  quantity: number;
}

const FREE_SHIPPING_CENTS = 5000;
const SHIPPING_CENTS = 499;

/** Returns the price in cents, with shipping. */
export function totalOf(items: readonly Item[]): number {
  const goods = items.reduce((sum, { cents, quantity }) => sum + cents * quantity, 0);
  return goods === 0 || goods >= FREE_SHIPPING_CENTS ? goods : goods + SHIPPING_CENTS;
}
