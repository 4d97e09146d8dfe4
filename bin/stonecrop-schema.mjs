#!/usr/bin/env node
// The name that the Stonecrop API gives to `stonecrop generate`.
await import('./stonecrop.mjs')
