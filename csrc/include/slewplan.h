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
 * Errors. A call that returns SLP_E_... changes nothing but the count of refusals. Beside the
 * statuses that its comment lists, any call returns SLP_E_NULL for a null pointer that it needs,
 * and any call on a planner returns SLP_E_CORRUPT if the workspace fails its checksums. After
 * SLP_E_CORRUPT only slp_init or slp_restore helps.
 *
 * Cost. Each call names one of these. docs/appendices/budgets.md has the instruction counts.
 *
 *     constant   the same for any problem
 *     a read     one pass over the workspace, for its checksums
 *     an edit    two such passes, one over the tables, and a few walks along the plan
 *
 * Parts. Compile the core with any of these set to 0 to leave a part out. Its calls then return
 * SLP_E_LEFT_OUT, as does a capacity or a save that needs it. Nothing else changes.
 *
 *     SLP_WITH_GENETIC    the genetic algorithms, and a capacity with `genes`
 *     SLP_WITH_SIGHT      finding windows on board: slewplan_sight.h
 *     SLP_WITH_STORES     the battery and the recorder, and a capacity with `supply_spans`
 *     SLP_WITH_ATTITUDE   SLP_TRACKING and guidance: slewplan_attitude.h
 *     SLP_WITH_ORDERS     strips, stereo, quality, cloud, musts and decay: slewplan_orders.h
 *     SLP_WITH_WHEELS     reaction wheels, which need SLP_WITH_ATTITUDE: slewplan_wheels.h
 *     SLP_WITH_OUTCOMES   the log and late verdicts: slewplan_outcomes.h
 *     SLP_WITH_DOWNLINKS  downlinks, files and deadlines: slewplan_downlinks.h; it needs the stores
 *     SLP_WITH_PANELS     panels and the Sun home: slewplan_panels.h; it needs attitude and stores
 *     SLP_WITH_EXECUTIVE  slewplan_executive.h, which also needs attitude and outcomes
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

/* The release. The Python package and the CMake package take their version from here. */
#define SLP_VERSION "0.3.0"
#define SLP_VERSION_MAJOR 0
#define SLP_VERSION_MINOR 3
#define SLP_VERSION_PATCH 0

/* ---- Limits. Nothing overflows inside them. Past one, a call returns an error. ---- */

#define SLP_MAX_TARGETS 20000
#define SLP_MAX_WINDOWS 65000
#define SLP_MAX_TRACK_PIECES 1000000
#define SLP_MAX_WINDOW_PIECES 1024
#define SLP_MAX_SUPPLY_SPANS 1024
#define SLP_MAX_BLACKOUTS 1024
#define SLP_MAX_ORBIT_POINTS 32768
#define SLP_MAX_GENES 1000
#define SLP_MAX_POPULATION 10000
#define SLP_MAX_OUTCOMES 65536
#define SLP_MAX_FORECAST_STEPS 1024
#define SLP_MAX_CLOUD_CELLS 4096 /* in one report */
#define SLP_MAX_DOWNLINKS 4096
#define SLP_MAX_FILES 20000
#define SLP_MAX_HORIZON_MS 691200000      /* 8 days, before or after "now" */
#define SLP_MAX_CLOCK_MS 4000000000000000 /* either side of zero: 126,000 years */
#define SLP_MAX_DURATION_MS 86400000      /* of one observation */
#define SLP_MAX_SETTLE_MS 3600000
#define SLP_MAX_TIME_STEP_MS 3600000
#define SLP_MAX_VALUE 1000000000
#define SLP_MAX_COST_PER_S 60000000
#define SLP_MIN_RATE_NRAD_S 100000 /* 0.0057 deg/s */
#define SLP_MIN_ACCEL_NRAD_S2 1000
#define SLP_MIN_TRACKING_RATE_NRAD_S 2200000 /* 0.126 deg/s */
#define SLP_MIN_TRACKING_ACCEL_NRAD_S2 20000
#define SLP_MAX_BODY_RATE_NRAD_S                                                                   \
    500000000 /* turns use no more, whatever the model allows; see slp_guidance.flags */
#define SLP_MAX_WHEEL_AMOUNT 500000000 /* of inertia, torque or momentum */
#define SLP_MAX_KEEP_OUT_UDEG 179000000
#define SLP_MAX_FLOW 500000000 /* 500 kW, or 500 Gbit/s */
#define SLP_MAX_LEVEL 1000000000000000000
#define SLP_MAX_BUDGET 1000000000000000
#define SLP_MAX_POINTING_TOLERANCE_UDEG 10000000
#define SLP_TRACK_TOLERANCE_NRAD 10000 /* see slp_add_window */

/* ---- Statuses. The numbers never change; errors are SLP_E_FIRST and up. ---- */

typedef int32_t slp_status;

enum {
    SLP_OK = 0,
    SLP_DONE = 1, /* the search has ended; the plan is valid */
    SLP_E_FIRST = 2,
    SLP_E_NULL = 2,     /* a required pointer is null */
    SLP_E_MEMORY = 3,   /* the block is too small, or not aligned to 8 bytes */
    SLP_E_CAPACITY = 4, /* a capacity is past its SLP_MAX_ limit */
    SLP_E_AGILITY = 5,  /* no guidance in the model, or a maneuver, limit or time not allowed */
    SLP_E_VALUE = 6,    /* a value or a cost out of range */
    SLP_E_TIME = 7,     /* times out of order, or further than the horizon limit from now */
    SLP_E_DURATION = 8, /* an observation's duration out of range */
    SLP_E_POINTING = 9, /* a pointing or attitude is lacking, or it or a tolerance out of range */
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
    SLP_E_EPHEMERIS = 28,   /* the ephemeris is out of range, or does not cover what it must */
    SLP_E_SITE = 29,        /* latitude, longitude or height out of range, or a second site */
    SLP_E_SAVE_DAMAGED = 30,
    SLP_E_SAVE_VERSION = 31,  /* saved by a later release */
    SLP_E_CORRUPT = 32,       /* the workspace changed between calls */
    SLP_E_LEFT_OUT = 33,      /* the call, capacity or save needs a part that this build lacks */
    SLP_E_CHANGED = 34,       /* the planner changed between two slices */
    SLP_E_RENEWING = 35,      /* committed observations await slp_step after a new ephemeris */
    SLP_E_NO_LOG = 36,        /* this needs a capacity with `outcomes` */
    SLP_E_ORDER = 37,         /* a term of an order, a cloud cover or a must is not allowed */
    SLP_E_ORDERS_FULL = 38,   /* this needs `orders`, `cloud_reports` or more `forecast_steps` */
    SLP_E_FLOWN = 39,         /* an executive flies this planner, and does that itself */
    SLP_E_NO_PLANNER = 40,    /* the executive has no planner, or none that is ready */
    SLP_E_NO_SEGMENT = 41,    /* no flight segment has been published */
    SLP_E_BUSY = 42,          /* a read of the mailbox is under way on another core */
    SLP_E_WHEELS = 43,        /* the wheels that work cannot steer the body: go to safe mode */
    SLP_E_PANELS = 44,        /* a panel or the home is not allowed: see slewplan_panels.h */
    SLP_E_DOWNLINK = 45,      /* an antenna, a station or an algorithm that is not allowed */
    SLP_E_DOWNLINKS_FULL = 46 /* this needs a capacity with more `downlinks` or `files` */
};

enum { SLP_STATUS_SLOTS = 48 }; /* every status, now and later, is below this */

/* One line of English for a status. Never null. Cost: constant. */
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
    uint32_t orbit_points;   /* 0 unless windows are found on board, or there is guidance */
    uint32_t genes;          /* 0 unless a genetic algorithm runs */
    uint32_t population;     /* likewise */
    uint32_t outcomes;       /* in the log; 0 for no log and no late verdicts */
    uint32_t orders;         /* 1 for slewplan_orders.h */
    uint32_t forecast_steps; /* with `orders`: of each target's cloud forecast */
    uint32_t downlinks; /* in the plan; 0 unless the planner chooses them: slewplan_downlinks.h */
    uint32_t files;     /* on board; 0 unless there are deadlines, or files are followed */
    uint32_t panels;    /* 1 for slewplan_panels.h */
    uint32_t cloud_reports; /* with `orders`: 1 for slp_report_cloud */
} slp_capacity;

/* The workspace size as a constant expression, the same on every processor:
 *     static uint64_t workspace[SLP_WORKSPACE_BYTES(100, 250, 250, 0, 0, 0, 0, 0) / 8];
 * With a capacity for outcomes, orders, downlinks or files, panels, or cloud reports, add
 * SLP_OUTCOME_BYTES, SLP_ORDER_BYTES, SLP_DELIVERY_BYTES, SLP_PANEL_BYTES or
 * SLP_CLOUD_REPORT_BYTES. */
#define SLP_WORKSPACE_BYTES(targets, windows, track_pieces, supply_spans, blackouts, orbit_points, \
                            genes, population)                                                     \
    (3072U + (64U * (targets)) + (8U * ((((windows) * 42U) + 7U) / 8U)) + (48U * (track_pieces)) + \
     (48U * (supply_spans)) + (8U * (blackouts)) + SLP_SIGHT_BYTES(targets, orbit_points) +        \
     SLP_SOURCE_BYTES(windows, orbit_points) +                                                     \
     SLP_LARGER(SLP_AUTO_BYTES(targets, windows),                                                  \
                SLP_GENETIC_BYTES(targets, windows, genes, population)))

#define SLP_LARGER(one, other) (((one) > (other)) ? (one) : (other))

/* The part of that which SLP_AUTO needs. It shares this memory with the genetic algorithms. */
#define SLP_AUTO_BYTES(targets, windows) (23552U + (56U * (targets)))

/* The parts of that which only finding windows on board needs. */
#define SLP_SIGHT_BYTES(targets, orbit_points)                                                     \
    (((orbit_points) == 0U) ? 0U : ((24U * (((orbit_points) + 1U) / 2U)) + (40U * (targets))))
#define SLP_SOURCE_BYTES(windows, orbit_points)                                                    \
    (((orbit_points) == 0U) ? 0U : (8U * (((windows) + 7U) / 8U)))

/* The part of that which only the genetic algorithms need. */
#define SLP_GENETIC_BYTES(targets, windows, genes, population)                                     \
    (((genes) == 0U)                                                                               \
         ? 0U                                                                                      \
         : (8U * (((2U * (genes) * ((population) + (genes) + 157U)) + (18U * (population)) +       \
                   (3U * (targets)) + (2U * (windows)) + 128U) /                                   \
                  8U)))

/* What the log of outcomes and late verdicts need, on top of SLP_WORKSPACE_BYTES. */
#define SLP_OUTCOME_BYTES(targets, outcomes)                                                       \
    (((outcomes) == 0U) ? 0U : ((16U * (outcomes)) + (8U * (targets))))

/* What orders need, on top of SLP_WORKSPACE_BYTES. */
#define SLP_ORDER_BYTES(targets, windows, orders, forecast_steps)                                  \
    (((orders) == 0U) ? 0U : (((144U + (8U * (forecast_steps))) * (targets)) + (8U * (windows))))

/* What reports of cloud need, on top of that. */
#define SLP_CLOUD_REPORT_BYTES(targets, cloud_reports)                                             \
    (((cloud_reports) == 0U) ? 0U : (16U * (targets)))

/* What downlinks and files need, on top of SLP_WORKSPACE_BYTES. */
#define SLP_DELIVERY_BYTES(targets, downlinks, files)                                              \
    ((((downlinks) + (files)) == 0U)                                                               \
         ? 0U                                                                                      \
         : (5440U + (48U * (targets)) + (112U * (downlinks)) + (48U * (files))))

/* What panels need, on top of SLP_WORKSPACE_BYTES. */
#define SLP_PANEL_BYTES(targets, supply_spans, panels)                                             \
    (((panels) == 0U) ? 0U : (240U + (64U * ((targets) + (supply_spans)))))

/* The size of the workspace, as the macros give it, or 0 if `capacity` is null or past a limit.
 * Cost: constant. */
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

/* How the satellite turns. docs/design/attitude.md defines both.
 *
 *     SLP_REST_TO_REST   the paper's: the boresight alone is timed, from rest to rest
 *     SLP_TRACKING       the whole attitude and its rate keep the limits at all times, and every
 * turn is paid for. It needs an ephemeris: see slewplan_attitude.h. */
enum { SLP_REST_TO_REST = 0, SLP_TRACKING = 1 };

enum { SLP_MAX_WHEELS = 6 };

typedef struct slp_wheel {
    int32_t axis[3]; /* along the body's axes, at any scale */
    int32_t max_torque;
    int32_t max_momentum; /* the part that is free for turns */
} slp_wheel;

/* A body on reaction wheels: see slewplan_wheels.h. All zero for none.
 *
 * The unit of inertia is the caller's choice, and sets the others: with mg m^2, torques are in
 * micronewton metres, and momenta in those times seconds. "Full torque" is half the sum of every
 * max_torque, with those of the failed wheels. */
typedef struct slp_wheels {
    int32_t inertia[3][3];          /* symmetric and positive definite */
    slp_wheel each[SLP_MAX_WHEELS]; /* three or more that span the three axes, and then zeros */
    uint32_t failed;                /* a bit for each, from the lowest */
} slp_wheels;

/* The satellite and the objective. A plan scores the values of its targets, less the two costs. */
typedef struct slp_model {
    uint32_t max_rate_nrad_s;
    uint32_t max_accel_nrad_s2; /* torque / inertia; 0 with wheels */
    int32_t settle_ms;          /* after each slew; for SLP_REST_TO_REST it must cover picking up
 the target's rate */
    int32_t time_step_ms;       /* starts are multiples of this on the caller's clock; 0 for any */
    int32_t imaging_cost_per_s; /* for each second observed */
    int32_t torque_cost_per_s;  /* for each second under torque */
    uint32_t max_observations;  /* done and planned together; 0 for no cap */
    uint32_t skip_step_checks;  /* 1 with error-correcting memory: slp_step then checks only the
                                   planner's header, and costs the same at any workspace size.
                                   A flipped bit may then crash it or give a wrong plan. */
    slp_store stores[SLP_STORES];
    int32_t verdict_ms; /* a flown target is kept this long after its observation, for slp_retry.
                           At most the horizon limit. It needs a capacity with `outcomes`. */
    uint32_t maneuver;
    uint32_t guidance; /* 1 for guidance with SLP_REST_TO_REST. A replan then also commits what the
                          guidance has begun to turn toward. SLP_TRACKING always has it. */
    int32_t sun_keep_out_udeg;  /* from the boresight, outside the shadow; only with SLP_TRACKING */
    int32_t quality_weight_ppm; /* up to 1,000,000; it needs a capacity with `orders` */
    slp_wheels wheels;
    /* The least levels at the state's end, from 0 to SLP_MAX_LEVEL. One that cannot be reached even
     * with no observation is held to what can. They never cost a committed observation. */
    int64_t final_levels[SLP_STORES];
    /* With SLP_TRACKING: the direction that home keeps on the Sun, along the body's axes and at any
     * scale, outside the keep-out. All zero for the orbit frame. It needs a table with the Sun. */
    int32_t home_sun[3];
    int64_t decay_origin_ms; /* on the caller's clock: orders decay from then on */
} slp_model;

/* In a setting where 0 takes the default, this asks for zero. */
#define SLP_NONE -1

/* Where things stand. */
typedef struct slp_state {
    int64_t now_ms;
    int64_t end_ms;      /* the plan ends, and the stores must last, by this time */
    int32_t commit_ms;   /* nothing changes whose slew begins less than this long after now */
    uint32_t abandon;    /* 1: nothing is committed, not even an observation under way */
    int32_t pointing[3]; /* the boresight now, at any scale. slp_replan takes zero for where the
                            plan left it, unless that is abandoned or could not be read */
    int64_t levels[SLP_STORES];
    int64_t outage_ms; /* nothing was flown for this long before now. It implies `abandon`. */
    int32_t pointing_tolerance_udeg; /* a pointing this near the planned one counts as planned, in
                                        millionths of a degree. 0 for one degree, or SLP_NONE. */
    /* With guidance, the measured motion, in the units of slp_guidance. It takes the place of
     * `pointing`. All zero means as planned, or for slp_init at home. A rate that takes
     * over two radians to brake is refused. */
    int32_t attitude_q30[4];
    int32_t rate_nrad_s[3];
    int32_t rate_tolerance_nrad_s; /* 0 for a tenth of a degree a second, or SLP_NONE */
} slp_state;

/* Sets up an empty planner in `memory` and stores its handle in `*planner`.
 * Returns SLP_OK, SLP_E_CAPACITY, _LEFT_OUT, _MEMORY, _AGILITY, _VALUE, _STORE, _TIME, _POINTING,
 * _NO_LOG, _ORDERS_FULL, _PANELS, or _EPHEMERIS for guidance without orbit_points. Cost: an edit.
 */
slp_status slp_init(void *memory, size_t bytes, const slp_capacity *capacity,
                    const slp_model *model, const slp_state *state, slp_planner **planner);

/* ---- Loading and editing ----
 *
 * These are allowed at any time. The plan stays valid: an edit drops what it rules out. A search
 * that was started goes on at the next step, with a whole budget. SLP_AUTO and the window finder
 * keep the progress that still holds; a genetic search begins again. */

/* Adds a target. `id` is any number not in use, and `value` is 0 to SLP_MAX_VALUE.
 * Returns SLP_OK, SLP_E_VALUE, _DURATION, _DUPLICATE_TARGET or _TARGETS_FULL.
 * Cost: constant if `id` is the highest so far, otherwise up to an edit. */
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
 * most 0.4 |c0| for the parts along c0. More pieces always cure that.
 *
 * Returns SLP_OK, SLP_E_UNKNOWN_TARGET, _TIME, _TRACK, _WINDOWS_FULL or _TRACKS_FULL.
 * Cost: constant for each piece. */
slp_status slp_add_window(slp_planner *planner, uint32_t id, int64_t open_ms, int64_t close_ms,
                          const slp_track_piece *pieces, uint32_t piece_count);

/* A time in which a store fills: sunlight for the battery, a ground contact for the recorder. */
typedef struct slp_supply_span {
    int64_t start_ms;
    int64_t end_ms;
    int32_t flow;
} slp_supply_span;

/* Replaces all the supply of one store. The spans are in order and do not overlap.
 * Returns SLP_OK, SLP_E_STORE, _SUPPLY_FULL, _TIME, _LEFT_OUT, or _PANELS for a battery that has
 * panels. Cost: an edit. */
slp_status slp_set_supply(slp_planner *planner, uint32_t store, const slp_supply_span *spans,
                          uint32_t count);

/* Nothing is observed, slewed or settled from `start_ms` to `end_ms`. Blackouts may overlap. One
 * that meets a committed observation is refused, and with SLP_TRACKING so is one that meets the
 * turn home after it, or a turn home that has begun.
 * Returns SLP_OK, SLP_E_TIME, _COMMITTED or _BLACKOUTS_FULL. Cost: an edit. */
slp_status slp_add_blackout(slp_planner *planner, int64_t start_ms, int64_t end_ms);

/* Frees the time from `start_ms` to `end_ms` of every blackout. One that this cuts in two takes a
 * second place in the table.
 * Returns SLP_OK, SLP_E_TIME or _BLACKOUTS_FULL. Cost: an edit. */
slp_status slp_remove_blackout(slp_planner *planner, int64_t start_ms, int64_t end_ms);

/* Replaces the model, as after a wheel has weakened. The time step, the maneuver, `guidance` and
 * the home must stay the same, and a quality weight may not come or go.
 *
 * A smaller battery keeps as much of its charge as fits, and a smaller recorder keeps its data. A
 * larger store keeps its level until the next replan. A slew that is under way and can no longer be
 * flown is timed again from where it has got to. If the committed observations no longer hold, the
 * model is still taken, as in slp_replan. A new rate limit renews the windows found on board, as a
 * corrected ephemeris does; loaded windows are the caller's to replace. With SLP_TRACKING, the
 * later part of a long plan is withheld until slp_step has timed its turns again.
 *
 * More agility, or less settling, costs no committed observation and no guidance. With
 * SLP_TRACKING, if the turn under way could not go on with it, the old rate, acceleration and
 * settling stay until the first replan at which it can. A higher rate limit keeps the tracks of
 * what is planned. It changes the shape of direct turns, so it may drop a few later observations.
 *
 * Returns SLP_OK, SLP_E_AGILITY, _VALUE, _STORE, _TIME, _NO_LOG, _PANELS, _LEFT_OUT, _EPHEMERIS if
 * the table cannot serve the keep-out, or _POPULATION_FULL if the cap makes a genetic search too
 * large. Cost: an edit. */
slp_status slp_set_model(slp_planner *planner, const slp_model *model);

/* Changes what a target is worth.
 * Returns SLP_OK, SLP_E_UNKNOWN_TARGET or _VALUE. Cost: an edit. */
slp_status slp_set_value(slp_planner *planner, uint32_t id, int32_t value);

/* The same for `count` targets, all or none. Of an id that is given twice, the later value holds.
 * Returns SLP_OK, SLP_E_NULL, _UNKNOWN_TARGET or _VALUE. Cost: one edit, and two look-ups for each
 * target. */
slp_status slp_set_values(slp_planner *planner, const uint32_t *ids, const int32_t *values,
                          uint32_t count);

/* Forgets a target and its windows, and frees their memory.
 * Returns SLP_OK, SLP_E_UNKNOWN_TARGET or _COMMITTED. Cost: an edit. */
slp_status slp_cancel_target(slp_planner *planner, uint32_t id);

/* Holds the target's observation at `start_ms`, putting it in the plan if need be. A pin that
 * cannot be kept, now or after a later change, leaves an ordinary target marked
 * SLP_TARGET_PIN_LOST. Of two pins that clash, the earlier is kept.
 * Returns SLP_OK, SLP_E_UNKNOWN_TARGET, _NO_WINDOW or _COMMITTED. Cost: an edit. */
slp_status slp_pin(slp_planner *planner, uint32_t id, int64_t start_ms);

/* Lifts a pin, or clears the mark of a lost one.
 * Returns SLP_OK or SLP_E_UNKNOWN_TARGET. Cost: an edit. */
slp_status slp_unpin(slp_planner *planner, uint32_t id);

/* Says that the target's observation is spoilt. The slp_replan that finds it ended keeps the target
 * for another try, where it would have forgotten it as done. A target that is kept for a late
 * verdict comes back at once. slp_retry does the same, and can put off the next try.
 * Returns SLP_OK, SLP_E_UNKNOWN_TARGET or _NOT_PLANNED. Cost: an edit. */
slp_status slp_mark_failed(slp_planner *planner, uint32_t id);

/* Moves the planner to a new state; the time may not go back. Observations that have ended are
 * done: they leave the plan and their targets are forgotten. So are past windows, and targets that
 * can have no more. The targets of observations that an outage touched are planned again. The rest
 * of the plan is kept as far as it still holds. An observation that is withheld is not newly
 * committed, and unless it was committed it is missed once its time has passed.
 *
 * A pointing within the tolerance of the planned one counts as planned. Otherwise the next slew, or
 * the rest of the one under way, is timed from it. With guidance the same holds for the attitude
 * and its rate. They must be given if a pointing is out of tolerance, after an outage, and when
 * there was no plan to fly. A body inside the Sun's cone turns home first.
 *
 * If the committed observations cannot be flown from this state, the state is still taken, and
 * slp_step and slp_read_plan return SLP_E_COMMITTED until a replan commits less.
 *
 * Returns SLP_OK, SLP_E_TIME, _STORE or _POINTING. Cost: an edit. */
slp_status slp_replan(slp_planner *planner, const slp_state *state);

/* ---- Searching ---- */

enum { SLP_AUTO = 0, SLP_TSSAGA = 1, SLP_TSGA = 2, SLP_SAGA = 3, SLP_GA = 4 };

/* Settings of the paper's four algorithms. 0 takes the default. SLP_NONE asks for zero, in all but
 * `genes` and `population`. Shares are at most 1,000,000. */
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
    int64_t budget; /* the work after which the search ends; SLP_AUTO paces its rounds by it.
                       0: sized to the problem for SLP_AUTO, no limit for the others */
    slp_genetic genetic;
} slp_search;

/* Sets the `genes` and `population` of `*capacity` to what this search needs for its `targets`.
 * With less, slp_start returns SLP_E_POPULATION_FULL.
 * Returns SLP_OK, SLP_E_SEARCH, _LEFT_OUT, or _DOWNLINK for a genetic algorithm and a capacity with
 * `downlinks` or `files`. Cost: constant. */
slp_status slp_size_population(const slp_model *model, const slp_search *search,
                               slp_capacity *capacity);

/* Begins a search. SLP_AUTO starts from the plan that there is. The genetic algorithms start from
 * a random population and replace the plan when they beat it.
 * Returns SLP_OK, SLP_E_SEARCH, _LEFT_OUT, _DOWNLINK, _POPULATION_FULL, or _ORDER for a genetic
 * algorithm while there are musts. Cost: constant. */
slp_status slp_start(slp_planner *planner, const slp_search *search);

/* Does `work` more units of work. One unit is about one line of sight and one slew time. A step
 * may overrun by one move, which the next step makes up for, so only the sum of all steps decides
 * the result.
 * Returns SLP_OK while there is more to do, then SLP_DONE; or SLP_E_NOT_STARTED, _EXHAUSTED,
 * _COMMITTED, _EPHEMERIS or _WHEELS. Cost: the work, and up to two reads unless the model has
 * `skip_step_checks`. */
slp_status slp_step(slp_planner *planner, uint32_t work);

/* ---- Reading ---- */

enum {
    SLP_TARGET_PLANNED = 1,
    SLP_TARGET_COMMITTED = 2,
    SLP_TARGET_PINNED = 4,
    SLP_TARGET_PIN_LOST = 8,
    SLP_TARGET_FAILED = 16,
    SLP_TARGET_FLOWN = 32,     /* kept only for a late verdict */
    SLP_TARGET_HELD = 64,      /* a stereo order that has begun */
    SLP_TARGET_MUST = 0x10000, /* see slp_set_musts */
    /* Only an observation has these. */
    SLP_VIEW_REVERSED = 128, /* the strip is scanned from its end */
    SLP_VIEW_SECOND = 256,
    SLP_VIEW_THIRD = 512
};

typedef struct slp_observation {
    int64_t start_ms;
    int64_t end_ms;
    uint32_t id;
    int32_t slew_ms; /* the slew ends settle_ms before the start. With SLP_TRACKING, it is 0 once it
                        has ended. */
    int32_t torque_ms; /* the time at full torque that the score pays for: the slew's, and with
                          SLP_TRACKING that of a turn home before it */
    uint32_t flags;    /* SLP_TARGET_... and SLP_VIEW_... */
} slp_observation;

/* Checks the tables and every constraint of the best plan, then copies up to `room` observations,
 * in time order from number `first` on, and stores in `*total` how many the plan has. To
 * read in pages while the search runs, see slp_read_revisions.
 * Returns SLP_OK, SLP_E_EXHAUSTED, _COMMITTED, _RENEWING, _EPHEMERIS or _WHEELS. Cost: a read, and
 * a walk along the plan. */
slp_status slp_read_plan(slp_planner *planner, uint32_t first, slp_observation *observations,
                         uint32_t room, uint32_t *total);

/* Counters that wrap round. They are saved, so a restore takes them back. */
typedef struct slp_revisions {
    uint32_t plan;    /* goes up whenever slp_read_plan may give something else */
    uint32_t windows; /* likewise for slp_read_windows */
    uint32_t edits;   /* goes up with each edit, replan or start that is accepted */
} slp_revisions;

/* Stores the revisions. Two reads are of one plan if `plan` is the same before the first and after
 * the second.
 * Returns SLP_OK. Cost: constant. */
slp_status slp_read_revisions(slp_planner *planner, slp_revisions *revisions);

/* Stores the capacity that the planner was set up with.
 * Returns SLP_OK. Cost: constant. */
slp_status slp_read_capacity(slp_planner *planner, slp_capacity *capacity);

/* Stores the SLP_TARGET_... flags of one target.
 * Returns SLP_OK or SLP_E_UNKNOWN_TARGET. Cost: a read. */
slp_status slp_read_target(slp_planner *planner, uint32_t id, uint32_t *flags);

typedef struct slp_report {
    int64_t score;        /* of the best plan, without what is done */
    int64_t work;         /* since the last start, edit or replan */
    int64_t budget;       /* 0 while there is no limit, or the default is not yet sized */
    int64_t best_work;    /* the work at which the best plan was found */
    int64_t evaluations;  /* chromosomes scored, or moves tried */
    int64_t exhausted_ms; /* with SLP_E_EXHAUSTED: when the store runs out */
    uint32_t exhausted_store;
    slp_status plan_status; /* what slp_read_plan returns */
    uint32_t done;          /* 1 once the search has ended */
    uint32_t generations;   /* or sweeps of SLP_AUTO */
    uint32_t observations;
    uint32_t committed;
    uint32_t lost_pins;
    uint32_t lost_windows; /* how often one found on board had no room, or had to give it up */
    uint32_t used_bytes_high_water;
    slp_capacity used;
    slp_capacity high_water;
    uint32_t refusals[SLP_STATUS_SLOTS]; /* by status */
    uint32_t outcomes;                   /* logged so far */
    uint32_t waiting_sites; /* whose further windows will be found when there is room */
    uint32_t withheld;      /* observations kept out until slp_step has renewed or timed them */
    uint32_t in_keep_out; /* 1 if the body is in the Sun's cone, or its turn home from where it was
                             measured crosses it */
    uint32_t safe_mode;   /* 1 to ask for it, while the plan's status is SLP_E_WHEELS */
    int64_t final_shortfalls[SLP_STORES]; /* by which the plan misses the model's final_levels */
    uint32_t downlinks;                   /* in the plan */
    uint32_t late_files; /* on board, committed or pinned, that the plan does not deliver in time */
    uint32_t missing_musts; /* that are neither flown nor in the plan */
} slp_report;

/* Stores the score, the progress of the search and the counters.
 * Returns SLP_OK. Cost: a read. */
slp_status slp_read_report(slp_planner *planner, slp_report *report);

/* ---- Checking and saving. The saved form is versioned, checksummed and the same on every
 * processor. ---- */

/* Checks every invariant: checksums, tables, the plan and the search.
 * Returns SLP_OK or SLP_E_CORRUPT. Cost: about as much as loading the problem. */
slp_status slp_check(slp_planner *planner);

/* Stores the size of the saved state in `*bytes`, and writes it if `room` is enough. A null buffer
 * with no room just asks for the size.
 * Returns SLP_OK or SLP_E_BUFFER. Cost: a read, and a unit of work for each 12 bytes written. */
slp_status slp_save(slp_planner *planner, uint8_t *buffer, size_t room, size_t *bytes);

/* Stores the capacity of the planner that was saved, to size the memory for slp_restore.
 * Returns SLP_OK, SLP_E_SAVE_DAMAGED or _SAVE_VERSION. Cost: one pass over the save. */
slp_status slp_saved_capacity(const uint8_t *saved, size_t saved_bytes, slp_capacity *capacity);

/* Sets up a planner in `memory` that goes on exactly as the saved one would have. A save of an
 * earlier release opens whole, but its search may begin again. A save that fails its checksum
 * leaves `memory` untouched.
 * Returns SLP_OK, SLP_E_SAVE_DAMAGED, _SAVE_VERSION, _LEFT_OUT or _MEMORY.
 * Cost: that of slp_save and slp_check together. */
slp_status slp_restore(void *memory, size_t bytes, const uint8_t *saved, size_t saved_bytes,
                       slp_planner **planner);

/* ---- The same three in slices, for a task with a deadline ----
 *
 * Zero an slp_slices, and repeat the call with the same arguments while it returns SLP_OK. It ends
 * with SLP_DONE or an error, and either zeroes the slp_slices again. A slice costs about `work`, in
 * the unit of slp_step, and up to two reads.
 *
 * The planner may be read between slices. After an edit, or a step that had work to do, the next
 * slice returns SLP_E_CHANGED, and the one after that begins again. */

/* The members are the core's own. */
typedef struct slp_slices {
    uint32_t phase;
    uint32_t stage;
    uint32_t cursor[2];
    uint32_t crc;
    uint32_t touches;
} slp_slices;

/* One slice of slp_check. Returns SLP_OK, SLP_DONE, SLP_E_CHANGED or _CORRUPT. */
slp_status slp_check_slice(slp_planner *planner, slp_slices *slices, uint32_t work);

/* One slice of slp_save. The buffer must not change until the end.
 * Returns SLP_OK, SLP_DONE, SLP_E_CHANGED or _BUFFER. */
slp_status slp_save_slice(slp_planner *planner, slp_slices *slices, uint32_t work, uint8_t *buffer,
                          size_t room, size_t *bytes);

/* One slice of slp_restore. The save must not change until the end, when `*planner` is stored.
 * Returns SLP_OK, SLP_DONE, an error of slp_restore, or SLP_E_CORRUPT if `memory` changed. */
slp_status slp_restore_slice(void *memory, size_t bytes, const uint8_t *saved, size_t saved_bytes,
                             slp_slices *slices, uint32_t work, slp_planner **planner);

#ifdef __cplusplus
}
#endif

#endif
