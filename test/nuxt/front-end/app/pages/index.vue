<template>
  <p>The app’s own home</p>
</template>
