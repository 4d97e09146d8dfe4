<script setup lang="ts">
/**
 * A diagram that lays itself out. Each node and each edge's label is a button, so that the keyboard
 * reaches them.
 */
import {
  BaseEdge,
  EdgeLabelRenderer,
  Handle,
  MarkerType,
  Position,
  useVueFlow,
  VueFlow,
} from '@vue-flow/core'
import { computed, nextTick, useId, watch, type CSSProperties } from 'vue'
import { drawGraph, type Drawing, type GraphEdge, type GraphNode } from './graph.ts'

const { nodes, edges, direction, chosenEdge } = defineProps<{
  label: string
  nodes: GraphNode[]
  edges: GraphEdge[]
  /** Left to right, or top to bottom. */
  direction: 'LR' | 'TB'
  /** The id of the node to highlight. */
  chosenNode?: string
  /** The key of the edges to highlight. */
  chosenEdge?: string
  /** Lets the user drag from one node to another, which emits `connect`. */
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
    type: 'routed',
    source: edge.from,
    target: edge.to,
    data: edge,
    markerEnd: MarkerType.ArrowClosed,
  })),
)
const handles = computed(() =>
  direction === 'LR'
    ? { target: Position.Left, source: Position.Right }
    : { target: Position.Top, source: Position.Bottom },
)

function lineStyleOf({ key, isStrong }: GraphEdge): CSSProperties {
  return {
    stroke: key === chosenEdge ? 'var(--sc-accent)' : undefined,
    strokeWidth: isStrong ? 2.5 : undefined,
  }
}

function labelStyleOf({ x, y }: Drawing['edges'][number]): CSSProperties {
  return { transform: `translate(-50%, -50%) translate(${x}px, ${y}px)` }
}

function fit(): void {
  fitView({ maxZoom: 1.1, padding: 0.2 })
}

// The view is fitted again only when a node has moved, so other edits keep the user's zoom.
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
        <Handle type="target" :position="handles.target" :connectable-start="false" />
        <button
          type="button"
          class="sc-node nopan"
          :aria-pressed="chosenNode === data.id"
          @click="emit('node', data.id)"
        >
          {{ data.label }} <span v-if="data.note" class="sc-help">{{ data.note }}</span>
        </button>
        <Handle type="source" :position="handles.source" />
      </template>
      <template #edge-routed="{ data, markerEnd }">
        <BaseEdge :path="data.path" :marker-end="markerEnd" :style="lineStyleOf(data)" />
        <EdgeLabelRenderer>
          <button
            type="button"
            class="sc-edge nopan"
            :style="labelStyleOf(data)"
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
