/* What the searches and the maneuvers say to each other. */
#ifndef SLP_TRANSITION_H
#define SLP_TRANSITION_H

#include "model/problem.h"

/* Where the boresight is at one end of an observation. */
typedef struct slp_pose {
    int32_t time_ms;
    slp_direction sight;
    uint32_t window; /* or one of these, for the origin of a plan */
} slp_pose;

#define SLP_POSE_ANCHOR 0xFFFEU /* the problem's pointing, or with guidance its anchor */
#define SLP_POSE_HOME 0xFFFDU   /* with guidance: in the orbit frame, and no turn has begun */

/* What the satellite does between two observations. */
typedef struct slp_transition {
    int32_t slew_ms;   /* of the slew that ends settle_ms before the second */
    int32_t torque_ms; /* the delta t that the score pays for */
    int32_t home_ms;   /* of a turn home that begins as the first ends, with SLP_TRACKING */
} slp_transition;

/* The start of an observation, and the transition that leads to it. */
typedef struct slp_fit {
    slp_pose pose;
    slp_transition transition;
} slp_fit;

/* How to look for a start. All zero gives the earliest, to a millisecond or two. */
typedef struct slp_effort {
    int32_t guess_slew_ms;
    int32_t spare_ms;      /* any start with no more than this to spare will do */
    int32_t not_before_ms; /* on the time grid */
    bool every_blackout;   /* otherwise the search gives up after passing 16 */
} slp_effort;

#endif
