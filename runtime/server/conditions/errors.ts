import { StonecropError } from '../../schema/errors.ts'

export function invalidRead(message: string): never {
  throw new StonecropError('VALIDATION', message)
}
