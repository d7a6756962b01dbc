import { mount } from '@vue/test-utils';
import { check, eq, test } from 'decotest';
import Counter from '@/Counter.vue';

export class CounterTests {
  @test async counts() {
    const wrapper = mount(Counter, { props: { label: 'n' } });
    await wrapper.trigger('click');
    check(wrapper.text()).satisfies(eq('n 1'));
  }

  @test throws() {
    mount(Counter, { props: { label: 'n', max: 0 } }).vm.add();
  }
}
