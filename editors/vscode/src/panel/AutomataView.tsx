import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Automaton, Mark, Position, Run } from '../protocol';
import type { Element } from '../requests';
import { Canvas } from './Canvas';
import { Frame, RunSelect, Select } from './controls';
import type { Decorations } from './Figure';
import { reveal, useRequest } from './host';
import type { Diagram, Line, Role } from './layout';
import { compare, contains, showValuation, wrap } from './text';
import { Timeline } from './Timeline';

/** More automata than this are too small to read side by side. */
const FEW = 3;
// No automaton has either name.
const ALL = 'all automata';
const AT_CURSOR = 'the one at the cursor';

const LEGEND: Record<Mark['kind'], string> = {
  faulty: 'cause of inconsistency',
  harmless: 'faulty, but no cause',
  zero: 'forced to 0',
  unreachable: 'not reached',
  timeStops: 'time stops',
};

function lines(role: Role, text: string | null): Line[] {
  return text === null ? [] : wrap(text, 22, 5).map((line) => ({ role, text: line }));
}

function diagramOf({ name, locations, edges, omitted }: Automaton): Diagram {
  const title = omitted > 0 ? `${name} (near the cursor; ${omitted} more locations and edges)` : name;
  const diagram: Diagram = { title, nodes: [], edges: [] };
  for (const { id, name, initial, urgency, invariant } of locations) {
    if (initial) {
      // First, so that the layout starts from it.
      diagram.nodes.unshift({ id: 'start', shape: 'start', lines: [] });
      diagram.edges.push({ id: 'start', from: 'start', to: id, kind: 'edge', lines: [] });
    }
    diagram.nodes.push({
      id,
      shape: 'box',
      lines: [...lines('name', name), ...lines('note', urgency), ...lines('guard', invariant)],
    });
  }
  for (const { id, source, binder, action, guard, fault, branches } of edges) {
    const head = [
      ...lines('note', binder),
      ...lines('action', action),
      ...lines('guard', guard),
      ...lines('fault', fault),
    ];
    const [only] = branches;
    if (only?.probability === null) {
      diagram.edges.push({
        id,
        from: source,
        to: only.target,
        kind: 'edge',
        lines: [...head, ...lines('update', only.updates)],
      });
      continue;
    }
    diagram.nodes.push({ id, shape: 'fork', lines: [] });
    diagram.edges.push({ id, from: source, to: id, kind: 'stem', lines: head });
    for (const branch of branches) {
      const label = [...lines('probability', branch.probability), ...lines('update', branch.updates)];
      diagram.edges.push({ id: branch.id, from: id, to: branch.target, kind: 'branch', lines: label });
    }
  }
  return diagram;
}

/** Everything that is drawn on its own, with words for it. */
function elementsOf({ locations, edges }: Automaton): [Element, string][] {
  const names = new Map(locations.map(({ id, name }) => [id, name]));
  const words = (...parts: (string | null | undefined)[]) => parts.filter(Boolean).join(' ');
  return [
    ...locations.map((location): [Element, string] => [
      location,
      words('location', location.name, location.invariant && `with invariant ${location.invariant}`),
    ]),
    ...edges.flatMap((edge): [Element, string][] => {
      const head = words('edge', edge.action, 'from', names.get(edge.source), edge.guard && `when ${edge.guard}`);
      const outcomes = edge.branches.map((branch): [Element, string] =>
        branch.probability === null
          ? [edge, words(head, 'to', names.get(branch.target), branch.updates && `do ${branch.updates}`)]
          : [
              branch,
              words(
                'branch',
                branch.probability,
                'to',
                names.get(branch.target),
                branch.updates && `do ${branch.updates}`,
              ),
            ],
      );
      return outcomes[0]?.[0] === edge ? outcomes : [[edge, head], ...outcomes];
    }),
  ];
}

function decorate(elements: [Element, string][], selected: Element | undefined, run: Run | undefined): Decorations {
  return new Map(
    elements.map(([element, words]) => {
      const { id, marks, range } = element;
      const steps = run?.steps.flatMap((ids, index) => (ids.includes(id) ? [index + 1] : [])) ?? [];
      const classes: string[] = marks.map(({ kind }) => kind);
      if (steps.length > 0) classes.push('run');
      if (element === selected) classes.push('selected');
      const description = [words, ...marks.map(({ text }) => text)].join('\n');
      const badge = steps[0] === undefined ? undefined : `${steps[0]}${steps.length > 1 ? '+' : ''}`;
      return [id, { classes, description, badge, activate: reveal.bind(null, range) }];
    }),
  );
}

export function AutomataView({
  revision,
  cursor,
  onReplay,
}: {
  revision: number;
  cursor?: Position;
  onReplay: (run: Run) => void;
}) {
  const [partial, setPartial] = useState(false);
  const answer = useRequest('pipta/automata', { position: partial ? cursor : undefined }, revision);
  const { automata = [], runs = [] } = answer.value ?? {};
  useEffect(() => {
    setPartial(automata.some(({ omitted }) => omitted > 0));
  }, [answer.value]);

  const options = [ALL, AT_CURSOR, ...automata.map(({ name }) => name)];
  const [wanted, setWanted] = useState('');
  const showing = options.includes(wanted) ? wanted : automata.length > FEW ? AT_CURSOR : ALL;
  const atCursor = automata.findLastIndex(
    ({ locations: [first] }) => first && cursor && first.range.start.line <= cursor.line,
  );
  const onlyIndex = showing === AT_CURSOR ? Math.max(0, atCursor) : automata.findIndex(({ name }) => name === showing);
  const shown = useMemo(
    () => automata.filter((_, index) => onlyIndex < 0 || index === onlyIndex),
    [answer.value, onlyIndex],
  );
  const diagrams = useMemo(() => shown.map(diagramOf), [shown]);
  const elements = useMemo(() => shown.flatMap(elementsOf), [shown]);

  // The ranges of a stale picture are those of an older text.
  const position = answer.problem === undefined ? cursor : undefined;
  const selected = elements
    .map(([element]) => element)
    .filter(({ range }) => position && contains(range, position))
    .sort((a, b) => compare(a.range.start, b.range.start))
    .at(-1);
  // A run chosen from the list stays until the cursor moves onto the place of another.
  const [chosen, setChosen] = useState<{ title?: string }>();
  const underCursor = runs.find(({ range }) => position && contains(range, position));
  useEffect(() => {
    if (underCursor) setChosen(undefined);
  }, [underCursor?.title]);
  const run = chosen ? runs.find(({ title }) => title === chosen.title) : underCursor;
  const marks = new Set(elements.flatMap(([{ marks }]) => marks.map(({ kind }) => kind)));

  return (
    <Frame answer={answer}>
      <div class="bar">
        {automata.length > 1 && (
          <Select
            label="Show"
            options={options}
            chosen={options.indexOf(showing)}
            onChoose={(index) => {
              setWanted(options[index] ?? ALL);
            }}
          />
        )}
        <RunSelect
          label="Run"
          runs={runs}
          chosen={run}
          onChoose={(next) => {
            setChosen({ title: next?.title });
          }}
        />
        {run && (
          <button
            title={showValuation(run.valuation)}
            onClick={() => {
              onReplay(run);
            }}
          >
            Replay
          </button>
        )}
      </div>
      <Canvas
        key={onlyIndex}
        name="automata"
        diagrams={diagrams}
        decorations={decorate(elements, selected, run)}
        selected={selected?.id}
      >
        {[...marks].map((kind) => (
          <span class={`key ${kind}`}>{LEGEND[kind]}</span>
        ))}
      </Canvas>
      {run && <Timeline run={run} />}
    </Frame>
  );
}
