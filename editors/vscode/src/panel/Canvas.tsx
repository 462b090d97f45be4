// Diagrams side by side, with pan, zoom and saving.

import { select } from 'd3-selection';
import { zoom, zoomIdentity, type D3ZoomEvent } from 'd3-zoom';
import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { Figure, type Decorations } from './Figure';
import { layOut, textWidth, TITLE_HEIGHT, type Diagram, type Direction } from './layout';
import { pack, scaleToFit, type Size } from './packing';
import { saveFigure } from './save';
import { useSize } from './size';

const MARGIN = 14;
const LARGEST_FIT = 1.25;
const ZOOM_STEP = 1.3;
const PAN_STEP = 60;

interface Props {
  /** Names the picture for screen readers and in the saved file's name. */
  name: string;
  diagrams: Diagram[];
  decorations: Decorations;
  /** The node or edge to keep in sight. */
  selected?: string;
  /** The legend. */
  children?: ComponentChildren;
}

function arrange(diagrams: Diagram[], direction: Direction, frame: Size) {
  const figures = diagrams.map((diagram) => {
    const layout = layOut(diagram, direction);
    const top = diagram.title === undefined ? 0 : TITLE_HEIGHT;
    const width = Math.max(layout.width, textWidth({ role: 'name', text: diagram.title ?? '' }, 14));
    return { diagram, layout, top, width, height: layout.height + top };
  });
  return { direction, figures, ...pack(figures, frame) };
}

/** The direction that shows the diagrams larger. The present one is favoured, so that typing does not flip the picture. */
function bestArrangement(diagrams: Diagram[], present: Direction, frame: Size) {
  const kept = arrange(diagrams, present, frame);
  const scale = scaleToFit(kept, frame);
  if (scale >= 0.95) return kept;
  const turned = arrange(diagrams, other(present), frame);
  return scaleToFit(turned, frame) > 1.15 * scale ? turned : kept;
}

function other(direction: Direction): Direction {
  return direction === 'TB' ? 'LR' : 'TB';
}

export function Canvas({ name, diagrams, decorations, selected, children }: Props) {
  const holder = useRef<HTMLDivElement>(null);
  const svg = useRef<SVGSVGElement>(null);
  const viewport = useRef<SVGGElement>(null);
  const figure = useRef<SVGGElement>(null);
  const automatic = useRef<Direction>('TB');
  const [direction, setDirection] = useState<Direction>();
  // Until the user moves the picture, it is fitted again whenever it or the panel changes.
  const [moved, setMoved] = useState(false);
  const size = useSize(holder);

  const picture = useMemo(() => {
    if (!size) return undefined;
    const frame = { width: size.width - 2 * MARGIN, height: size.height - 2 * MARGIN };
    const chosen = direction
      ? arrange(diagrams, direction, frame)
      : bestArrangement(diagrams, automatic.current, frame);
    automatic.current = chosen.direction;
    return { ...chosen, scale: Math.max(0.02, Math.min(LARGEST_FIT, scaleToFit(chosen, frame))) };
  }, [diagrams, direction, size]);

  const behaviour = useMemo(
    () =>
      zoom<SVGSVGElement, unknown>()
        .scaleExtent([0.02, 8])
        .clickDistance(4)
        .on('zoom', ({ transform, sourceEvent }: D3ZoomEvent<SVGSVGElement, unknown>) => {
          viewport.current?.setAttribute('transform', transform.toString());
          if (sourceEvent) setMoved(true);
        }),
    [],
  );
  const surface = () => select(svg.current as SVGSVGElement);
  useLayoutEffect(() => {
    surface().call(behaviour).on('dblclick.zoom', null);
  }, []);
  useLayoutEffect(() => {
    if (moved || !picture || !size) return;
    const { width, height, scale } = picture;
    behaviour
      .extent([
        [0, 0],
        [size.width, size.height],
      ])
      .transform(
        surface(),
        zoomIdentity.translate((size.width - width * scale) / 2, (size.height - height * scale) / 2).scale(scale),
      );
  }, [picture, moved]);

  const pan = (right: number, down: number) => {
    const scale = viewport.current?.getCTM()?.a ?? 1;
    behaviour.translateBy(surface(), right / scale, down / scale);
    setMoved(true);
  };
  const magnify = (factor: number) => {
    behaviour.scaleBy(surface(), factor);
    setMoved(true);
  };
  const fit = () => {
    setMoved(false);
  };
  const bringIntoSight = (element: Element | null | undefined) => {
    if (!moved || !element || !svg.current || element === svg.current) return;
    const [inner, outer] = [element.getBoundingClientRect(), svg.current.getBoundingClientRect()];
    if (
      inner.left >= outer.left &&
      inner.right <= outer.right &&
      inner.top >= outer.top &&
      inner.bottom <= outer.bottom
    )
      return;
    pan(
      (outer.left + outer.right - inner.left - inner.right) / 2,
      (outer.top + outer.bottom - inner.top - inner.bottom) / 2,
    );
  };
  useLayoutEffect(() => {
    if (selected !== undefined) bringIntoSight(svg.current?.querySelector(`[data-id="${CSS.escape(selected)}"]`));
  }, [selected]);

  const keys: Record<string, () => void> = {
    ArrowLeft: pan.bind(null, PAN_STEP, 0),
    ArrowRight: pan.bind(null, -PAN_STEP, 0),
    ArrowUp: pan.bind(null, 0, PAN_STEP),
    ArrowDown: pan.bind(null, 0, -PAN_STEP),
    '+': magnify.bind(null, ZOOM_STEP),
    '=': magnify.bind(null, ZOOM_STEP),
    '-': magnify.bind(null, 1 / ZOOM_STEP),
    '0': fit,
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : keys[event.key];
    if (action) event.preventDefault();
    action?.();
  };
  const turn = () => {
    setDirection(other(automatic.current));
    fit();
  };

  return (
    <div class="canvas">
      <div class="holder" ref={holder}>
        <svg
          ref={svg}
          tabindex={0}
          role="group"
          aria-label={`Picture of the ${name}. Tab visits its parts; arrows pan, plus and minus zoom, 0 fits.`}
          onKeyDown={onKeyDown}
          onFocusIn={({ target }) => {
            if (target instanceof Element && target.matches(':focus-visible')) bringIntoSight(target);
          }}
        >
          <g ref={viewport}>
            <g ref={figure} class="diagram">
              {picture?.figures.map(({ diagram, layout, top, width }, index) => (
                <g transform={`translate(${picture.places[index]?.join(',') ?? 0})`}>
                  {diagram.title !== undefined && (
                    <text class="heading" x={width / 2} y={14}>
                      {diagram.title}
                    </text>
                  )}
                  <g transform={`translate(${(width - layout.width) / 2},${top})`}>
                    <Figure diagram={diagram} layout={layout} decorations={decorations} />
                  </g>
                </g>
              ))}
            </g>
          </g>
        </svg>
      </div>
      <div class="tools" role="group" aria-label="Picture">
        <span class="legend">{children}</span>
        <span class="field">
          <button aria-label="Zoom out" title="Zoom out (-)" onClick={keys['-']}>
            −
          </button>
          <button aria-label="Zoom in" title="Zoom in (+)" onClick={keys['+']}>
            +
          </button>
          <button title="Fit to the panel (0)" onClick={fit}>
            Fit
          </button>
          <button title="Lay out downwards or across" onClick={turn}>
            Turn
          </button>
          <button
            onClick={() => {
              saveFigure(name.replaceAll(' ', '-'), figure.current);
            }}
          >
            Save SVG
          </button>
        </span>
      </div>
    </div>
  );
}
