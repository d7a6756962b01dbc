import { mount } from '@vue/test-utils';
import { expect, it, vi } from 'vitest';
import Counter from '@/Counter.vue';

vi.mock('@/step', () => ({ step: 2 }));

it('counts', async () => {
  const wrapper = mount(Counter, { props: { label: 'n' } });
  await wrapper.trigger('click');
  expect(wrapper.text()).toBe('n 2');
});

it('throws', () => {
  mount(Counter, { props: { label: 'n', max: 0 } }).vm.add();
});
