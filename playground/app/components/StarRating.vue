<script setup lang="ts">
import type { FieldComponentProps } from 'nuxt-stonecrop/ui'

defineProps<FieldComponentProps>()
const rating = defineModel<number | null>()

const STARS = [1, 2, 3, 4, 5]
const group = useId()
</script>

<template>
  <span v-if="mode === 'display'" class="stars" role="img" :aria-label="`${rating ?? 0} of 5`">
    <span v-for="star in STARS" :key="star" :class="{ lit: star <= (rating ?? 0) }">★</span>
  </span>
  <fieldset v-else class="stars" :disabled="mode === 'read'">
    <legend v-if="!bare" class="sc-label" v-text="label" />
    <label v-for="star in STARS" :key="star" :class="{ lit: star <= (rating ?? 0) }">
      <input
        v-model="rating"
        type="radio"
        :name="group"
        :value="star"
        :aria-label="`${star} of 5`"
      />★
    </label>
    <span v-if="error" role="alert">{{ error }}</span>
  </fieldset>
</template>

<style scoped>
.stars {
  margin: 0;
  padding: 0;
  border: 0;
  color: var(--sc-border-strong);
  white-space: nowrap;
}
.lit {
  color: light-dark(#d08700, #efbb66);
}
legend {
  padding: 0;
}
label {
  position: relative;
  display: inline-block;
  width: 26px;
  border-radius: var(--sc-radius);
  font-size: 21px;
  line-height: var(--sc-control-height);
  text-align: center;
}
label:has(:focus-visible) {
  outline: 2px solid var(--sc-accent);
}
input {
  position: absolute;
  inset: 0;
  width: 100%;
  height: 100%;
  margin: 0;
  opacity: 0;
}
input:enabled {
  cursor: pointer;
}
</style>
