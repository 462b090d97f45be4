export interface Size {
  width: number;
  height: number;
}

export interface Packing extends Size {
  /** The top left corner of each item. */
  places: [number, number][];
}

const GAP = 36;

/** Rows of `across` items, each row centred. */
function rows(items: Size[], across: number): Packing {
  const lines = Array.from({ length: Math.ceil(items.length / across) }, (_, row) =>
    items.slice(row * across, (row + 1) * across),
  );
  const widthOf = (line: Size[]) => line.reduce((sum, item) => sum + item.width + GAP, -GAP);
  const width = Math.max(0, ...lines.map(widthOf));
  const places: [number, number][] = [];
  let top = 0;
  for (const line of lines) {
    let left = (width - widthOf(line)) / 2;
    for (const item of line) {
      places.push([left, top]);
      left += item.width + GAP;
    }
    top += Math.max(...line.map((item) => item.height)) + GAP;
  }
  return { places, width, height: Math.max(0, top - GAP) };
}

export function scaleToFit(content: Size, frame: Size): number {
  return Math.min(frame.width / content.width, frame.height / content.height);
}

/** The arrangement in rows that can be shown largest in the frame. */
export function pack(items: Size[], frame: Size): Packing {
  return items
    .map((_, index) => rows(items, index + 1))
    .reduce((best, next) => (scaleToFit(next, frame) > scaleToFit(best, frame) ? next : best), rows(items, 1));
}
