/* The attitudes that the body follows: on an aimed point, or in the orbit frame. Times are those of
 * the ephemeris table, which must cover them. */
#ifndef SLP_FRAME_H
#define SLP_FRAME_H

#include "attitude/rotation.h"
#include "geometry/ephemeris.h"

/* An attitude against the inertial frame, and its rate along the body's axes. */
typedef struct slp_motion {
    slp_rotation attitude;
    int32_t rate[3];
} slp_motion;

/* The vector to an aimed point, and how far that goes in `stride_ms`. They share any one unit. */
typedef struct slp_aim {
    int32_t offset[3];
    int32_t stride[3];
    int32_t stride_ms;
} slp_aim;

/* Where an attitude has +Z. */
void slp_boresight(const slp_rotation *attitude, slp_direction *boresight);

/* The aim of a piece of track that lasts `piece_ms`, at x from -4.5 to 4.5. */
void slp_aim_on_track(const slp_cubic *cubic, int32_t x_q26, int32_t piece_ms, slp_aim *aim);

/* How fast the aim changes, as a rate: no slower than it turns. */
int32_t slp_aim_pace(const slp_aim *aim);

/* The orbit frame's y, at no set length. It turns by under 1e-6 radians a second, which the rates
 * here leave out. */
void slp_orbit_y(const slp_orbit *orbit, int32_t time_ms, int32_t y[3]);

/* No more than the angle from the boresight to the nadir, and cheap. */
int32_t slp_least_off_nadir(const slp_orbit *orbit, int32_t time_ms, const slp_rotation *attitude);

/* +Z on the aimed point, and +Y nearest to `y`. False if that is too near +Z to say. */
bool slp_aimed_motion(const slp_aim *aim, const int32_t y[3], slp_motion *motion);

/* The orbit frame. False if the table has no plane at this time. */
bool slp_home_motion(const slp_orbit *orbit, int32_t time_ms, slp_motion *motion);

#endif
