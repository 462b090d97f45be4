// How the language's syntax is set in a figure.

import type { Position, Range } from '../protocol';
import type { Valuation } from '../requests';

const SYMBOLS: Record<string, string> = {
  '<=': '≤',
  '>=': '≥',
  '==': '=',
  '!=': '≠',
  '=>': '⇒',
  '!': '¬',
  '&&': '∧',
  '||': '∨',
  ' - ': ' − ',
  ' * ': ' · ',
};

export function typeset(text: string): string {
  return text.replace(/<=|>=|==|!=?|=>|&&|\|\|| - | \* /g, (symbol) => SYMBOLS[symbol] ?? symbol);
}

export function shorten(text: string, width: number): string {
  const characters = Array.from(text);
  return characters.length > width ? `${characters.slice(0, width - 1).join('')}…` : text;
}

/** Breaks after connectives and commas where it can, else at spaces. What does not fit in `most` lines is cut. */
export function wrap(text: string, width: number, most: number): string[] {
  const clauses = typeset(text).split(/(?<=[∧∨⇒,;]) /);
  const lines: string[] = [];
  for (const part of clauses.flatMap((clause) => (clause.length > width * 1.5 ? clause.split(' ') : [clause]))) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + part.length < width) lines[lines.length - 1] = `${last} ${part}`;
    else lines.push(part);
  }
  const shown = lines.slice(0, most).map((line) => shorten(line, width * 2));
  return shown.map((line, index) => (index === most - 1 && lines.length > most ? `${line} …` : line));
}

export function showValuation(valuation: Valuation): string {
  return Object.entries(valuation)
    .map(([name, value]) => `${name} = ${value}`)
    .join(', ');
}

/** A set of valuations, to follow a word such as "consistent". */
export function showWhere(set: string): string {
  return set === 'true' ? 'for all valuations' : `when ${typeset(set)}`;
}

export function compare(a: Position, b: Position): number {
  return a.line - b.line || a.character - b.character;
}

export function contains({ start, end }: Range, position: Position): boolean {
  return compare(start, position) <= 0 && compare(position, end) <= 0;
}
