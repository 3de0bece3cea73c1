// For ESLint, whose TypeScript cannot read components. vue-tsc uses their real types.
declare module '*.vue' {
  const component: import('vue').DefineComponent;
  export default component;
}
