<script lang="ts">
import { store } from './store.svelte';
let { max }: { max: number } = $props();
let count = $state(0);
export function add() {
  if (count === max) throw new Error('too many');
  count += 1;
  store.n++;
}
</script>
<button type="button" onclick={add}>n {count} {store.n}</button>
<style>button { color: red }</style>
