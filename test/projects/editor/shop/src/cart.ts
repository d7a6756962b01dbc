export const TAX = 10;

export function total(prices: number[]): number {
  const sum = prices.reduce((a, b) => a + b, 0);
  return sum + TAX;
}

export function refund(amount: number): number {
  return -amount;
}
