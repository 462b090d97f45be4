import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Run, State, Zones } from '../protocol';
import type { Choice, Valuation } from '../requests';
import { Canvas } from './Canvas';
import { Chart } from './Chart';
import { AxisSelects, Formula, Frame, RunSelect, Sliders, SourceLink } from './controls';
import { useRequest } from './host';
import { showWhere } from './text';
import { drawZones, showConsistency, showVariables } from './zoneDiagram';

/** The choices made or being replayed, and how many of them have been taken. */
interface Walk {
  choices: Choice[];
  taken: number;
  run?: Run;
}

function Facts({ state, parametric }: { state: State; parametric: boolean }) {
  return (
    <dl>
      <dt>At</dt>
      <dd>
        {state.locations.map(({ automaton, name, range }) => (
          <SourceLink range={range}>{`${automaton}.${name}`}</SourceLink>
        ))}
      </dd>
      {state.variables.length > 0 && (
        <>
          <dt>Variables</dt>
          <dd>
            <Formula text={showVariables(state)} />
          </dd>
        </>
      )}
      <dt>Zone</dt>
      <dd>
        <Formula text={state.zone} />
        {state.widened && (
          <em title="Also stands for zones that no guard or invariant can tell from this one"> (widened)</em>
        )}
      </dd>
      {parametric && (
        <>
          <dt>Reached</dt>
          <dd>
            <Formula text={showWhere(state.reached)} />
          </dd>
        </>
      )}
      <dt>Verdict</dt>
      <dd>
        <Formula text={showConsistency(state)} />
      </dd>
    </dl>
  );
}

function Steps({ state: { steps, reached }, onTake }: { state: State; onTake: (choice: Choice) => void }) {
  if (!steps?.length)
    return <p class="muted">{steps ? 'No step can fire.' : 'The limits were met before this state was explored.'}</p>;
  return (
    <ul class="steps">
      {steps.map(({ label, fires, faulty, range, outcomes }) => (
        <li>
          <SourceLink range={range}>{label}</SourceLink>
          {fires !== reached && <span class="muted">{showWhere(fires)}</span>}
          {faulty && <span class="key faulty">faulty</span>}
          {outcomes.map(({ choice, probability, label: target, updates, zero }) => (
            <button
              class="outcome"

              onClick={() => {
                onTake(choice);
              }}
            >
              {`${probability ?? ''} → ${target}`.trim()} {updates !== null && <span class="update">{updates}</span>}
              {zero !== null && (
                <span class="muted">{zero === fires ? ' (forced to 0)' : ` (0 ${showWhere(zero)})`}</span>
              )}
            </button>
          ))}
        </li>
      ))}
    </ul>
  );
}

function Graph({ zones, go }: { zones: Zones; go: (path: Choice[]) => void }) {
  const { diagram, decorations } = drawZones(zones, go);
  const diagrams = useMemo(() => [diagram], [zones]);
  return (
    <Canvas name="zone graph" diagrams={diagrams} decorations={decorations} selected={`s${zones.current}`}>
      <span>{zones.whole ? `All ${zones.states.length} states` : 'Around the current state'}</span>
      {zones.states.some(({ verdict }) => verdict === 'never') && <span>✗ inconsistent</span>}
      {zones.states.some(({ verdict }) => verdict === 'sometimes') && <span>△ sometimes inconsistent</span>}
      {zones.states.some(({ verdict }) => verdict === 'unknown') && <span>? undecided</span>}
    </Canvas>
  );
}

export function ZoneView({ revision, replay }: { revision: number; replay?: { run: Run } }) {
  const [walk, setWalk] = useState<Walk>({ choices: [], taken: 0 });
  const [axes, setAxes] = useState<string[]>();
  const [valuation, setValuation] = useState<Valuation>();
  const answer = useRequest('pipta/zones', { path: walk.choices.slice(0, walk.taken), axes, valuation }, revision);
  const runs = useRequest('pipta/automata', {}, revision).value?.runs ?? [];
  const zones = answer.value;
  const state = zones?.states.find(({ id }) => id === zones.current);
  const path = zones?.trail.map(({ choice }) => choice) ?? [];
  const details = useRef<HTMLDivElement>(null);

  const start = (run?: Run) => {
    setWalk({ choices: run?.path ?? [], taken: 0, run });
    setValuation(run?.valuation);
  };
  useEffect(() => {
    if (replay) start(replay.run);
  }, [replay]);
  // An edit may cut the walk short.
  useEffect(() => {
    if (zones && !answer.waiting && answer.problem === undefined && path.length < walk.taken)
      setWalk({ choices: path, taken: path.length });
  }, [zones]);

  const go = (choices: Choice[]) => {
    const onCourse = choices.every((choice, index) => choice === walk.choices[index]);
    setWalk(onCourse ? { ...walk, taken: choices.length } : { choices, taken: choices.length });
    if (!onCourse) setValuation(undefined);
  };
  const move = (label: string, taken: number) => (
    <button
      disabled={taken === walk.taken || taken < 0 || taken > walk.choices.length}
      onClick={() => {
        setWalk({ ...walk, taken });
      }}
    >
      {label}
    </button>
  );
  const take = (choice: Choice) => {
    go([...path, choice]);
    // The button pressed is about to go; the keyboard carries on from here.
    details.current?.focus();
  };

  return (
    <Frame answer={answer}>
      {zones && state && (
        <>
          <div class="bar">
            <span class="field">
              {move('Start', 0)}
              {move('Back', walk.taken - 1)}
              {move('Forward', walk.taken + 1)}
              {move('End', walk.choices.length)}
            </span>
            <RunSelect label="Replay" runs={runs} chosen={walk.run} onChoose={start} />
            <span class="muted" role="status">{`step ${path.length} of ${walk.choices.length}`}</span>
          </div>
          <div class="explorer">
            <Graph zones={zones} go={go} />
            <div class="details">
              <div ref={details} tabindex={-1}>
                <Facts state={state} parametric={zones.parameters.length > 0} />
                <Steps state={state} onTake={take} />
              </div>
              {zones.plot && (
                <div>
                  <div class="bar">
                    <AxisSelects
                      names={zones.clocks}
                      axes={zones.plot.axes.map(({ name }) => name)}
                      onChoose={setAxes}
                    />
                  </div>
                  <Chart name="zone" plot={zones.plot} description={`The zone ${state.zone}`} />
                  {zones.plot.areas.length === 0 && <p class="muted">The state is not reached at these values.</p>}
                  <Sliders parameters={zones.parameters} valuation={valuation ?? {}} onChange={setValuation} />
                </div>
              )}
            </div>
          </div>
        </>
      )}
    </Frame>
  );
}
