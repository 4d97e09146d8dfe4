import { shallowRef, type ShallowRef } from 'vue'

export interface Question {
  message: string
  /** Of the button that says yes. */
  label?: string
  answer: (isYes: boolean) => void
}

export interface Messages {
  question: ShallowRef<Question | undefined>
  notice: ShallowRef<{ message: string; isError: boolean } | undefined>
  ask: (message: string, label?: string) => Promise<boolean>
  toast: (message: string, isError?: boolean) => void
}

const TOAST_MS = 4000

/** One question and one toast at a time. An error stays until it is closed. */
export function useMessages(): Messages {
  const [question, notice]: [Messages['question'], Messages['notice']] = [
    shallowRef(),
    shallowRef(),
  ]
  return {
    question,
    notice,
    ask: (message, label) =>
      new Promise((resolve) => {
        question.value?.answer(false)
        question.value = {
          message,
          label,
          answer(isYes) {
            question.value = undefined
            // After the dialog has given the focus back.
            setTimeout(resolve, 0, isYes)
          },
        }
      }),
    toast(message, isError = false) {
      const shown = (notice.value = { message, isError })
      if (!isError) setTimeout(() => notice.value === shown && (notice.value = undefined), TOAST_MS)
    },
  }
}
