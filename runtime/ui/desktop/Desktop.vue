<script setup lang="ts">
/**
 * The built-in pages in one component: a home page, a list for each doctype and a form for each
 * record, with a sidebar, a command palette and tabs for the records that were opened last.
 *
 * @example <Desktop :available-doctypes="['task', 'project']" @save="onSave" />
 */
import { useEventListener } from '@vueuse/core'
import {
  computed,
  defineAsyncComponent,
  getCurrentInstance,
  inject,
  provide,
  shallowReactive,
  shallowRef,
  useId,
  useTemplateRef,
  watch,
} from 'vue'
import { requireStonecrop } from '../../core/plugin.ts'
import type { CallerDescription } from '../../schema/api.ts'
import { required } from '../../schema/assert.ts'
import { useUI } from '../context.ts'
import AButton from '../parts/AButton.vue'
import ADialog from '../parts/ADialog.vue'
import ASkeleton from '../parts/ASkeleton.vue'
import type { AFormLinkNavigator } from '../types.ts'
import CommandPalette from './CommandPalette.vue'
import { findCommands, findRecords } from './commands.ts'
import ConfirmDialog from './ConfirmDialog.vue'
import { DESKTOP_KEY, type DesktopContext, type OpenForm } from './context.ts'
import DesktopSidebar from './DesktopSidebar.vue'
import FailureView from './FailureView.vue'
import HomeView from './HomeView.vue'
import ListView from './list/ListView.vue'
import { createMethods } from './methods.ts'
import { createRouterAdapter } from './router-adapter.ts'
import SheetNav from './SheetNav.vue'
import { isShortcut } from './shortcut.ts'
import ToastRegion from './ToastRegion.vue'
import type {
  ActionEventPayload,
  Command,
  DesktopEvents,
  NavigationTarget,
  RouteAdapter,
  SidebarProps,
} from './types.ts'
import { useCatalogue } from './use-catalogue.ts'
import { useMessages } from './use-messages.ts'
import { useNavigation } from './use-navigation.ts'
import { useOverlays } from './use-overlays.ts'
import { useSheets } from './use-sheets.ts'
import { useTheme } from './use-theme.ts'

// eslint-disable-next-line vue/multi-word-component-names -- the name is the Stonecrop API's
defineOptions({ name: 'Desktop' })

const props = defineProps<{
  /** The slugs of the doctypes to show. Default: all that the user may read. */
  availableDoctypes?: readonly string[]
  /** Joins the desktop to the app's router. Default: an adapter for the registry's router. */
  routeAdapter?: RouteAdapter
  /** Replaces the dialog that asks before a delete, an action or leaving unsaved changes. */
  confirmFn?: (message: string) => boolean | Promise<boolean>
}>()

const emit = defineEmits<{
  /**
   * The user saves, deletes or runs an action. A host that listens runs it itself. Otherwise it
   * goes to the data client.
   */
  action: [payload: ActionEventPayload]
  /** The desktop is about to go to another view, or to change a list's query. */
  navigate: [target: DesktopEvents['navigate']]
  /** The desktop is about to go to a stored record. */
  'record:open': [payload: DesktopEvents['record:open']]
  /** A field of a form has changed. */
  update: [payload: DesktopEvents['update']]
  /** The focus has left a field of a form. */
  blur: [payload: DesktopEvents['blur']]
  /** A field's button was pressed. */
  button: [payload: DesktopEvents['button']]
  /** The server has saved changes to a record. */
  save: [payload: DesktopEvents['save']]
  /** A row of a list was selected. */
  'row:select': [payload: DesktopEvents['row:select']]
  /** A list turns to another page. */
  page: [payload: DesktopEvents['page']]
}>()

defineSlots<{
  /** Shown above the view. */
  default?: () => unknown
  /** Replaces the home page, the list and the record. */
  view?: () => unknown
  /** Shown in the foot of the sidebar. */
  account?: (props: { caller: CallerDescription | undefined }) => unknown
}>()

const RecordView = defineAsyncComponent(() => import('./record/RecordView.vue'))

const ui = useUI()
const { t } = ui
const stonecrop = requireStonecrop()
const instance = required(getCurrentInstance(), 'Setup runs in a component')
const mainId = useId()
const main = useTemplateRef('main')
const openForms = shallowReactive<OpenForm[]>([])
const isPaletteOpen = shallowRef(false)

const { theme, switchTheme } = useTheme()
const { question, currentToast, ask, toast, closeToast } = useMessages()
const { doctypes, caller, error, isLoading, refresh } = useCatalogue(
  stonecrop,
  () => props.availableDoctypes ?? [],
)

const { router } = stonecrop.registry
const defaultAdapter = router && createRouterAdapter(router)
const navigation = useNavigation(
  () => props.routeAdapter ?? defaultAdapter,
  { isDirty: () => openForms.some((form) => form.isDirty()), confirmLeave },
  emitNavigation,
)
const { route, navigate, hrefOf } = navigation
const { sheets, currentSheetKey, setSheet, removeSheet, openSheet, closeSheet } =
  useSheets(navigation)
const { overlays, openOverlay, closeOverlay } = useOverlays(route, {
  isDirty: () => openForms.at(-1)?.isDirty() ?? false,
  confirmLeave,
})

const context: DesktopContext = {
  ...navigation,
  doctypes,
  caller,
  openForms,
  confirm,
  toast,
  emitEvent,
  delegateAction,
  setSheet,
  removeSheet,
  openOverlay,
}
const methods = createMethods(stonecrop, context, ui)
provide(DESKTOP_KEY, context)
provide('desktopMethods', methods)

// The arrow of a link opens its record in an overlay, unless the app has a navigator of its own.
const linkNavigator = inject<AFormLinkNavigator>('aformLinkNavigator', {
  navigate: (doctype, id) => openOverlay({ doctype, recordId: String(id) }),
})
provide('aformLinkNavigator', linkNavigator)

const isSingleton = computed(() =>
  doctypes.value.some(({ slug, singleton }) => singleton && slug === route.value.doctype),
)
const recordId = computed(() =>
  route.value.isNew || isSingleton.value ? undefined : route.value.recordId,
)
const sidebarItems = computed(() => [
  sidebarItemOf(t('home'), { view: 'doctypes' }),
  ...doctypes.value.map(({ slug, label }) =>
    sidebarItemOf(label, { view: 'records', doctype: slug }),
  ),
])

function sidebarItemOf(label: string, target: NavigationTarget): SidebarProps['items'][number] {
  return {
    label,
    href: hrefOf(target),
    isCurrent: route.value.doctype === (target.doctype ?? ''),
    open: () => navigate(target),
  }
}

async function confirm(message: string, label?: string): Promise<boolean> {
  return props.confirmFn ? props.confirmFn(message) : ask(message, label)
}

function confirmLeave(): Promise<boolean> {
  return confirm(t('confirmLeave'), t('discard'))
}

function emitEvent<Name extends keyof DesktopEvents>(
  name: Name,
  payload: DesktopEvents[Name],
): void {
  // TypeScript cannot choose among the overloads of `emit` for a generic name.
  const emitByName = emit as (name: string, payload: unknown) => void
  emitByName(name, payload)
  ui.config.on?.[name]?.(payload)
}

function emitNavigation(target: NavigationTarget): void {
  emitEvent('navigate', target)
  if (target.view !== 'record' || target.isNew) return
  emitEvent('record:open', {
    doctype: required(target.doctype, 'The target of a record names its doctype'),
    recordId: required(target.recordId, 'The target of a record names its id'),
  })
}

function delegateAction(payload: ActionEventPayload): boolean {
  emit('action', payload)
  // Vue leaves the listeners of declared events out of the props and attrs, so ask the vnode.
  return Boolean(instance.vnode.props?.onAction)
}

function openPalette(): void {
  isPaletteOpen.value = true
}

function paletteCommands(text: string): Command[] {
  return findCommands(context, methods, ui, text)
}

function paletteSearch(text: string): Promise<Command[]> {
  return findRecords(stonecrop, context, methods, text)
}

function focusMain(): void {
  main.value?.focus()
}

useEventListener('keydown', (event) => {
  const topmostForm = openForms.at(-1)
  if (!topmostForm || !isShortcut(event, 's')) return
  event.preventDefault()
  if (!question.value) topmostForm.run('save')
})

// Move the focus to each new view, so that Tab starts there as it does after a page has loaded.
watch([() => route.value.view, () => route.value.doctype], focusMain, { flush: 'post' })
</script>

<template>
  <div class="sc-root sc-shell" :data-theme="theme || undefined">
    <nav class="sc-skip" :aria-label="t('skipToContent')">
      <a :href="`#${mainId}`" @click.prevent="focusMain">{{ t('skipToContent') }}</a>
    </nav>
    <component
      :is="ui.part('sidebar', DesktopSidebar)"
      :items="sidebarItems"
      :open-palette="openPalette"
    >
      <slot name="account" :caller="caller" />
      <AButton
        class="sc-theme-switch"
        variant="quiet"
        icon="theme"
        icon-only
        :label="t('switchTheme')"
        @click="switchTheme"
      />
    </component>
    <main :id="mainId" ref="main" class="sc-main" tabindex="-1">
      <slot />
      <FailureView v-if="error" :error="error" :retry="refresh" />
      <slot v-else name="view">
        <ASkeleton v-if="isLoading" />
        <HomeView v-else-if="route.view === 'doctypes'" />
        <ListView
          v-else-if="route.view === 'records' && !isSingleton"
          :key="route.doctype"
          :doctype="route.doctype"
        />
        <RecordView
          v-else
          :key="`record ${route.doctype}`"
          :doctype="route.doctype"
          :record-id="recordId"
        />
      </slot>
    </main>
    <SheetNav :sheets="sheets" :current="currentSheetKey" @select="openSheet" @close="closeSheet" />

    <ADialog
      v-for="(overlay, depth) in overlays"
      :key="depth"
      :title="t('related')"
      kind="panel"
      :depth="depth"
      @close="closeOverlay()"
    >
      <RecordView v-bind="overlay" :close="closeOverlay" />
    </ADialog>
    <CommandPalette
      v-model:open="isPaletteOpen"
      :commands="paletteCommands"
      :search="paletteSearch"
    />
    <ConfirmDialog
      v-if="question"
      :message="question.message"
      :label="question.label"
      @answer="question?.answer($event)"
    />
    <ToastRegion :toast="currentToast" @close="closeToast" />
  </div>
</template>
