import type { ButtonKind } from '../config.ts'

/** The props of a button, which a component under `buttons` in the configuration gets too. */
export interface ButtonProps {
  /** The text of the button. */
  label: string
  /** What the button does, by which an app can replace it. Default: `default`. */
  kind?: ButtonKind
  /** How much the button stands out. Default: `secondary`. */
  variant?: 'primary' | 'secondary' | 'quiet' | 'danger'
  /** The HTML type. Default: `button`. */
  type?: 'button' | 'submit'
  /** The name of a built-in icon, shown before the label. */
  icon?: string
  /** Shows only the icon. The label is kept for screen readers and the tooltip. */
  iconOnly?: boolean
  /** Makes the button a link to this address. */
  href?: string
  disabled?: boolean
}

/** One entry of a menu. */
export interface MenuItem {
  label: string
  /** Runs when the entry is chosen. */
  action: () => void
  disabled?: boolean
  /** Marks an entry that destroys something. */
  isDangerous?: boolean
}

/** The props of the `menu` part. Its slot holds the button that opens it. */
export interface MenuProps {
  items: readonly MenuItem[]
  /** Called when the menu closes, to put the focus somewhere other than on the button. */
  returnFocus?: () => void
}

/**
 * The props of the `notice` part, which appears where there is nothing to show. Its slot holds
 * what the user can do about that.
 */
export interface NoticeProps {
  /** Why there is nothing to show. */
  kind: 'empty' | 'error' | 'forbidden' | 'not-found'
  title: string
  /** More detail, below the title. */
  message?: string
}

/** The props of the `tabs` part. Its slot gets the `index` of a tab, and renders its content. */
export interface TabsProps {
  /** The label of each tab. */
  labels: readonly string[]
  /** For each tab, whether it holds an error. */
  invalid?: readonly boolean[]
  /** Renders a tab only while it is open. */
  isLazy?: boolean
}
