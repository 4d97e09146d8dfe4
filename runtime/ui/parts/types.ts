import type { ButtonKind } from '../config.ts'

export interface ButtonProps {
  label: string
  kind?: ButtonKind
  variant?: 'primary' | 'secondary' | 'quiet' | 'danger'
  type?: 'button' | 'submit'
  icon?: string
  /** The label is then for screen readers and the tooltip. */
  iconOnly?: boolean
  /** Makes it a link. */
  href?: string
  disabled?: boolean
}

export interface MenuItem {
  label: string
  action: () => void
  disabled?: boolean
  isDangerous?: boolean
}

/** Its slot is the button that opens it. */
export interface MenuProps {
  items: readonly MenuItem[]
  /** Takes the focus afterwards, in place of the button. */
  returnFocus?: () => void
}

/** Stands where there is nothing to show. Its slot holds what can be done about that. */
export interface NoticeProps {
  kind: 'empty' | 'error' | 'forbidden' | 'not-found'
  title: string
  message?: string
}

/** Its slot gets the `index` of a tab, and gives that tab's content. */
export interface TabsProps {
  labels: readonly string[]
  /** The tabs that hold an error. */
  invalid?: readonly boolean[]
  /** Renders a tab only while it is open. */
  isLazy?: boolean
}
