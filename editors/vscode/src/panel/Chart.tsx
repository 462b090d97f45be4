// Draws the areas and borders that the server worked out, on a line or in a plane.

import { scaleLinear, type ScaleLinear } from 'd3-scale';
import { useId, useRef } from 'preact/hooks';
import type { AreaKind, Axis, Plot } from '../protocol';
import type { Point } from '../requests';
import { textWidth } from './layout';
import { saveFigure } from './save';
import { useSize } from './size';

type Scale = ScaleLinear<number, number>;

const BAND = 22;

interface Props {
  name: string;
  plot: Plot;
  description: string;
  /** A value on each axis, to mark. */
  marker?: number[];
  onPick?: (values: number[]) => void;
}

function scaleOf({ min, max }: Axis, range: [number, number]): Scale {
  return scaleLinear([min.value, max.value], range);
}

function ticksOf(scale: Scale, spacing: number): [number, string][] {
  const [from = 0, to = 0] = scale.range();
  const count = Math.max(2, Math.abs(to - from) / spacing);
  const format = scale.tickFormat(count, '~f');
  return scale.ticks(count).map((value) => [scale(value), format(value)]);
}

/** Textures tell the areas apart without colour. */
function Textures({ id }: { id: string }) {
  return (
    <defs>
      <pattern id={`${id}fails`} width={7} height={7} patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
        <path class="hatch" d="M3.5,0v7" />
      </pattern>
      <pattern id={`${id}undecided`} width={7} height={7} patternUnits="userSpaceOnUse">
        <circle class="stipple" cx={3.5} cy={3.5} r={1} />
      </pattern>
    </defs>
  );
}

export function Chart({ name, plot, description, marker, onPick }: Props) {
  const id = useId();
  const holder = useRef<HTMLDivElement>(null);
  const figure = useRef<SVGGElement>(null);
  const width = useSize(holder)?.width ?? 240;
  const [across, up] = plot.axes as [Axis, Axis?];

  const tickWidth = up ? textWidth({ role: 'note', text: up.max.text }) : 0;
  const [left, right, top] = [up ? Math.max(tickWidth, 18) + 30 : 12, width - 16, 10];
  const bottom = top + (up ? Math.min(320, Math.round((right - left) * 0.8)) : BAND);
  const x = scaleOf(across, [left, right]);
  // On a line, the server's plot is a strip of height 1.
  const y = up ? scaleOf(up, [bottom, top]) : scaleLinear([0, 1], [bottom, top]);
  const place = ([a, b]: Point) => `${x(a.value)},${y(b.value)}`;
  const middle = (top + bottom) / 2;

  const outline = (kind: AreaKind) =>
    plot.areas.flatMap((area) => (area.kind === kind ? [`M${area.points.map(place).join('L')}z`] : [])).join('');
  const words = ({ closed, kind }: { closed: boolean; kind: AreaKind }) => `${kind} ${closed ? 'closed' : 'open'}`;
  const ends = up ? plot.corners : plot.borders.map(({ from, ...border }) => ({ ...border, at: from }));
  const [markX, markY] = marker ?? [];
  const pick = (event: MouseEvent & { currentTarget: Element }) => {
    const box = event.currentTarget.getBoundingClientRect();
    onPick?.([x.invert(event.clientX - box.left), y.invert(event.clientY - box.top)].slice(0, plot.axes.length));
  };

  return (
    <div class="chart" ref={holder}>
      <svg
        class={onPick && 'pickable'}
        width={width}
        height={bottom + 38}
        role="img"
        aria-label={description}
        onClick={pick}
      >
        <g ref={figure}>
          <Textures id={id} />
          <rect class="frame" x={left} y={top} width={right - left} height={bottom - top} />
          {ticksOf(x, 56).map(([at, text]) => (
            <g class="tick">
              {up && <path class="grid" d={`M${at},${top}V${bottom}`} />}
              <path d={`M${at},${bottom}v4`} />
              <text x={at} y={bottom + 16}>
                {text}
              </text>
            </g>
          ))}
          {up &&
            ticksOf(y, 40).map(([at, text]) => (
              <g class="tick up">
                <path class="grid" d={`M${left},${at}H${right}`} />
                <path d={`M${left},${at}h-4`} />
                <text x={left - 8} y={at + 4}>
                  {text}
                </text>
              </g>
            ))}
          <text class="axis" x={(left + right) / 2} y={bottom + 32}>
            {across.name}
          </text>
          {up && (
            <text class="axis" transform={`translate(12,${middle}) rotate(-90)`}>
              {up.name}
            </text>
          )}
          {[...new Set(plot.areas.map(({ kind }) => kind))].map((kind) => (
            <>
              <path class={`area ${kind}`} d={outline(kind)} />
              {(kind === 'fails' || kind === 'undecided') && <path fill={`url(#${id}${kind})`} d={outline(kind)} />}
            </>
          ))}
          {plot.borders.map((border) => (
            <path class={`border ${words(border)}`} d={`M${place(border.from)}L${place(border.to)}`} />
          ))}
          {ends.map((end) => (
            <circle
              class={`corner ${words(end)}`}
              cx={x(end.at[0].value)}
              cy={up ? y(end.at[1].value) : middle}
              r={up ? 3.2 : 4.2}
            >
              <title>{`${plot.axes.map((axis, index) => `${axis.name} = ${end.at[index]?.text ?? ''}`).join(', ')}: ${end.closed ? 'included' : 'left out'}`}</title>
            </circle>
          ))}
          {markX !== undefined && (
            <path
              class="marker screen-only"
              d={`M${x(markX) - 5},${(markY === undefined ? middle : y(markY)) - 5}l10,10m0,-10l-10,10`}
            />
          )}
        </g>
      </svg>
      <button
        class="save"
        aria-label={`Save ${name} as SVG`}
        onClick={() => {
          saveFigure(name, figure.current);
        }}
      >
        Save SVG
      </button>
    </div>
  );
}
