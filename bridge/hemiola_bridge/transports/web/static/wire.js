// The types of what the daemon sends and takes. This module holds no code.

/**
 * A clip or a file that the daemon holds.
 * @typedef {{ id: string, name: string }} Item
 */

/** @typedef {{ id: string, name: string, kind: "demo" | "copy" | "folder" }} Library */

/**
 * An option's declaration.
 * @typedef {object} Spec
 * @property {string} name
 * @property {"bool" | "int" | "float" | "str"} kind
 * @property {any} default
 * @property {string} help
 * @property {number | null} low
 * @property {number | null} high
 * @property {string[]} choices
 * @property {string} unit
 * @property {boolean} many
 * @property {boolean} optional
 */

/** @typedef {{ help: string, paths: string[], options: Spec[] }} Service */

/**
 * Values by option name. Text may stand for any of them, since the daemon parses it.
 * @typedef {Record<string, any>} Options
 */

/** @typedef {Record<string, number[]>} Facts */

/**
 * Clips, audio and paths are given by id.
 * @typedef {object} ServiceRequest
 * @property {Options} [options]
 * @property {string[]} [clips]
 * @property {string} [audio]
 * @property {Record<string, string>} [paths]
 * @property {number | null} [tempo]
 * @property {object} [detail]
 */

/**
 * @template [Detail=unknown]
 * @typedef {{ summary: string, clips: Item[], files: Item[], facts: Facts, detail: Detail }} Reply
 */

/**
 * What a device last sent.
 * @typedef {object} DeviceRequest
 * @property {Item[]} clips
 * @property {Item | null} audio
 * @property {Library | null} library
 * @property {Record<string, Item>} paths
 * @property {Options} options
 * @property {number | null} tempo
 */

/**
 * `address` names the lane in options, where its pitch alone may not.
 * @typedef {{ pitch: number, name: string, role: string, address: string }} Lane
 */

/**
 * Drum clips on one grid, the source first. `cells` has a velocity for each lane and step.
 * @typedef {object} Grids
 * @property {number} steps
 * @property {number} steps_per_beat
 * @property {number} pulse_steps
 * @property {number} bar_steps
 * @property {number[]} bar_starts
 * @property {Lane[]} lanes
 * @property {string[]} roles all that a lane may have
 * @property {{ cells: number[][], distance?: number }[]} patterns
 */

/**
 * A folder's sounds. Each column is float32 in base64, with a number for each sound.
 * @typedef {object} MapDetail
 * @property {string} contents
 * @property {string[]} files
 * @property {string} file_numbers
 * @property {string} starts
 * @property {Record<string, string>} descriptors
 * @property {string[]} axes
 * @property {string[]} drums
 * @property {string} struck for each sound, a bit for each of `drums` that it holds
 * @property {string[]} skipped
 */

/**
 * Times are in seconds. `unit` is a sound's number on the map, or null for silence.
 * @typedef {object} Step
 * @property {number} time
 * @property {number} duration
 * @property {number | null} unit
 * @property {number | null} [level_db]
 * @property {{ unit: number, level_db: number | null } | null} [layer]
 * @property {boolean} [pinned]
 * @property {string[]} [drums] as heard in the target
 * @property {number | null} [target_time] where in the target
 */

/** @typedef {{ rate: number, frames: number, tempo: number, steps: Step[] }} Loop */

/**
 * Times are seconds of the performance.
 * @typedef {object} Timing
 * @property {number[]} bar_seconds
 * @property {number[]} beat_seconds
 * @property {[seconds: number, bpm: number][]} tempo_curve
 * @property {number[]} doubtful_bars
 */

/** @typedef {Timing & { pages?: string[], musicxml?: string }} Notation */

/** @typedef {[start: number, end: number, pitch: number, velocity: number, colour: number, drum: number]} PlayedNote */

/** @typedef {{ name: string, shipped: boolean, drawing: number[], point: number[] }} Example */

/**
 * The `detail` of each service's reply, where the page reads one.
 * @typedef {object} Details
 * @property {Notation & { alternatives?: Notation[] }} transcribe
 * @property {{ notes: PlayedNote[] }} studio_roll
 * @property {Grids} studio_grids
 * @property {{ line: boolean }} studio_song
 * @property {{ examples: Example[] }} modal_examples
 * @property {{ examples: Example[] }} modal_add
 * @property {{ examples: Example[] }} modal_remove
 * @property {MapDetail} studio_map
 * @property {{ axes: string[] }} studio_layout
 * @property {{ loops: Loop[] }} studio_rebuild
 * @property {{ units: (number | null)[] }} studio_renumber
 * @property {{ names: string[] }} studio_patterns
 * @property {{ names: string[] }} studio_save
 * @property {{ names: string[] }} studio_delete
 * @property {MapDetail & { loop: Loop, bans: number[], options: Options, library: string }} studio_recall
 */

export {};
