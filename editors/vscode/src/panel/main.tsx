import { render } from 'preact';
import { useEffect, useErrorBoundary, useRef, useState } from 'preact/hooks';
import type { View } from '../messages';
import type { Position, Run } from '../protocol';
import { AutomataView } from './AutomataView';
import { listen, post } from './host';
import { loadGraphviz } from './layout';
import { ParameterView } from './ParameterView';
import { ZoneView } from './ZoneView';
import './panel.css';
import './figures.css';

const VIEWS: [View, string][] = [
  ['automata', 'Automata'],
  ['zones', 'Zones'],
  ['parameters', 'Parameters'],
];

function Tabs({ view, onChoose }: { view: View; onChoose: (view: View) => void }) {
  const onKeyDown = (event: KeyboardEvent & { currentTarget: Element }) => {
    const shift = { ArrowLeft: VIEWS.length - 1, ArrowRight: 1 }[event.key];
    if (shift === undefined) return;
    const next = event.currentTarget.children[(VIEWS.findIndex(([id]) => id === view) + shift) % VIEWS.length];
    if (!(next instanceof HTMLElement)) return;
    next.focus();
    next.click();
  };
  return (
    <div role="tablist" aria-label="Views" onKeyDown={onKeyDown}>
      {VIEWS.map(([id, title]) => (
        <button
          role="tab"
          id={`tab-${id}`}
          aria-selected={id === view}
          tabindex={id === view ? 0 : -1}
          onClick={() => {
            onChoose(id);
          }}
        >
          {title}
        </button>
      ))}
    </div>
  );
}

/** One document's views. Each starts when first shown, and while hidden keeps its place and asks nothing. */
function Views({
  view,
  revision,
  cursor,
  onChoose,
}: {
  view: View;
  revision: number;
  cursor?: Position;
  onChoose: (view: View) => void;
}) {
  const [replay, setReplay] = useState<{ run: Run }>();
  const revisions = useRef<Partial<Record<View, number>>>({}).current;
  revisions[view] = revision;
  const onReplay = (run: Run) => {
    setReplay({ run });
    onChoose('zones');
  };
  const { automata, zones, parameters } = revisions;
  const contents = {
    automata: automata !== undefined && <AutomataView revision={automata} cursor={cursor} onReplay={onReplay} />,
    zones: zones !== undefined && <ZoneView revision={zones} replay={replay} />,
    parameters: parameters !== undefined && <ParameterView revision={parameters} />,
  };
  return (
    <>
      {VIEWS.map(([id]) => (
        <section role="tabpanel" id={id} aria-labelledby={`tab-${id}`} hidden={id !== view}>
          {contents[id]}
        </section>
      ))}
    </>
  );
}

function App() {
  const [view, setView] = useState<View>('automata');
  const [model, setModel] = useState<{ uri: string; revision: number }>();
  const [cursor, setCursor] = useState<Position>();
  const [failure, retry] = useErrorBoundary() as [unknown, () => void];
  useEffect(() => {
    const stop = listen((message) => {
      if (message.kind === 'view') setView(message.view);
      if (message.kind === 'cursor') setCursor(message.position);
      if (message.kind === 'document')
        setModel((before) => ({ uri: message.uri, revision: (before?.revision ?? 0) + 1 }));
    });
    post({ kind: 'ready' });
    return stop;
  }, []);
  useEffect(retry, [model, view]);
  return (
    <>
      <Tabs view={view} onChoose={setView} />
      {failure instanceof Error ? (
        <p role="alert">This view could not be drawn: {failure.message}</p>
      ) : (
        model && <Views key={model.uri} view={view} revision={model.revision} cursor={cursor} onChoose={setView} />
      )}
    </>
  );
}

loadGraphviz().then(
  () => {
    render(<App />, document.body);
  },
  (error: unknown) => {
    document.body.textContent = `The layout engine could not start: ${String(error)}`;
  },
);
