// What the extension and its panel say to each other.

import type { Position, Range } from './protocol';
import type { Method, Reply, Valuation } from './requests';

export type View = 'automata' | 'zones' | 'parameters';

export type ToPanel =
  /** The document, its text or its answers have changed. */
  | { kind: 'document'; uri: string }
  | { kind: 'cursor'; position: Position }
  | { kind: 'view'; view: View }
  | { kind: 'reply'; id: number; reply: Reply<unknown> };

export type FromPanel =
  | { kind: 'ready' }
  | { kind: 'request'; id: number; method: Method; params: object }
  | { kind: 'cancel'; id: number }
  | { kind: 'reveal'; range: Range }
  | { kind: 'save'; name: string; svg: string }
  | { kind: 'implement'; valuation: Valuation; goal?: string }
  | { kind: 'analyseLonger' };
