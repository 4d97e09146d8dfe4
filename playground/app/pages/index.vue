<script setup lang="ts">
const SECTIONS = {
  'From order to cash': [
    {
      to: '/sales-order',
      title: 'Sales orders',
      text: 'Lines and totals, an attachment, and approval with a credit check on the server.',
      source: 'doctypes/sales-order.json',
    },
    {
      to: '/invoice',
      title: 'Invoices',
      text: 'Made from approved orders by a handler, and numbered by a series.',
      source: 'doctypes/invoice.json',
    },
    {
      to: '/product',
      title: 'Products',
      text: 'Edit cells as in a spreadsheet, or import and export the list.',
      source: 'doctypes/product.json',
    },
  ],
  'Code of your own': [
    {
      to: '/dashboard',
      title: 'A custom page',
      text: 'A live dashboard, made with the public composables.',
      source: 'app/pages/dashboard.vue',
    },
    {
      to: '/customer',
      title: 'A custom field',
      text: 'The stars that rate a customer, in the list and in the form.',
      source: 'app/components/StarRating.vue',
    },
    {
      to: '/dashboard',
      title: 'A typed query',
      text: "The dashboard's figures come from one .gql file.",
      source: 'app/graphql/dashboard.gql',
    },
  ],
  Tools: [
    {
      to: '/docbuilder',
      title: 'DocBuilder',
      text: 'Edit fields, workflows and permissions. It saves to the same JSON files.',
      source: '/docbuilder',
    },
    {
      to: '/graphql',
      title: 'GraphQL',
      text: 'Explore the API that the pages use.',
      source: '/graphql',
      external: true,
    },
    {
      to: '/_users',
      title: 'Users',
      text: 'The built-in accounts, their roles and their API keys.',
      source: '/_users',
    },
  ],
}
useHead({ title: 'Stonecrop playground' })
</script>

<template>
  <main class="page">
    <h1>A plant nursery's back office</h1>
    <p class="lead">
      Its tables, API, pages, workflow and permissions come from six JSON files in
      <code>doctypes/</code>.
    </p>
    <section v-for="(cards, heading) in SECTIONS" :key="heading">
      <h2>{{ heading }}</h2>
      <div class="cards">
        <NuxtLink
          v-for="card in cards"
          :key="card.title"
          class="card"
          :to="card.to"
          :external="'external' in card"
          :prefetch="false"
        >
          <strong>{{ card.title }}</strong>
          <span>{{ card.text }}</span>
          <code>{{ card.source }}</code>
        </NuxtLink>
      </div>
    </section>
    <section>
      <h2>Demo roles</h2>
      <p class="lead">
        Switch in the bar above, and the same pages show other rows, fields and buttons. The tools
        are for the Administrator.
      </p>
      <div class="cards">
        <div v-for="{ name, sees } in DEMO_USERS" :key="name" class="card">
          <strong>{{ name }}</strong>
          <span>{{ sees }}</span>
        </div>
      </div>
    </section>
  </main>
</template>
