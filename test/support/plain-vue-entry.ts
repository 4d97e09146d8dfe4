import StonecropPlugin, * as core from 'nuxt-stonecrop/core'
import 'nuxt-stonecrop/themes/default.css'
import { install } from 'nuxt-stonecrop/ui'
import * as vue from 'vue'
import * as router from 'vue-router'

export function mount(template, setup) {
  const {
    install: prepare,
    config,
    ...state
  } = setup({ ...vue, ...core, ...router, StonecropPlugin })
  window.state = vue.proxyRefs(state)
  const app = vue.createApp({ template, setup: () => state }).use(install, config)
  prepare?.(app)
  app.mount('main')
}
