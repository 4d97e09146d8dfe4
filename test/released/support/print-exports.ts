// Prints the name and the `typeof` of each export of the module whose path is its argument.
import { registerHooks } from 'node:module'
import { pathToFileURL } from 'node:url'

// Components and styles are left to the app's bundler, so Node cannot load them.
registerHooks({
  load(url, context, nextLoad) {
    if (!/\.(?:vue|css)$/.test(url)) return nextLoad(url, context)
    return { format: 'module', source: 'export default {}', shortCircuit: true }
  },
})

const exported = await import(pathToFileURL(process.argv[2]).href)
const values = Object.entries(exported).map(([name, value]) => `${name}: ${typeof value}`)
console.log(JSON.stringify(values))
