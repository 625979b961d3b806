#include "search/auto/estimate.h"

#define LONGEST_TURN_MS 0x400000 /* keeps the interpolation in 32 bits */

void slp_estimator_init(slp_estimator *estimator, const slp_agility *agility) {
    for (uint32_t i = 0U; i <= (SLP_FINE_CHORDS + SLP_COARSE_CHORDS); i++) {
        /* The time is a fourth root at first, so a line from 0 would lie far under it. */
        const uint32_t fine_q30 = (i == 0U) ? (1U << 17) : (i << 21);
        const uint32_t chord2_q30 =
            (i <= SLP_FINE_CHORDS) ? fine_q30 : ((((i + 1U) - SLP_FINE_CHORDS) << 26) - 1U);
        estimator->turn_ms[i] = slp_min(slp_chord_turn_ms(agility, chord2_q30), LONGEST_TURN_MS);
    }
}

void slp_sight_line_fit(slp_sight_line *line, const slp_problem *problem, const slp_window *window,
                        int32_t time_ms) {
    uint32_t halvings = 0U;
    while (((1 << SLP_DRIFT_SHIFT) >> halvings) >
           (window->last_start_ms - window->first_start_ms)) {
        halvings++;
    }
    const int32_t span_ms = (1 << SLP_DRIFT_SHIFT) >> halvings;
    slp_pose near;
    slp_pose far;
    line->time_ms =
        slp_max(slp_min(time_ms, window->last_start_ms - span_ms), window->first_start_ms);
    slp_start_pose(problem, window, line->time_ms, &near);
    slp_start_pose(problem, window, line->time_ms + span_ms, &far);
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        const int32_t drift =
            ((far.sight.axis[axis] - near.sight.axis[axis]) >> 15) * (1 << halvings);
        line->sight[axis] = (int16_t)(near.sight.axis[axis] >> 15);
        line->drift[axis] = (int16_t)slp_min(slp_max(drift, -0x1000), 0x1000);
    }
}
