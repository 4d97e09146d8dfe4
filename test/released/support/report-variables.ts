// Loaded into a server, this notes the name, never the value, of each variable that it reads.
import { appendFileSync } from 'node:fs'

const report = process.env.VARIABLES_REPORT
const reported = new Set()

process.env = new Proxy(process.env, {
  get(variables, name) {
    if (typeof name === 'string' && !reported.has(name)) {
      reported.add(name)
      appendFileSync(report, `${name}\n`)
    }
    return variables[name]
  },
  set: (variables, name, value) => Reflect.set(variables, name, value),
})
