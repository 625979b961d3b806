/* The rest-to-rest turn of eqs. 10 to 12: how long it takes to turn through an angle. */
#ifndef SLP_MANEUVER_H
#define SLP_MANEUVER_H

#include "model/track.h"

typedef struct slp_agility {
    uint32_t ms_per_root_rad_q10; /* 2 / sqrt(acceleration) */
    uint32_t ms_per_rad_q8;       /* 1 / rate */
    uint32_t ramp_ms_q2;          /* rate / acceleration */
    int32_t full_torque_ms;       /* 2 rate / acceleration: the longest slew without a coast */
} slp_agility;

/* No slew is longer, at any agility inside the limits. */
#define SLP_MAX_SLEW_MS (1 << 26)

/* Added to each axis of a chord: the tolerance of two tracks, and 4e-6 for our own rounding. */
#define SLP_CHORD_MARGIN_Q27 3222

/* Where slp_arc_factor_q20 ends: a little past a right angle. */
#define SLP_MAX_CHORD2_Q30 0x83FFFFFFU

void slp_agility_init(slp_agility *agility, uint32_t rate_nrad_s, uint32_t accel_nrad_s2);

int32_t slp_obtuse_slew_ms(const slp_agility *agility, const slp_direction *from,
                           const slp_direction *to);

static inline uint32_t slp_interpolate(const uint32_t *row, uint32_t part_q16) {
    return row[0] + (((row[1] - row[0]) * part_q16) >> 16);
}

/* The square root of the angle under a chord, Q29, never too small. The chord is not 0. */
static inline uint32_t slp_root_angle_q29(uint32_t chord2_q30) {
    const uint32_t zeros = slp_leading_zeros(chord2_q30);
    const uint32_t mantissa = chord2_q30 << zeros;
    const uint32_t root_q20 =
        slp_interpolate(&slp_fourth_root_q20[(mantissa >> 25) & 63U], (mantissa >> 9) & 0xFFFFU);
    const uint32_t arc_q20 =
        slp_interpolate(&slp_arc_factor_q20[chord2_q30 >> 26], (chord2_q30 >> 10) & 0xFFFFU);
    return slp_umul_high(root_q20 << 11, slp_umul_high(arc_q20 << 11, slp_octave_root_q31[zeros]));
}

/* angle / rate + rate / acceleration, rounded up. */
static inline int32_t slp_coasting_ms(const slp_agility *agility, uint32_t angle_q26) {
    const uint32_t cruise_ms_q2 = slp_umul_high(angle_q26, agility->ms_per_rad_q8);
    return (int32_t)((cruise_ms_q2 + agility->ramp_ms_q2) >> 2) + 1;
}

/* 2 sqrt(angle / acceleration), rounded up, unless that would pass the rate limit. */
static inline int32_t slp_turn_ms(const slp_agility *agility, uint32_t root_angle_q29) {
    const int32_t torque_only_ms =
        (int32_t)(slp_umul_high(root_angle_q29, agility->ms_per_root_rad_q10) >> 7) + 1;
    return (torque_only_ms <= agility->full_torque_ms)
               ? torque_only_ms
               : slp_coasting_ms(agility, slp_umul_high(root_angle_q29, root_angle_q29));
}

/* The time to turn between two lines of sight, never too short if both tracks keep their
 * tolerance. */
static inline int32_t slp_slew_ms(const slp_agility *agility, const slp_direction *from,
                                  const slp_direction *to) {
    const int32_t x = slp_abs(from->axis[0] - to->axis[0]) + SLP_CHORD_MARGIN_Q27;
    const int32_t y = slp_abs(from->axis[1] - to->axis[1]) + SLP_CHORD_MARGIN_Q27;
    const int32_t z = slp_abs(from->axis[2] - to->axis[2]) + SLP_CHORD_MARGIN_Q27;
    const int64_t chord2_q54 = ((int64_t)x * x) + ((int64_t)y * y) + ((int64_t)z * z);
    return (chord2_q54 < ((int64_t)1 << 55))
               ? slp_turn_ms(agility, slp_root_angle_q29((uint32_t)(chord2_q54 >> 24) + 1U))
               : slp_obtuse_slew_ms(agility, from, to);
}

/* The paper's delta t (eq. 4): the part of a slew that is under torque. */
static inline int32_t slp_torque_ms(const slp_agility *agility, int32_t slew_ms) {
    return slp_min(slew_ms, agility->full_torque_ms);
}

#endif
