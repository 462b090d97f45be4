// Graphviz places boxes of measured sizes. It never sees a model's text, and what it returns is only numbers.

import { instance, type Graph, type Viz } from '@viz-js/viz';
import type { Size } from './packing';

export type Role = 'name' | 'action' | 'guard' | 'probability' | 'update' | 'fault' | 'note';
export type Direction = 'TB' | 'LR';
export type Pair = [number, number];

export interface Line {
  role: Role;
  text: string;
}

export interface DiagramNode {
  id: string;
  shape: 'box' | 'fork' | 'start';
  lines: Line[];
}

export interface DiagramEdge {
  id: string;
  from: string;
  to: string;
  /** A stem ends in a fork, from which branches leave. */
  kind: 'edge' | 'stem' | 'branch';
  lines: Line[];
}

export interface Diagram {
  title?: string;
  nodes: DiagramNode[];
  edges: DiagramEdge[];
}

export interface Box {
  /** The centre. */
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Route {
  /** The control points of cubic splines: one, or one on each side of the label. */
  curves: Pair[][];
  tip?: Pair;
  label?: Box;
}

export interface Layout {
  width: number;
  height: number;
  /** In the order of the diagram's own lists. */
  nodes: Box[];
  edges: Route[];
}

interface Output {
  bb: string;
  objects?: { name: string; pos?: string }[];
  edges?: { id: string; pos?: string }[];
}

export const LINE_HEIGHT = 15;
export const TITLE_HEIGHT = 26;
const FONT_SIZE = 12;
const POINTS_PER_INCH = 72;
const CACHED_LAYOUTS = 64;

let viz: Viz;
const cache = new Map<string, Layout>();
const ruler = document.createElement('canvas').getContext('2d');

export async function loadGraphviz(): Promise<void> {
  viz = await instance();
}

export function textWidth({ role, text }: Line, size = FONT_SIZE): number {
  if (!ruler) return text.length * size * 0.6;
  const weight = role === 'name' || role === 'action' || role === 'fault' ? 600 : 400;
  ruler.font = `${weight} ${size}px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width;
}

function measure(lines: Line[], across: number, down: number): Size {
  const width = Math.ceil(Math.max(0, ...lines.map((line) => textWidth(line)))) + across;
  return { width, height: lines.length * LINE_HEIGHT + down };
}

function nodeSize({ shape, lines }: DiagramNode): Size {
  if (shape === 'box') return measure(lines, 22, 12);
  return shape === 'fork' ? { width: 8, height: 8 } : { width: 1, height: 1 };
}

function labelSize({ lines }: DiagramEdge): Size {
  return measure(lines, 6, 4);
}

/** Labels one above the other. */
function stackSize(edges: DiagramEdge[]): Size {
  const sizes = edges.map(labelSize);
  return {
    width: Math.max(...sizes.map(({ width }) => width)),
    height: sizes.reduce((sum, { height }) => sum + height, 0),
  };
}

/** The edges that share a line: the loops of one node, or else each edge alone. */
function bundlesOf({ edges }: Diagram): [DiagramEdge, ...DiagramEdge[]][] {
  const bundles = new Map<string | DiagramEdge, [DiagramEdge, ...DiagramEdge[]]>();
  for (const edge of edges) {
    const key = edge.from === edge.to ? edge.from : edge;
    bundles.set(key, [...(bundles.get(key) ?? []), edge]);
  }
  return [...bundles.values()];
}

/** The edges that close a cycle in a depth-first search from the first node. */
function backEdges({ nodes, edges }: Diagram): Set<DiagramEdge> {
  const back = new Set<DiagramEdge>();
  const onPath = new Map<string, boolean>();
  const visit = (id: string) => {
    if (onPath.has(id)) return;
    onPath.set(id, true);
    for (const edge of edges.filter(({ from }) => from === id)) {
      if (onPath.get(edge.to)) back.add(edge);
      else visit(edge.to);
    }
    onPath.set(id, false);
  };
  for (const { id } of nodes) visit(id);
  return back;
}

/**
 * Each label is a node in the middle of its edge. Graphviz's own labels stand beside their edge, where they can be
 * taken for a neighbour's, and those of loops get crossed out.
 */
function graphOf(diagram: Diagram, direction: Direction): Graph {
  const names = new Map(diagram.nodes.map((node, index) => [node.id, `n${index}`]));
  const back = backEdges(diagram);
  const box = (name: string, { width, height }: Size, shape = 'box') => ({
    name,
    attributes: { shape, width: width / POINTS_PER_INCH, height: height / POINTS_PER_INCH },
  });
  const nodes = diagram.nodes.map((node, index) =>
    box(`n${index}`, nodeSize(node), node.shape === 'box' ? 'box' : 'circle'),
  );
  const edges: Graph['edges'] = [];
  for (const [index, bundle] of bundlesOf(diagram).entries()) {
    const [edge] = bundle;
    const [from = '', to = '', label] = [names.get(edge.from), names.get(edge.to), `l${index}`];
    // A heavy edge is kept short and straight.
    const weight = from === to ? 20 : edge.kind === 'stem' ? 4 : 1;
    const reversed = back.has(edge) && from !== to;
    const [tail, head] = reversed ? [to, from] : [from, to];
    const arrow = edge.kind === 'stem' ? 'none' : reversed ? 'back' : 'forward';
    const link = (part: string, ends: [string, string], attributes: object) => {
      // The labels of a fork's branches stay side by side, next to it.
      const pull = part === 'first' && edge.kind === 'branch' ? 2 : weight;
      edges.push({
        tail: ends[0],
        head: ends[1],
        attributes: { id: `${index} ${part}`, dir: 'none', weight: pull, ...attributes },
      });
    };
    if (edge.lines.length === 0 && from !== to) {
      link('last', [tail, head], { dir: arrow });
      continue;
    }
    nodes.push(box(label, stackSize(bundle)));
    // Straight through the label, so that the two halves read as one line.
    const [headport, tailport] = direction === 'TB' ? ['n', 's'] : ['w', 'e'];
    link(reversed ? 'last' : 'first', [tail, label], { headport, ...(reversed && { dir: arrow }) });
    if (from !== to) link(reversed ? 'first' : 'last', [label, head], { tailport, ...(!reversed && { dir: arrow }) });
  }
  return {
    graphAttributes: { rankdir: direction, nodesep: 0.24, ranksep: 0.28, mclimit: 2, nslimit: 20 },
    nodeAttributes: { fixedsize: true, label: '' },
    edgeAttributes: { arrowsize: 0.7 },
    nodes,
    edges,
  };
}

/** A loop that leaves a node at `base` and reaches out to its label. */
function loop(base: Pair, label: Pair, direction: Direction): Route {
  const point = (out: number, across: number): Pair => {
    const [x, y] = [base[0] + out * (label[0] - base[0]), base[1] + out * (label[1] - base[1])];
    return direction === 'TB' ? [x + across, y] : [x, y + across];
  };
  const curve = [
    point(0, -6),
    point(0.4, -12),
    point(0.95, -11),
    point(0.95, 0),
    point(0.95, 7),
    point(0.7, 10),
    point(0.36, 8.5),
  ];
  return { curves: [curve], tip: point(0.03, 6) };
}

function read(diagram: Diagram, direction: Direction, output: Output): Layout {
  const [, , width = 0, height = 0] = output.bb.split(',').map(Number);
  const point = (text = '0,0'): Pair => {
    const [x = 0, y = 0] = text.split(',').slice(-2).map(Number);
    return [x, height - y];
  };
  const centres = new Map(output.objects?.map(({ name, pos }) => [name, point(pos)]));
  const splines = new Map(output.edges?.map(({ id, pos }) => [id, pos?.split(/\s+/)]));

  const routes = new Map<DiagramEdge, Route>();
  for (const [index, bundle] of bundlesOf(diagram).entries()) {
    const [first, last = []] = [splines.get(`${index} first`), splines.get(`${index} last`)];
    // "e,x,y" is an arrow's tip after the control points, and "s,x,y" one before them.
    const tip = last.find((text) => /^[es],/.test(text));
    const arriving = last.filter((text) => text !== tip).map(point);
    if (tip?.startsWith('s')) arriving.reverse();
    const line: Route =
      bundle[0].from === bundle[0].to
        ? loop(point(first?.[0]), point(first?.at(-1)), direction)
        : {
            curves: first ? [first.map(point), arriving] : [arriving],
            tip: tip === undefined ? undefined : point(tip),
          };
    const centre = centres.get(`l${index}`);
    let top = (centre?.[1] ?? 0) - stackSize(bundle).height / 2;
    for (const edge of bundle) {
      const size = labelSize(edge);
      routes.set(edge, { ...line, label: centre && { x: centre[0], y: top + size.height / 2, ...size } });
      top += size.height;
    }
  }
  return {
    width,
    height,
    nodes: diagram.nodes.map((node, index) => {
      const [x, y] = centres.get(`n${index}`) ?? [0, 0];
      return { x, y, ...nodeSize(node) };
    }),
    edges: diagram.edges.map((edge) => routes.get(edge) ?? { curves: [] }),
  };
}

export function layOut(diagram: Diagram, direction: Direction): Layout {
  const graph = graphOf(diagram, direction);
  const key = JSON.stringify([graph, diagram.edges.map(labelSize)]);
  const layout =
    cache.get(key) ?? read(diagram, direction, JSON.parse(viz.renderString(graph, { format: 'json0' })) as Output);
  cache.delete(key);
  cache.set(key, layout);
  for (const oldest of [...cache.keys()].slice(0, -CACHED_LAYOUTS)) cache.delete(oldest);
  return layout;
}
