const PLANTS = [
  { id: 0, name: 'Sedum album' },
  { id: 1, name: 'Sedum acre' },
]

export default defineNuxtPlugin(() => {
  const { registerClient, registerMeta, registry } = useStonecropSetup()
  const getBundled = registry.getMeta
  registerMeta(async (context) => ({ ...(await getBundled(context)), label: 'Stonecrops' }))
  registerClient({
    getMeta: async () => null,
    getRecords: async () => PLANTS,
    getRecord: async (_doctype, id) => PLANTS[Number(id)] ?? null,
    runAction: async () => ({ success: false, data: null, error: 'The plants cannot be changed.' }),
  })
})
