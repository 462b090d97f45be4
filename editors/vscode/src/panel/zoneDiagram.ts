// The zone graph, or the part of it around the current state, as a diagram.

import type { State, Zones } from '../protocol';
import type { Decorations } from './Figure';
import type { Diagram, Line, Role } from './layout';
import { showWhere, wrap } from './text';

function lines(role: Role, text: string | null, most: number): Line[] {
  return !text || text === 'true' ? [] : wrap(text, 22, most).map((line) => ({ role, text: line }));
}

export function showVariables({ variables }: State): string {
  return variables.map(({ name, value }) => `${name} = ${value}`).join(', ');
}

export function showConsistency(state: State): string {
  if (state.verdict === 'always') return 'consistent';
  if (state.verdict === 'never') return 'inconsistent';
  const known = (['consistent', 'inconsistent'] as const).filter((word) => state[word] !== 'false');
  return known.map((word) => `${word} ${showWhere(state[word])}`).join('; ') || 'consistency undecided';
}

const SIGNS = { always: '', never: '✗ ', sometimes: '△ ', unknown: '? ' };

export function drawZones(
  { whole, states, current, trail }: Zones,
  go: (path: string[]) => void,
): { diagram: Diagram; decorations: Decorations } {
  const diagram: Diagram = { nodes: [], edges: [] };
  const decorations: Decorations = new Map();
  const drawn = new Set(states.map(({ id }) => id));
  const path = trail.map(({ choice }) => choice);
  const taken = new Set(trail.map(({ from, choice }) => `${from} ${choice}`));
  if (drawn.has(0)) {
    diagram.nodes.push({ id: 'start', shape: 'start', lines: [] });
    diagram.edges.push({ id: 'start', from: 'start', to: 's0', kind: 'edge', lines: [] });
  }
  for (const state of states) {
    const id = `s${state.id}`;
    const name = state.locations.map(({ name }) => name).join(', ');
    const details = whole
      ? [
          ...lines('update', showVariables(state), 2),
          ...lines('guard', state.zone, 4),
          ...lines('note', state.reached, 2),
        ]
      : [];
    diagram.nodes.push({ id, shape: 'box', lines: [...lines('name', SIGNS[state.verdict] + name, 3), ...details] });
    decorations.set(id, {
      classes: [state.verdict, ...(state.id === current ? ['selected'] : [])],
      description: [`state ${name}`, showVariables(state), state.zone, showConsistency(state)]
        .filter(Boolean)
        .join('\n'),
      activate: go.bind(null, state.path),
    });
    // A step from the current state extends the walk so far, which need not be the shortest.
    const here = state.id === current ? path : state.path;
    for (const [index, step] of (state.steps ?? []).entries()) {
      const outcomes = step.outcomes.filter(({ target }) => drawn.has(target));
      const fork = `${id} step ${index}`;
      const forked = outcomes.some(({ probability }) => probability !== null);
      const head = lines('action', step.label, 2);
      const faulty = step.faulty ? ['faulty'] : [];
      if (forked) {
        const run = outcomes.some(({ choice }) => taken.has(`${state.id} ${choice}`)) ? ['run'] : [];
        diagram.nodes.push({ id: fork, shape: 'fork', lines: [] });
        diagram.edges.push({ id: fork, from: id, to: fork, kind: 'stem', lines: head });
        decorations.set(fork, { classes: [...faulty, ...run], description: `step ${step.label}` });
      }
      for (const { choice, target, probability, updates, label } of outcomes) {
        const arc = `${state.id} ${choice}`;
        const to = `s${target}`;
        const tail = [...lines('probability', probability, 2), ...lines('update', whole ? null : updates, 3)];
        if (forked) diagram.edges.push({ id: arc, from: fork, to, kind: 'branch', lines: tail });
        else diagram.edges.push({ id: arc, from: id, to, kind: 'edge', lines: head });
        decorations.set(arc, {
          classes: [...faulty, ...(taken.has(arc) ? ['run'] : [])],
          description: `step ${step.label} to ${label}`,
          activate: go.bind(null, [...here, choice]),
        });
      }
    }
  }
  return { diagram, decorations };
}
