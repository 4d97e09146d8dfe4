<script setup lang="ts">
import {
  computed,
  defineAsyncComponent,
  getCurrentInstance,
  inject,
  onBeforeUnmount,
  onMounted,
  provide,
  shallowReactive,
  shallowRef,
  useId,
  useTemplateRef,
  watch,
} from 'vue'
import { requireStonecrop } from '../../core/plugin.ts'
import { useUI } from '../context.ts'
import AButton from '../parts/AButton.vue'
import ADialog from '../parts/ADialog.vue'
import ASkeleton from '../parts/ASkeleton.vue'
import type { AFormLinkNavigator } from '../types.ts'
import CommandPalette from './CommandPalette.vue'
import { findCommands, findRecords } from './commands.ts'
import {
  DESKTOP_KEY,
  useHost,
  type DesktopContext,
  type OpenForm,
  type Overlay,
} from './context.ts'
import DesktopSidebar from './DesktopSidebar.vue'
import FailureView from './FailureView.vue'
import HomeView from './HomeView.vue'
import ListView from './list/ListView.vue'
import { createMethods } from './methods.ts'
import { createRouterAdapter } from './router-adapter.ts'
import SheetNav from './SheetNav.vue'
import type { ActionEventPayload, DesktopEvents, NavigationTarget, RouteAdapter } from './types.ts'
import { useCatalogue } from './use-catalogue.ts'
import { useMessages } from './use-messages.ts'
import { useNavigation } from './use-navigation.ts'
import { useSheets } from './use-sheets.ts'
import { useStored } from './use-stored.ts'

// eslint-disable-next-line vue/multi-word-component-names -- the name is the Stonecrop API's
defineOptions({ name: 'Desktop' })
const props = defineProps<{
  /** The slugs to show. Default: all that the user may read. */
  availableDoctypes?: readonly string[]
  /** Default: the registry's router. */
  routeAdapter?: RouteAdapter
  /** Stands in for the dialog that asks before a delete, an action or leaving unsaved changes. */
  confirmFn?: (message: string) => boolean | Promise<boolean>
}>()
const emit = defineEmits<{
  /** A host that listens runs the actions itself. Otherwise they go to the data client. */
  action: [payload: ActionEventPayload]
  navigate: [target: DesktopEvents['navigate']]
  'record:open': [payload: DesktopEvents['record:open']]
  update: [payload: DesktopEvents['update']]
  blur: [payload: DesktopEvents['blur']]
  button: [payload: DesktopEvents['button']]
  save: [payload: DesktopEvents['save']]
  'row:select': [payload: DesktopEvents['row:select']]
  page: [payload: DesktopEvents['page']]
}>()
defineSlots<{
  default?: () => unknown
  /** Stands in for the three views. */ view?: () => unknown
  /** In the foot of the sidebar. */ account?: (props: {
    caller: DesktopContext['caller']['value']
  }) => unknown
}>()

const RecordView = defineAsyncComponent(() => import('./record/RecordView.vue'))

const [ui, stonecrop, instance, mainId] = [
  useUI(),
  requireStonecrop(),
  getCurrentInstance()!,
  useId(),
]
const { t } = ui
const main = useTemplateRef('main')
const forms = shallowReactive<OpenForm[]>([])
const overlays = shallowRef<readonly Overlay[]>([])
const isPaletteOpen = shallowRef(false)
const theme = useHost().theme ?? useStored<string | undefined>('theme', undefined)
const { question, notice, ask, toast } = useMessages()
const { doctypes, caller, error, isLoading, refresh } = useCatalogue(
  stonecrop,
  () => props.availableDoctypes ?? [],
)

const confirm: DesktopContext['confirm'] = async (message, label) =>
  props.confirmFn ? props.confirmFn(message) : ask(message, label)
const tell: DesktopContext['tell'] = (name, payload) => {
  ;(emit as (name: string, payload: unknown) => void)(name, payload)
  ui.config.on?.[name]?.(payload)
}

const routerAdapter = stonecrop.registry.router && createRouterAdapter(stonecrop.registry.router)
const navigation = useNavigation(
  () => props.routeAdapter ?? routerAdapter,
  {
    isDirty: () => forms.some((form) => form.isDirty()),
    ask: () => confirm(t('confirmLeave'), t('discard')),
  },
  (target) => {
    tell('navigate', target)
    if (target.view === 'record' && !target.isNew)
      tell('record:open', { doctype: target.doctype!, recordId: target.recordId! })
  },
)
const { place, go, hrefOf } = navigation
const sheets = useSheets(navigation)

const context: DesktopContext = {
  ...navigation,
  doctypes,
  caller,
  forms,
  confirm,
  toast,
  tell,
  setSheet: sheets.set,
  openOverlay: (overlay) => (overlays.value = [...overlays.value, overlay]),
  delegate(payload) {
    emit('action', payload)
    return Boolean(instance.vnode.props?.onAction)
  },
}
const methods = createMethods(stonecrop, context, ui)
provide(DESKTOP_KEY, context)
provide('desktopMethods', methods)
provide(
  'aformLinkNavigator',
  inject<AFormLinkNavigator>('aformLinkNavigator', {
    navigate: (doctype, id) => context.openOverlay({ doctype, recordId: String(id) }),
  }),
)

const isSingleton = computed(() =>
  doctypes.value.some(({ slug, singleton }) => singleton && slug === place.value.doctype),
)
const menu = computed(() =>
  [{ slug: '', label: t('home') }, ...doctypes.value].map(({ slug, label }) => {
    const target: NavigationTarget = slug
      ? { view: 'records', doctype: slug }
      : { view: 'doctypes' }
    return {
      label,
      href: hrefOf(target),
      isCurrent: slug === place.value.doctype,
      open: () => go(target),
    }
  }),
)

async function closeOverlay(isForced = false): Promise<void> {
  if (isForced || !forms.at(-1)?.isDirty() || (await confirm(t('confirmLeave'), t('discard'))))
    overlays.value = overlays.value.slice(0, -1)
}

function switchTheme(): void {
  theme.value = (
    theme.value ? theme.value === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches
  )
    ? 'light'
    : 'dark'
}

function onKeydown(event: KeyboardEvent): void {
  if (event.key?.toLowerCase() !== 's' || !(event.ctrlKey || event.metaKey) || forms.length === 0)
    return
  event.preventDefault()
  if (!question.value) forms.at(-1)!.run('save')
}
onMounted(() => addEventListener('keydown', onKeydown))
onBeforeUnmount(() => removeEventListener('keydown', onKeydown))

watch(
  () => JSON.stringify([place.value.doctype, place.value.recordId]),
  () => (overlays.value = []),
)
// As after the load of a page, Tab then starts at the new view.
watch(
  () => `${place.value.view} ${place.value.doctype}`,
  () => main.value?.focus(),
  { flush: 'post' },
)
</script>

<template>
  <div class="sc-root sc-shell" :data-theme="theme || undefined">
    <nav class="sc-skip" :aria-label="t('skipToContent')">
      <a :href="`#${mainId}`" @click.prevent="main!.focus()">{{ t('skipToContent') }}</a>
    </nav>
    <component
      :is="ui.part('sidebar', DesktopSidebar)"
      :items="menu"
      :open-palette="() => (isPaletteOpen = true)"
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
        <HomeView v-else-if="place.view === 'doctypes'" />
        <ListView
          v-else-if="place.view === 'records' && !isSingleton"
          :key="place.doctype"
          :doctype="place.doctype"
        />
        <RecordView
          v-else
          :key="`record ${place.doctype}`"
          :doctype="place.doctype"
          :record-id="place.isNew || isSingleton ? undefined : place.recordId"
        />
      </slot>
    </main>
    <SheetNav
      :sheets="sheets.sheets.value"
      :current="sheets.current.value"
      @select="sheets.open"
      @close="sheets.close"
    />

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
      :commands="(text) => findCommands(context, methods, ui, text)"
      :search="(text) => findRecords(stonecrop, context, methods, text)"
    />
    <ADialog
      v-if="question"
      :title="question.message"
      kind="question"
      @close="question?.answer(false)"
    >
      <div class="sc-dialog-buttons">
        <AButton kind="cancel" :label="t('cancel')" @click="question.answer(false)" />
        <AButton
          :variant="[t('delete'), t('discard')].includes(question.label!) ? 'danger' : 'primary'"
          :label="question.label ?? t('yes')"
          @click="question.answer(true)"
        />
      </div>
    </ADialog>
    <div class="sc-toasts" aria-live="polite">
      <div v-if="notice" :class="['sc-toast', { 'sc-toast--error': notice.isError }]">
        {{ notice.message }}
        <AButton
          variant="quiet"
          icon="close"
          icon-only
          :label="t('close')"
          @click="notice = undefined"
        />
      </div>
    </div>
  </div>
</template>
