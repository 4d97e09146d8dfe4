import {
  definePayloadPlugin,
  definePayloadReducer,
  definePayloadReviver,
  type ObjectPlugin,
  type Plugin,
} from '#app'
import { isExactNumber, toExactNumber } from '../../schema/json.ts'

/** Carries a JSON number such as 9007199254740993 from the server's render to the browser. */
const plugin: Plugin & ObjectPlugin = definePayloadPlugin(() => {
  definePayloadReducer('StonecropExactNumber', (value) => isExactNumber(value) && value.rawJSON)
  definePayloadReviver('StonecropExactNumber', toExactNumber)
})

export default plugin
