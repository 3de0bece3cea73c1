import type { Theme } from 'vitepress';
import DefaultTheme from 'vitepress/theme';
import { defineAsyncComponent } from 'vue';
import './theme.css';

export default {
  extends: DefaultTheme,
  enhanceApp({ app }) {
    // A page's `layout` names it.
    app.component(
      'PlaygroundPage',
      defineAsyncComponent(() => import('../../src/components/PlaygroundPage.vue')),
    );
  },
} satisfies Theme;
