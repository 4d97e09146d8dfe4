import { createPinia } from 'pinia'
import { onTestFinished } from 'vitest'
import { createApp, createRenderer, effectScope } from 'vue'
import StonecropPlugin, { getStonecrop } from '../../runtime/core/index.ts'

/** An app with the plugin. `use` calls a composable in it, and ends that with the test. */
export function appWith(options = {}) {
  const app = createApp({}).use(createPinia()).use(StonecropPlugin, options)
  const scope = effectScope()
  onTestFinished(() => scope.stop())
  const use = (composable) => scope.run(() => app.runWithContext(composable))
  return { app, use, stonecrop: use(getStonecrop) }
}

/** Vue's renderer over no document, for tests that only count renders. */
export const { createApp: createBlindApp } = createRenderer({
  ...Object.fromEntries(
    ['createElement', 'createText', 'createComment'].map((name) => [name, () => ({})]),
  ),
  ...Object.fromEntries(
    ['insert', 'remove', 'patchProp', 'setText', 'setElementText', 'parentNode', 'nextSibling'].map(
      (name) => [name, () => null],
    ),
  ),
})
