import { Graph, layout } from '@dagrejs/dagre'
import { required } from '../../schema/assert.ts'

export interface GraphNode {
  id: string
  label: string
  note?: string
}

export interface GraphEdge {
  from: string
  to: string
  label: string
  /** What a click on the edge's label emits. Several edges may share a key. */
  key: string
  /** Drawn with a thicker line. */
  isStrong?: boolean
}

interface Point {
  x: number
  y: number
}

export interface Drawing {
  /** A node's point is its top left corner. */
  nodes: (GraphNode & Point & { width: number; height: number })[]
  /** An edge's point is the centre of its label, and its path is that of an SVG. */
  edges: (GraphEdge & Point & { path: string })[]
}

/** The sizes are in pixels. Text is not measured, but taken to have letters of this width. */
const LETTER_WIDTH = 7.2
const MIN_NODE_WIDTH = 110
const NODE_PADDING = 32
const NODE_HEIGHT = 48
const EDGE_LABEL_HEIGHT = 18
const SPACING = { nodesep: 44, edgesep: 24, ranksep: 56 }

function midpoint(first: Point, second: Point): Point {
  return { x: (first.x + second.x) / 2, y: (first.y + second.y) / 2 }
}

/** An SVG path from the first point to the last, which bends towards each point between them. */
function curveThrough(points: readonly Point[]): string {
  const start = required(points[0], 'An edge starts at a point')
  const bends: string[] = []
  for (let index = 1; index < points.length - 1; index++) {
    const control = points[index]!
    const next = points[index + 1]!
    const isLastBend = index === points.length - 2
    const end = isLastBend ? next : midpoint(control, next)
    bends.push(`Q${control.x},${control.y} ${end.x},${end.y}`)
  }
  return `M${start.x},${start.y} ${bends.join(' ')}`
}

function widthOf({ label, note = '' }: GraphNode): number {
  const letters = Math.max(label.length, note.length)
  return Math.max(MIN_NODE_WIDTH, letters * LETTER_WIDTH + NODE_PADDING)
}

/**
 * Places nodes in ranks, and leads each edge and its label around them. An edge is left out if
 * either of its ends is not among the nodes.
 */
export function drawGraph(
  nodes: readonly GraphNode[],
  allEdges: readonly GraphEdge[],
  direction: 'LR' | 'TB',
): Drawing {
  // Dagre is given numbers in place of ids, since an id such as "constructor" would confuse it.
  const numbers = new Map(nodes.map(({ id }, index) => [id, String(index)]))
  const numberOf = (id: string): string => required(numbers.get(id), 'Every node has a number')
  const edges = allEdges.filter(({ from, to }) => numbers.has(from) && numbers.has(to))

  const graph = new Graph({ multigraph: true }).setGraph({ rankdir: direction, ...SPACING })
  for (const node of nodes) {
    graph.setNode(numberOf(node.id), { width: widthOf(node), height: NODE_HEIGHT })
  }
  for (const [index, { from, to, label }] of edges.entries()) {
    const labelBox = {
      width: label.length * LETTER_WIDTH,
      height: EDGE_LABEL_HEIGHT,
      labelpos: 'c',
    }
    graph.setEdge(numberOf(from), numberOf(to), labelBox, `e${index}`)
  }
  layout(graph)

  return {
    nodes: nodes.map((node) => {
      const { x, y, width, height } = graph.node(numberOf(node.id))
      return { ...node, width, height, x: x - width / 2, y: y - height / 2 }
    }),
    edges: edges.map((edge, index) => {
      const { x, y, points } = graph.edge(numberOf(edge.from), numberOf(edge.to), `e${index}`)
      return { ...edge, x, y, path: curveThrough(points) }
    }),
  }
}
