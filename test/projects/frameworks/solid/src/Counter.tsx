import { createSignal } from 'solid-js';
export function Counter(props: { max: number }) {
  const [n, set] = createSignal(0);
  if (props.max === 0) throw new Error('too many');
  return (
    <button type="button" onClick={() => set(n() + 1)}>
      n {n()}
    </button>
  );
}
