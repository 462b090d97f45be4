// Graphviz places boxes of measured sizes. It never sees a model's text, and what it returns is only numbers.

import { instance, type Graph, type Viz } from '@viz-js/viz';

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

export interface Layout {
  width: number;
  height: number;
  /** In the order of the diagram's own lists. */
  nodes: Box[];
  edges: { curve: Pair[]; tip?: Pair; label?: Box }[];
}

interface Output {
  bb: string;
  objects?: { pos: string }[];
  edges?: { id: string; pos?: string; lp?: string }[];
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

function measure(lines: Line[], across: number, down: number): { width: number; height: number } {
  const width = Math.ceil(Math.max(0, ...lines.map((line) => textWidth(line)))) + across;
  return { width, height: lines.length * LINE_HEIGHT + down };
}

function nodeSize({ shape, lines }: DiagramNode): { width: number; height: number } {
  if (shape === 'box') return measure(lines, 22, 12);
  return shape === 'fork' ? { width: 8, height: 8 } : { width: 1, height: 1 };
}

function labelSize({ lines }: DiagramEdge): { width: number; height: number } {
  return measure(lines, 14, 4);
}

function graphOf(diagram: Diagram, direction: Direction): Graph {
  const numbers = new Map(diagram.nodes.map((node, index) => [node.id, String(index)]));
  return {
    graphAttributes: { rankdir: direction, nodesep: 0.22, ranksep: 0.28, mclimit: 2, nslimit: 20 },
    nodeAttributes: { fixedsize: true, label: '' },
    edgeAttributes: { arrowsize: 0.7 },
    nodes: diagram.nodes.map((node, index) => {
      const { width, height } = nodeSize(node);
      const shape = node.shape === 'box' ? 'box' : 'circle';
      return {
        name: String(index),
        attributes: { shape, width: width / POINTS_PER_INCH, height: height / POINTS_PER_INCH },
      };
    }),
    edges: diagram.edges.map((edge, index) => {
      const { width, height } = labelSize(edge);
      const html = `<table border="0" cellpadding="0" cellspacing="0" fixedsize="true" width="${width}" height="${height}"><tr><td></td></tr></table>`;
      const stem = edge.kind === 'stem';
      return {
        tail: numbers.get(edge.from) ?? '',
        head: numbers.get(edge.to) ?? '',
        attributes: {
          id: index,
          // A heavy stem keeps a fork near its location.
          ...(stem && { dir: 'none', weight: 4 }),
          ...(edge.lines.length > 0 && { label: { html } }),
        },
      };
    }),
  };
}

function read(diagram: Diagram, output: Output): Layout {
  const [, , width = 0, height = 0] = output.bb.split(',').map(Number);
  const point = (text = '0,0'): Pair => {
    const [x = 0, y = 0] = text.split(',').slice(-2).map(Number);
    return [x, height - y];
  };
  const box = (centre: string | undefined, size: { width: number; height: number }): Box => {
    const [x, y] = point(centre);
    return { x, y, ...size };
  };
  const routes = new Map(output.edges?.map((edge) => [Number(edge.id), edge]));
  return {
    width,
    height,
    nodes: diagram.nodes.map((node, index) => box(output.objects?.[index]?.pos, nodeSize(node))),
    edges: diagram.edges.map((edge, index) => {
      const route = routes.get(index);
      // "e,x,y" is the arrow's tip; the rest are the control points of a cubic spline.
      const points = route?.pos?.split(/\s+/) ?? [];
      const tip = points.find((text) => text.startsWith('e,'));
      return {
        curve: points.filter((text) => text !== tip).map(point),
        tip: tip === undefined ? undefined : point(tip),
        label: route?.lp === undefined ? undefined : box(route.lp, labelSize(edge)),
      };
    }),
  };
}

export function layOut(diagram: Diagram, direction: Direction): Layout {
  const graph = graphOf(diagram, direction);
  const key = JSON.stringify(graph);
  const layout = cache.get(key) ?? read(diagram, JSON.parse(viz.renderString(graph, { format: 'json0' })) as Output);
  cache.delete(key);
  cache.set(key, layout);
  for (const oldest of [...cache.keys()].slice(0, -CACHED_LAYOUTS)) cache.delete(oldest);
  return layout;
}
