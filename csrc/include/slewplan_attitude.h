/* Guidance: the attitude to fly at any time. docs/design/attitude.md defines it.
 *
 * It needs a model with SLP_TRACKING or `guidance`, a capacity with orbit_points, and a table from
 * slp_set_ephemeris, which gives the orbit frame and the Sun. Until there is a table, the plan's
 * status is SLP_E_EPHEMERIS. Each table must cover the time of the last replan, and with a keep-out
 * it must give the Sun. Only observations that it covers are planned.
 *
 * The plan leaves from an anchor: the end of what is committed, or home once a turn home has begun
 * inside the commit horizon. No step or edit changes the guidance before the anchor. A new agility,
 * or a table that corrects the orbit, may. */
#ifndef SLEWPLAN_ATTITUDE_H
#define SLEWPLAN_ATTITUDE_H

#include "slewplan_sight.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    SLP_PHASE_HOME = 0, /* in the orbit frame, or with the panels to the Sun */
    SLP_PHASE_TURN_OUT = 1,
    SLP_PHASE_DIRECT_TURN = 2,
    SLP_PHASE_SETTLING = 3,
    SLP_PHASE_OBSERVING = 4,
    SLP_PHASE_TURN_HOME = 5,
    SLP_PHASE_DOWNLINK = 6 /* a fixed antenna is on the station that `id` names */
};

/* The guidance asks for over a thousandth more than the model's limit, or than
 * SLP_MAX_BODY_RATE_NRAD_S. With SLP_TRACKING that happens only while a body that was already past
 * a limit comes back. With SLP_REST_TO_REST it happens in any gap that is too short for its turn,
 * and by any amount: the body cannot follow that, and will reach the next observation late. */
enum { SLP_GUIDANCE_OVER_RATE = 1, SLP_GUIDANCE_OVER_ACCEL = 2 };

typedef struct slp_guidance {
    int32_t attitude_q30[4];  /* x, y, z and the scalar, times 2^30, from the inertial frame to the
                                 body. Its sign may change from one call to the next. */
    int32_t rate_nrad_s[3];   /* against the inertial frame, along the body's axes */
    int32_t accel_nrad_s2[3]; /* likewise */
    uint32_t phase;           /* SLP_PHASE_... */
    uint32_t id;              /* of the target; 0 at home and on the way there */
    uint32_t flags;           /* SLP_GUIDANCE_... */
} slp_guidance;

/* Stores what the attitude controller is to follow at `time_ms`, by the best plan so far.
 *
 * Returns SLP_OK, or: SLP_E_AGILITY if the model asks for no guidance; SLP_E_TIME if the time is
 * before the last replan or past the horizon limit; SLP_E_EPHEMERIS if the table does not cover the
 * time, or the ends of the turn that it lies in; SLP_E_EXHAUSTED, _COMMITTED or _WHEELS while there
 * is no plan to fly; SLP_E_NULL, SLP_E_CORRUPT or SLP_E_LEFT_OUT.
 *
 * The cost grows only with the logarithm of the plan's length, so a control loop can call it. For
 * that, it takes the checksum of the planner's header alone. A bit that has flipped in the tables
 * can give a wrong answer, though no wild access, until the next call of another kind finds it. */
slp_status slp_read_guidance(slp_planner *planner, int64_t time_ms, slp_guidance *guidance);

#ifdef __cplusplus
}
#endif

#endif
