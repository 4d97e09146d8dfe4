import { useTimeoutFn } from '@vueuse/core'
import { shallowRef, type ShallowRef } from 'vue'

export interface Question {
  message: string
  /** The label of the button that says yes. */
  label?: string
  answer: (isYes: boolean) => void
}

export interface Toast {
  message: string
  isError: boolean
}

export interface Messages {
  question: ShallowRef<Question | undefined>
  currentToast: ShallowRef<Toast | undefined>
  /** Resolves to the user's answer. A question that is still open is answered with no. */
  ask: (message: string, label?: string) => Promise<boolean>
  /** An error stays until it is closed. Any other toast goes after a few seconds. */
  toast: (message: string, isError?: boolean) => void
  closeToast: () => void
}

const TOAST_MS = 4000

/** Holds the desktop's messages to the user: one question and one toast at a time. */
export function useMessages(): Messages {
  const question = shallowRef<Question>()
  const currentToast = shallowRef<Toast>()
  const toastTimer = useTimeoutFn(closeToast, TOAST_MS, { immediate: false })

  function ask(message: string, label?: string): Promise<boolean> {
    return new Promise((resolve) => {
      function answer(isYes: boolean): void {
        question.value = undefined
        // The caller goes on only after the closing dialog has given the focus back.
        setTimeout(() => resolve(isYes))
      }
      question.value?.answer(false)
      question.value = { message, label, answer }
    })
  }

  function toast(message: string, isError = false): void {
    currentToast.value = { message, isError }
    if (isError) toastTimer.stop()
    else toastTimer.start()
  }

  function closeToast(): void {
    currentToast.value = undefined
  }

  return { question, currentToast, ask, toast, closeToast }
}
