import { Graph, layout } from '@dagrejs/dagre'

export interface GraphNode {
  id: string
  label: string
  note?: string
}

export interface GraphEdge {
  from: string
  to: string
  label: string
  /** What a click on it chooses. */
  key: string
  isStrong?: boolean
}

interface Point {
  x: number
  y: number
}

export interface Drawing {
  nodes: (GraphNode & Point & { width: number; height: number })[]
  edges: (GraphEdge & Point & { path: string })[]
}

const LETTER_WIDTH = 7.2

/** A curve that is drawn towards each point between its ends. */
function curveThrough([first, ...rest]: readonly Point[]): string {
  const bends = rest.slice(0, -1).map(({ x, y }, index) => {
    const [next, isLast] = [rest[index + 1]!, index === rest.length - 2]
    return `Q${x},${y} ${isLast ? next.x : (x + next.x) / 2},${isLast ? next.y : (y + next.y) / 2}`
  })
  return `M${first!.x},${first!.y} ${bends.join(' ')}`
}

/** Places nodes in ranks, and leads each edge and its label around them. */
export function drawGraph(
  nodes: readonly GraphNode[],
  given: readonly GraphEdge[],
  direction: 'LR' | 'TB',
): Drawing {
  const graph = new Graph({ multigraph: true }).setGraph({
    rankdir: direction,
    nodesep: 44,
    edgesep: 24,
    ranksep: 56,
  })
  // By number, since a name such as "constructor" would confuse the library.
  const numbers = new Map(nodes.map(({ id }, index) => [id, String(index)]))
  const edges = given.filter(({ from, to }) => numbers.has(from) && numbers.has(to))
  for (const { id, label, note = '' } of nodes)
    graph.setNode(numbers.get(id)!, {
      width: Math.max(110, Math.max(label.length, note.length) * LETTER_WIDTH + 32),
      height: 48,
    })
  edges.forEach(({ from, to, label }, index) =>
    graph.setEdge(
      numbers.get(from)!,
      numbers.get(to)!,
      { width: label.length * LETTER_WIDTH, height: 18, labelpos: 'c' },
      `e${index}`,
    ),
  )
  layout(graph)
  return {
    nodes: nodes.map((node) => {
      const { x, y, width, height } = graph.node(numbers.get(node.id)!)
      return { ...node, width, height, x: x - width / 2, y: y - height / 2 }
    }),
    edges: edges.map((edge, index) => {
      const { x, y, points } = graph.edge(
        numbers.get(edge.from)!,
        numbers.get(edge.to)!,
        `e${index}`,
      )
      return { ...edge, x, y, path: curveThrough(points) }
    }),
  }
}
