import type { App } from 'vue'
import AForm from './form/AForm.vue'
import { EDITORS } from './form/editors.ts'
import ATable from './table/ATable.vue'

export { default as ACheckbox } from './form/ACheckbox.vue'
export { default as ADate } from './form/ADate.vue'
export { default as ADropdown } from './form/ADropdown.vue'
export { default as AFileAttach } from './form/AFileAttach.vue'
export { default as AFormLink } from './form/AFormLink.vue'
export { default as ANumericInput } from './form/ANumericInput.vue'
export { default as ATextInput } from './form/ATextInput.vue'
export type { AFormLinkNavigator, AFormLinkValue } from './types.ts'
export { AForm, ATable }

/** Registers every component globally, for an app without Nuxt. */
export function install(app: App): void {
  for (const [name, component] of Object.entries({ AForm, ATable, ...EDITORS })) app.component(name, component)
}
