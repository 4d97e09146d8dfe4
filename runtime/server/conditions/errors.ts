import { StonecropError } from '../../schema/errors.ts'

export function throwInvalidRead(message: string): never {
  throw new StonecropError('VALIDATION', message)
}
