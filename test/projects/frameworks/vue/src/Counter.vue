<template>
  <button type="button" :class="$style.red" @click="add">{{ label }} {{ count }}</button>
</template>

<script setup lang="ts">
import { ref } from 'vue';
import { step } from '@/step';
import type { Props } from './props';

const { label, max } = defineProps<Props>();
const count = ref(0);
function add(): void {
  if (count.value === max) {
    throw new Error('too many');
  }
  count.value += step;
}
function reset(): void {
  count.value = 0;
}
defineExpose({ add, reset });
</script>

<style module>
.red {
  color: red;
}
</style>
