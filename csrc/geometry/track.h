/* Lines of sight. The vector from satellite to target is far smoother than its direction, so a
 * track holds that vector as cubic pieces and normalises it on use. */
#ifndef SLP_TRACK_H
#define SLP_TRACK_H

#include "math/fixed.h"
#include "math/tables.h"
#include "slewplan.h"

/* A unit vector, Q27. */
typedef struct slp_direction {
    int32_t axis[3];
} slp_direction;

#define SLP_UNIT 0x8000000

/* The sum of terms[k] x^k for x from -1/2 to 1/2. Q30, scaled so that |terms[0]| is 1/2. */
typedef struct slp_cubic {
    int32_t terms[4][3];
} slp_cubic;

/* False if the piece is too short to have a direction, or is not well-conditioned. */
bool slp_cubic_fit(const slp_track_piece *piece, slp_cubic *cubic);

/* An upper bound on how fast the direction turns, in radians a piece, Q16; or 0 if the cubic is not
 * well-conditioned. A well-conditioned cubic's length stays between 0.3 and 0.99, which all
 * arithmetic below relies on. */
uint32_t slp_cubic_turn_q16(const slp_cubic *cubic);

/* Rounded down. Slow. */
uint32_t slp_length(const int32_t vector[3]);

/* The length of the difference of two vectors whose parts differ by less than 2^31. Slow. */
uint32_t slp_distance(const int32_t one[3], const int32_t other[3]);

/* False for the zero vector. */
bool slp_direction_from(const int32_t vector[3], slp_direction *direction);

bool slp_direction_is_unit(const slp_direction *direction);

SLP_INLINE int32_t slp_cubic_axis(const slp_cubic *cubic, uint32_t axis, int32_t x_q32) {
    int32_t sum = cubic->terms[2][axis] + slp_mul_high(cubic->terms[3][axis], x_q32);
    sum = cubic->terms[1][axis] + slp_mul_high(sum, x_q32);
    return cubic->terms[0][axis] + slp_mul_high(sum, x_q32);
}

/* 1 / length, for a length from 0.3 to 0.99: interpolate, then one Newton step, to within 1e-6. */
static inline int32_t slp_inverse_length_q29(int32_t square_q28) {
    const uint16_t *row = &slp_inverse_root_q14[square_q28 >> 21];
    const int32_t part_q15 = (square_q28 >> 6) & 0x7FFF;
    const int32_t rough_q29 =
        ((int32_t)row[0] * 0x8000) - (((int32_t)row[0] - (int32_t)row[1]) * part_q15);
    const int32_t one_q24 = slp_mul_high(slp_mul_high(rough_q29, rough_q29), square_q28 * 4);
    return rough_q29 + slp_mul_high(rough_q29, (0x1000000 - one_q24) * 128);
}

static inline void slp_cubic_direction(const slp_cubic *cubic, int32_t x_q32, slp_direction *out) {
    const int32_t x = slp_cubic_axis(cubic, 0U, x_q32);
    const int32_t y = slp_cubic_axis(cubic, 1U, x_q32);
    const int32_t z = slp_cubic_axis(cubic, 2U, x_q32);
    const int32_t inverse_q29 =
        slp_inverse_length_q29(slp_mul_high(x, x) + slp_mul_high(y, y) + slp_mul_high(z, z));
    out->axis[0] = slp_mul_high(x, inverse_q29);
    out->axis[1] = slp_mul_high(y, inverse_q29);
    out->axis[2] = slp_mul_high(z, inverse_q29);
}

#endif
