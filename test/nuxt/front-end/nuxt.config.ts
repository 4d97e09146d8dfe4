export default defineNuxtConfig({
  modules: ['../../../src/module.ts'],
  compatibilityDate: '2026-12-01',
  stonecrop: { server: false, routePrefix: 'admin/', theme: false },
})
