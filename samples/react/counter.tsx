import { useState } from 'react';
import styles from './counter.module.css';

export function Counter({ start }: { start: number }) {
  const [count, setCount] = useState(start);
  return (
    <button type="button" className={styles.counter} onClick={() => setCount(count + 1)}>
      Clicked {count} times
    </button>
  );
}
