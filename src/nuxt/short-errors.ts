import { SetupError } from '../../runtime/schema/errors.ts'

/**
 * Strips the stack and the causes from a `SetupError`. Nuxt would print them, and so bury a message
 * that already says what to do.
 */
export async function withShortErrors(work: () => Promise<void>): Promise<void> {
  try {
    await work()
  } catch (error) {
    if (!(error instanceof SetupError)) throw error
    const shortError = new Error(error.message)
    shortError.stack = `Error: ${error.message}`
    throw shortError
  }
}
