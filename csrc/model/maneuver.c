#include "model/maneuver.h"

/* Pi, and 5e-5 for what slp_root_angle_q29 may overstate of the angle that is taken from it.
 * Near a right angle that reaches 5.3e-5, but there the chord's margin has 1e-5 to spare. */
#define SAFE_PI_Q26 210832070U

void slp_agility_init(slp_agility *agility, uint32_t rate_nrad_s, uint32_t accel_nrad_s2) {
    /* 2000^2 * 1e9 ms^2 / (nrad/s^2), Q12: the most that 64 bits hold. */
    const uint64_t square_q12 = slp_divide((uint64_t)4000000000000000U << 12, accel_nrad_s2);
    const uint64_t ramp_q2 = slp_divide((uint64_t)rate_nrad_s * 4000U, accel_nrad_s2);
    agility->ms_per_root_rad_q10 = slp_sqrt((square_q12 + 1U) << 8) + 1U;
    agility->ms_per_rad_q8 = (uint32_t)slp_divide((uint64_t)1000000000000U << 8, rate_nrad_s) + 1U;
    /* A ramp this long means that no turn ever reaches the rate limit. */
    const uint32_t held_q2 = (ramp_q2 < (1U << 25)) ? (uint32_t)ramp_q2 : (1U << 25);
    agility->ramp_ms_q2 = held_q2 + 1U;
    agility->full_torque_ms = (int32_t)(held_q2 >> 1);
}

/* Near half a turn the chord says little about the angle, so measure to the opposite direction. */
int32_t slp_obtuse_slew_ms(const slp_agility *agility, const slp_direction *from,
                           const slp_direction *to) {
    int64_t chord2_q54 = 0;
    uint32_t angle_q26 = SAFE_PI_Q26;
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        const int32_t part =
            slp_max(slp_abs(from->axis[axis] + to->axis[axis]) - SLP_CHORD_MARGIN_Q27, 0);
        chord2_q54 += (int64_t)part * part;
    }
    /* Only vectors that are not of unit length reach the end of the table. */
    const int64_t wide_q30 = chord2_q54 >> 24;
    const uint32_t chord2_q30 =
        (wide_q30 < (int64_t)SLP_MAX_CHORD2_Q30) ? (uint32_t)wide_q30 : SLP_MAX_CHORD2_Q30;
    if (chord2_q30 != 0U) {
        const uint32_t root_q29 = slp_root_angle_q29(chord2_q30);
        angle_q26 -= slp_umul_high(root_q29, root_q29);
    }
    /* The square root is slow, and only a turn that never reaches the rate limit needs it. */
    const uint32_t cruise_ms_q2 = slp_umul_high(angle_q26, agility->ms_per_rad_q8);
    return (cruise_ms_q2 >= agility->ramp_ms_q2)
               ? slp_coasting_ms(agility, angle_q26)
               : slp_turn_ms(agility, slp_sqrt((uint64_t)angle_q26 << 32) + 1U);
}
