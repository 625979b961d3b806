#include "attitude/rotation.h"

#define TERMS 10U

/* With h half the angle of a rotation. */
typedef struct half_angle {
    int32_t cosine_q30;
    int32_t sinc_q30;       /* sin h / h */
    int32_t versine_q30;    /* (1 - cos h) / h^2 */
    int32_t sine_short_q30; /* (h - sin h) / h^3 */
} half_angle;

static int32_t polynomial_q30(const int32_t terms_q30[TERMS], int32_t x_q30) {
    int32_t sum_q30 = 0;
    for (uint32_t i = 0U; i < TERMS; i++) {
        sum_q30 = terms_q30[i] + (int32_t)(((int64_t)sum_q30 * x_q30) >> 30);
    }
    return sum_q30;
}

static void halve(const int32_t vector[3], half_angle *half) {
    /* Taylor's series in h^2 / 8, from the highest power down. */
    static const int32_t versine_q30[TERMS] = {0,       3,         -108,     3229,       -73454,
                                               1211984, -13634817, 95443718, -357913941, 536870912};
    static const int32_t sine_short_q30[TERMS] = {0,      0,        -6,       215,       -5650,
                                                  110180, -1514980, 13634817, -71582788, 178956971};
    const int32_t square_q27 = slp_held(slp_dot(vector, vector) >> 29);
    half->versine_q30 = polynomial_q30(versine_q30, square_q27);
    half->sine_short_q30 = polynomial_q30(sine_short_q30, square_q27);
    half->cosine_q30 = slp_held(SLP_ONE_Q30 - (((int64_t)square_q27 * half->versine_q30) >> 27));
    half->sinc_q30 = SLP_ONE_Q30 - slp_product(square_q27, half->sine_short_q30, 27U);
}

void slp_rotation_then(const slp_rotation *first, const slp_rotation *second,
                       slp_rotation *product) {
    const int32_t *a = first->parts;
    const int32_t *b = second->parts;
    slp_rotation result;
    int32_t across[3];
    slp_cross(a, b, 30U, across);
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        const int64_t along = ((int64_t)a[3] * b[axis]) + ((int64_t)b[3] * a[axis]);
        result.parts[axis] = slp_held(across[axis] + (along >> 30));
    }
    result.parts[3] = slp_held((((int64_t)a[3] * b[3]) - slp_dot(a, b)) >> 30);
    *product = result;
}

void slp_rotation_invert(const slp_rotation *rotation, slp_rotation *inverse) {
    *inverse = *rotation;
    inverse->parts[3] = -rotation->parts[3];
}

void slp_rotation_between(const slp_rotation *from, const slp_rotation *to, slp_rotation *between) {
    slp_rotation back;
    slp_rotation_invert(from, &back);
    slp_rotation_then(&back, to, between);
    if (between->parts[3] < 0) {
        for (uint32_t i = 0U; i < 4U; i++) {
            between->parts[i] = -between->parts[i];
        }
    }
}

/* given + axis x given once + axis x (axis x given) twice, where `axis` has `shift` bits. */
static void twisted(const int32_t axis[3], uint32_t shift, int32_t once_q28, int32_t twice_q28,
                    const int32_t given[3], int32_t result[3]) {
    int32_t across[3];
    int32_t inward[3];
    slp_cross(axis, given, shift + 2U, across);
    slp_cross(axis, across, shift + 2U, inward);
    for (uint32_t i = 0U; i < 3U; i++) {
        const int64_t change =
            ((int64_t)across[i] * once_q28) + ((int64_t)inward[i] * twice_q28 * 4);
        result[i] = slp_held(given[i] + (change >> 26));
    }
}

void slp_rotation_into_body(const slp_rotation *rotation, const int32_t vector[3],
                            int32_t in_body[3]) {
    twisted(rotation->parts, 30U, -(rotation->parts[3] >> 1), SLP_ONE_Q30 / 2, vector, in_body);
}

void slp_rotation_of_axes(const int32_t *const axes[3], slp_rotation *rotation) {
    /* Each row of 4 q q' is a multiple of q. The one with the largest diagonal is the surest. */
    const int32_t one_q27 = SLP_ONE_Q30 / 8;
    int32_t outer_q27[4][4];
    const int32_t trace_q27 = (axes[0][0] >> 3) + (axes[1][1] >> 3) + (axes[2][2] >> 3);
    uint32_t best = 3U;
    outer_q27[3][3] = one_q27 + trace_q27;
    for (uint32_t i = 0U; i < 3U; i++) {
        const uint32_t j = (i + 1U) % 3U;
        const uint32_t k = (i + 2U) % 3U;
        outer_q27[i][i] = (one_q27 - trace_q27) + (axes[i][i] >> 2);
        outer_q27[j][k] = (axes[j][k] + axes[k][j]) >> 3;
        outer_q27[k][j] = outer_q27[j][k];
        outer_q27[i][3] = (axes[j][k] - axes[k][j]) >> 3;
        outer_q27[3][i] = outer_q27[i][3];
        best = (outer_q27[i][i] > outer_q27[best][best]) ? i : best;
    }
    (void)memmove(rotation->parts, outer_q27[best], sizeof(rotation->parts));
    (void)slp_make_unit(rotation->parts, 4U);
}

void slp_rotation_turned(const slp_rotation *base, const int32_t vector[3], slp_rotation *turned) {
    half_angle half;
    slp_rotation turn;
    halve(vector, &half);
    slp_scaled(vector, half.sinc_q30, 28U, turn.parts);
    turn.parts[3] = half.cosine_q30;
    slp_rotation_then(base, &turn, turned);
}

/* (h / sin h - 1) / (1 - cos h): the polynomial in 1 - cos h through ten Chebyshev nodes. */
static int32_t arc_excess_q30(int32_t cosine_q30) {
    static const int32_t terms_q30[TERMS] = {5778857, -16908295, 26405299, -17500912, 15327822,
                                             9679560, 27702945,  61322027, 143166640, 357913936};
    return polynomial_q30(terms_q30, SLP_ONE_Q30 - cosine_q30);
}

/* h / sin h. */
static int32_t arc_q29(int32_t cosine_q30, int32_t excess_q30) {
    return (SLP_ONE_Q30 / 2) + slp_product(SLP_ONE_Q30 - cosine_q30, excess_q30, 31U);
}

void slp_rotation_vector(const slp_rotation *rotation, int32_t vector[3]) {
    const int32_t cosine_q30 = rotation->parts[3];
    slp_scaled(rotation->parts, arc_q29(cosine_q30, arc_excess_q30(cosine_q30)), 31U, vector);
}

void slp_vector_rate(const slp_rotation *rotation, const int32_t vector[3],
                     const int32_t body_rate[3], int32_t vector_rate[3]) {
    /* The second factor is (1 - h cot h) / 4 h^2, in a form that stays exact as h goes to 0. */
    const int32_t cosine_q30 = rotation->parts[3];
    const int32_t excess_q30 = arc_excess_q30(cosine_q30);
    const int32_t arc = arc_q29(cosine_q30, excess_q30);
    const int32_t below_q26 =
        slp_product(slp_product(arc, arc, 31U), SLP_ONE_Q30 + cosine_q30, 31U);
    const int32_t above_q30 = SLP_ONE_Q30 - slp_product(cosine_q30, excess_q30, 30U);
    twisted(vector, 27U, SLP_ONE_Q30 / 8, slp_ratio(above_q30, 22U, below_q26), body_rate,
            vector_rate);
}

void slp_body_rate(const int32_t vector[3], const int32_t vector_rate[3], int32_t body_rate[3]) {
    /* The factors are (1 - cos a) / a^2 and (a - sin a) / a^3, for the whole angle a. */
    half_angle half;
    halve(vector, &half);
    const int32_t once_q28 = slp_product(half.sinc_q30, half.sinc_q30, 33U);
    const int32_t twice_q28 =
        (half.sine_short_q30 + slp_product(half.sinc_q30, half.versine_q30, 30U)) >> 4;
    twisted(vector, 27U, -once_q28, twice_q28, vector_rate, body_rate);
}
