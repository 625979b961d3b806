/* What Frama-C's Eva analyses. Each `case_` function calls the core with every valid input.
 *
 * Eva knows only a range for each variable. Where that is too coarse, a case cuts the inputs into
 * boxes that together hold them all. */
#include "__fc_builtin.h"
#include <math.h>
#include <stdint.h>

#define ANY_INT32 Frama_C_int_interval(INT32_MIN, INT32_MAX)
#define ANY_INT64 Frama_C_long_long_interval(INT64_MIN, INT64_MAX)
#define ANY_UINT32 Frama_C_unsigned_int_interval(0U, UINT32_MAX)
#define ANY_UINT64 Frama_C_unsigned_long_long_interval(0U, UINT64_MAX)
#define UP_TO(most) Frama_C_int_interval(-(most), (most))

/* The squared length of a well-conditioned cubic, 0.3^2 to 0.99^2 in Q28, with room for rounding.
 */
#define LEAST_SQUARE_Q28 24000000
#define MOST_SQUARE_Q28 264000000

/* No axis of a direction is larger, as case_cubic_direction shows. A unit is 2^27. */
#define MOST_AXIS_Q27 750000000

/* One case analyses each of these two functions, and the next builds on its contract. */

/*@ requires well_conditioned: LEAST_SQUARE_Q28 <= square_q28 <= MOST_SQUARE_Q28;
    assigns \result \from square_q28;
    ensures 0 < \result <= 2000000000; */
static inline int32_t slp_inverse_length_q29(int32_t square_q28);

/*@ requires 0 < chord2_q30 <= 0x83FFFFFF;
    assigns \result \from chord2_q30;
    ensures \result <= 682000000; */
static uint32_t slp_root_angle_q29(uint32_t chord2_q30);

/* The core's two bit-by-bit loops are analysed on their own. Their callers get the definitions
 * below in their place, because ranges through such a loop say nothing about its result. */
#define slp_sqrt core_sqrt
#define slp_divide core_divide
#include "math/fixed.c"
#undef slp_sqrt
#undef slp_divide

static uint64_t slp_divide(uint64_t dividend, uint64_t divisor) {
    /*@ assert divisor <= 0x8000000000000000; */
    return dividend / divisor;
}

/* The root rounded down, or one to either side of that, and 0 only for 0. */
static uint32_t slp_sqrt(uint64_t value) {
    if (value == 0U) {
        return 0U;
    }
    int64_t root = (int64_t)sqrt((double)value) + UP_TO(1);
    root = (root < 1) ? 1 : root;
    root = (root > UINT32_MAX) ? UINT32_MAX : root;
#ifdef SPLIT_ROOTS
    /* Keep apart the ranges of roots, each a quarter wider than the one before. */
    for (int64_t top = 1 << 17; root > top; top += top / 4) {
    }
#endif
    return (uint32_t)root;
}

#include "geometry/track.h"

/* It changes nothing: case_cubic_turn analyses it, for any cubic. */
/*@ assigns \result \from *cubic; */
uint32_t slp_cubic_turn_q16(const slp_cubic *cubic);

#include "geometry/track.c"
#include "math/angle.c"
#include "math/tables.c"
#include "math/vector.c"
#include "model/maneuver.c"

static uint32_t any_between(uint64_t least, uint64_t most) {
    return Frama_C_unsigned_int_interval(least, (most < UINT32_MAX) ? most : UINT32_MAX);
}

static void any_vector(int32_t vector[3], int32_t least, int32_t most) {
    for (int axis = 0; axis < 3; axis++) {
        vector[axis] = Frama_C_int_interval(least, most);
    }
}

static void any_cubic(slp_cubic *cubic) {
    for (int power = 0; power < 4; power++) {
        any_vector(cubic->terms[power], INT32_MIN, INT32_MAX);
    }
}

void case_fixed_point(void) {
    (void)core_sqrt(ANY_UINT64);
    (void)core_divide(ANY_UINT64, Frama_C_unsigned_long_long_interval(1U, 1ULL << 63));
    (void)slp_mul_high(ANY_INT32, ANY_INT32);
    (void)slp_umul_high(ANY_UINT32, ANY_UINT32);
    (void)slp_mul_q16_held(ANY_UINT32, ANY_UINT32, Frama_C_int_interval(0, INT32_MAX));
    (void)slp_up_to(ANY_INT64, Frama_C_long_long_interval(0, INT64_MAX));
    (void)slp_within(slp_min(ANY_INT32, ANY_INT32), slp_max(ANY_INT32, ANY_INT32), ANY_INT32);
    (void)slp_within_wide(ANY_INT64, ANY_INT64, ANY_INT64);
    (void)slp_abs(UP_TO(INT32_MAX));
    (void)slp_leading_zeros(Frama_C_unsigned_int_interval(1U, UINT32_MAX));
}

/* Boxes by eighths of `below`, and by which of its three ways slp_scale takes. */
void case_scale(void) {
    for (uint64_t least = 1U; least <= UINT32_MAX; least += (least / 8U) + 1U) {
        const uint32_t below = any_between(least, least + (least / 8U));
        const uint64_t held = 16U * (least + (least / 8U));
        const int32_t value = UP_TO(SLP_MAX_SLEW_MS + (SLP_MAX_SLEW_MS / 2));
        (void)slp_scale(value, any_between(0U, (0x100000U < held) ? 0x100000U : held), below);
        if (0x100000U < held) {
            (void)slp_scale(value, any_between(0x100000U, held), below);
        }
        if (held <= UINT32_MAX) {
            (void)slp_scale(value, any_between(held, UINT32_MAX), below);
        }
    }
}

void case_sine(void) {
    slp_angle angle;
    (void)slp_turn_of_udeg(ANY_INT32);
    slp_angle_of_turn(ANY_UINT32, &angle);
}

void case_cubic_fit(void) {
    slp_track_piece piece;
    slp_cubic cubic;
    for (int sample = 0; sample < 4; sample++) {
        any_vector(piece.samples[sample], INT32_MIN, INT32_MAX);
    }
    (void)slp_cubic_fit(&piece, &cubic);
}

void case_cubic_turn(void) {
    slp_cubic cubic;
    any_cubic(&cubic);
    (void)slp_cubic_turn_q16(&cubic);
}

static void direction_in_box(int octave, int lead, int signs) {
    const int32_t most = (1 << octave) + ((1 << octave) - 1);
    int32_t vector[3];
    slp_direction direction;
    for (int axis = 0; axis < 3; axis++) {
        const int32_t least = (axis == lead) ? (1 << octave) : 0;
        vector[axis] = (((signs >> axis) & 1) == 0) ? Frama_C_int_interval(least, most)
                                                    : Frama_C_int_interval(-most - 1, -least);
    }
    (void)slp_direction_from(vector, &direction);
}

/* Boxes by the largest axis, its octave, and the signs of all three. */
void case_direction_from(void) {
    slp_direction direction = {{0, 0, 0}};
    (void)slp_direction_from(direction.axis, &direction);
    for (int box = 0; box < (31 * 3 * 8); box++) {
        direction_in_box(box / 24, (box / 8) % 3, box % 8);
    }
    any_vector(direction.axis, INT32_MIN, INT32_MAX);
    (void)slp_direction_is_unit(&direction);
}

/* Boxes by the row of the table. */
void case_inverse_length(void) {
    for (int32_t row = LEAST_SQUARE_Q28 >> 21; row <= (MOST_SQUARE_Q28 >> 21); row++) {
        const int32_t least = slp_max(row << 21, LEAST_SQUARE_Q28);
        const int32_t most = slp_min(((row + 1) << 21) - 1, MOST_SQUARE_Q28);
        (void)slp_inverse_length_q29(Frama_C_int_interval(least, most));
    }
}

/* Each axis of each term is at most as long as slp_cubic_turn_q16 lets the term be. */
void case_cubic_direction(void) {
    const int32_t most[4] = {HALF_Q30 + 0x4001, ((HALF_Q30 / 5) * 14) + 2, HALF_Q30, HALF_Q30};
    slp_cubic cubic;
    slp_direction direction;
    for (int power = 0; power < 4; power++) {
        any_vector(cubic.terms[power], -most[power], most[power]);
    }
    slp_cubic_direction(&cubic, ANY_INT32, &direction);
    for (int axis = 0; axis < 3; axis++) {
        /*@ assert -MOST_AXIS_Q27 <= direction.axis[axis] <= MOST_AXIS_Q27; */
    }
}

/* Boxes by the octave and the row of the table, or single numbers where a row holds only one. */
void case_root_angle(void) {
    for (uint64_t least = 1U; least <= SLP_MAX_CHORD2_Q30;) {
        const uint32_t width = (0x80000000U >> slp_leading_zeros((uint32_t)least)) >> 6;
        const uint64_t next = least + ((width == 0U) ? 1U : width);
        (void)slp_root_angle_q29(any_between(least, next - 1U));
        least = next;
    }
}

void case_slew(void) {
    slp_agility agility;
    slp_direction from;
    slp_direction to;
    slp_agility_init(&agility, Frama_C_unsigned_int_interval(SLP_MIN_RATE_NRAD_S, UINT32_MAX),
                     Frama_C_unsigned_int_interval(SLP_MIN_ACCEL_NRAD_S2, UINT32_MAX));
    any_vector(from.axis, -MOST_AXIS_Q27, MOST_AXIS_Q27);
    any_vector(to.axis, -MOST_AXIS_Q27, MOST_AXIS_Q27);
    const int32_t slew_ms = slp_slew_ms(&agility, &from, &to);
    const int32_t torque_ms = slp_torque_ms(&agility, slew_ms);
    /*@ assert 0 < slew_ms <= SLP_MAX_SLEW_MS; */
    /*@ assert 0 <= torque_ms <= SLP_MAX_SLEW_MS; */
}
