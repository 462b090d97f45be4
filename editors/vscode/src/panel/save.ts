import { post } from './host';

const SVG = 'http://www.w3.org/2000/svg';
const MARGIN = 12;
const PROPERTIES = [
  'fill',
  'fill-opacity',
  'stroke',
  'stroke-width',
  'stroke-opacity',
  'stroke-dasharray',
  'stroke-linecap',
  'stroke-linejoin',
  'opacity',
  'font-family',
  'font-size',
  'font-style',
  'font-weight',
  'text-anchor',
  'text-decoration-line',
];

/** Copies an element with the looks that the style sheet gives it, so that it needs none. */
function standalone(source: Element): Element {
  const copy = source.cloneNode(false) as Element;
  const style = getComputedStyle(source);
  for (const name of ['class', 'tabindex', 'role']) copy.removeAttribute(name);
  for (const name of PROPERTIES) {
    if (
      name.startsWith('font') || name.startsWith('text') ? source.localName === 'text' : source.localName !== 'title'
    ) {
      copy.setAttribute(name.replace(/-line$/, ''), style.getPropertyValue(name));
    }
  }
  for (const child of source.childNodes) {
    if (!(child instanceof Element)) copy.append(child.cloneNode());
    else if (!child.matches('.screen-only')) copy.append(standalone(child));
  }
  return copy;
}

/** Offers to save a figure as it looks now, without pan, zoom or selection. */
export function saveFigure(name: string, figure: SVGGElement | null): void {
  if (!figure) return;
  const box = figure.getBBox();
  const [x, y, width, height] = [box.x - MARGIN, box.y - MARGIN, box.width + 2 * MARGIN, box.height + 2 * MARGIN];
  const create = (tag: string, attributes: Record<string, string | number>) => {
    const element = document.createElementNS(SVG, tag);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
    return element;
  };
  const svg = create('svg', { viewBox: `${x} ${y} ${width} ${height}`, width, height });
  svg.append(
    create('rect', { x, y, width, height, fill: getComputedStyle(document.body).backgroundColor }),
    standalone(figure),
  );
  post({ kind: 'save', name, svg: `${new XMLSerializer().serializeToString(svg)}\n` });
}
