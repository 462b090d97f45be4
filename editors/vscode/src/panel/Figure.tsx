// Draws a diagram where the layout put it.

import {
  LINE_HEIGHT,
  textWidth,
  type Box,
  type Diagram,
  type DiagramEdge,
  type DiagramNode,
  type Layout,
  type Line,
  type Pair,
  type Route,
} from './layout';

/** What may change about a node or edge without moving anything. */
export interface Decoration {
  classes: string[];
  description: string;
  /** A few characters on an edge, such as its step in a run. */
  badge?: string;
  activate?: () => void;
}

export type Decorations = Map<string, Decoration>;

function Label({ box, lines }: { box: Box; lines: Line[] }) {
  const first = box.y - ((lines.length - 1) * LINE_HEIGHT) / 2 + 4;
  return (
    <g class="label">
      {lines.map(({ role, text }, index) => (
        <text class={role} x={box.x} y={first + index * LINE_HEIGHT}>
          {text}
        </text>
      ))}
    </g>
  );
}

function rectangle({ x, y, width, height }: Box, grow = 0) {
  return { x: x - width / 2 - grow, y: y - height / 2 - grow, width: width + 2 * grow, height: height + 2 * grow };
}

function groupAttributes(id: string, kind: string, decoration: Decoration | undefined, focusable: boolean) {
  const activate = decoration?.activate;
  return {
    class: [kind, ...(decoration?.classes ?? [])].join(' '),
    'data-id': id,
    onClick: activate,
    ...(activate &&
      focusable && {
        role: 'button' as const,
        tabindex: 0,
        'aria-label': decoration.description,
        onKeyDown: (event: KeyboardEvent) => {
          if (event.key !== 'Enter' && event.key !== ' ') return;
          event.preventDefault();
          activate();
        },
      }),
  };
}

function Node({ node, box, decoration }: { node: DiagramNode; box: Box; decoration?: Decoration }) {
  if (node.shape === 'start') return null;
  const { x, y } = box;
  const faulty = decoration?.classes.includes('faulty');
  return (
    <g {...groupAttributes(node.id, node.shape, decoration, node.shape === 'box')}>
      <title>{decoration?.description}</title>
      {node.shape === 'fork' ? (
        faulty ? (
          <path class="dot" d={`M${x},${y - 7}l7,7l-7,7l-7,-7z`} />
        ) : (
          <circle class="dot" cx={x} cy={y} r={4} />
        )
      ) : (
        <>
          <rect class="halo screen-only" rx={10} {...rectangle(box, 3)} />
          <rect class="shape" rx={7} {...rectangle(box)} />
          <Label box={box} lines={node.lines} />
        </>
      )}
    </g>
  );
}

function arrowhead([x, y]: Pair, [tipX, tipY]: Pair): string {
  const [dx, dy] = [(tipY - y) * 0.38, (x - tipX) * 0.38];
  return `M${tipX},${tipY}L${x + dx},${y + dy}L${x - dx},${y - dy}z`;
}

/** Before the label's first line, or else on the edge. */
function badgeBox(badge: string, [line]: Line[], { label, curves }: Route): Box {
  const size = { width: 7 + 6 * badge.length, height: 13 };
  if (label && line) {
    return { x: label.x - (textWidth(line) + size.width) / 2 - 3, y: label.y - label.height / 2 + 9.5, ...size };
  }
  const curve = curves[0] ?? [];
  const [x, y] = curve[Math.floor((curve.length - 1) / 2)] ?? [0, 0];
  return { x, y, ...size };
}

function Edge({ edge, route, decoration }: { edge: DiagramEdge; route: Route; decoration?: Decoration }) {
  const { curves, tip, label } = route;
  const end = curves.at(-1)?.at(-1);
  const path = curves.map(([start, ...rest]) => `M${start?.join(',') ?? ''}C${rest.join(' ')}`).join('');
  // A fork's branch carries the badge, not its stem as well.
  const badge = edge.kind === 'stem' ? undefined : decoration?.badge;
  const place = badge === undefined ? undefined : badgeBox(badge, edge.lines, route);
  return (
    <g {...groupAttributes(edge.id, `arc ${edge.kind}`, decoration, true)}>
      <title>{decoration?.description}</title>
      <path class="halo screen-only" d={path} />
      {label && <rect class="plate screen-only" rx={4} {...rectangle(label)} />}
      <path class="line" d={path} />
      {tip && end && <path class="head" d={arrowhead(end, tip)} />}
      {label && <Label box={label} lines={edge.lines} />}
      {place && (
        <g class="badge">
          <rect rx={6.5} {...rectangle(place)} />
          <text x={place.x} y={place.y + 3.3}>
            {badge}
          </text>
        </g>
      )}
    </g>
  );
}

export function Figure({
  diagram,
  layout,
  decorations,
}: {
  diagram: Diagram;
  layout: Layout;
  decorations: Decorations;
}) {
  return (
    <>
      {diagram.edges.map((edge, index) => {
        const route = layout.edges[index];
        return (
          route && <Edge key={`edge ${edge.id}`} edge={edge} route={route} decoration={decorations.get(edge.id)} />
        );
      })}
      {diagram.nodes.map((node, index) => {
        const box = layout.nodes[index];
        return box && <Node key={node.id} node={node} box={box} decoration={decorations.get(node.id)} />;
      })}
    </>
  );
}
