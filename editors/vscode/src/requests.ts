// Names for parts of the generated protocol.

import type { Area, Location, Reply as Versioned, Requests, Run } from './protocol';

export type Method = keyof Requests;
/** Each request also takes `textDocument`. */
export type Params<M extends Method> = Requests[M]['params'];
export type Value<M extends Method> = Requests[M]['value'];

/** The server's reply, or a failure to get one. */
export type Reply<T> = Omit<Versioned<T>, 'version'>;

/** Parameter names with exact values, such as `{ "gamma": "3/2" }`. */
export type Valuation = Run['valuation'];
/** Names one outcome of one step. Opaque. */
export type Choice = Run['path'][number];
export type Point = Area['points'][number];
/** What locations, edges and branches have in common. */
export type Element = Pick<Location, 'id' | 'range' | 'marks'>;
