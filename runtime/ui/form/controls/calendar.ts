import { defineAsyncComponent, type Component } from 'vue'

/** The calendar is loaded when it is first shown, since most dates are typed. */
export const MonthCalendar: Component = defineAsyncComponent(() => import('./MonthCalendar.vue'))
