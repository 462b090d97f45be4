import { useState } from 'preact/hooks';
import type { Parameter, ParameterMap, Verdict } from '../protocol';
import type { Valuation } from '../requests';
import { Chart } from './Chart';
import { AxisSelects, Formula, Frame, Sliders, SourceLink, valuationOf } from './controls';
import { post, useRequest } from './host';
import { showValuation, showWhere, typeset } from './text';

type Question = 'consistency' | 'goal' | 'requirement' | 'everything';

const WORDS: Record<Question, { title: string; holds: string; fails: string }> = {
  consistency: { title: 'Consistency', holds: 'consistent', fails: 'inconsistent' },
  goal: { title: 'Goal', holds: 'reached', fails: 'not reached' },
  requirement: { title: 'Requirement', holds: 'met', fails: 'not met' },
  everything: { title: 'Everything', holds: 'as wanted', fails: 'not as wanted' },
};

function outcome(question: Question, verdict: Verdict): string {
  const { holds, fails } = WORDS[question];
  return verdict === 'always' ? holds : verdict === 'never' ? fails : 'undecided';
}

/** The nearest position of the parameter's slider. */
function snap(value: number, { min, max, step }: Parameter): string {
  const within = Math.min(max.value, Math.max(min.value, value));
  return String(Number((Math.round(within / step.value) * step.value).toPrecision(12)));
}

function MapFigure({
  question,
  map,
  parameters,
  picked,
  onPick,
}: {
  question: Question;
  picked: boolean;
  map: ParameterMap;
  parameters: Parameter[];
  onPick: (values: Valuation) => void;
}) {
  const { goal, plot, exact } = map;
  const words = WORDS[question];
  const title = goal === null ? words.title : `${words.title} ${goal}`;
  const kinds = (['holds', 'fails'] as const).filter((kind) => map[kind] !== 'false');
  const sentences = kinds.map((kind) => {
    if (parameters.length === 0) return words[kind];
    return kind === 'fails' && map.fails === 'true' ? `never ${words.holds}` : `${words[kind]} ${showWhere(map[kind])}`;
  });
  const axes = plot?.axes.flatMap(({ name }) => parameters.filter((parameter) => parameter.name === name)) ?? [];
  return (
    <figure>
      <figcaption>
        <h2>{title}</h2>
        {kinds.map((kind, index) => (
          <span class={`key ${kind}`}>
            <Formula text={sentences[index] ?? ''} />
          </span>
        ))}
        {!exact && <span class="key undecided">{kinds.length > 0 ? 'undecided elsewhere' : 'undecided'}</span>}
      </figcaption>
      {plot && (
        <Chart
          name={goal === null ? question : `${question}-${goal}`}
          plot={plot}
          description={`${title}: ${sentences.join('; ')}`}
          marker={picked ? axes.map(({ value }) => value.value) : undefined}
          onPick={(values) => {
            onPick(Object.fromEntries(axes.map((axis, index) => [axis.name, snap(values[index] ?? 0, axis)])));
          }}
        />
      )}
    </figure>
  );
}

function PointResult({ valuation, revision }: { valuation: Valuation; revision: number }) {
  const { value, problem, waiting } = useRequest('pipta/valuation', { valuation }, revision);
  const place = showValuation(valuation);
  const implement = (goal?: string) => () => {
    post({ kind: 'implement', valuation, goal });
  };
  return (
    <div class="point" role="status">
      {place && `At ${place}: `}
      {waiting || problem !== undefined || !value ? (
        waiting ? (
          'analysing…'
        ) : (
          problem
        )
      ) : (
        <>
          <strong>{outcome('consistency', value.consistency)}</strong>
          {value.consistency === 'always' && (
            <button class="primary" onClick={implement()}>
              Generate implementation
            </button>
          )}
          <ul>
            {value.causes.map(({ text, range }) => (
              <li>
                <SourceLink range={range}>{typeset(text)}</SourceLink>
              </li>
            ))}
            {value.consistency === 'always' &&
              value.goals.map(({ name, verdict }) => (
                <li>
                  <span>
                    goal {name}: {outcome('goal', verdict)}
                  </span>
                  {verdict === 'always' && (
                    <button class="link" onClick={implement(name)}>
                      implement, reaching it
                    </button>
                  )}
                </li>
              ))}
          </ul>
        </>
      )}
    </div>
  );
}

export function ParameterView({ revision }: { revision: number }) {
  const [axes, setAxes] = useState<string[]>();
  const [valuation, setValuation] = useState<Valuation>();
  const [{ zoom, centre }, setScale] = useState<{ zoom: number; centre?: Valuation }>({ zoom: 0 });
  const answer = useRequest('pipta/parameters', { axes, valuation, zoom, centre }, revision);
  const { parameters = [], maps = [], requirements = [], everything, domain = 'true' } = answer.value ?? {};
  const figures: [Question, ParameterMap][] = [
    ...maps.map((map): [Question, ParameterMap] => [map.goal === null ? 'consistency' : 'goal', map]),
    ...requirements.map((map): [Question, ParameterMap] => ['requirement', map]),
  ];
  // With goals alone, their own maps say as much.
  if (everything && requirements.length > 0) figures.unshift(['everything', everything]);
  const shownAxes = maps[0]?.plot?.axes.map(({ name }) => name) ?? [];
  // Parameters come and go as the text is edited.
  const current = Object.fromEntries(parameters.map(({ name, value }) => [name, valuation?.[name] ?? value.text]));

  return (
    <Frame answer={answer}>
      {answer.value && (
        <>
          <div class="bar">
            <AxisSelects names={parameters.map(({ name }) => name)} axes={shownAxes} onChoose={setAxes} />
            {parameters.length > 0 && (
              <span class="field">
                Zoom
                <button
                  aria-label="Zoom out"
                  onClick={() => {
                    setScale({ zoom: Math.max(-20, zoom - 1), centre });
                  }}
                >
                  −
                </button>
                <button
                  aria-label="Zoom in"
                  title="Towards the values below"
                  onClick={() => {
                    setScale({ zoom: Math.min(20, zoom + 1), centre: valuationOf(parameters) });
                  }}
                >
                  +
                </button>
              </span>
            )}
            {figures.some(([, { exact }]) => !exact) && (
              <button
                onClick={() => {
                  post({ kind: 'analyseLonger' });
                }}
              >
                Analyse longer
              </button>
            )}
            {domain !== 'true' && <span class="muted">Domain: {typeset(domain)}</span>}
          </div>
          <div class={`maps axes${shownAxes.length}`}>
            {figures.map(([question, map]) => (
              <MapFigure
                key={`${question} ${map.goal ?? ''}`}
                question={question}
                picked={valuation !== undefined}
                map={map}
                parameters={parameters}
                onPick={(values) => {
                  setValuation({ ...valuationOf(parameters), ...values });
                }}
              />
            ))}
          </div>
          <div class="foot">
            {parameters.length > 0 && (
              <p class="muted">
                A solid border or filled dot belongs to the area of its colour; a dashed or hollow one does not.
              </p>
            )}
            <Sliders parameters={parameters} valuation={current} onChange={setValuation} />
            {valuation ? (
              <PointResult valuation={current} revision={revision} />
            ) : (
              <div class="point">
                {parameters.length > 0 && 'Click a point, or '}
                <button
                  onClick={() => {
                    setValuation(current);
                  }}
                >
                  {parameters.length > 0 ? 'Analyse these values' : 'Analyse'}
                </button>
              </div>
            )}
          </div>
        </>
      )}
    </Frame>
  );
}
