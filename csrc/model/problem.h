/* The problem's tables. Times here are 32-bit milliseconds after `origin_ms`, which moves up with
 * each replan, so the clock never wraps. */
#ifndef SLP_PROBLEM_H
#define SLP_PROBLEM_H

#include "geometry/view.h"
#include "model/maneuver.h"

#define SLP_NO_INDEX 0xFFFFU

/* Every stored time lies within this of the origin. */
#define SLP_TIME_BOUND_MS (SLP_MAX_HORIZON_MS + SLP_MAX_TIME_STEP_MS)

/* In order of `id`. */
typedef struct slp_target {
    uint32_t id;
    int32_t value;
    int32_t duration_ms;
    uint32_t flags; /* SLP_TARGET_PINNED, _PIN_LOST and _FAILED */
    /* Derived. */
    int64_t reward; /* the value less the cost of imaging */
} slp_target;

/* In order of arrival, as are their cubics. */
typedef struct slp_window {
    int32_t open_ms;
    int32_t close_ms;
    uint16_t target;
    uint16_t piece_count;
    /* Derived. */
    uint32_t first_piece;
    uint64_t pieces_per_ms_q52;
    int32_t first_start_ms; /* on the time grid; past last_start_ms if the window is of no use */
    int32_t last_start_ms;
    int32_t duration_ms;
    int32_t unsteady_ms; /* a slew with this much time stays feasible if it is given more */
} slp_window;

/* In order, without overlap. */
typedef struct slp_supply {
    int32_t start_ms;
    int32_t end_ms;
    int32_t flow;
    int32_t unused;
    /* Derived. */
    int64_t reserve; /* the level at start_ms that lasts to the end, with no observation */
} slp_supply;

/* In order, without overlap. */
typedef struct slp_blackout {
    int32_t start_ms;
    int32_t end_ms;
} slp_blackout;

typedef struct slp_levels {
    int64_t of[SLP_STORES];
} slp_levels;

typedef struct slp_problem {
    slp_model model;
    slp_capacity capacity;
    slp_capacity high_water;

    int64_t origin_ms; /* on the caller's clock, and on its time grid */
    slp_levels levels; /* at now_ms */
    int32_t now_ms;
    int32_t end_ms;
    int32_t commit_ms; /* no new slew begins before this */
    slp_direction pointing;
    uint32_t done_count;

    uint32_t target_count;
    uint32_t window_count;
    uint32_t piece_count;
    uint32_t supply_count[SLP_STORES];
    uint32_t blackout_count;

    /* Derived from the model. */
    slp_agility agility;
    int32_t grid_ms;
    uint32_t imaging_cost_per_ms_q16;
    uint32_t torque_cost_per_ms_q16;
    bool has_stores;

    slp_target *targets;
    slp_window *windows;
    slp_cubic *cubics;
    slp_supply *supply[SLP_STORES];
    slp_blackout *blackouts;

    /* For windows found on board. */
    slp_orbit orbit;
    slp_limits limits;     /* derived */
    slp_site_entry *sites; /* one for each target; null without a capacity for orbit points */
    uint32_t lost_windows;
} slp_problem;

SLP_INLINE bool slp_has_sites(const slp_problem *problem) {
    return (SLP_WITH_SIGHT != 0) && (problem->sites != NULL);
}

slp_status slp_model_check(const slp_model *model);

/* Fills in what is derived from `problem->model`. */
void slp_problem_derive_model(slp_problem *problem);

void slp_target_derive(const slp_problem *problem, slp_target *target);

/* The derived members that depend on the track. False if one of its cubics is not well-conditioned.
 */
bool slp_window_derive_track(const slp_problem *problem, slp_window *window);

/* The derived members that depend on the horizon. */
void slp_window_derive_starts(const slp_problem *problem, slp_window *window);

/* Appends a window whose cubics already stand, well-conditioned, after the last ones in use. */
void slp_problem_append_window(slp_problem *problem, uint32_t target, int32_t open_ms,
                               int32_t close_ms, uint32_t piece_count);

/* Whether a target has this id. Stores where it stands, or would stand. */
bool slp_target_find(const slp_problem *problem, uint32_t id, uint32_t *place);

/* The last time on the grid that is not after `clock_ms`; both on the caller's clock. */
int64_t slp_grid_origin_ms(const slp_problem *problem, int64_t clock_ms);

/* False if the caller's time is further than the horizon limit from now. */
bool slp_local_time(const slp_problem *problem, int64_t clock_ms, int32_t *local_ms);

/* The first time on the grid that is not before `time_ms`. */
int32_t slp_grid_up(const slp_problem *problem, int32_t time_ms);

int64_t slp_slew_cost(const slp_problem *problem, int32_t slew_ms);

#endif
