// Generated: UPDATE_DOCS=1 cargo test -p pipta-lsp typescript

export type AnalysisState = "waiting" | "analysing" | "done" | "stopped" | "broken" | "idle";

export type Area = { kind: AreaKind, points: Array<[Exact, Exact]>, };

/**
 * In order of precedence: a border between two kinds is described as the first one's.
 */
export type AreaKind = "zone" | "holds" | "fails" | "undecided";

export type AtValuation = { consistency: Verdict, goals: Array<Goal>, causes: Array<Cause>, };

export type Automata = { automata: Array<Automaton>, runs: Array<Run>, };

export type AutomataQuery = { position?: Position, };

export type Automaton = { name: string, locations: Array<Location>, edges: Array<Edge>,
/**
 * Locations and edges that are left out.
 */
omitted: number, };

export type Axis = { name: string, min: Exact, max: Exact, };

export type Border = { from: [Exact, Exact], to: [Exact, Exact], kind: AreaKind,
/**
 * The points of the border or corner belong to the set of that kind.
 */
closed: boolean, };

export type Branch = { target: string,
/**
 * `None` for an edge's only outcome, written without a probability.
 */
probability: string | null, updates: string | null, id: string, range: Range, marks: Array<Mark>, };

export type Cause = { text: string, range: Range, };

export type Corner = { at: [Exact, Exact], kind: AreaKind,
/**
 * The points of the border or corner belong to the set of that kind.
 */
closed: boolean, };

export type Edge = { source: string, binder: string | null, action: string | null, guard: string | null,
/**
 * Why the probabilities cannot add up to 1, if they cannot.
 */
fault: string | null, branches: Array<Branch>, id: string, range: Range, marks: Array<Mark>, };

export type Exact = { text: string, value: number, };

export type Goal = { name: string, verdict: Verdict, };

export type Implementation = { text: string, };

export type Location = { name: string, initial: boolean, urgency: "urgent" | "committed" | null, invariant: string | null, id: string, range: Range, marks: Array<Mark>, };

export type Mark = { kind: MarkKind, text: string, };

export type MarkKind = "faulty" | "harmless" | "zero" | "unreachable" | "timeStops";

export type Outcome = { choice: string, target: number, label: string, probability: string | null, updates: string | null,
/**
 * Where the outcome must get probability 0, if anywhere.
 */
zero: string | null, };

export type Parameter = { value: Exact, step: Exact, name: string, min: Exact, max: Exact, };

export type ParameterMap = {
/**
 * The name of a goal or requirement.
 */
goal: string | null, verdict: Verdict, exact: boolean, holds: string, fails: string, plot: Plot | null, };

export type ParameterQuery = { axes?: Array<string>, valuation?: { [key in string]: string }, zoom?: number, centre?: { [key in string]: string }, };

export type Parameters = { parameters: Array<Parameter>, domain: string, maps: Array<ParameterMap>, requirements: Array<ParameterMap>, everything: ParameterMap | null, };

export type Place = { automaton: string, name: string, range: Range, };

export type Plot = { axes: Array<Axis>, areas: Array<Area>, borders: Array<Border>, corners: Array<Corner>, };

export type PointQuery = { valuation?: { [key in string]: string }, goal?: string, };

/**
 * A place in the text, in the convention of whoever asked.
 */
export type Position = { line: number, character: number, };

/**
 * Why there is nothing to show, as a sentence for the user.
 */
export type Problem = string;

export type Range = { start: Position, end: Position, };

/**
 * A value for one version of a document, or else the reason why there is none.
 */
export type Reply<T> = { version: number, value?: T, problem?: Problem, };

export type Run = { title: string,
/**
 * The place of the diagnostic or goal that the run explains.
 */
range: Range, valuation: { [key in string]: string }, path: Array<string>,
/**
 * For each step, the ids of the locations, edges and branches that the step passes.
 */
steps: Array<Array<string>>, timeline: Array<TimelineRow>, };

export type State = { path: Array<string>, id: number, locations: Array<Place>, variables: Array<Variable>, zone: string, widened: boolean, reached: string, consistent: string, inconsistent: string, verdict: Verdict,
/**
 * `None` if the state was not explored.
 */
steps: Array<Step> | null, };

export type Status = { uri: string, version: number, state: AnalysisState, class: string | null,
/**
 * The verdict on consistency, always of the text with this version.
 */
verdict: Verdict | null, exact: boolean, text: string, states: number, explored: number, };

export type Step = { label: string, fires: string, faulty: boolean, range: Range, outcomes: Array<Outcome>, };

export type Taken = { from: number, choice: string, };

/**
 * A line of a timeline, as text. A cell that has nothing to say is empty.
 */
export type TimelineRow = { range: Range | null, step: string, time: string, what: string, probability: string, changes: string, reason: string, };

export type Variable = { name: string, value: string, };

export type Verdict = "always" | "never" | "sometimes" | "unknown";

export type ZoneQuery = { path?: Array<string>, axes?: Array<string>, valuation?: { [key in string]: string }, };

export type Zones = { whole: boolean, states: Array<State>, current: number, trail: Array<Taken>, clocks: Array<string>, parameters: Array<Parameter>, plot: Plot | null, };

export interface Requests {
  'pipta/automata': { params: AutomataQuery; value: Automata };
  'pipta/zones': { params: ZoneQuery; value: Zones };
  'pipta/parameters': { params: ParameterQuery; value: Parameters };
  'pipta/valuation': { params: PointQuery; value: AtValuation };
  'pipta/implement': { params: PointQuery; value: Implementation };
}
