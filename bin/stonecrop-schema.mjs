#!/usr/bin/env node
// Stonecrop's API runs the generator as `stonecrop-schema generate`, so that name works here too.
await import('./stonecrop.mjs')
