import type { InputProps } from '../../types.ts'

/** The props of an input that its frame takes. */
export const frameOf = ({
  label,
  mode,
  help,
  error,
  required,
  disabled,
  bare,
}: InputProps): InputProps => ({ label, mode, help, error, required, disabled, bare })
