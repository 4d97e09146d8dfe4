export default defineNuxtConfig({
  modules: ['../src/module.ts'],
  devtools: { enabled: false },
  app: { head: { htmlAttrs: { lang: 'en' }, link: [{ rel: 'icon', href: 'data:,' }] } },
  css: ['~/assets/playground.css'],
  compatibilityDate: '2026-12-01',
  vite: { optimizeDeps: { include: ['@casl/ability'] } },
  telemetry: false,
  stonecrop: { doctypesDir: '../doctypes', docbuilder: true },
})
