export { configureStonecrop, type StonecropConfig } from './config.ts'
export * from './components.ts'
export type {
  ActionElements,
  ActionEventPayload,
  ButtonElement,
  Command,
  DesktopEvents,
  DesktopMethods,
  DropdownElement,
  ElementAction,
  HeaderProps,
  ListPageProps,
  NavigationTarget,
  RecordOpenEventPayload,
  RecordPageProps,
  RouteAdapter,
  Sheet,
  SidebarProps,
} from './desktop/types.ts'
export { install } from './install.ts'
export type { ButtonProps, MenuProps, NoticeProps, TabsProps } from './parts/types.ts'
export { STRINGS, type Strings } from './strings.ts'
export type { ColumnView, RowEdit, TableProps, TableSort } from './table/types.ts'
export type {
  AFormLinkNavigator,
  AFormLinkValue,
  FieldComponentProps,
  FormField,
  FormMode,
} from './types.ts'
