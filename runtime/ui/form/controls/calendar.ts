import { defineAsyncComponent, type Component } from 'vue'

/** Loaded when it is first shown, since most dates are typed. */
export const MonthCalendar: Component = defineAsyncComponent(() => import('./MonthCalendar.vue'))
