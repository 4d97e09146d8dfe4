const PLANTS = [{ id: 0, name: 'Sedum album' }, { id: 1, name: 'Sedum acre' }]

export default defineNuxtPlugin(() => {
  useStonecropSetup().registerClient({
    getMeta: async () => null,
    getRecords: async () => PLANTS,
    getRecord: async (_doctype, id) => PLANTS[Number(id)] ?? null,
    runAction: async () => ({ success: false, data: null, error: 'The plants cannot be changed.' }),
  })
})
