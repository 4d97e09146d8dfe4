<script setup lang="ts">
const [{ user, ability }, { records, runBulkAction }, { data, error, refresh }] = await Promise.all(
  [
    useStonecropUser(),
    useStonecropList('Sales Order', {
      filters: { status: 'Pending' },
      orderBy: 'orderDate',
      pageSize: 6,
    }),
    useAsyncGraphQLQuery('SalesFigures'),
  ],
)

const STATES = ['Draft', 'Pending', 'Approved', 'Invoiced']
const euros = new Intl.NumberFormat('en', {
  style: 'currency',
  currency: 'EUR',
  maximumFractionDigits: 0,
})
const days = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeZone: 'UTC' })
const refusal = ref<string | null>()

const tiles = computed(() =>
  STATES.map((state) => {
    const row = (data.value?.byState as Record<string, unknown>[] | undefined)?.find(
      ({ status }) => status === state,
    )
    return { state, count: Number(row?.count ?? 0), total: Number(row?.['sum:total'] ?? 0) }
  }),
)

async function approve(id: string): Promise<void> {
  refusal.value = (await runBulkAction('approve', [id])).error
}

// The list follows changes by itself, and the figures follow the list.
watch(records, () => refresh())
useHead({ title: 'Dashboard' })
</script>

<template>
  <main class="page">
    <h1>Dashboard</h1>
    <p class="lead">
      What {{ user?.name }} may see. The page is <code>playground/app/pages/dashboard.vue</code>.
    </p>
    <p v-if="error ?? refusal" class="refusal" role="alert" v-text="error?.message ?? refusal" />
    <div class="cards tiles">
      <NuxtLink
        v-for="{ state, count, total } in tiles"
        :key="state"
        class="card"
        :to="`/sales-order?status.equals=${state}`"
      >
        <span>{{ state }}</span>
        <strong>{{ euros.format(total) }}</strong>
        <span>{{ count }} {{ count === 1 ? 'order' : 'orders' }}</span>
      </NuxtLink>
    </div>
    <div class="cards halves">
      <section class="card" aria-labelledby="waiting">
        <h2 id="waiting" v-text="'Waiting for approval'" />
        <p v-for="order in records" :key="order._id" class="row">
          <NuxtLink :to="`/sales-order/${order._id}`">{{ order.number }}</NuxtLink>
          <span>{{ order._titles.customer }}</span>
          {{ euros.format(Number(order.total)) }}
          <button
            v-if="ability.can('approve', 'Sales Order')"
            type="button"
            :aria-label="`Approve ${order.number}`"
            @click="approve(order._id)"
            v-text="'Approve'"
          />
        </p>
        <span v-if="records.length === 0">Nothing is waiting.</span>
      </section>
      <section class="card" aria-labelledby="unpaid">
        <h2 id="unpaid" v-text="'Unpaid invoices'" />
        <p v-for="invoice in data?.unpaid?.nodes" :key="invoice!.id" class="row">
          <NuxtLink :to="`/invoice/${invoice!.id}`">{{ invoice!.number }}</NuxtLink>
          <span>Due {{ days.format(new Date(invoice!.dueDate!)) }}</span>
          {{ euros.format(Number(invoice!.total)) }}
        </p>
        <span v-if="data?.unpaid?.nodes.length === 0">All is paid.</span>
      </section>
    </div>
  </main>
</template>
