export default defineNuxtPlugin(({ vueApp }) => {
  configureStonecrop(vueApp, {
    fields: {
      'customer.rating': defineAsyncComponent(() => import('~/components/StarRating.vue')),
    },
  })
})
