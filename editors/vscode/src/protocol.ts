// The server's own requests and notifications, as docs/protocol.md describes them.

export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

/** `text` is the number; `value` is near enough to draw. */
export interface Exact {
  text: string;
  value: number;
}

/** Parameter names with exact values, such as `{ "gamma": "3/2" }`. */
export type Valuation = Record<string, string>;

/** Names one outcome of one step. Opaque. */
export type Choice = string;

export type Verdict = 'always' | 'never' | 'sometimes' | 'unknown';

export interface Mark {
  kind: 'faulty' | 'harmless' | 'zero' | 'unreachable' | 'timeStops';
  text: string;
}

export interface Element {
  id: string;
  range: Range;
  marks: Mark[];
}

export interface Location extends Element {
  name: string;
  initial: boolean;
  urgency: 'urgent' | 'committed' | null;
  invariant: string | null;
}

export interface Branch extends Element {
  target: string;
  probability: string | null;
  updates: string | null;
}

export interface Edge extends Element {
  source: string;
  binder: string | null;
  action: string | null;
  guard: string | null;
  /** Why the probabilities cannot add up to 1, if they cannot. */
  fault: string | null;
  branches: Branch[];
}

export interface Automaton {
  name: string;
  locations: Location[];
  edges: Edge[];
  /** Locations and edges left out because they are far from the cursor. */
  omitted: number;
}

export interface Run {
  title: string;
  range: Range;
  valuation: Valuation;
  path: Choice[];
  /** For each step, the ids of the edges, branches and locations that it passes. */
  steps: string[][];
}

export interface Automata {
  automata: Automaton[];
  runs: Run[];
}

export type Point = [Exact, Exact];
export type AreaKind = 'zone' | 'holds' | 'fails' | 'undecided';

export interface Axis {
  name: string;
  min: Exact;
  max: Exact;
}

export interface Plot {
  axes: [Axis] | [Axis, Axis];
  areas: { kind: AreaKind; points: Point[] }[];
  borders: { kind: AreaKind; closed: boolean; from: Point; to: Point }[];
  corners: { kind: AreaKind; closed: boolean; at: Point }[];
}

export interface Parameter extends Axis {
  value: Exact;
  /** A power of ten that suits a slider. */
  step: Exact;
}

export interface Outcome {
  choice: Choice;
  target: number;
  /** The locations that it leads to. */
  label: string;
  probability: string | null;
  updates: string | null;
  /** Where it must be given probability 0, if anywhere. */
  zero: string | null;
  range: Range;
}

export interface Step {
  label: string;
  fires: string;
  faulty: boolean;
  range: Range;
  outcomes: Outcome[];
}

export interface State {
  id: number;
  locations: { automaton: string; name: string; range: Range }[];
  variables: { name: string; value: string }[];
  zone: string;
  widened: boolean;
  reached: string;
  consistent: string;
  inconsistent: string;
  verdict: Verdict;
  steps: Step[] | null;
  path: Choice[];
}

export interface Zones {
  whole: boolean;
  states: State[];
  current: number;
  /** As much of the path asked for as can fire. */
  trail: { from: number; choice: Choice }[];
  clocks: string[];
  parameters: Parameter[];
  plot: Plot | null;
}

export interface ParameterMap {
  goal: string | null;
  verdict: Verdict;
  exact: boolean;
  holds: string;
  fails: string;
  plot: Plot | null;
}

export interface Parameters {
  parameters: Parameter[];
  domain: string;
  maps: ParameterMap[];
}

export interface AtValuation {
  consistency: Verdict;
  goals: { name: string; verdict: Verdict }[];
  causes: { text: string; range: Range }[];
}

/** Each request also takes `textDocument`. */
export interface Requests {
  'pipta/automata': { params: { position?: Position }; value: Automata };
  'pipta/zones': { params: { path: Choice[]; axes?: string[]; valuation?: Valuation }; value: Zones };
  'pipta/parameters': {
    params: { axes?: string[]; valuation?: Valuation; zoom?: number; centre?: Valuation };
    value: Parameters;
  };
  'pipta/valuation': { params: { valuation: Valuation }; value: AtValuation };
  'pipta/implement': { params: { valuation?: Valuation; goal?: string }; value: { text: string } };
}

export type Method = keyof Requests;
export type Params<M extends Method> = Requests[M]['params'];
export type Value<M extends Method> = Requests[M]['value'];

/** A value for one version of a document, or the reason why there is none. */
export type Reply<T> = { value: T; problem?: undefined } | { value?: undefined; problem: string };

export interface Status {
  uri: string;
  version: number;
  state: 'waiting' | 'analysing' | 'done' | 'stopped' | 'broken' | 'idle';
  class: string | null;
  verdict: Verdict | null;
  exact: boolean;
  text: string;
  states: number;
  explored: number;
}
