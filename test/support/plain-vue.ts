import { join } from 'node:path'
import vue from '@vitejs/plugin-vue'
import { build } from 'vite'

/** The built package in an app with no Nuxt, as one script and one stylesheet. */
export async function bundlePlainVue(mode) {
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'error',
    plugins: [vue()],
    define: { 'process.env.NODE_ENV': JSON.stringify(mode) },
    resolve: { alias: { vue: 'vue/dist/vue.esm-bundler.js' } },
    build: {
      write: false,
      minify: false,
      lib: {
        entry: join(import.meta.dirname, 'plain-vue-entry.ts'),
        formats: ['iife'],
        name: 'Kit',
        cssFileName: 'theme',
      },
    },
  })
  return {
    script: output.find((file) => file.type === 'chunk').code,
    style: output.find((file) => file.type === 'asset').source,
  }
}

/**
 * Mounts a template. `setup` runs in the page, with the exports of the entry file, and what it returns is `window.state` there.
 * Its `install` may add plugins to the app, and its `config` goes to ours.
 */
export async function mountIn(page, { script, style }, template, setup = () => ({})) {
  // A blank page has no storage. The browser answers this address itself.
  await page.route('**', (route) =>
    route.fulfill({
      contentType: 'text/html',
      body: '<!doctype html><html lang="en"><title>Components</title><main></main></html>',
    }),
  )
  await page.goto('http://components.test/')
  await page.addStyleTag({ content: style })
  await page.addScriptTag({ content: script })
  await page.evaluate(`Kit.mount(${JSON.stringify(template)}, ${setup})`)
  return page
}
