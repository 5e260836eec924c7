// What the server sends. See docs/http.md.

export interface Look {
  show: string;
  text: string;
  colour: string;
  symbol: string;
  tone_hz: number;
  angle_deg: number;
  avatar_walks: boolean;
}

export interface Area {
  stop: boolean;
  length_m: number;
}

export interface RunScene extends Look {
  therapy: boolean;
  serial: number;
  feedback: string;
  bars: [number, number];
  goals: [number, number];
  walking: boolean;
  device_state_now: string;
  areas: Area[];
  area: number;
  distance_m: number;
}

/** What the participant sees. Outside a run it has only the look of a run's scene. */
export interface Scene extends Look, Partial<Omit<RunScene, keyof Look>> {
  /** "briefing", "countdown", "pause", "wait" or "end", in the place of a phase. */
  screen?: string;
  title?: string;
  lines?: string[];
  countdown?: number;
  /** After therapy, the share of attempts detected on each day. Null if it did not beat chance. */
  days?: (number | null)[];
  language?: string;
  speaks?: boolean;
  /** The page's own texts, in the participant's language. */
  words: {
    begin: string;
    unknown: string;
    headset: string;
    page: string;
    lost: string;
    stop_failed: string;
    stop_repeated: string;
    no_3d: string;
    headset_failed: string;
    corridor: string;
    progress: string;
    left: string;
    right: string;
    move: string;
    stop: string;
    on_path: string;
    today: string;
    earlier: string;
  };
}

export interface Setup {
  subject: string;
  session: string;
  recipe: string;
  source: string;
  device: string;
  device_config: string;
  montage: string;
  unit: string;
  markers: string;
  byte_order: string;
  max_silence_s: number;
  skill: number;
  sampling_rate_hz: number;
  /** No session was given, so `session` is today's date. */
  follows_date: boolean;
  /** The options of the source's kind. */
  [option: string]: string | number | boolean;
}

/** A field of the set-up. With choices, the first is the default. */
export interface SetupField {
  key: string;
  label: string;
  placeholder: string;
  choices: string[];
}

/** A kind of source or device. Its addresses begin with `prefix`. */
export interface Kind {
  prefix: string;
  title: string;
  /** What follows the prefix. Empty if nothing does. */
  place_label: string;
  fields: SetupField[];
  /** Whether a search lists its places. */
  can_be_found: boolean;
  /** Its address and its fields, as the study last used this kind. Empty if it never has. */
  last_used: object;
}

export interface Place {
  address: string;
  detail: string;
}

export interface Found {
  sources: Place[];
  devices: Place[];
  warnings: string[];
}

export interface Protocol {
  name: string;
  description: string;
  /** It needs a trained model. */
  decodes: boolean;
  /** Its decoder learns as it goes. */
  therapy: boolean;
  /** The person starts and stops with no cue. */
  free: boolean;
  /** Its trials end in a class, and do not start and stop a device. */
  chooses: boolean;
  eeg: boolean;
  endless: boolean;
  options: Record<string, string>;
  forms: Record<string, { label: string; choices: string[] }>;
  /** With the usual options. Null if it has no end. */
  duration_s: number | null;
}

/** What a controlled trial's design means for the person who is set up. */
export interface Visit {
  has_trial: boolean;
  blinded: boolean;
  /** The only protocols that they may run, with their options. Null if the design has no say. */
  protocols: (Protocol & { prescribed: Record<string, string> })[] | null;
}

export interface TrialPerson {
  code: string;
  enrolled: boolean;
  levels: string[];
  /** Null while they are blinded. */
  arm: string | null;
  withdrawal: string | null;
  attended: string[];
  next_visit: string;
}

export interface Trial {
  layout: string;
  blinded: boolean;
  enrols: boolean;
  amended: boolean;
  outcome: string;
  arms: string[];
  strata: { name: string; levels: string[] }[];
  visits: { name: string; treatment: boolean; has_runs: boolean }[];
  people: TrialPerson[];
}

export interface Study {
  name: string;
  description: string;
  decoder: string;
  /** Its day is one of therapy on cue, and free control must be earned. */
  therapy: boolean;
  trains_on: string;
  /** Its protocols in their order, each as often as it is run, with "train" in its place. */
  day: string[];
  /** The protocol that re-anchors an earlier day's model. Empty if the study has none. */
  warm_start: string;
  protocols: Protocol[];
}

export interface Form {
  name: string;
  items: number;
  lowest: number;
  highest: number;
}

export interface InstrumentItem {
  label: string;
  unit: string;
  lowest: number;
  highest: number;
  whole: boolean;
  optional: boolean;
  /** If there are any, they stand for `lowest` and upwards. */
  choices: string[];
}

export interface Instrument {
  name: string;
  title: string;
  instructions: string;
  items: InstrumentItem[];
  texts: { name: string; label: string; optional: boolean }[];
}

export interface Catalogue {
  studies: Study[];
  /** The recipe to propose if the study remembers none. */
  usual_recipe: string;
  problems: string[];
  decoders: { name: string; explanation: string; can_be_tuned: boolean; is_timed: boolean }[];
  sources: (Kind & { is_simulated: boolean })[];
  devices: (Kind & { is_real: boolean })[];
  questionnaires: Form[];
  instruments: Instrument[];
  languages: { code: string; name: string; machine_made: boolean }[];
  caps: { name: string; title: string }[];
  device_files: string[];
  participants: string[];
  participant_token: string;
}

export interface Scores {
  [name: string]: number | null | Scores;
}

export interface Dose {
  starts: number;
  moving_s: number;
  /** Null unless the device reports its position. */
  distance_m: number | null;
  longest_walk_s: number;
  unwanted_starts: number;
}

/** The trials of therapy in a run or a day. The first four count only those that were judged. */
export interface Trials {
  attempts: number;
  detections: number;
  catch_trials: number;
  false_detections: number;
  helped: number;
  unjudged_trials: number;
  artefact_trials: number;
  /** These three are null until both kinds of trial have been judged. */
  contingency: number | null;
  contingency_low: number | null;
  contingency_high: number | null;
  above_chance: boolean;
  in_words: string;
}

export interface Summary {
  therapy?: Trials;
  recording: string;
  duration_s: number;
  complete: boolean;
  scores: Scores;
  n_decisions: number;
  control: {
    move_spans: number;
    hits: number | null;
    false_starts_per_min: number | null;
    median_latency_s: number | null;
  };
  faults: { time_s: number; fault: string; title?: string; detail: string; message: string }[];
  /** These four, and a fault's title, are missing in the runs of release 0.1. */
  dose?: Dose;
  dose_in_words?: string;
  moved_nobody?: boolean;
  held_back_starts?: number;
  ended_by_fault: boolean;
  /** That fault was only the operator's STOP. It is missing in releases 0.1 and 0.2. */
  ended_after_stop?: boolean;
  device_stands: boolean;
  latency_ms: { p99: number };
  lost_samples: number;
  simulated: boolean;
  warnings: string[];
}

export interface Tuning {
  start: number;
  stop: number;
  first_class: number;
  last_class: number;
  speed: number;
}

export interface Run {
  number: number;
  protocol: string;
  ended: boolean;
  decodes: boolean;
  therapy: Trials | null;
  chooses: boolean;
  classes: string[];
  time_s: number;
  /** About how much longer it takes. Null if it has no end. */
  left_s: number | null;
  countdown_s: number;
  model: string;
  phase: string;
  /** The device follows the operator in this phase, and not a decoder. */
  operator_walks: boolean;
  awaits_operator: boolean;
  /** Each walk without a cue ends by itself, and the next awaits rest. */
  short_walks: boolean;
  awaits_rest: boolean;
  trials_done: number;
  trials: number;
  paused: boolean;
  waiting: boolean;
  /** "amplifier" or "device" while the run waits for it to come back, and else empty. */
  awaits: string;
  armed: boolean;
  moves_nobody: boolean;
  device_kind: string;
  /** The last that the device reported, however long ago. */
  device_state: string;
  /** The same, or "UNKNOWN" while the link to the device is lost. */
  device_state_now: string;
  /** By its own word, and with no command under way. */
  device_stands: boolean;
  /** `passed` is true once the fault's cause has gone, and only arming is left to do. */
  latched: { fault: string; title: string; message: string; passed: boolean }[];
  probability: number | null;
  evidence: number;
  artefact: boolean;
  /** What is wrong with the signal now. Empty if nothing is known to be. */
  signal_trouble: string;
  /** The electrode that the last fault named, which the run can go on without. */
  failed_channel: string;
  left_out_channels: string[];
  enabling_switch: { held: boolean; on_console: boolean } | null;
  /** `obstacle` says why it could not be armed now, and is empty if it could. */
  arming: { state: string; obstacle: string };
  tuning: Tuning;
  scene: RunScene;
  summary: Summary;
  notes: { time_s: number; what: string; in_words: string }[];
}

export interface State {
  setup: Setup | null;
  /** The set-up's source is the simulated person. */
  simulated_person: boolean;
  /** The electrodes that are left out for this session. */
  bad_channels: string[];
  check: {
    instruction: string;
    findings: { name: string; passed: boolean; text: string }[];
    error: string;
    /** What is wrong with the stream's timing. */
    timing: string[];
    warnings: string[];
  } | null;
  training: {
    running: boolean;
    stage: string;
    fraction: number;
    errors: string[];
    models: string[];
    /** The one of them to use. Empty until there is one. */
    best: string;
  } | null;
  run: Run | null;
}

export type Verdict = "good" | "fair" | "bad";

export interface Channel {
  name: string;
  verdict: Verdict;
  advice: string;
  /** The name in its standard spelling. */
  electrode: string;
  flat: boolean;
  railed: boolean;
  amplitude_uv: number;
  trace_uv: number[];
  place: [number, number] | null;
}

export interface Signal {
  verdict: Verdict;
  /** Why the signal is not EEG, or is unlike the model's calibration. */
  doubt: string | null;
  against_model: boolean;
  channels: Channel[];
  sampling_rate_hz: number;
  trace_rate_hz: number;
  spectrum_db: number[];
}

export interface Fisher {
  channels: string[];
  bins: number;
  bin_hz: number;
  scores: number[];
}

export interface Validation {
  balanced_accuracy: number;
  p_value: number;
  above_chance: boolean;
}

export interface Model {
  path: string;
  name: string;
  /** Whose model it is, unless it is this participant's own. */
  other_participants: string[];
  /** Its last start-stop-test of today, with this participant and this equipment. */
  test: { passed: boolean; text: string } | null;
  /** What has been found against it since it was trained. */
  cautions: string[];
  training: Validation & {
    decoder: string;
    recipe: string;
    session: string;
    from: string;
    runs: string[];
    features: string[];
    /** An imported model has no trials and no map. */
    imported?: boolean;
    /** It learnt from the study's other participants. */
    generic?: boolean;
    n_trials?: number;
    fisher?: Fisher;
    motion?: Validation;
    adapts?: boolean;
    /** These two are missing in the models of releases 0.1 and 0.2. */
    walks_in_words?: string;
    stop_test?: { passed: boolean } | null;
    /** These three are missing in the models of release 0.1. */
    follows_rest?: boolean;
    warm_start_auc?: number | null;
    verdict?: { ready: boolean; next_step: string; text: string };
    simulated: boolean;
    warnings: string[];
  };
}

export interface PastRun {
  path: string;
  session: string;
  protocol: string;
  number: string;
  /** The trials that it finished, if it did not finish its protocol. */
  cut_off_after: number | null;
  summary: Summary | null;
}

export interface Answered {
  questionnaire: string;
  session: string;
  moment: string;
  /** It stays the same wherever the ratings are filed. */
  id: string;
  /** Its line in the participant's file. */
  entry: number;
  corrected: boolean;
  ratings: (number | null)[];
  texts: Record<string, string>;
  scores: Record<string, number>;
  units: Record<string, string>;
  /** The choices and the texts, in words. */
  remarks: string;
  warning: string;
}

export interface RunOutcome {
  /** It stays the same wherever the run is filed. */
  id: string;
  name: string;
  model: string;
  duration_s: number | null;
  complete: boolean;
  simulated: boolean;
  /** The device moved the person, who was to do nothing. */
  passive: boolean;
  dose: Dose | null;
  dose_in_words: string;
  therapy: Trials | null;
  /** The reason, if it is excluded. */
  exclusion: string | null;
}

/** What was not measured is null. */
export interface CourseDay {
  session: string;
  date: string;
  runs: number;
  dose: Dose | null;
  therapy: Trials | null;
  success: number | null;
  false_starts_per_min: number | null;
}

export interface Course {
  paragraphs: { topic: string; text: string }[];
  simulated: boolean;
  success_heading: string;
  days: CourseDay[];
}

export interface History {
  course: Course;
  notes: { id: string; time: string; by: string; session: string; text: string }[];
  /** The labels of all sessions that have anything in them. */
  sessions: string[];
  /** By each run's path. */
  results: Record<string, RunOutcome>;
  runs: PastRun[];
  models: Model[];
  /** The other participants' models, without their maps. */
  other_models: (Omit<Model, "training"> & { training: Omit<Model["training"], "fisher"> })[];
  questionnaires: Answered[];
}

export interface PlanStage {
  sessions: number;
  protocols: string[];
}

/** The server reads only `speaks`. It keeps the others for the page. */
export interface Settings {
  speaks?: boolean;
  countdown_s?: number;
  adapts?: boolean;
  enabling_switch?: boolean;
  max_false_starts_per_min?: string;
  /** By protocol. */
  options?: Record<string, Record<string, string>>;
}

export interface Records {
  participants: { code: string; group: string; language: string }[];
  plan: PlanStage[];
  setup: Partial<Setup>;
  settings: Settings;
  problems: string[];
}

export interface StudyProgress {
  participants: {
    code: string;
    simulated: boolean;
    sessions: number;
    last_date: string;
    total: CourseDay;
    last_success: number | null;
  }[];
  changes: { time: string; by: string; text: string }[];
}

export interface UploadedRecording {
  kind: "recording";
  name: string;
  duration_s: number;
  channels: number;
  sampling_rate_hz: number;
  /** Its events are already those that the study expects. */
  fits: boolean;
  /** Why its size is unlike EEG, or empty. */
  doubt: string;
  labels: { label: string; count: number; duration_s: number }[];
  warnings: string[];
}

export type UploadedFile =
  | UploadedRecording
  | { kind: "model"; name: string; decoder: string; balanced_accuracy: number }
  | { kind: "error"; name: string; error: string };

export interface Batch {
  files: UploadedFile[];
  classes: string[];
}

export interface Preview {
  duration_s: number | null;
  trials: number;
}

export interface StoredThresholds {
  own: Tuning;
  kept: Tuning | null;
  classes: string[];
}

/**
 * Each route whose answer a page reads. tests/cli/console_types_test.py checks these against a real
 * server, and fails until its day has asked each of them.
 */
export interface Answers {
  catalogue: Catalogue;
  display: Scene;
  export: { files: Record<string, string> };
  history: History;
  import: { name: string; warnings: string[] };
  "import/inspect": Batch;
  protocol: Preview;
  questionnaire: Answered;
  records: Records;
  refile: { warnings: string[] };
  report: { findings: string[]; html: string; pages: Record<string, string> };
  signal: Signal | null;
  similar: { similar: string };
  sources: Found;
  state: State;
  study: StudyProgress;
  thresholds: StoredThresholds;
  trial: Trial;
  upload: { folder: string };
  visit: Visit;
}

/** Nothing can be read from the answer of any other route. */
export type Answer<Route> = Route extends keyof Answers ? Answers[Route] : object;
