// Written by `python -m game.online.page_types`. Change the Python types, and not this file.
export type ServerMessage = ConsentStep | ReadingStep | AskingStep | RestingStep | PlayingStep | WatchingStep | WaitingStep | EndingStep | OwnLabels | Lobby | Call | State | TrialStart | ClipPart | Go | Hurry | Result | Refused | Notice;
export type Step = ConsentStep | ReadingStep | AskingStep | RestingStep | PlayingStep | WatchingStep | WaitingStep | EndingStep;
export type Fetched = PublicStudy | Overview | RoomView;
export interface Asked {
  id: string;
  title: string;
  sheets: Array<Array<SentParagraph | SentPicture>>;
  question: SentQuestion;
  given: string | number | Array<string> | Record<string, number> | null;
}
export interface AskingStep {
  id: string;
  title: string;
  sheets: Array<Array<SentParagraph | SentPicture>>;
  question: SentQuestion;
  given: string | number | Array<string> | Record<string, number> | null;
  type: "step";
  version: number;
  enrolled: boolean;
  in_group: boolean;
  palette: "clear" | "original" | null;
  reminders: Array<Text>;
  kind: "asking";
  earlier: Array<Asked>;
  instructions: Array<Text>;
}
export interface Call {
  type: "call";
  text: string;
  title: string;
}
export interface CellRow {
  cell: number | null;
  condition: string | null;
  levels: Record<string, string>;
  blocks: Array<string>;
  finished: number;
  in_progress: number;
  lost: number;
}
export interface Change {
  tick: number;
  presentation: SentPresentation;
  sight_m: number | null;
  herder_speed: number;
  influence_radius: number;
  parameters: Record<string, boolean | number | string> | null;
}
export interface ClipPart {
  type: "clip";
  id: string;
  part: number;
  parts: number;
  start: TrialStart | null;
  states: Array<State>;
}
export interface ConsentStep {
  type: "step";
  id: string;
  title: string;
  version: number;
  enrolled: boolean;
  in_group: boolean;
  palette: "clear" | "original" | null;
  reminders: Array<Text>;
  kind: "consent";
  sheets: Array<Array<SentParagraph | SentPicture>>;
}
export interface EndingStep {
  code: string | null;
  redirect: string | null;
  type: "step";
  id: string;
  title: string;
  version: number;
  enrolled: boolean;
  in_group: boolean;
  palette: "clear" | "original" | null;
  reminders: Array<Text>;
  kind: "ending";
  sheets: Array<Array<SentParagraph | SentPicture>>;
  reason: "complete" | "declined" | "screened_out" | "withdrawn" | "quit" | "no_partner" | "left_group";
}
export interface ExportProgress {
  done: number;
  total: number;
  ready: boolean;
  error: string;
}
export type Fence = Record<string, [number, number]>;
export interface Go {
  type: "go";
  run: number;
}
export interface Hurry {
  type: "hurry";
  run: number;
}
export interface Lobby {
  type: "lobby";
  title: string;
  text: string;
}
export interface Notice {
  type: "ping" | "replaced" | "idle" | "lost";
}
export interface Obstacle {
  x: number;
  y: number;
  radius: number;
  kind: "rock" | "tree";
}
export interface Overview {
  name: string;
  kind: string;
  closed: boolean;
  full: boolean;
  cap: number;
  enrolled: number;
  people: Array<PersonRow>;
  cells: Array<CellRow>;
  rooms: Array<RoomRow>;
  ticks: Ticks;
  export: ExportProgress | null;
  notices: Array<string>;
  faults: Array<string>;
}
export interface OwnLabels {
  type: "labels";
  labels: SentLabels;
}
export interface PersonRow {
  participant: string;
  state: string | null;
  condition: string | null;
  levels: Record<string, string>;
  group: string | null;
  bot: string | null;
  trials_done: number;
  trials_planned: number;
  idle_share: number | null;
  warnings: Array<string>;
  online: boolean;
  where: string;
  waited_s: number | null;
  client: string;
  round_trip_ms: number | null;
  frame_rate_hz: number | null;
  substituted_inputs: number;
}
export interface PlayingStep {
  type: "step";
  id: string;
  title: string;
  version: number;
  enrolled: boolean;
  in_group: boolean;
  palette: "clear" | "original" | null;
  reminders: Array<Text>;
  kind: "playing";
  briefing: SentBriefing;
  presentation: SentPresentation;
  together: boolean;
  seat: number;
  practice: boolean;
  more_controls: boolean;
  mouse_speed: number;
}
export interface PublicStudy {
  study: string;
  labels: SentLabels;
  font: string | null;
  fullscreen: boolean;
  id_parameters: Array<string>;
  protocol: number;
  palette: "clear" | "original";
}
export interface ReadingStep {
  type: "step";
  id: string;
  title: string;
  version: number;
  enrolled: boolean;
  in_group: boolean;
  palette: "clear" | "original" | null;
  reminders: Array<Text>;
  kind: "reading";
  sheets: Array<Array<SentParagraph | SentPicture>>;
  note: string;
}
export interface Refused {
  code: string | null;
  redirect: string | null;
  type: "refused";
  text: string;
}
export interface RestingStep {
  type: "step";
  id: string;
  title: string;
  version: number;
  enrolled: boolean;
  in_group: boolean;
  palette: "clear" | "original" | null;
  reminders: Array<Text>;
  kind: "resting";
  sheets: Array<Array<SentParagraph | SentPicture>>;
  least_s: number;
}
export interface Result {
  type: "result";
  run: number;
  outcome: "contained" | "timeout" | "unfinished";
  title: string;
}
export interface RoomRow {
  run: number;
  title: string;
  players: Array<string>;
}
export interface RoomView {
  type: "trial";
  run: number;
  seat: number;
  together: boolean;
  appearance: string;
  coasts: boolean;
  zone_radius: number;
  influence_radius: number;
  posts: Array<Array<number>>;
  field: SentField;
  pieces: Array<Array<number>>;
  shadows: Array<Array<number>>;
  state: State;
  population: string | null;
  parameters: Record<string, boolean | number | string> | null;
  changes: Array<Change>;
  interpolate: boolean;
  names: Record<string, string>;
}
export interface SentBriefing {
  task: string;
  time_limit: string;
  team: string;
}
export interface SentCoaching {
  heading: string;
  text: string;
  hint: string;
  number: number;
  total: number;
  done: number | null;
  way: Array<[number, number]>;
  at_the_bottom: boolean;
}
export interface SentField {
  x: [number, number];
  y: [number, number];
  obstacles: Array<Obstacle>;
  fences: Array<Fence>;
  sight_m: number | null;
  herder_speed: number;
}
export interface SentLabels {
  tutorial: string;
  tutorial_intro: string;
  tutorial_alone: string;
  tutorial_step: string;
  tutorial_done: string;
  tutorial_look: string;
  tutorial_look_keys: string;
  tutorial_look_above: string;
  tutorial_walk: string;
  tutorial_find_zone: string;
  tutorial_find_zone_pointers: string;
  tutorial_get_behind: string;
  tutorial_push: string;
  tutorial_let_go: string;
  tutorial_unaided: string;
  hint_wrong_side: string;
  hint_overshot: string;
  hint_missed: string;
  hint_stop: string;
  hint_gently: string;
  hint_wall: string;
  hint_in_zone: string;
  hint_turn_left: string;
  hint_turn_right: string;
  hint_controls: string;
  hint_controls_keys: string;
  consent: string;
  agree: string;
  decline: string;
  declined: string;
  instructions: string;
  question: string;
  answer: string;
  answer_needed: string;
  number_needed: string;
  skip: string;
  next: string;
  back: string;
  proceed: string;
  practice: string;
  practice_over: string;
  trial: string;
  task: string | null;
  walk: string;
  walk_arrows: string;
  turn: string;
  start: string;
  leave: string;
  progress: string | null;
  pause_hint: string;
  paused: string;
  focus_lost: string;
  quit_note: string;
  resume: string;
  quit: string;
  contained: string;
  timeout: string;
  rest: string;
  rest_wait: string;
  debrief: string;
  finish: string;
  wrong: string;
  try_again: string;
  too_long: string;
  pick_any: string;
  screened_out: string;
  practice_pause: string;
  trial_open: string;
  time_limit: string;
  teammate: string;
  teammate_unnamed: string;
  hold: string;
  you: string;
  escape_hint: string;
  withdraw: string;
  withdraw_note: string;
  withdraw_confirm: string;
  withdrawn: string;
  session_over: string;
  come_back: string;
  loading: string;
  loading_note: string;
  lobby: string;
  lobby_note: string;
  partner_wait: string;
  get_ready: string;
  not_paused: string;
  interrupted: string;
  no_partner: string;
  left_group: string;
  mouse: string;
  mouse_note: string;
  mouse_speed: string;
  mouse_try: string;
  click_again: string;
  reconnecting: string;
  other_tab: string;
  continue_here: string;
  return_link: string;
  return_to_recruiter: string;
  close_page: string;
  unfit_device: string;
  small_window: string;
  closed: string;
  id_taken: string;
  id_missing: string;
  partner_left: string;
  partner_note: string;
  partner_away: string;
  called: string;
  called_title: string;
  quit_group_note: string;
  quit_group: string;
  code: string;
  quit_code: string;
  declined_online: string;
  come_back_together: string;
  reread: string;
  which_number: string;
  search: string;
  no_match: string;
  who: string;
  same_person: string;
  new_person: string;
  turn_arrows: string;
  gamepad: string;
  menu_hint: string;
  mouse_trying: string;
  slider_hint: string;
  slider_needed: string;
  rows_needed: string;
  zoom_out: string;
  idle_note: string;
  server_fault: string;
  interrupted_often: string;
  recording: string;
  watch_task: string;
  watch_task_above: string;
  watch_start: string;
  watch_interrupted: string;
  watch_left_out: string;
  next_trial_in: string;
}
export interface SentParagraph {
  runs: Array<[string, boolean, boolean]>;
  kind: "text" | "heading" | "quote";
  level: number;
  marker: string;
}
export interface SentPicture {
  picture: string;
  description: string;
}
export interface SentPresentation {
  view: "first-person" | "top-down";
  minimap: boolean;
  influence_ring: boolean;
  status: boolean;
  feedback: "none" | "time" | "path";
  sensitivity: number;
  palette: "clear" | "original";
  sounds: boolean;
  teammate_name: string | null;
  teammate_colour: string | null;
  pointers: boolean;
  herded_mark: boolean;
  turn_keys: boolean;
}
export interface SentQuestion {
  text: string;
  type: "text" | "number" | "choice" | "scale" | "slider" | "matrix" | "multiple";
  required: boolean;
  options: Array<string>;
  min: number | null;
  max: number | null;
  step: number;
  low: string;
  high: string;
  lines: number;
  items: Record<string, string>;
  limits: string;
}
export interface State {
  type: "state";
  run: number;
  tick: number;
  herders: Array<Array<number>>;
  animals: Array<Array<number>>;
  own: Record<string, Array<number>>;
  progress: string;
  hold: [string, number] | null;
  coaching: SentCoaching | null;
}
export interface Text {
  title: string;
  sheets: Array<Array<SentParagraph | SentPicture>>;
}
export interface Ticks {
  all: number;
  late: number;
  latest_ms: number;
  recently_late: number;
}
export interface TrialStart {
  type: "trial";
  run: number;
  seat: number;
  together: boolean;
  appearance: string;
  coasts: boolean;
  zone_radius: number;
  influence_radius: number;
  posts: Array<Array<number>>;
  field: SentField;
  pieces: Array<Array<number>>;
  shadows: Array<Array<number>>;
  state: State;
  population: string | null;
  parameters: Record<string, boolean | number | string> | null;
  changes: Array<Change>;
  interpolate: boolean;
}
export interface WaitingStep {
  code: string | null;
  redirect: string | null;
  type: "step";
  id: string;
  title: string;
  version: number;
  enrolled: boolean;
  in_group: boolean;
  palette: "clear" | "original" | null;
  reminders: Array<Text>;
  kind: "waiting";
  session: number;
  opens_at: string;
  may_go_on: boolean;
  is_open: boolean;
  words: string;
}
export interface WatchingStep {
  type: "step";
  id: string;
  title: string;
  version: number;
  enrolled: boolean;
  in_group: boolean;
  palette: "clear" | "original" | null;
  reminders: Array<Text>;
  kind: "watching";
  briefing: SentBriefing;
  presentation: SentPresentation;
  start: string;
  interrupted: string;
}
export type ClientMessage = Hello | Reply | Watch | Loaded | Inputs | DevicesUsed | MouseChange | Signal;
export interface DevicesUsed {
  type: "devices";
  run: number;
  devices: Array<"keyboard" | "mouse" | "gamepad">;
}
export interface Display {
  size_px?: [number, number];
  degrees_per_mouse_count?: number;
  raw_mouse?: boolean;
  sounds?: boolean;
}
export interface Hello {
  type: "hello";
  protocol: number;
  key: string;
  other_keys?: Array<string>;
  client: "browser" | "desktop" | "bot";
  agent?: string;
  query?: Record<string, string>;
  fit?: boolean;
  visible?: boolean;
}
export interface Inputs {
  type: "inputs";
  run: number;
  tick: number;
  moves: Array<[number, number, number]>;
  frames?: number;
}
export interface Loaded {
  type: "loaded";
  run: number;
  display?: Display;
}
export interface MouseChange {
  type: "mouse";
  run: number;
  tick: number;
  speed: number;
  degrees_per_mouse_count: number;
}
export interface Reply {
  type: "reply";
  id: string;
  value?: unknown;
  time_s?: number | null;
}
export interface Signal {
  type: "pong" | "pause" | "resume" | "visible" | "hidden" | "unready" | "quit" | "withdraw";
}
export interface Watch {
  type: "watch";
  id: string;
  part: number;
}
