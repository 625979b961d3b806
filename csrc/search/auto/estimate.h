/* A quick estimate of a slew's time, which only ranks candidates. It takes a line of sight to move
 * steadily for a while, and reads the time of a rest-to-rest turn from a table. */
#ifndef SLP_ESTIMATE_H
#define SLP_ESTIMATE_H

#include "search/auto/scales.h"

#define SLP_FINE_CHORDS 32U   /* up to 14 degrees */
#define SLP_COARSE_CHORDS 32U /* up to a right angle */

typedef struct slp_estimator {
    int32_t turn_ms[SLP_FINE_CHORDS + SLP_COARSE_CHORDS + 1U]; /* by the square of the chord */
} slp_estimator;

/* The line of sight at the start of an observation, near one time. Q12. */
typedef struct slp_sight_line {
    int32_t time_ms;
    int16_t sight[3];
    int16_t drift[3]; /* in 2^SLP_DRIFT_SHIFT ms */
} slp_sight_line;

void slp_estimator_init(slp_estimator *estimator, const slp_agility *agility);

/* Fits the line to the window's track just after `time_ms`. */
void slp_sight_line_fit(slp_sight_line *line, const slp_problem *problem, const slp_window *window,
                        int32_t time_ms);

/* Where the line is at `time_ms`. */
SLP_INLINE void slp_sight_line_at(const slp_sight_line *line, int32_t time_ms, int16_t sight[3]) {
    const int32_t reach_ms = 3 << SLP_DRIFT_SHIFT;
    const int32_t ahead_q12 =
        slp_min(slp_max(time_ms - line->time_ms, -reach_ms), reach_ms) >> (SLP_DRIFT_SHIFT - 12U);
    sight[0] = (int16_t)(line->sight[0] + ((line->drift[0] * ahead_q12) >> 12));
    sight[1] = (int16_t)(line->sight[1] + ((line->drift[1] * ahead_q12) >> 12));
    sight[2] = (int16_t)(line->sight[2] + ((line->drift[2] * ahead_q12) >> 12));
}

/* The turn between two directions. */
SLP_INLINE int32_t slp_estimate_turn_ms(const slp_estimator *estimator, const int32_t from[3],
                                        const int16_t to[3]) {
    const int32_t x = to[0] - from[0];
    const int32_t y = to[1] - from[1];
    const int32_t z = to[2] - from[2];
    const uint32_t chord2_q24 = (uint32_t)((x * x) + (y * y) + (z * z));
    uint32_t place_q8 = chord2_q24 >> 7;
    if (place_q8 >= (SLP_FINE_CHORDS << 8)) {
        place_q8 = ((SLP_FINE_CHORDS - 1U) << 8) + (chord2_q24 >> 12);
        place_q8 = (uint32_t)slp_min((int32_t)place_q8,
                                     (int32_t)((SLP_FINE_CHORDS + SLP_COARSE_CHORDS) << 8) - 1);
    }
    const int32_t *row = &estimator->turn_ms[place_q8 >> 8];
    return row[0] + (((row[1] - row[0]) * (int32_t)(place_q8 & 0xFFU)) >> 8);
}

/* The slew from the direction `from` to a start at `start_ms`. */
SLP_INLINE int32_t slp_estimate_slew_ms(const slp_estimator *estimator, const int32_t from[3],
                                        const slp_sight_line *line, int32_t start_ms) {
    int16_t to[3];
    slp_sight_line_at(line, start_ms, to);
    return slp_estimate_turn_ms(estimator, from, to);
}

#endif
