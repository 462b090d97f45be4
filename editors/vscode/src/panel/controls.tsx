// Small parts that the views share.

import type { ComponentChildren } from 'preact';
import type { Parameter, Range, Run } from '../protocol';
import type { Valuation } from '../requests';
import { reveal, type Answer } from './host';
import { shorten, typeset } from './text';

/** A view's frame. While there is a problem it keeps the last picture, marked stale. */
export function Frame({ answer, children }: { answer: Answer<unknown>; children: ComponentChildren }) {
  const stale = answer.problem !== undefined && answer.value !== undefined;
  return (
    <div class={stale ? 'view stale' : 'view'} aria-busy={answer.waiting}>
      <p class="notice" role="status">
        {stale && <strong>Stale. </strong>}
        {answer.problem ?? (answer.value === undefined ? 'Working…' : '')}
      </p>
      {children}
    </div>
  );
}

interface SelectProps {
  label: string;
  options: string[];
  chosen: number;
  onChoose: (index: number) => void;
}

export function Select({ label, options, chosen, onChoose }: SelectProps) {
  return (
    <label class="field">
      {label}
      <select
        aria-label={label}
        value={chosen}
        onChange={(event) => {
          onChoose(event.currentTarget.selectedIndex);
        }}
      >
        {options.map((option, index) => (
          <option value={index}>{shorten(option, 70)}</option>
        ))}
      </select>
    </label>
  );
}

export function RunSelect(props: { label: string; runs: Run[]; chosen?: Run; onChoose: (run?: Run) => void }) {
  const { label, runs, chosen, onChoose } = props;
  if (runs.length === 0) return null;
  const options = ['none', ...runs.map((run) => typeset(run.title))];
  const index = runs.findIndex((run) => run.title === chosen?.title);
  return (
    <Select
      label={label}
      options={options}
      chosen={index + 1}
      onChoose={(next) => {
        onChoose(runs[next - 1]);
      }}
    />
  );
}

/** Chooses the two names on a plot's axes. Choosing the other axis's name swaps them. */
export function AxisSelects({
  names,
  axes,
  onChoose,
}: {
  names: string[];
  axes: string[];
  onChoose: (axes: string[]) => void;
}) {
  const [across, up] = axes;
  if (across === undefined || up === undefined) return null;
  const choose = (axis: 0 | 1) => (index: number) => {
    const name = names[index] ?? across;
    onChoose(axis === 0 ? [name, name === up ? across : up] : [name === across ? up : across, name]);
  };
  return (
    <>
      <Select label="Across" options={names} chosen={names.indexOf(across)} onChoose={choose(0)} />
      <Select label="Up" options={names} chosen={names.indexOf(up)} onChoose={choose(1)} />
    </>
  );
}

export function valuationOf(parameters: Parameter[]): Valuation {
  return Object.fromEntries(parameters.map(({ name, value }) => [name, value.text]));
}

/** A slider for each parameter, and a field for a value between its steps. */
export function Sliders({
  parameters,
  valuation,
  onChange,
}: {
  parameters: Parameter[];
  valuation: Valuation;
  onChange: (valuation: Valuation) => void;
}) {
  return (
    <div class="sliders">
      {parameters.map(({ name, min, max, step, value }) => {
        const text = valuation[name] ?? value.text;
        const change = (event: { currentTarget: HTMLInputElement }) => {
          onChange({ ...valuationOf(parameters), ...valuation, [name]: event.currentTarget.value });
        };
        return (
          <div key={name} class="slider">
            <span>{name}</span>
            <input
              type="range"
              aria-label={`Slider for ${name}`}
              min={min.value}
              max={max.value}
              step={step.text}
              value={Number.isNaN(Number(text)) ? value.value : text}
              onInput={change}
            />
            <input type="text" aria-label={`Value of ${name}`} key={text} defaultValue={text} onChange={change} />
          </div>
        );
      })}
    </div>
  );
}

/** Text with sets or zones in it, which breaks between their clauses. */
export function Formula({ text }: { text: string }) {
  const clauses = typeset(text).split(/(?<=[∧∨;,]|when) /);
  return <>{clauses.flatMap((clause, index) => [index > 0 && ' ', <span class="clause">{clause}</span>])}</>;
}

export function SourceLink({ range, children }: { range: Range; children: ComponentChildren }) {
  return (
    <button
      class="link"
      title={`Go to line ${range.start.line + 1}`}
      onClick={() => {
        reveal(range);
      }}
    >
      {children}
    </button>
  );
}
