// The dashboard's types. Those of the HTTP API are generated from its OpenAPI document.
import type { components, paths } from 'openapi';
import type { ComponentChildren } from 'preact';

type Schemas = components['schemas'];
export type Baselines = Schemas['BaselinesAnswer'];
export type CampaignInfo = Schemas['CampaignInfo'];
export type Graph = Schemas['GraphAnswer'];
export type GraphNode = Schemas['ReachNode'];
export type HistoryPoint = Schemas['HistoryPoint'];
export type Options = Schemas['Campaign'];
export type Outcomes = Schemas['OutcomesAnswer'];
export type OutcomeStatus = Schemas['OutcomeStatus'];
export type Profile = Schemas['UserProfile'];
export type Reach = Schemas['ReachAnswer'];
export type Report = Schemas['CampaignReport'];
export type Seed = Schemas['Seed'];
export type SeedChange = Schemas['SeedChange'];
export type Movers = Schemas['Movers'];
export type SeedSet = Schemas['SeedSet'];
export type Status = Schemas['StatusAnswer'];
export type UserGain = Schemas['UserAnswer'];
export type UserOutcome = Schemas['UserOutcome'];
export type WaveReport = Schemas['WaveReport'];

/** The routes that take a method, and the JSON that each answers with. */
export type Route<Method extends string> = {
  [Path in keyof paths]: paths[Path] extends Record<Method, object> ? Path : never;
}[keyof paths];
export type AnswerOf<Path extends keyof paths, Method extends string> =
  paths[Path] extends Record<Method, { responses: { 200: { content: { 'application/json': infer Json } } } }> ? Json : never;
export type BodyOf<Path extends keyof paths, Method extends string> =
  paths[Path] extends Record<Method, { requestBody: { content: { 'application/json': infer Json } } }> ? Json : never;

export type Content = ComponentChildren;
export type Rule = 'include' | 'exclude';

/** Every choice that the user has made of what to look at. An empty text is no choice. */
export interface Address {
  view: string;
  campaign: string;
  user: string;
  search: string;
  segment: string;
  status: string;
  page: number;
  node: string;
  zoom: number;
  other: string;
  /** The time over which risers and fallers are shown. */
  over: string;
  whatIf: Changes | null;
  /** The long lists that are shown whole. */
  open: string[];
}

/** A campaign's options as a form holds them. */
export interface Fields {
  k: string;
  budget: string;
  audience: string;
  category: string;
  minImprovement: string;
  seedsFrom: string;
  avoidInvited: boolean;
  adoptedItem: string;
  adoptedCategory: string;
  include: string[];
  exclude: string[];
}

/** The fields in which a what-if differs from its campaign. Its lists add to the campaign's. */
export type Changes = Partial<Fields>;

export interface Campaign extends CampaignInfo {
  /** The first set that is known to be for these options. */
  since: number;
}

/** What the stream has brought for one campaign. */
export interface Feed {
  campaign: string;
  set: SeedSet | null;
  history: HistoryPoint[];
  recent: SeedChange[];
}

/** Something that a view needs from the tracker. */
export interface Question<Value> {
  slot: string;
  /** All that the answer depends on beside the network. When it changes, the answer is taken down at once. */
  key: string;
  /** When this changes the question is asked again, and the old answer stands meanwhile. */
  stamp?: number;
  /** How long to wait before asking first, and before asking again. */
  delayMs?: number;
  restMs?: number;
  ask(api: Api, signal: AbortSignal, previous?: Value): Promise<Value>;
}

export interface Answer<Value> {
  key: string;
  stamp?: number;
  value?: Value;
  /** The campaign's set that was on the screen when the value was asked for, and when it came. */
  sequence: number;
  at: number;
  fault?: string;
  /** The fault is one that passes, so the question is asked again. */
  passing?: boolean;
}

/** A box in which people are picked. `unmatched` is what was typed and names nobody for certain. */
export interface Picker {
  text: string;
  unmatched: string[];
}

export interface Editor {
  /** Tells one opening of the dialog from the next. */
  id: number;
  title: string;
  note: string;
  name: string;
  fields: Fields;
  /** The options and the version that the edit started from. A new campaign has no version. */
  base: Options;
  version: string | null;
  fault: string;
  doubts: string;
  saving: boolean;
}

export interface State {
  address: Address;
  theme: string;
  narrow: boolean;
  now: number;
  token: { held: boolean; asking: boolean; fault: string };
  link: 'connecting' | 'connected' | 'locked' | 'disconnected';
  linkFault: string;
  status: Status | null;
  rates: { at: number; events: number }[];
  /** Null until the worker has given the whole list. */
  campaigns: Campaign[] | null;
  feed: Feed | null;
  answers: Record<string, Answer<unknown>>;
  profiles: Map<string, Profile>;
  /** What has been typed into the what-if's form since it was last sent. */
  whatIfDraft: Changes | null;
  pickers: Record<string, Picker>;
  editor: Editor | null;
  deleting: Campaign | null;
  inviting: { set: SeedSet; holdOut: string; sending: boolean; fault: string } | null;
  /** How often this page has recorded outcomes. The answers about them do not wait for the next seed set. */
  recorded: number;
  toast: { text: string; user?: string; failed?: boolean } | null;
}

export type Api = ReturnType<typeof import('./tracker/api.js').createApi>;
export type Store = ReturnType<typeof import('./model/store.js').createStore>;
export type Actions = ReturnType<typeof import('./actions/actions.js').createActions>;

/** All that a view is given. `nameOf` also notes that the user is on the screen, so that their name is kept current. */
export interface Page {
  state: State;
  act: Actions;
  nameOf(user: string, given?: string | null): string | null;
}
