/* slewplan: an onboard planner for agile Earth-observation satellites.
 *
 *     slp_workspace_bytes   how much memory a problem of this size needs
 *     slp_init              set up a planner in that memory
 *     slp_add_target, slp_add_window, slp_set_supply, slp_add_blackout
 *     slp_start             choose the algorithm, the seed and the budget
 *     slp_step              do a counted amount of work; repeat until SLP_DONE
 *     slp_read_plan         the best plan so far, between any two steps
 *
 * Memory. The planner lives wholly in the caller's block, which must stay where it is. No
 * pointer passed to a call is kept after it. There is nothing to release. Planners share no
 * state; one planner takes one call at a time.
 *
 * Time is in milliseconds on the caller's clock, whose zero is the caller's choice. Directions are
 * in one inertial frame. Values and scores are in one unit of the caller's choice.
 *
 * Errors. A call that returns SLP_E_... changes nothing but the count of refusals. Calls check the
 * workspace against its checksums; after SLP_E_CORRUPT only slp_init or slp_restore helps.
 *
 * Cost. slp_add_target and slp_add_window cost as much as what they add. slp_step costs the work
 * asked for plus the checksums. Every other call is about linear in the size of the workspace.
 *
 * Parts. Compile the core with SLP_WITH_GENETIC=0 to leave out the genetic algorithms, and with
 * SLP_WITH_SIGHT=0 to leave out slewplan_sight.h. Their calls then return SLP_E_LEFT_OUT, as does a
 * capacity or a save with `genes` or `orbit_points` for them. Nothing else changes.
 *
 * Growth. Zero every struct before filling it in, and set members by name. A later release only
 * appends members, and zero in a new member keeps today's behaviour.
 */
#ifndef SLEWPLAN_H
#define SLEWPLAN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Limits. Nothing overflows inside them; past them a call names the one that is broken. ----
 */

#define SLP_MAX_TARGETS 20000
#define SLP_MAX_WINDOWS 65000
#define SLP_MAX_TRACK_PIECES 1000000
#define SLP_MAX_WINDOW_PIECES 1024
#define SLP_MAX_SUPPLY_SPANS 1024
#define SLP_MAX_BLACKOUTS 1024
#define SLP_MAX_ORBIT_POINTS 32768
#define SLP_MAX_GENES 1000
#define SLP_MAX_POPULATION 10000
#define SLP_MAX_HORIZON_MS 691200000      /* 8 days, before or after "now" */
#define SLP_MAX_CLOCK_MS 4000000000000000 /* either side of zero: 126,000 years */
#define SLP_MAX_DURATION_MS 86400000      /* of one observation */
#define SLP_MAX_SETTLE_MS 3600000
#define SLP_MAX_TIME_STEP_MS 3600000
#define SLP_MAX_VALUE 1000000000
#define SLP_MAX_COST_PER_S 60000000
#define SLP_MIN_RATE_NRAD_S 100000 /* 0.0057 deg/s */
#define SLP_MIN_ACCEL_NRAD_S2 1000
#define SLP_MAX_FLOW 500000000 /* 500 kW, or 500 Gbit/s */
#define SLP_MAX_LEVEL 1000000000000000000
#define SLP_MAX_BUDGET 1000000000000000
#define SLP_TRACK_TOLERANCE_NRAD 10000 /* see slp_add_window */

/* ---- Outcomes. The numbers never change; errors are SLP_E_FIRST and up. ---- */

typedef int32_t slp_status;

enum {
    SLP_OK = 0,
    SLP_DONE = 1, /* the search has ended; the plan is valid */
    SLP_E_FIRST = 2,
    SLP_E_NULL = 2,     /* a required pointer is null */
    SLP_E_MEMORY = 3,   /* the block is too small, or not aligned to 8 bytes */
    SLP_E_CAPACITY = 4, /* a capacity is past its SLP_MAX_ limit */
    SLP_E_AGILITY = 5,  /* rate, acceleration, settling time or time step out of range */
    SLP_E_VALUE = 6,    /* a value or a cost out of range */
    SLP_E_TIME = 7,     /* times out of order, or further than the horizon limit from now */
    SLP_E_DURATION = 8, /* an observation's duration out of range */
    SLP_E_POINTING = 9, /* the pointing vector is zero */
    SLP_E_STORE = 10,   /* a store's index, capacity, level or flow out of range */
    SLP_E_TRACK = 11,   /* a track has too few or too many pieces, or bends too far */
    SLP_E_TARGETS_FULL = 12,
    SLP_E_WINDOWS_FULL = 13,
    SLP_E_TRACKS_FULL = 14,
    SLP_E_SUPPLY_FULL = 15,
    SLP_E_BLACKOUTS_FULL = 16,
    SLP_E_ORBIT_FULL = 17,
    SLP_E_POPULATION_FULL = 18, /* more genes or individuals than the capacity has */
    SLP_E_DUPLICATE_TARGET = 19,
    SLP_E_UNKNOWN_TARGET = 20,
    SLP_E_SEARCH = 21,      /* an unknown algorithm, or a search setting out of range */
    SLP_E_NOT_STARTED = 22, /* slp_start must come first */
    SLP_E_BUFFER = 23,      /* the output buffer is too small */
    SLP_E_COMMITTED = 24,   /* a committed observation would have to change */
    SLP_E_NOT_PLANNED = 25, /* the target has no observation in the plan */
    SLP_E_NO_WINDOW = 26,   /* no window of the target allows that start */
    SLP_E_EXHAUSTED = 27,   /* a store runs out even with no observation: see slp_report */
    SLP_E_EPHEMERIS = 28,   /* the ephemeris or its view limits are out of range */
    SLP_E_SITE = 29,        /* latitude, longitude or height out of range, or a second site */
    SLP_E_SAVE_DAMAGED = 30,
    SLP_E_SAVE_VERSION = 31, /* saved by a later release */
    SLP_E_CORRUPT = 32,      /* the workspace changed between calls */
    SLP_E_LEFT_OUT = 33      /* the call, capacity or save needs a part that this build lacks */
};

enum { SLP_STATUS_SLOTS = 48 }; /* every status, now and later, is below this */

/* One line of English for a status. Never null. */
const char *slp_status_text(slp_status status);

/* ---- Setting up ---- */

typedef struct slp_planner slp_planner;

/* The most that the planner holds at one time. */
typedef struct slp_capacity {
    uint32_t targets;
    uint32_t windows;
    uint32_t track_pieces; /* over all windows; a three-minute window in low orbit takes one */
    uint32_t supply_spans; /* for each store */
    uint32_t blackouts;
    uint32_t orbit_points; /* 0 unless windows are found on board */
    uint32_t genes;        /* 0 unless a genetic algorithm runs */
    uint32_t population;   /* likewise */
} slp_capacity;

/* The workspace size as a constant expression, the same on every processor:
 *     static uint64_t workspace[SLP_WORKSPACE_BYTES(100, 250, 250, 0, 0, 0, 0, 0) / 8]; */
#define SLP_WORKSPACE_BYTES(targets, windows, track_pieces, supply_spans, blackouts, orbit_points, \
                            genes, population)                                                     \
    (2560U + (48U * (targets)) + (8U * ((((windows) * 42U) + 7U) / 8U)) + (48U * (track_pieces)) + \
     (48U * (supply_spans)) + (8U * (blackouts)) + SLP_SIGHT_BYTES(targets, orbit_points) +        \
     SLP_LARGER(SLP_AUTO_BYTES(targets, windows),                                                  \
                SLP_GENETIC_BYTES(targets, windows, genes, population)))

#define SLP_LARGER(one, other) (((one) > (other)) ? (one) : (other))

/* The part of that which SLP_AUTO needs. It shares this memory with the genetic algorithms. */
#define SLP_AUTO_BYTES(targets, windows)                                                           \
    (23552U + (8U * (((73U * (targets)) + (2U * (windows))) / 8U)))

/* The part of that which only finding windows on board needs. */
#define SLP_SIGHT_BYTES(targets, orbit_points)                                                     \
    (((orbit_points) == 0U) ? 0U : ((24U * (((orbit_points) + 1U) / 2U)) + (32U * (targets))))

/* The part of that which only the genetic algorithms need. */
#define SLP_GENETIC_BYTES(targets, windows, genes, population)                                     \
    (((genes) == 0U)                                                                               \
         ? 0U                                                                                      \
         : (8U * (((2U * (genes) * ((population) + (genes) + 157U)) + (18U * (population)) +       \
                   (3U * (targets)) + (2U * (windows)) + 128U) /                                   \
                  8U)))

/* The same number as SLP_WORKSPACE_BYTES, or 0 if `capacity` is null or past a limit. */
size_t slp_workspace_bytes(const slp_capacity *capacity);

/* A store is something that observing uses up and that must never run out.
 *
 *     store          level                        flows
 *     SLP_BATTERY    microjoules above the floor  milliwatts
 *     SLP_RECORDER   free bits                    kilobits a second
 *
 * Either way a flow is level per millisecond. A store of capacity 0 is not modelled. */
enum { SLP_BATTERY = 0, SLP_RECORDER = 1, SLP_STORES = 2 };

typedef struct slp_store {
    int64_t capacity;
    int32_t idle_flow;    /* drawn always */
    int32_t imaging_flow; /* on top, while observing */
    int32_t slew_flow;    /* on top, for the slew and settling just before an observation */
} slp_store;

/* The satellite and the objective. A plan scores the values of its targets, less the two costs. */
typedef struct slp_model {
    uint32_t max_rate_nrad_s;
    uint32_t max_accel_nrad_s2; /* torque / inertia */
    int32_t settle_ms;          /* after each slew; must cover picking up the tracking rate */
    int32_t time_step_ms;       /* starts are multiples of this on the caller's clock; 0 for any */
    int32_t imaging_cost_per_s; /* for each second observed */
    int32_t torque_cost_per_s;  /* for each second under torque */
    uint32_t max_observations;  /* done and planned together; 0 for no cap */
    uint32_t skip_step_checks;  /* 1 with error-correcting memory: slp_step then checks only the
                                   planner's header, and costs the same at any workspace size.
                                   A flipped bit may then crash it or give a wrong plan. */
    slp_store stores[SLP_STORES];
} slp_model;

/* Where things stand. */
typedef struct slp_state {
    int64_t now_ms;
    int64_t end_ms;      /* the plan ends, and the stores must last, by this time */
    int32_t commit_ms;   /* nothing changes whose slew begins less than this long after now */
    uint32_t abandon;    /* 1: nothing is committed, not even an observation under way */
    int32_t pointing[3]; /* the boresight now, at any scale. slp_replan takes zero for where the
                            plan left it, unless that is abandoned or could not be read */
    int64_t levels[SLP_STORES];
} slp_state;

/* Sets up an empty planner in `memory` and stores its handle in `*planner`. */
slp_status slp_init(void *memory, size_t bytes, const slp_capacity *capacity,
                    const slp_model *model, const slp_state *state, slp_planner **planner);

/* ---- Loading and editing ----
 *
 * These are allowed at any time. The plan stays valid: an edit drops what it rules out. A search
 * that was started begins again from that plan at the next step, with a whole budget. */

/* `id` is any number not in use. `value` is 0 to SLP_MAX_VALUE. */
slp_status slp_add_target(slp_planner *planner, uint32_t id, int32_t value, int32_t duration_ms);

/* One piece of a line-of-sight track: the vector from satellite to target at 0, 1/4, 3/4 and all
 * of the piece's length, in any unit that gives it a length of at least 2^20. */
typedef struct slp_track_piece {
    int32_t samples[4][3];
} slp_track_piece;

/* A window's track is cut into equal pieces of this length, the first beginning at `open_ms`. */
#define SLP_PIECE_MS(window_ms, piece_count) (4 * ((window_ms) / (4 * (piece_count)) + 1))

/* Says that target `id` may be observed from `open_ms` to `close_ms`.
 *
 * The core follows the cubic through each piece's samples. Give enough pieces that its direction
 * stays within SLP_TRACK_TOLERANCE_NRAD of the truth; slews carry a margin for that much.
 *
 * With the cubic written c0 + c1 x + c2 x^2 + c3 x^3 for x from -1/2 to 1/2, a piece is refused
 * unless |c2| and |c3| are at most |c0|, and |c1|/2 + |c2|/4 + |c3|/8 is at most 1.4 |c0|, and at
 * most 0.4 |c0| for the parts along c0. More pieces always cure that. */
slp_status slp_add_window(slp_planner *planner, uint32_t id, int64_t open_ms, int64_t close_ms,
                          const slp_track_piece *pieces, uint32_t piece_count);

/* A time in which a store fills: sunlight for the battery, a ground contact for the recorder. */
typedef struct slp_supply_span {
    int64_t start_ms;
    int64_t end_ms;
    int32_t flow;
} slp_supply_span;

/* Replaces all the supply of one store. The spans are in order and do not overlap. */
slp_status slp_set_supply(slp_planner *planner, uint32_t store, const slp_supply_span *spans,
                          uint32_t count);

/* Nothing is observed, slewed or settled from `start_ms` to `end_ms`. Blackouts may overlap. */
slp_status slp_add_blackout(slp_planner *planner, int64_t start_ms, int64_t end_ms);

slp_status slp_set_value(slp_planner *planner, uint32_t id, int32_t value);

/* Forgets a target and its windows, and frees their memory. */
slp_status slp_cancel_target(slp_planner *planner, uint32_t id);

/* Holds the target's observation at `start_ms`, putting it in the plan if need be. A pin that
 * cannot be kept, now or after a later change, leaves an ordinary target marked
 * SLP_TARGET_PIN_LOST. Of two pins that clash, the earlier is kept. */
slp_status slp_pin(slp_planner *planner, uint32_t id, int64_t start_ms);

/* Lifts a pin, or clears the mark of a lost one. */
slp_status slp_unpin(slp_planner *planner, uint32_t id);

/* Says that the target's observation is spoilt. The slp_replan that finds it ended keeps the target
 * for another try, where it would have forgotten it as done. */
slp_status slp_mark_failed(slp_planner *planner, uint32_t id);

/* Moves the planner to a new state; the time may not go back. Observations that have ended are
 * done: they leave the plan and their targets are forgotten. So are past windows, and targets that
 * can have no more. The rest of the plan is kept as far as it still holds.
 *
 * If the committed observations cannot be flown from this state, the state is still taken, and
 * slp_step and slp_read_plan return SLP_E_COMMITTED until a replan commits less. */
slp_status slp_replan(slp_planner *planner, const slp_state *state);

/* ---- Searching ---- */

enum { SLP_AUTO = 0, SLP_TSSAGA = 1, SLP_TSGA = 2, SLP_SAGA = 3, SLP_GA = 4 };

/* Settings of the paper's four algorithms. 0 takes the default. SLP_NONE asks for zero, in all but
 * `genes` and `population`. Shares are at most 1,000,000. */
#define SLP_NONE -1

typedef struct slp_genetic {
    int32_t genes;        /* N: max_observations, or else 100; never more than the targets */
    int32_t population;   /* M: 10 N */
    int32_t parents_ppm;  /* the share kept as parents, at least one: 300,000 */
    int32_t mutation_ppm; /* the chance that an individual mutates: 90,000 */
    int32_t neighbours;   /* swaps tried in a tabu mutation: N / 3, at least 1 */
    int32_t tenure;       /* sqrt(N (N - 1) / 2) */
    int32_t cooling_ppm;  /* the temperature kept each generation: 900,000 */
    int32_t patience;     /* generations without a better score before the end: 15 */
    int32_t temperature;  /* at the start, in the unit of the score: N / 25 of the mean value */
} slp_genetic;

typedef struct slp_search {
    uint32_t algorithm;
    uint32_t seed;
    int64_t budget; /* the work after which the search ends; SLP_AUTO paces its cooling by it.
                       0: sized to the problem for SLP_AUTO, no limit for the others */
    slp_genetic genetic;
} slp_search;

/* Sets the `genes` and `population` of `*capacity` to what this search needs for its `targets`.
 * With less, slp_start returns SLP_E_POPULATION_FULL. */
slp_status slp_size_population(const slp_model *model, const slp_search *search,
                               slp_capacity *capacity);

/* Begins a search. SLP_AUTO starts from the plan that there is. The genetic algorithms start from
 * a random population and replace the plan when they beat it. */
slp_status slp_start(slp_planner *planner, const slp_search *search);

/* Does `work` more units of work. One unit is about one line of sight and one slew time. A step
 * may overrun by one move, which the next step makes up for, so only the sum of all steps decides
 * the result. Returns SLP_OK while there is more to do, then SLP_DONE. */
slp_status slp_step(slp_planner *planner, uint32_t work);

/* ---- Reading ---- */

enum {
    SLP_TARGET_PLANNED = 1,
    SLP_TARGET_COMMITTED = 2,
    SLP_TARGET_PINNED = 4,
    SLP_TARGET_PIN_LOST = 8,
    SLP_TARGET_FAILED = 16
};

typedef struct slp_observation {
    int64_t start_ms;
    int64_t end_ms;
    uint32_t id;
    int32_t slew_ms;   /* the slew ends settle_ms before the start */
    int32_t torque_ms; /* the part of the slew under torque */
    uint32_t flags;    /* SLP_TARGET_... */
} slp_observation;

/* Checks the tables and every constraint of the best plan, then copies up to `room` observations,
 * in time order from number `first` on, and stores in `*total` how many the plan has. */
slp_status slp_read_plan(slp_planner *planner, uint32_t first, slp_observation *observations,
                         uint32_t room, uint32_t *total);

/* Stores the SLP_TARGET_... flags of one target. */
slp_status slp_read_target(slp_planner *planner, uint32_t id, uint32_t *flags);

typedef struct slp_report {
    int64_t score;        /* of the best plan, without what is done */
    int64_t work;         /* since the search last began */
    int64_t budget;       /* 0 while there is no limit, or the default is not yet sized */
    int64_t best_work;    /* the work at which the best plan was found */
    int64_t evaluations;  /* chromosomes scored, or moves tried */
    int64_t exhausted_ms; /* with SLP_E_EXHAUSTED: when the store runs out */
    uint32_t exhausted_store;
    slp_status plan_status; /* SLP_OK, SLP_E_EXHAUSTED or SLP_E_COMMITTED */
    uint32_t done;          /* 1 once the search has ended */
    uint32_t generations;   /* or sweeps of SLP_AUTO */
    uint32_t observations;
    uint32_t committed;
    uint32_t lost_pins;
    uint32_t lost_windows; /* found on board with no room to keep them */
    uint32_t used_bytes_high_water;
    slp_capacity used;
    slp_capacity high_water;
    uint32_t refusals[SLP_STATUS_SLOTS]; /* by status */
} slp_report;

slp_status slp_read_report(slp_planner *planner, slp_report *report);

/* Checks every invariant: checksums, tables, the plan and the search. SLP_OK or SLP_E_CORRUPT. */
slp_status slp_check(slp_planner *planner);

/* ---- Saving. The form is versioned, checksummed and the same on every processor. ---- */

/* Stores the size of the saved state in `*bytes`, and writes it if `room` is enough. Otherwise
 * returns SLP_E_BUFFER; a null buffer with no room just asks for the size. */
slp_status slp_save(slp_planner *planner, uint8_t *buffer, size_t room, size_t *bytes);

/* The capacity of the planner that was saved, to size the memory for slp_restore. */
slp_status slp_saved_capacity(const uint8_t *saved, size_t saved_bytes, slp_capacity *capacity);

/* Sets up a planner in `memory` that goes on exactly as the saved one would have. A save that
 * fails its checksum leaves `memory` untouched. */
slp_status slp_restore(void *memory, size_t bytes, const uint8_t *saved, size_t saved_bytes,
                       slp_planner **planner);

#ifdef __cplusplus
}
#endif

#endif
