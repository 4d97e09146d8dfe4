import type { InputProps } from '../../types.ts'

/** Picks the props that an input passes on to its `FieldFrame`. */
export function framePropsOf(props: InputProps): InputProps {
  const { label, mode, help, error, required, disabled, bare } = props
  return { label, mode, help, error, required, disabled, bare }
}
