#include "geometry/track.h"

#define HALF_Q30 0x20000000

uint32_t slp_length(const int32_t vector[3]) {
    uint64_t square = 0U;
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        square += (uint64_t)((int64_t)vector[axis] * vector[axis]);
    }
    return slp_sqrt(square);
}

uint32_t slp_distance(const int32_t one[3], const int32_t other[3]) {
    const int32_t difference[3] = {one[0] - other[0], one[1] - other[1], one[2] - other[2]};
    return slp_length(difference);
}

/* Six times a coefficient of the cubic through the samples at x = -1/2, -1/4, 1/4 and 1/2. */
static SLP_ONE_COPY int64_t term_of(const slp_track_piece *piece, uint32_t power, uint32_t axis) {
    static const int8_t weights[4][4] = {
        {-1, 4, 4, -1}, {2, -16, 16, -2}, {16, -16, -16, 16}, {-32, 64, -64, 32}};
    int64_t term = 0;
    for (uint32_t i = 0U; i < 4U; i++) {
        term += (int64_t)piece->samples[i][axis] * weights[power][i];
    }
    return term;
}

bool slp_cubic_fit(const slp_track_piece *piece, slp_cubic *cubic) {
    int32_t middle[3];
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        middle[axis] = (int32_t)(term_of(piece, 0U, axis) >> 4);
    }
    const int64_t length = (int64_t)slp_length(middle) * 16;
    bool fits = length >= (1 << 22);
    if (fits) {
        const int64_t scale_q31 = (int64_t)slp_divide((uint64_t)1U << 60, (uint64_t)length);
        for (uint32_t i = 0U; i < 12U; i++) {
            const int64_t term = term_of(piece, i / 3U, i % 3U);
            fits = fits && slp_within_wide(term, -3 * length, 3 * length);
            cubic->terms[i / 3U][i % 3U] = fits ? (int32_t)((term * scale_q31) >> 31) : 0;
        }
    }
    return fits && (slp_cubic_turn_q16(cubic) != 0U);
}

uint32_t slp_cubic_turn_q16(const slp_cubic *cubic) {
    const int32_t *middle = cubic->terms[0];
    uint32_t lengths[4];
    uint32_t stray = 0U;
    uint32_t stray_along = 0U;
    uint32_t turn_q16 = 0U;
    lengths[0] = slp_length(middle);
    for (uint32_t power = 1U; power < 4U; power++) {
        const int32_t *term = cubic->terms[power];
        int32_t along_q26 = 0;
        for (uint32_t axis = 0U; axis < 3U; axis++) {
            along_q26 += slp_mul_high(term[axis], middle[axis]) >> 2;
        }
        lengths[power] = slp_length(term);
        stray += lengths[power] >> power;
        stray_along += (uint32_t)slp_abs(along_q26) >> power;
    }
    if (((lengths[0] - ((uint32_t)HALF_Q30 - 0x4000U)) <= 0x8000U) &&
        (lengths[2] <= (uint32_t)HALF_Q30) && (lengths[3] <= (uint32_t)HALF_Q30) &&
        (stray <= (((uint32_t)HALF_Q30 / 5U) * 7U)) && (stray_along <= (0x1000000U / 5U) * 2U)) {
        const uint32_t speed_q30 = lengths[1] + lengths[2] + lengths[3];
        const uint32_t shortest_q14 = (0x1000000U - stray_along) >> 11;
        turn_q16 = (speed_q30 / shortest_q14) + 1U;
    }
    return turn_q16;
}

bool slp_direction_from(const int32_t vector[3], slp_direction *direction) {
    int32_t scaled[3] = {vector[0], vector[1], vector[2]};
    uint32_t length = slp_length(scaled);
    if (length == 0U) {
        return false;
    }
    /* A short vector's length would round too coarsely. */
    if (length < 0x20000000U) {
        const int32_t factor = (int32_t)(0x20000000U / length);
        for (uint32_t axis = 0U; axis < 3U; axis++) {
            scaled[axis] *= factor;
        }
        length = slp_length(scaled);
    }
    const int64_t scale_q32 = (int64_t)slp_divide((uint64_t)1U << 59, length);
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        direction->axis[axis] = (int32_t)((scaled[axis] * scale_q32) >> 32);
    }
    return true;
}

bool slp_direction_is_unit(const slp_direction *direction) {
    return (slp_length(direction->axis) - ((uint32_t)SLP_UNIT - 512U)) <= 1024U;
}
