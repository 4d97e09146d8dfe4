<script setup lang="ts">
import {
  BaseEdge,
  EdgeLabelRenderer,
  Handle,
  MarkerType,
  Position,
  useVueFlow,
  VueFlow,
} from '@vue-flow/core'
import { computed, nextTick, useId, watch } from 'vue'
import { drawGraph, type GraphEdge, type GraphNode } from './graph.ts'

/** It lays itself out. Each node and each label is a button, so the keyboard reaches them. */
const { nodes, edges, direction } = defineProps<{
  label: string
  nodes: GraphNode[]
  edges: GraphEdge[]
  direction: 'LR' | 'TB'
  chosenNode?: string
  chosenEdge?: string
  canConnect?: boolean
}>()
const emit = defineEmits<{
  node: [id: string]
  edge: [key: string]
  connect: [from: string, to: string]
}>()

const id = useId()
const { fitView } = useVueFlow(id)
const drawing = computed(() => drawGraph(nodes, edges, direction))
const flowNodes = computed(() =>
  drawing.value.nodes.map((node) => ({
    id: node.id,
    type: 'box',
    position: { x: node.x, y: node.y },
    width: node.width,
    height: node.height,
    data: node,
  })),
)
const flowEdges = computed(() =>
  drawing.value.edges.map((edge, index) => ({
    id: `${index} ${edge.from} ${edge.to}`,
    type: 'led',
    source: edge.from,
    target: edge.to,
    data: edge,
    markerEnd: MarkerType.ArrowClosed,
  })),
)
const fit = (): unknown => fitView({ maxZoom: 1.1, padding: 0.2 })
watch(
  () => JSON.stringify(flowNodes.value.map(({ position }) => position)),
  () => nextTick(fit),
  { flush: 'post' },
)
</script>

<template>
  <div class="sc-diagram" role="group" :aria-label="label">
    <VueFlow
      :id="id"
      :nodes="flowNodes"
      :edges="flowEdges"
      :nodes-draggable="false"
      :nodes-focusable="false"
      :edges-focusable="false"
      :elements-selectable="false"
      :nodes-connectable="Boolean(canConnect)"
      :min-zoom="0.1"
      :connection-radius="70"
      :delete-key-code="null"
      :pan-activation-key-code="null"
      disable-keyboard-a11y
      @nodes-initialized="fit"
      @connect="emit('connect', $event.source, $event.target)"
    >
      <template #node-box="{ data }">
        <Handle
          type="target"
          :position="direction === 'LR' ? Position.Left : Position.Top"
          :connectable-start="false"
        />
        <button
          type="button"
          class="sc-node nopan"
          :aria-pressed="chosenNode === data.id"
          @click="emit('node', data.id)"
        >
          {{ data.label }} <span v-if="data.note" class="sc-help">{{ data.note }}</span>
        </button>
        <Handle type="source" :position="direction === 'LR' ? Position.Right : Position.Bottom" />
      </template>
      <template #edge-led="{ data, markerEnd }">
        <BaseEdge
          :path="data.path"
          :marker-end="markerEnd"
          :style="{
            stroke: chosenEdge === data.key ? 'var(--sc-accent)' : undefined,
            strokeWidth: data.isStrong ? 2.5 : undefined,
          }"
        />
        <EdgeLabelRenderer>
          <button
            type="button"
            class="sc-edge nopan"
            :style="{ transform: `translate(-50%, -50%) translate(${data.x}px, ${data.y}px)` }"
            :aria-pressed="chosenEdge === data.key"
            :aria-label="`${data.label}, from ${data.from} to ${data.to}`"
            @click="emit('edge', data.key)"
            v-text="data.label"
          />
        </EdgeLabelRenderer>
      </template>
    </VueFlow>
  </div>
</template>
